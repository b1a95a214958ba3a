/* Exact k-nearest neighbours, ordered by squared distance and then by id.
 *
 * `capacity` and `in_space` are always constants, so that the sorted lists unroll into registers.
 */
#pragma once

#include "grid.h"

typedef struct Search {
    Vec2 center;
    Real z;     /* in space, as are the heights */
    Real limit; /* squared distance */
    Int self;
    const Quad *motions, *bodies, *heights;
} Search;

typedef struct Nearest {
    Int slot[MAX_NEIGHBORS]; /* the agent's own slot where there are too few */
    Int last_distance;       /* the bits of the last one's squared distance; INT32_MAX if it is missing */
} Nearest;

/* Non-negative floats order as their bits do. */
KERNEL_FN Int candidate_key(const Search *search, int32_t candidate, const bool in_space, Mask *within) {
    Real distance = squared_distance_to(search->motions, candidate, search->center);
    if (in_space)
        distance += square(search->heights[candidate].a - search->z);
    *within = (distance < search->limit) & (search->self != candidate);
    return pick_int(*within, to_bits(distance), INT32_MAX);
}

KERNEL_FN void select_exactly(const Grid *grid, Window window, const Search *search, const int capacity,
                              const bool in_space, Nearest *nearest) {
    Int distances[MAX_NEIGHBORS], ids[MAX_NEIGHBORS];
    UNROLL
    for (int n = 0; n < capacity; n++) {
        distances[n] = splat_int(INT32_MAX);
        ids[n] = splat_int(-1);
        nearest->slot[n] = search->self;
    }
    for (Run run; next_run_in(grid, &window, in_space, &run);)
        for (int32_t candidate = run.begin; candidate < run.end; candidate++) {
            Mask within;
            Int distance = candidate_key(search, candidate, in_space, &within);
            if (!any_lane(within & (distance <= distances[capacity - 1])))
                continue;
            Int id = to_bits(splat(search->bodies[candidate].b));
            Mask precedes = (distance < distances[capacity - 1]) |
                            ((distance == distances[capacity - 1]) & (id < ids[capacity - 1]));
            UNROLL
            for (int n = capacity - 1; n >= 0; n--) {
                int above = n > 0 ? n - 1 : 0;
                Mask shifts = every_lane(n > 0) & ((distance < distances[above]) |
                                                   ((distance == distances[above]) & (id < ids[above])));
                distances[n] = pick_int(shifts, distances[above], pick_int(precedes, distance, distances[n]));
                ids[n] = pick_int(shifts, ids[above], pick_int(precedes, id, ids[n]));
                nearest->slot[n] =
                    pick_int(shifts, nearest->slot[above], pick_int(precedes, candidate, nearest->slot[n]));
                precedes = shifts;
            }
        }
    nearest->last_distance = distances[capacity - 1];
}

enum {
    LONGEST_SHORTLIST = 256
};

#define SHORTLIST (in_space ? LONGEST_SHORTLIST : LONGEST_SHORTLIST / 2)

#if LANES > 1
/* Sorts on one word, a distance whose low bits are replaced by a place in the shortlist, so that an insertion
 * is a chain of min and max. Returns false if the lost bits could matter, or the shortlist overflows. */
KERNEL_FN bool select_quickly(const Grid *grid, Window window, const Search *search, const int capacity,
                              const bool in_space, Nearest *nearest) {
    Int keys[LONGEST_SHORTLIST];
    int32_t slots[LONGEST_SHORTLIST];
    int32_t count = 0;
    for (Run run; next_run_in(grid, &window, in_space, &run);) {
        if (count + run.end - run.begin >= SHORTLIST)
            return false;
        for (int32_t candidate = run.begin; candidate < run.end; candidate++) {
            Mask within;
            keys[count] = candidate_key(search, candidate, in_space, &within) & ~(SHORTLIST - 1);
            slots[count] = candidate;
            count += any_lane(within);
        }
    }
    slots[SHORTLIST - 1] = 0;

    Int best[MAX_NEIGHBORS + 1]; /* one more than is wanted shows a tie for the last place */
    UNROLL
    for (int n = 0; n <= capacity; n++)
        best[n] = splat_int(INT32_MAX);
    for (int32_t place = 0; place < count; place++) {
        Int key = keys[place] | place;
        UNROLL
        for (int n = capacity; n > 0; n--)
            best[n] = min_int(best[n], max_int(best[n - 1], key));
        best[0] = min_int(best[0], key);
    }

    Mask tied = every_lane(false);
    UNROLL
    for (int n = 0; n < capacity; n++) {
        Mask found = best[n] < INT32_MAX - SHORTLIST;
        tied |= found & ((best[n] ^ best[n + 1]) < SHORTLIST);
        nearest->slot[n] = pick_int(found, gather_int(slots, best[n] & (SHORTLIST - 1)), search->self);
    }
    nearest->last_distance = best[capacity - 1];
    return !any_lane(tied);
}
#endif

/* Starts at the guessed radius and widens until it holds enough. Returns the radius to guess next time. */
KERNEL_FN Real select_nearest(const Step *step, const Grid *grid, int32_t class_index, Search *search,
                              Real guess, Real range, const int capacity, const bool in_space,
                              Nearest *nearest) {
    for (Real radius = minimum(guess, range);;) {
        Window window = in_space ? open_air_window(grid, search->center, search->z, radius)
                                 : open_window(grid, class_index, search->center, radius);
        search->limit = square(radius);
#if LANES > 1
        if (!select_quickly(grid, window, search, capacity, in_space, nearest))
#endif
            select_exactly(grid, window, search, capacity, in_space, nearest);
        Int last = nearest->last_distance | (SHORTLIST - 1); /* the same from either selection */
        Mask full = last != INT32_MAX;
        if (all_lanes(full | (radius >= range)))
            return root(pick(full, from_bits(last), square(range)));
        radius = pick(full, radius, minimum(1.5f * radius + step->search_margin, range));
    }
}

/* Fills the neighbour lists: the nearest of each size class, so that a crowd never hides a giant. */
KERNEL_FN void find_neighbors(const Step *step, const Batch *batch, const int capacity) {
    const Grid *grid = &step->grid;
    Self self = load_self(step, batch);
    Pose pose = load_pose(step->agents[FIELD_POSE], &batch->slots);
    Search search = {
        self.motion.position,     splat(0.0f), splat(0.0f), own_slot(batch), step->agents[FIELD_MOTION],
        step->agents[FIELD_BODY], NULL};
    Int own_class = size_class(grid, self.body.radius);
    int32_t rows = step->neighbors.rows / grid->class_count;
    for (int32_t class_index = 0; class_index < grid->class_count; class_index++) {
        Real range = ROLE_REAL(step, &self, neighbor_distance);
        if (!step->textbook) /* measured between bodies, and never too short to see a contact coming */
            range = maximum(range, 2.0f * step->search_margin) + self.body.radius +
                    grid->class_radius[class_index];
        Mask peers = own_class == class_index;
        Nearest nearest;
        Real reach = select_nearest(step, grid, class_index, &search,
                                    pick(peers, pose.reach + step->search_margin, range), range, capacity,
                                    false, &nearest);
        pose.reach = pick(peers, reach, pose.reach);
        UNROLL
        for (int n = 0; n < capacity; n++)
            if (n < rows)
                store_row(&step->neighbors, batch, class_index * rows + n, nearest.slot[n]);
    }
    store_pose(step->agents[FIELD_POSE], &batch->slots, pose);
}

KERNEL_FN void find_10_neighbors(const Step *step, const Batch *batch) {
    find_neighbors(step, batch, 10);
}

KERNEL_FN void find_16_neighbors(const Step *step, const Batch *batch) {
    find_neighbors(step, batch, 16);
}

KERNEL_FN void find_32_neighbors(const Step *step, const Batch *batch) {
    find_neighbors(step, batch, 32);
}
