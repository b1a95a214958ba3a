/* What a world reports: packed frames and the census. */
#include "core/world.h"
#include "pack.h"

#define DENSITY_RADIUS 1.0f /* m */

_Static_assert(sizeof(ThrongAgent) == FRAME_QUADS * sizeof(Quad), "pack_frame writes ThrongAgent");

static size_t frame_size(int32_t count) {
    return sizeof(Quad) + (size_t)count * sizeof(ThrongAgent);
}

void world_request_frame(World *world, bool with_density) {
    Step *step = &world->step;
    Packing *packing = &step->packing;
    int32_t ids = world->blueprint->count;
    if (!packing->frame) { /* a run without output never pays for these */
        packing->frame = BACKEND(world, allocate, frame_size(ids));
        world->fetched = BACKEND(world, mirror, packing->frame, frame_size(ids));
    }
    if (world->requested_frame >= 0)
        world->backend->ops->end_fetch(world->backend);
    start_lap(world);
    /* The sort's ranks are free between sorts. */
    packing->rows = world->blueprint->leaves ? step->grid.ranks : NULL;
    if (packing->rows) {
        BACKEND(world, zero, packing->rows, ids);
        BACKEND(world, launch, KERNEL_mark_living, step);
        BACKEND(world, scan, packing->rows, ids);
    }
    packing->density_radius = with_density ? DENSITY_RADIUS : 0.0f;
    BACKEND(world, launch, KERNEL_write_frame_header, step);
    BACKEND(world, launch, KERNEL_pack_frame, step);
    BACKEND(world, begin_fetch, (void *)world->fetched, packing->frame, frame_size(step->count));
    world->requested_frame = world->frame;
    end_lap(world, STAGE_PACK);
}

void world_fetch_frame(World *world, ThrongFrame *frame) {
    if (world->requested_frame < 0)
        world_request_frame(world, false);
    world->backend->ops->end_fetch(world->backend);
    if (!world_ok(world))
        return;
    frame->agents = (const ThrongAgent *)(world->fetched + 1);
    frame->count = clamp_int(to_bits(world->fetched->a), 0, world->blueprint->count);
    frame->number = world->requested_frame;
    world->requested_frame = -1;
    world->step.count = min_int(world->step.count, frame->count);
}

void world_census(World *world, ThrongCensus *census) {
    int32_t tallies[TALLY_COUNT][2] = {{0}};
    BACKEND(world, zero, world->step.packing.tallies, 2 * TALLY_COUNT);
    BACKEND(world, launch, KERNEL_take_census, &world->step);
    BACKEND(world, download, tallies, world->step.packing.tallies, sizeof tallies);
    if (!world_ok(world))
        return;
    world->step.count = tallies[TALLY_LIVING][0];
    census->frame = world->frame;
    census->walking = tallies[TALLY_WALKING][0];
    census->arrived = tallies[TALLY_ARRIVED][0];
    census->stranded = tallies[TALLY_STRANDED][0];
    census->stuck = tallies[TALLY_STUCK][0];
    census->left = world->blueprint->count - world->step.count;
    census->standing = world->step.count - census->walking - census->arrived - census->stranded;
    census->stranded_example = census->stranded ? INT32_MAX - tallies[TALLY_STRANDED][1] : -1;
    census->stuck_example = census->stuck ? INT32_MAX - tallies[TALLY_STUCK][1] : -1;
}
