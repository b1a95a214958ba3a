/* What leaves the device: a render-ready frame in id order, and a census. */
#pragma once

#include "atomics.h"
#include "elementary.h"
#include "grid.h"
#include "random.h"

enum {
    FRAME_QUADS = 3
}; /* the public ThrongAgent */

KERNEL_FN Int public_state(Body body) {
    return pick_int(is_under_way(body), STATE_WALKING, state_of(body));
}

KERNEL_FN void pack_frame(const Step *step, const Batch *batch) {
    const Packing *packing = &step->packing;
    Motion motion = load_motion(step->agents[FIELD_MOTION], &batch->slots);
    Body body = load_body(step->agents[FIELD_BODY], &batch->slots);
    Pose pose = load_pose(step->agents[FIELD_POSE], &batch->slots);
    Real density = splat(0.0f), ground = splat(0.0f);
    if (packing->density_radius > 0.0f) {
        Real radius = splat(packing->density_radius);
        density = to_real(count_within(step, motion.position, radius)) / (PI * square(radius));
    }
    Int labels =
        body.group | public_state(body) << 16 | (Int)(random_bits(step->seed, body.id, 4) & 0xff000000u);
    LaneQuad place = {motion.position.x, motion.position.y, ground, pose.heading};
    LaneQuad pace = {motion.velocity.x, motion.velocity.y, ground, pose.gait};
    LaneQuad person = {body.radius, density, from_bits(body.id), from_bits(labels)};
    Slots row = to_slots((packing->rows ? gather_int(packing->rows, body.id) : body.id) * FRAME_QUADS);
    store_quads(packing->frame + 1, &row, place);
    store_quads(packing->frame + 2, &row, pace);
    store_quads(packing->frame + 3, &row, person);
}

#if LANES == 1
/* A scan of these marks gives each id its row. */
KERNEL_FN void mark_living(const Step *step, int32_t slot) {
    Slots at = to_slots(slot);
    step->packing.rows[load_body(step->agents[FIELD_BODY], &at).id] = 1;
}

KERNEL_FN void write_frame_header(const Step *step, int32_t slot) {
    (void)slot;
    Quad header = {from_bits(living_count(step)), 0.0f, 0.0f, 0.0f};
    step->packing.frame[0] = header;
}

KERNEL_FN void tally_agent(const Step *step, Tally tally, int32_t id) {
    atomic_add(&step->packing.tallies[2 * (size_t)tally], 1);
    atomic_max(&step->packing.tallies[2 * tally + 1], INT32_MAX - id);
}

KERNEL_FN void take_census(const Step *step, int32_t slot) {
    Slots at = to_slots(slot);
    Body body = load_body(step->agents[FIELD_BODY], &at);
    if (slot == 0)
        step->packing.tallies[2 * (size_t)TALLY_LIVING] = living_count(step);
    if (is_under_way(body))
        tally_agent(step, TALLY_WALKING, body.id);
    if (state_of(body) == STATE_ARRIVED)
        tally_agent(step, TALLY_ARRIVED, body.id);
    if (state_of(body) == STATE_STRANDED)
        tally_agent(step, TALLY_STRANDED, body.id);
    if (body.status & STATUS_WAS_STUCK)
        tally_agent(step, TALLY_STUCK, body.id);
}
#endif
