/* Every kernel, once. The kernel ids, each CPU variant's loops and the CUDA entry points come from this list.
 *
 *   BATCH(name, extent)           void name(step, batch), over lanes
 *   QUEUED(name, second, extent)  Mask name(step, batch), then second(step, batch) for its true lanes
 *   SINGLE(name, extent)          void name(step, slot), for code that branches too much for lanes
 *   ROW(name, extent)             void name(step, row, first, stride), whose lanes are columns of a matrix
 *
 * The extent says what runs: the LIVING, EVERY slot up to Step.count, or Step.jobs JOBS. */
#pragma once

#include "step.h"

#define KERNEL_LIST(BATCH, QUEUED, SINGLE, ROW)                                                              \
    BATCH(locate, EVERY)                                                                                     \
    SINGLE(list_ids, EVERY)                                                                                  \
    SINGLE(rank_by_id, EVERY)                                                                                \
    SINGLE(reorder, EVERY)                                                                                   \
    BATCH(find_10_neighbors, LIVING)                                                                         \
    BATCH(find_16_neighbors, LIVING)                                                                         \
    BATCH(find_32_neighbors, LIVING)                                                                         \
    BATCH(find_walls, LIVING)                                                                                \
    BATCH(textbook_arrive, LIVING)                                                                           \
    BATCH(textbook_course, LIVING)                                                                           \
    QUEUED(textbook_avoid, textbook_relax, LIVING)                                                           \
    SINGLE(place_marks, JOBS)                                                                                \
    SINGLE(report_leaders, LIVING)                                                                           \
    SINGLE(place_walls, JOBS)                                                                                \
    SINGLE(clear_slots, EVERY)                                                                               \
    SINGLE(emit, JOBS)                                                                                       \
    SINGLE(show_presence, LIVING)                                                                            \
    SINGLE(heed_cues, LIVING)                                                                                \
    SINGLE(direct, LIVING)                                                                                   \
    BATCH(follow_marks, LIVING)                                                                              \
    SINGLE(index_ids, LIVING)                                                                                \
    SINGLE(check_commands, JOBS)                                                                             \
    SINGLE(take_commands, JOBS)                                                                              \
    SINGLE(obey_orders, LIVING)                                                                              \
    SINGLE(admit, JOBS)                                                                                      \
    SINGLE(count_queues, LIVING)                                                                             \
    SINGLE(choose_exit, LIVING)                                                                              \
    SINGLE(set_out, LIVING)                                                                                  \
    BATCH(face_the_way, LIVING)                                                                              \
    SINGLE(plan, LIVING)                                                                                     \
    BATCH(guide, LIVING)                                                                                     \
    BATCH(walker_wish, LIVING)                                                                               \
    BATCH(social_force_wish, LIVING)                                                                         \
    BATCH(observe, JOBS)                                                                                     \
    ROW(unfold, JOBS)                                                                                        \
    ROW(add_biases, JOBS)                                                                                    \
    ROW(pool, JOBS)                                                                                          \
    BATCH(take_decisions, JOBS)                                                                              \
    BATCH(policy_wish, LIVING)                                                                               \
    BATCH(mind_traffic, LIVING)                                                                              \
    QUEUED(avoid, relax, LIVING)                                                                             \
    SINGLE(find_attractor, LIVING)                                                                           \
    BATCH(bend_course, LIVING)                                                                               \
    BATCH(file_query, EVERY)                                                                                 \
    SINGLE(order_queries, EVERY)                                                                             \
    BATCH(search_samples, LIVING)                                                                            \
    BATCH(move, LIVING)                                                                                      \
    SINGLE(carry_heroes, LIVING)                                                                             \
    SINGLE(mark_living, LIVING)                                                                              \
    SINGLE(hide_fixed, JOBS)                                                                                 \
    SINGLE(count_shown, JOBS)                                                                                \
    SINGLE(write_frame_header, JOBS)                                                                         \
    BATCH(pack_frame, LIVING)                                                                                \
    SINGLE(offset_fixed, JOBS)                                                                               \
    BATCH(remember_poses, LIVING)                                                                            \
    BATCH(read_frame, LIVING)                                                                                \
    SINGLE(offset_read, JOBS)                                                                                \
    SINGLE(count_entries, JOBS)                                                                              \
    SINGLE(take_census, LIVING)

#define KERNEL_ID(name, ...) KERNEL_##name,
typedef enum Kernel {
    KERNEL_LIST(KERNEL_ID, KERNEL_ID, KERNEL_ID, KERNEL_ID) KERNEL_COUNT
} Kernel;

typedef enum Extent {
    EXTENT_LIVING,
    EXTENT_EVERY,
    EXTENT_JOBS
} Extent;

#define KERNEL_EXTENT(name, extent) EXTENT_##extent,
#define QUEUED_EXTENT(name, second, extent) EXTENT_##extent,
static inline Extent kernel_extent(Kernel kernel) {
    static const Extent extents[] = {KERNEL_LIST(KERNEL_EXTENT, QUEUED_EXTENT, KERNEL_EXTENT, KERNEL_EXTENT)};
    return extents[kernel];
}

KERNEL_FN int32_t extent_size(const Step *step, Extent extent) {
    return extent == EXTENT_LIVING ? living_count(step) : extent == EXTENT_EVERY ? step->count : step->jobs;
}
