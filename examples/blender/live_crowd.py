"""Drives instances in Blender from a live world. Run it in the Text Editor, and play or scrub the timeline.

The crowd walks to the empty named Goal, wherever it is moved or animated. Install the package into Blender's
Python first: see docs/embedding.md.
"""

from typing import Any

import bpy
import numpy as np

import throng

SNAPSHOT_FRAMES = 24  # between the states that are kept for scrubbing


def add_object(name: str, data: Any = None) -> Any:
    made = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(made)
    return made


def add_instancer() -> Any:
    """A mesh of points, with a node tree that stands a figure on each and turns it by its `heading`."""
    tree = bpy.data.node_groups.new("Crowd", "GeometryNodeTree")
    for side in "INPUT", "OUTPUT":
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    kinds = "NodeGroupInput NodeGroupOutput GeometryNodeMeshCube GeometryNodeTransform"
    kinds += " GeometryNodeInstanceOnPoints"
    start, end, figure, raised, instances = map(tree.nodes.new, kinds.split())
    heading, turn = map(tree.nodes.new, ("GeometryNodeInputNamedAttribute", "ShaderNodeCombineXYZ"))
    figure.inputs["Size"].default_value = (0.25, 0.45, 1.7)
    raised.inputs["Translation"].default_value = (0, 0, 0.85)
    heading.inputs["Name"].default_value = "heading"
    tree.links.new(figure.outputs["Mesh"], raised.inputs["Geometry"])
    tree.links.new(heading.outputs["Attribute"], turn.inputs["Z"])
    for node, socket in (start, "Points"), (raised, "Instance"), (turn, "Rotation"):
        tree.links.new(node.outputs[0], instances.inputs[socket])
    tree.links.new(instances.outputs[0], end.inputs[0])
    crowd = add_object("Crowd", bpy.data.meshes.new("Crowd"))
    crowd.modifiers.new("Crowd", "NODES").node_group = tree
    return crowd


def curves_of(animation: Any) -> list[Any]:
    if not animation or not animation.action:
        return []
    if hasattr(animation.action, "fcurves"):  # before Blender 5
        return list(animation.action.fcurves)
    strips = (strip for layer in animation.action.layers for strip in layer.strips)
    bags = (strip.channelbag(animation.action_slot) for strip in strips if animation.action_slot)
    return [curve for bag in bags if bag for curve in bag.fcurves]


class LiveCrowd:
    def __init__(self, world: throng.World, goal: Any) -> None:
        self.world, self.goal, self.crowd = world, goal, add_instancer()
        self.crowd.location = world.scene.origin
        self.frame, self.snapshots = 0, {0: world.save()}

    def goal_at(self, frame: int) -> list[float]:
        """A scrub passes frames that Blender does not evaluate, so a keyed goal is read from its curves."""
        place = list(self.goal.location)
        for curve in curves_of(self.goal.animation_data):
            if curve.data_path == "location":
                place[curve.array_index] = curve.evaluate(bpy.context.scene.frame_start + frame)
        return place[:2]

    def seek(self, frame: int) -> None:
        if frame < self.frame:
            self.snapshots = {kept: state for kept, state in self.snapshots.items() if kept <= frame}
            self.frame = max(self.snapshots)
            self.world.restore(self.snapshots[self.frame])
        while self.frame < frame:
            self.world.set_goals(self.world.ids(), self.goal_at(self.frame))
            self.world.advance()
            self.frame += 1
            if self.frame % SNAPSHOT_FRAMES == 0:
                self.snapshots[self.frame] = self.world.save()

    def show(self, scene: Any) -> None:
        self.seek(max(scene.frame_current - scene.frame_start, 0))
        agents, mesh = self.world.agents(), self.crowd.data
        if len(mesh.vertices) != len(agents):
            mesh.clear_geometry()
            mesh.vertices.add(len(agents))
            mesh.attributes.new("heading", "FLOAT", "POINT")
        mesh.vertices.foreach_set("co", agents["position"].ravel())
        mesh.attributes["heading"].data.foreach_set("value", np.ascontiguousarray(agents["heading"]))
        mesh.update()


def main() -> None:
    scene = bpy.context.scene
    starts = [(x, y) for x in range(-22, -6) for y in range(-8, 8)]
    pillar = throng.Obstacle("circle", (0, 0), radius=1.5)  # about Blender's default cube
    shot = throng.Scene(
        [throng.Crowd(starts)], obstacles=[pillar], fps=scene.render.fps / scene.render.fps_base, live=True
    )
    goal = add_object("Goal")
    goal.location = (10, 0, 0)
    live = LiveCrowd(throng.World(shot), goal)
    scene.render.use_lock_interface = True  # a render calls the handler from another thread
    bpy.app.handlers.frame_change_pre.append(lambda scene, _: live.show(scene))
    live.show(scene)


if __name__ == "__main__":
    main()
