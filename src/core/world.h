/* A crowd in motion on one backend. Failures stay in the backend's error: check world_ok() after a sequence.
 */
#pragma once

#include "backend/backend.h"
#include "core/blueprint.h"

typedef enum Stage {
    STAGE_SORT,
    STAGE_NEIGHBORS,
    STAGE_WALLS,
    STAGE_NAVIGATE,
    STAGE_WISH,
    STAGE_AVOID,
    STAGE_MOVE,
    STAGE_PACK,
    STAGE_COUNT
} Stage;

typedef struct World {
    Backend *backend;
    const Blueprint *blueprint;
    Step step;
    int32_t frame;
    const Quad *fetched;     /* the host's copy of the packed frame */
    int32_t requested_frame; /* -1 if no copy is under way */
    bool profile;
    double seconds[STAGE_COUNT], lap_start;
} World;

#define BACKEND(world, op, ...) ((world)->backend->ops->op((world)->backend, __VA_ARGS__))

/* ---- world.c ---- */

/* The world owns the backend from here on, whatever happens. */
bool world_open(World *world, const Blueprint *blueprint, Backend *backend, ThrongError *error);
void world_close(World *world);

/* Bracket every other call. Leaving returns false, with the error, if anything has failed. */
void world_enter(World *world);
bool world_leave(World *world, ThrongError *error);

static inline bool world_ok(const World *world) {
    return world->backend->error.status == THRONG_OK;
}

/* ---- step.c ---- */

const char *stage_name(Stage stage);
void start_lap(World *world);
void end_lap(World *world, Stage stage);

void world_sort(World *world);
void world_find_neighbors(World *world);
void world_set_out(World *world);
void world_advance(World *world);

/* ---- frame.c ---- */

void world_request_frame(World *world, bool with_density);
void world_fetch_frame(World *world, ThrongFrame *frame);
void world_census(World *world, ThrongCensus *census);

/* ---- state.c ---- */

/* The living agents in id order, which is the same on every backend. Unused fields are null. */
typedef struct Snapshot {
    Quad *fields[FIELD_COUNT];
    int32_t count, frame;
} Snapshot;

void world_save(World *world, Arena *arena, Snapshot *snapshot);
void world_restore(World *world, const Snapshot *snapshot);
uint64_t world_checksum(World *world);
