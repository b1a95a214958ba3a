/* Every kernel, once. The kernel ids, each CPU variant's loops and the CUDA entry points come from this list.
 *
 *   BATCH(name, extent)          void name(step, batch), over lanes
 *   QUEUED(name, second, extent) Mask name(step, batch), then void second(step, batch) for the lanes it
 * returns SINGLE(name, extent)         void name(step, slot), for code that branches too much for lanes
 *
 * The extent says which slots run: the LIVING, EVERY slot up to Step.count, or only the FIRST.
 */
#pragma once

#include "step.h"

#define KERNEL_LIST(BATCH, QUEUED, SINGLE)                                                                   \
    BATCH(locate, EVERY)                                                                                     \
    SINGLE(reorder, EVERY)                                                                                   \
    BATCH(find_10_neighbors, LIVING)                                                                         \
    BATCH(find_16_neighbors, LIVING)                                                                         \
    BATCH(find_32_neighbors, LIVING)                                                                         \
    BATCH(find_walls, LIVING)                                                                                \
    BATCH(textbook_arrive, LIVING)                                                                           \
    QUEUED(textbook_avoid, textbook_relax, LIVING)                                                           \
    SINGLE(count_queues, LIVING)                                                                             \
    SINGLE(choose_exit, LIVING)                                                                              \
    SINGLE(set_out, LIVING)                                                                                  \
    BATCH(face_the_way, LIVING)                                                                              \
    SINGLE(plan, LIVING)                                                                                     \
    BATCH(guide, LIVING)                                                                                     \
    BATCH(walker_wish, LIVING)                                                                               \
    BATCH(social_force_wish, LIVING)                                                                         \
    QUEUED(avoid, relax, LIVING)                                                                             \
    BATCH(move, LIVING)                                                                                      \
    SINGLE(mark_living, LIVING)                                                                              \
    SINGLE(write_frame_header, FIRST)                                                                        \
    BATCH(pack_frame, LIVING)                                                                                \
    SINGLE(take_census, LIVING)

#define KERNEL_ID(name, ...) KERNEL_##name,
typedef enum Kernel {
    KERNEL_LIST(KERNEL_ID, KERNEL_ID, KERNEL_ID) KERNEL_COUNT
} Kernel;

typedef enum Extent {
    EXTENT_LIVING,
    EXTENT_EVERY,
    EXTENT_FIRST
} Extent;

#define KERNEL_EXTENT(name, extent) EXTENT_##extent,
#define QUEUED_EXTENT(name, second, extent) EXTENT_##extent,
static inline Extent kernel_extent(Kernel kernel) {
    static const Extent extents[] = {KERNEL_LIST(KERNEL_EXTENT, QUEUED_EXTENT, KERNEL_EXTENT)};
    return extents[kernel];
}

KERNEL_FN int32_t extent_size(const Step *step, Extent extent) {
    return extent == EXTENT_LIVING ? living_count(step) : extent == EXTENT_EVERY ? step->count : 1;
}
