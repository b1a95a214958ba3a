/* The avoidance stage: ORCA turns each wish into a velocity that is free of collisions.
 *
 * Agents whose program is infeasible are queued and relaxed together, so that they fill whole vectors and
 * warps.
 */
#pragma once

#include "orca.h"

/* Overlapping bodies part over a quarter of a second. The textbook's single step looks like a kick. */
#define PARTING_RATE 4.0f
#define DEFERENCE 0.38f      /* of the avoiding, shifted to the one without the right of way */
#define PRIORITY_SHARE 0.03f /* of the avoiding, left to one with priority */
#define QUEUE_HORIZON 1.7f   /* how much shorter the horizon is between two who go the same way */

typedef struct Program {
    Plane planes[MAX_PLANES];
    int walls, count;
} Program;

/* The lighter body gives way more, and a pinned one not at all. Two who go the same way need not look far
 * ahead, and one of them goes first: otherwise they would hold each other up in every door. */
KERNEL_FN Cone courteous_cone(const Step *step, const Self *self, const Course *course,
                              const Neighbor *neighbor, Real inverse_horizon, Duty *duty) {
    Real own = square(self->body.radius), other = square(neighbor->body.radius);
    Real share = pick(is_pinned(neighbor->body), 1.0f, other / (own + other));
    if (step->staging.ranked) {
        Real rank = pick(is_pinned(neighbor->body), 0.0f, precedence(step, self, neighbor->body));
        share = pick(rank > 0.0f, 1.0f - PRIORITY_SHARE, pick(rank < 0.0f, PRIORITY_SHARE, share));
    }
    Course theirs = load_course(COURSES(step), &neighbor->slots);
    Real together = pick(is_under_way(self->body) & is_under_way(neighbor->body),
                         saturate(0.5f + dot(course->direction, theirs.direction)), 0.0f);
    Mask behind = dot(neighbor->offset, add(course->direction, theirs.direction)) > 0.0f;
    duty->share = share;
    duty->deference = pick(behind, 4.0f * DEFERENCE, -4.0f * DEFERENCE) * together * share * (1.0f - share);
    return cone_of(self, neighbor, inverse_horizon * (1.0f + QUEUE_HORIZON * together), splat(PARTING_RATE));
}

KERNEL_FN void build_program(const Step *step, const Batch *batch, const Self *self, const bool textbook,
                             Program *program) {
    int count = 0;
    Wall wall;
    for (Mask more = every_lane(true); next_near_wall(step, batch, self, count, &more, &wall); count++) {
        Vec2 drift = step->staging.mover_count > 0 ? wall_velocity(&step->walls, &wall) : zero2();
        Plane plane = wall_plane(subtract(self->motion.velocity, drift), self->body.radius, &wall,
                                 minimum(ROLE_REAL(step, self, inverse_obstacle_horizon), step->inverse_dt));
        if (step->staging.mover_count >
            0) /* standing still stays permitted here; the move stage does any pushing */
            plane.offset = minimum(plane.offset + dot(plane.normal, drift), 0.0f);
        program->planes[count] = plane;
    }
    program->walls = count;

    Real inverse_horizon = ROLE_REAL(step, self, inverse_horizon);
    Course course = {zero2(), splat(0.0f), splat(0.0f)};
    if (!textbook)
        course = load_course(COURSES(step), &batch->slots);
    Int wanted = ROLE_INT(step, self, max_neighbors);
    int32_t class_rows = step->neighbors.rows / step->grid.class_count;
    const Duty even = {splat(0.5f), splat(0.0f)};
    for (int32_t row = 0, rank = 0; row < step->neighbors.rows;) {
        Cone cones[ROWS_AT_ONCE];
        Duty duties[ROWS_AT_ONCE];
        Edge edges[ROWS_AT_ONCE];
        int found = 0;
        for (int n = 0; n < ROWS_AT_ONCE && row < step->neighbors.rows; n++, row++) {
            Neighbor neighbor;
            rank = rank < class_rows ? rank + 1 : 1;
            if (!load_neighbor(step, batch, self, row, &neighbor))
                continue;
            neighbor.present &= wanted >= rank;
            cones[found] =
                textbook ? cone_of(self, &neighbor, inverse_horizon, splat(step->inverse_dt))
                         : courteous_cone(step, self, &course, &neighbor, inverse_horizon, &duties[found]);
            found++;
        }
        for (int n = 0; n < found; n++)
            edges[n] = nearest_edge(&cones[n]);
        for (int n = 0; n < found; n++)
            program->planes[count++] =
                agent_plane(self->motion.velocity, &cones[n], &edges[n], textbook ? even : duties[n]);
    }
    program->count = count;
}

/* Those who stand use it under every model, as forces would never let them rest. Returns the lanes that need
 * relax(). */
KERNEL_FN Mask avoid(const Step *step, const Batch *batch) {
    Self self = load_self(step, batch);
    Mask avoids = ((ROLE_INT(step, &self, avoids) != 0) | invert(is_under_way(self.body))) &
                  invert(is_pinned(self.body));
    if (!any_lane(avoids))
        return avoids;
    Program program;
    build_program(step, batch, &self, false, &program);
    Wish wish = load_wish(WISHES(step), &batch->slots);
    Vec2 velocity;
    Mask infeasible =
        solve_nearest(program.planes, program.count, wish.wanted, self.aim.max_speed, avoids, &velocity);
    wish.allowed = pick2(avoids, velocity, wish.wanted);
    store_wish(WISHES(step), &batch->slots, wish);
    return infeasible;
}

KERNEL_FN void relax(const Step *step, const Batch *batch) {
    Self self = load_self(step, batch);
    Program program;
    build_program(step, batch, &self, false, &program);
    Wish wish = load_wish(WISHES(step), &batch->slots);
    wish.allowed =
        solve_least_violation(program.planes, program.walls, program.count, wish.wanted, self.aim.max_speed);
    store_wish(WISHES(step), &batch->slots, wish);
}
