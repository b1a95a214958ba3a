/* The public calls that keep a world's state in memory. */
#include "api/world_call.h"

struct ThrongSnapshot {
    Arena arena; /* holds the snapshot itself */
    ThrongScene *scene;
    Snapshot state;
};

ThrongSnapshot *throng_world_save(ThrongWorld *world, ThrongError *error) {
    Call call = begin_call();
    Arena arena = {0};
    ThrongSnapshot *snapshot = NULL;
    if (enter_world(&call, world) && ALLOCATE(&arena, snapshot, 1, &call.error)) {
        world_save(&world->core, &arena, &snapshot->state, &call.error);
        snapshot->arena = arena;
        snapshot->scene = world->scene;
        snapshot->scene->references++;
    }
    if (leave_world(&call, world, error))
        return snapshot;
    throng_snapshot_destroy(snapshot);
    return NULL;
}

bool throng_world_restore(ThrongWorld *world, const ThrongSnapshot *snapshot, ThrongError *error) {
    Call call = begin_call();
    if (enter_world(&call, world) && REQUIRE(&call, snapshot) &&
        (snapshot->scene == world->scene ||
         refuse(&call.error, "%s: the snapshot is from another scene", __func__)))
        world_restore(&world->core, &snapshot->state);
    return leave_world(&call, world, error);
}

void throng_snapshot_destroy(ThrongSnapshot *snapshot) {
    if (!snapshot)
        return;
    Arena arena = snapshot->arena;
    release_scene(snapshot->scene);
    arena_free(&arena);
}
