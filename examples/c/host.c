/* Runs a scenario, and reads instance matrices as a renderer would. It is C, and also C++. */
#include <stdio.h>
#include <stdlib.h>
#include <throng/throng.h>

int main(int count, char **arguments) {
    ThrongError error;
    ThrongSceneInfo info = THRONG_INIT(ThrongSceneInfo);
    ThrongBuffers buffers = THRONG_INIT(ThrongBuffers);
    ThrongScene *scene = throng_scene_load(count > 1 ? arguments[1] : "shot.json", NULL, &error);
    ThrongWorld *world = scene ? throng_world_create(scene, NULL, &error) : NULL;
    throng_scene_info(scene, &info);
    buffers.capacity = info.agents;
    buffers.matrices = (float *)calloc((size_t)info.agents + 1, 16 * sizeof(float));
    bool ok = world && buffers.matrices;
    for (int frame = 1; ok && frame <= info.frames; frame++) {
        ok = throng_world_advance(world, &error) && throng_world_read(world, &buffers, &error);
        if (ok && buffers.count > 0)
            printf("frame %d: %d agents, the first at (%.3f, %.3f)\n", frame, buffers.count,
                   info.origin[0] + buffers.matrices[12], info.origin[1] + buffers.matrices[13]);
    }
    if (!ok)
        fprintf(stderr, "%s\n", error.status ? error.message : "out of memory");
    free(buffers.matrices);
    throng_world_destroy(world);
    throng_scene_release(scene);
    return !ok;
}
