/* Walls near an agent: finding them, and hiding the neighbours behind them. */
#pragma once

#include "neighbor.h"

/* One wall, as seen from an agent's centre. */
typedef struct Wall {
    Mask present;
    Vec2 from, to;
    Real thickness;
    Vec2 nearest;  /* on its centre line */
    Real distance; /* to that point */
} Wall;

/* An index below zero means no wall. */
KERNEL_FN Wall load_wall(const Walls *walls, Int index, Vec2 position) {
    Int valid = max_int(index, 0);
    Slots at = to_slots(valid);
    LaneQuad ends = load_quads(walls->ends, &at);
    Wall wall;
    wall.present = index >= 0;
    wall.from = subtract(vec2(ends.a, ends.b), position);
    wall.to = subtract(vec2(ends.c, ends.d), position);
    wall.thickness = gather_real(walls->thickness, valid);
    wall.nearest = nearest_on_segment(zero2(), wall.from, wall.to);
    wall.distance = length(wall.nearest);
    return wall;
}

/* The unit vector that leads off the wall. From its very centre line, that is +y. */
KERNEL_FN Vec2 away_from(const Wall *wall) {
    return pick2(wall->distance > 1e-6f, scale(wall->nearest, -reciprocal(wall->distance)),
                 vec2(splat(0.0f), splat(1.0f)));
}

KERNEL_FN Int lattice_column(const Lattice *lattice, Real x) {
    return clamp_int(floor_to_int((x - lattice->x) * lattice->inverse_cell), 0, lattice->columns - 1);
}

KERNEL_FN Int lattice_row(const Lattice *lattice, Real y) {
    return clamp_int(floor_to_int((y - lattice->y) * lattice->inverse_cell), 0, lattice->rows - 1);
}

/* The items listed in each lane's cell. */
typedef struct CellItems {
    Int first, count;
} CellItems;

KERNEL_FN CellItems items_at(const CellIndex *index, Vec2 point) {
    Int cell = lattice_row(&index->lattice, point.y) * index->lattice.columns +
               lattice_column(&index->lattice, point.x);
    Int first = gather_int(index->cell_start, cell);
    CellItems items = {first, gather_int(index->cell_start + 1, cell) - first};
    return items;
}

/* -1 for the lanes whose list is shorter. */
KERNEL_FN Int nth_item(const CellIndex *index, CellItems items, int32_t n) {
    Mask listed = items.count > n;
    return pick_int(listed, gather_int(index->items, pick_int(listed, items.first + n, 0)), -1);
}

/* Walks down the list that find_walls made, nearest first. `more` starts true in every lane. */
KERNEL_FN bool next_near_wall(const Step *step, const Batch *batch, const Self *self, int32_t row, Mask *more,
                              Wall *wall) {
    if (row >= step->near_walls.rows)
        return false;
    Int index = pick_int(*more, load_row(&step->near_walls, batch, row), -1);
    *more = index >= 0;
    if (!any_lane(*more))
        return false;
    *wall = load_wall(&step->walls, index, self->motion.position);
    return true;
}

KERNEL_FN Mask hides(const Wall *wall, Vec2 offset) {
    Mask hidden = segments_cross(zero2(), offset, wall->from, wall->to);
    Mask round = wall->thickness > 0.0f;
    if (any_lane(round)) /* a pinned agent is also a circle, and must not hide itself */
        hidden |=
            round & (dot(wall->from, offset) < 0.999f * length_squared(offset)) &
            (distance_between(nearest_on_segment(wall->from, zero2(), offset), wall->from) < wall->thickness);
    return hidden & wall->present;
}

/* Strikes out the neighbours that a near wall hides. */
KERNEL_FN void hide_neighbors(const Step *step, const Batch *batch, const Self *self, const Wall *wall) {
    for (int32_t row = 0; row < step->neighbors.rows; row++) {
        Int slot = load_row(&step->neighbors, batch, row);
        Slots at = to_slots(slot);
        Vec2 offset = subtract(load_motion(step->agents[FIELD_MOTION], &at).position, self->motion.position);
        store_row(&step->neighbors, batch, row, pick_int(hides(wall, offset), own_slot(batch), slot));
    }
}

/* Lists the nearest walls that the agent could meet within its horizon. Ties go to the earlier wall. */
KERNEL_FN void find_walls(const Step *step, const Batch *batch) {
    Self self = load_self(step, batch);
    CellItems items = items_at(&step->walls.near, self.motion.position);
    int32_t candidates = highest_lane(items.count), kept = 0;
    Real horizon = maximum(1.0f / GROUP_REAL(step, &self, inverse_obstacle_horizon), step->dt);
    Real range = self.body.radius + self.aim.max_speed * horizon;
    Real view = step->grid.class_count > 1 ? splat(ENDLESS)
                                           : load_pose(step->agents[FIELD_POSE], &batch->slots).reach;
    Real distances[MAX_NEAR_WALLS];
    Int indices[MAX_NEAR_WALLS];
    UNROLL
    for (int n = 0; n < MAX_NEAR_WALLS; n++) {
        distances[n] = range;
        indices[n] = splat_int(-1);
    }
    for (int32_t candidate = 0; candidate < candidates; candidate++) {
        Int index = nth_item(&step->walls.near, items, candidate);
        Wall wall = load_wall(&step->walls, index, self.motion.position);
        Real distance = pick(wall.present, wall.distance - wall.thickness, ENDLESS);
        wall.present &= distance < view;
        if (!step->textbook && any_lane(wall.present))
            hide_neighbors(step, batch, &self, &wall);
        if (!any_lane(distance < range))
            continue;
        kept++;
        UNROLL
        for (int n = MAX_NEAR_WALLS - 1; n >= 0; n--) {
            int above = n > 0 ? n - 1 : 0;
            Mask precedes = distance < distances[n],
                 shifts = every_lane(n > 0) & (distance < distances[above]);
            indices[n] = pick_int(shifts, indices[above], pick_int(precedes, index, indices[n]));
            distances[n] = pick(shifts, distances[above], pick(precedes, distance, distances[n]));
        }
    }
    UNROLL
    for (int n = 0; n < MAX_NEAR_WALLS; n++)
        if (n <= kept) /* readers stop at the first -1 */
            store_row(&step->near_walls, batch, n, indices[n]);
}
