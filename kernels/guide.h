/* The guide stage: each agent's course from its field, its route or a straight line; arrival and coming to rest. */
#pragma once

#include "field.h"
#include "move.h"
#include "targets.h"

#define STOPPING_TIME 0.2f   /* s: the last few centimetres close at this time constant */
#define HOME_TOLERANCE 0.02f /* m */
#define STROLL_SPEED 0.8f    /* m/s: back to one's place */
#define STUCK_TIME 60.0f     /* s without progress that are worth a warning */
#define PATIENCE 2.0f        /* s for which one who stands tries to get back before staying put */

typedef struct Way {
    Vec2 direction;
    Real remaining;
    Real left_to_goal; /* in a straight line, where the goal is near; else FAR */
    Mask to_area;
} Way;

KERNEL_FN Way straight_way(Vec2 from, Vec2 to) {
    Real distance = distance_between(from, to);
    Way way = {scale(subtract(to, from), reciprocal(distance)), distance, distance, every_lane(false)};
    return way;
}

KERNEL_FN Way pick_way(Mask mask, Way yes, Way no) {
    Way way = {pick2(mask, yes.direction, no.direction), pick(mask, yes.remaining, no.remaining),
               pick(mask, yes.left_to_goal, no.left_to_goal), pick_int(mask, yes.to_area, no.to_area)};
    return way;
}

KERNEL_FN Way way_to_target(const Step *step, const Self *self) {
    const Navigation *navigation = &step->navigation;
    TableRow target = chosen_target(step, self);
    Int first_node = TABLE_INT(navigation->targets, target, first_node);
    Way way = {zero2(), splat(FAR), splat(FAR), TABLE_INT(navigation->targets, target, vertex_count) > 1};
    Mask straight = first_node < 0;
    if (!all(straight)) {
        FieldSample sample = sample_field(navigation, max_int(first_node, 0), self->motion.position);
        way.direction = sample.direction;
        way.remaining = sample.distance;
        straight |= sample.distance < self->body.radius + navigation->field_lattice.cell;
    }
    if (any(straight)) {
        Way direct = straight_way(self->motion.position, nearest_in_target(navigation, target, self->motion.position));
        direct.to_area = way.to_area;
        way = pick_way(straight, direct, way);
    }
    return way;
}

/* The point at which an agent rounds a corner. */
KERNEL_FN Vec2 corner_point(LaneQuad node, Real swing) {
    return add_scaled(vec2(node.a, node.b), vec2(node.c, node.d), swing);
}

KERNEL_FN Way way_to_corner(const Step *step, const Self *self, Route route, Mask routed) {
    Slots graph = to_slots(GROUP_INT(step, self, route_graph)), node = to_slots(pick_int(routed, route.node, -1));
    Quad corners[LANES];
    Slots in_order;
    FOR_EACH_LANE (lane) {
        Quad none = {0.0f, 0.0f, 0.0f, 0.0f};
        corners[lane] = node.lane[lane] < 0 ? none : step->navigation.graphs[graph.lane[lane]].nodes[node.lane[lane]];
        in_order.lane[lane] = lane;
    }
    Way way = straight_way(self->motion.position, corner_point(load_quads(corners, &in_order), route.swing));
    way.remaining += route.beyond;
    way.left_to_goal = splat(FAR);
    return way;
}

KERNEL_FN Way find_way(const Step *step, const Batch *batch, const Self *self, Vec2 home) {
    Mask walking = state_of(self->body) == STATE_WALKING;
    Way way = straight_way(self->motion.position, pick2(walking, self->aim.goal, home));
    Mask shared = walking & (GROUP_INT(step, self, target_count) > 0);
    if (any(shared))
        way = pick_way(shared, way_to_target(step, self), way);
    if (step->agents[FIELD_ROUTE]) {
        Route route = load_route(step->agents[FIELD_ROUTE], &batch->slots);
        Mask routed = walking & (route.node >= 0);
        if (any(routed))
            way = pick_way(routed, way_to_corner(step, self, route, routed), way);
    }
    return way;
}

/* The greatest speed from which the agent can still stop in the distance, braking gently. */
KERNEL_FN Real approach_speed(const Step *step, const Self *self, Real distance) {
    return minimum(root(1.4f * acceleration_of(step, self) * distance),
                   distance * (1.0f / (STOPPING_TIME + step->dt)) * maximum(self->aim.speed * 0.25f, 1.0f));
}

KERNEL_FN void guide(const Step *step, const Batch *batch) {
    Self self = load_self(step, batch);
    Progress progress = load_progress(step->agents[FIELD_PROGRESS], &batch->slots);
    Way way = find_way(step, batch, &self, progress.home);
    Int state = state_of(self.body), status = self.body.status;
    Mask walking = state == STATE_WALKING, under_way = is_under_way(self.body);
    Mask stops = invert(walking & (way.to_area | (GROUP_INT(step, &self, leaves) != 0)));

    Mask lost = way.remaining >= FAR; /* in a nook that the field does not resolve: keep going */
    Mask gains = way.remaining < progress.nearest - 0.4f * self.body.radius;
    Mask at_home = invert(under_way) & (way.remaining < HOME_TOLERANCE);
    Mask waits = invert(gains | at_home) & (self.aim.speed > 0.0f);
    progress.nearest = pick(gains | at_home, way.remaining, progress.nearest);
    progress.stalled = pick(waits | (invert(under_way) & invert(gains | at_home)), progress.stalled + step->dt, 0.0f);
    status |= pick_int(under_way & (progress.stalled > STUCK_TIME), STATUS_WAS_STUCK, 0);

    Mask touches = walking & (way.left_to_goal <= arrival_distance(self.body.radius));
    Mask arrives = ((touches & stops) | (state == STATE_ENTERED)) & (way.remaining < 0.4f * self.body.radius);
    status = with_state(status, touches & way.to_area, STATE_ENTERING);
    status = with_state(status, touches & (GROUP_INT(step, &self, leaves) != 0), STATE_GONE);
    status = with_state(status, arrives, STATE_ARRIVED);
    progress.home = pick2(arrives, add_scaled(self.motion.position, way.direction, way.remaining), progress.home);
    if (any(status != self.body.status)) {
        self.body.status = status;
        store_body(step->agents[FIELD_BODY], &batch->slots, self.body);
    }
    store_progress(step->agents[FIELD_PROGRESS], &batch->slots, progress);

    Real speed = pick(under_way, self.aim.speed, minimum(self.aim.max_speed, maximum(STROLL_SPEED, 0.6f * self.aim.speed)));
    speed = pick(stops, minimum(speed, approach_speed(step, &self, way.remaining)), speed);
    Course course = {pick2(lost, negate(normalize(self.motion.velocity)), way.direction), pick(at_home, 0.0f, speed), way.remaining};
    store_course(COURSES(step), &batch->slots, course);
}
