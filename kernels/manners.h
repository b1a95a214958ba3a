/* What people do for each other under every walking model: pass on one side, make way, and yield in a jam. */
#pragma once

#include "rest.h"

#define HEADWAY 0.27f       /* s that people keep to the one whom they follow */
#define LANE_WIDTH 1.4f     /* of the radii added: one who is farther to the side is not followed */
#define MERGE_WIDTH 0.3f    /* the same, added where two ways meet at a right angle */
#define PASSING_RANGE 12.0f /* of the radii added: the gap at which people start to sidestep */
#define PASSING_WIDTH 1.7f  /* of the radii added: the lane that they keep clear */
#define PASSING_GAIN 0.3f   /* the sidestep, as a share of the speed */
#define KEEP_RIGHT 0.8f    /* of the radii added: one who comes this far right is still passed on the right */
#define CROSSING_URGE 0.8f /* to pass one who crosses, where one who comes head on counts 1 */
#define JAM_TIME 0.6f      /* s without progress that count as a jam */
#define IN_LINE 0.8f       /* the cosine between two courses that count as one */
#define YIELD_REACH 0.5f   /* of the radii added: the length of the step that is kept clear */
#define YIELD_GAP 0.13f    /* of the radii added: the room left to one who has the right of way */
#define YIELD_ASIDE 0.7f   /* the step out of the way, as a share of the speed */
#define BACK_OFF 0.3f      /* the part of that which is left when one is behind or beside */
#define SHUFFLE 0.4f       /* of the speed: how fast one who is held up can still move sideways */

/* A neighbour, in the frame of the agent's course. */
typedef struct Encounter {
    Neighbor neighbor;
    Course course; /* the neighbour's */
    Real distance, radii, gap;
    Vec2 towards;
    Real ahead, left;
    Real alignment;  /* the cosine between the two courses */
    Mask walking;    /* the neighbour is under way */
    Mask goes_first; /* it has the right of way */
} Encounter;

KERNEL_FN bool load_encounter(const Step *step, const Batch *batch, const Self *self, const Course *course,
                              int32_t row, Encounter *met) {
    if (!load_neighbor(step, batch, self, row, &met->neighbor))
        return false;
    Real distance = root(met->neighbor.distance_squared);
    met->course = load_course(COURSES(step), &met->neighbor.slots);
    met->radii = self->body.radius + met->neighbor.body.radius;
    met->gap = distance - met->radii;
    met->distance = distance;
    met->towards = scale(met->neighbor.offset, reciprocal(distance));
    met->ahead = dot(course->direction, met->neighbor.offset);
    met->left = cross(course->direction, met->neighbor.offset);
    met->alignment = dot(course->direction, met->course.direction);
    met->walking = met->neighbor.present & is_under_way(met->neighbor.body);
    met->goes_first = outranks(&met->course, met->neighbor.body, course, self->body);
    met->neighbor.present &=
        GROUP_INT(step, self, max_neighbors) > row % (step->neighbors.rows / step->grid.class_count);
    met->walking &= met->neighbor.present;
    return true;
}

typedef struct Manners {
    Mask under_way, held_up, shares_exit;
    Real sidestep; /* to the left, -1 to 1 */
    Vec2 make_way; /* a share of the speed */
} Manners;

KERNEL_FN Manners begin_manners(const Step *step, const Batch *batch, const Self *self) {
    Mask under_way = is_under_way(self->body);
    Real stalled = load_progress(step->agents[FIELD_PROGRESS], &batch->slots).stalled;
    Manners manners = {under_way, under_way & (stalled > JAM_TIME),
                       (GROUP_INT(step, self, target_count) > 0) & (state_of(self->body) == STATE_WALKING),
                       splat(0.0f), zero2()};
    return manners;
}

/* Of two whose ways merge, only one counts as following. In a jam the right of way decides, as places can
 * form a cycle. */
KERNEL_FN Mask follows(const Manners *manners, const Encounter *met) {
    return met->walking & (met->ahead > 0.0f) & (met->alignment > 0.0f) &
           (absolute(met->left) < (LANE_WIDTH + MERGE_WIDTH * (1.0f - met->alignment)) * met->radii) &
           (met->ahead + dot(met->neighbor.offset, met->course.direction) > 0.0f) &
           (invert(manners->held_up) | met->goes_first);
}

/* Steps out of the lane of one who comes the other way or stands, which sorts a counterflow into lanes. */
KERNEL_FN void pass(const Self *self, Manners *manners, const Course *course, const Encounter *met) {
    Real left = met->left + pick(met->walking, KEEP_RIGHT, 0.1f) * met->radii;
    Mask in_lane = met->neighbor.present & (met->ahead > 0.0f) & (met->ahead < course->remaining) &
                   (absolute(met->left) < PASSING_WIDTH * met->radii);
    Real urge = pick(met->walking, saturate(CROSSING_URGE - met->alignment), 0.5f) *
                saturate(1.0f - met->gap / (PASSING_RANGE * met->radii));
    /* Those bound for one exit merge; they do not pass. */
    in_lane &=
        invert(manners->shares_exit & met->walking & (met->neighbor.body.group == self->body.group) &
               (met->neighbor.body.status >> STATUS_EXIT_SHIFT == self->body.status >> STATUS_EXIT_SHIFT));
    manners->sidestep += pick(in_lane, pick(left > 0.0f, -urge, urge), 0.0f);
}

/* One who stands steps out of a walker's path, unless the walker is only joining the same crowd. */
KERNEL_FN void stand_aside(const Step *step, const Self *self, Manners *manners, const Encounter *met) {
    Real ahead = -dot(met->course.direction, met->neighbor.offset);
    Real left = -cross(met->course.direction, met->neighbor.offset);
    Mask in_path = invert(manners->under_way) & met->walking & (ahead > 0.0f) &
                   (met->gap < met->course.remaining) & (absolute(left) < met->radii) &
                   (met->course.speed > 0.0f);
    if (!any_lane(in_path))
        return;
    in_path &=
        invert((state_of(self->body) == STATE_ARRIVED) & (state_of(met->neighbor.body) == STATE_WALKING) &
               is_short_of_room(step, self) & shares_goal(step, self, &met->neighbor));
    Real urge = saturate(1.0f - met->gap * reciprocal(met->course.speed)) *
                saturate(3.0f - 3.0f * absolute(left) / met->radii);
    Vec2 aside = scale(left_of(met->course.direction), pick(left > -0.1f * met->radii, urge, -urge));
    manners->make_way = pick2(in_path, add(manners->make_way, add_scaled(aside, met->towards, -0.3f * urge)),
                              manners->make_way);
}

/* One who is held up keeps out of the next step of whoever has the right of way, unless already ahead in
 * line. */
KERNEL_FN void yield(Manners *manners, const Encounter *met) {
    Real ahead = -dot(met->course.direction, met->neighbor.offset);
    Mask yields = manners->held_up & met->walking & met->goes_first &
                  ((met->alignment < IN_LINE) | (met->ahead > -ahead * IN_LINE));
    if (!any_lane(yields))
        return;
    Vec2 to_path =
        add_scaled(met->neighbor.offset, met->course.direction, clamp(ahead, 0.0f, YIELD_REACH * met->radii));
    Real distance = length(to_path);
    Real urge = saturate(1.0f - (distance / met->radii - 1.0f) * (1.0f / YIELD_GAP));
    urge *= BACK_OFF + (1.0f - BACK_OFF) * saturate(2.0f * ahead / met->radii);
    Vec2 away = scale(to_path, -YIELD_ASIDE * reciprocal(distance));
    manners->make_way = pick2(yields, add_scaled(manners->make_way, away, urge), manners->make_way);
}

KERNEL_FN void mind_neighbor(const Step *step, const Self *self, const Course *course, Manners *manners,
                             const Encounter *met) {
    pass(self, manners, course, met);
    if (!all_lanes(manners->under_way))
        stand_aside(step, self, manners, met);
    if (any_lane(manners->held_up))
        yield(manners, met);
}

/* The velocity along the course at this speed, swerving left by this share of it, with manners added. */
KERNEL_FN Vec2 mannerly_velocity(const Self *self, const Course *course, const Manners *manners, Real speed,
                                 Real swerve) {
    Real leftward =
        pick(manners->under_way, swerve + PASSING_GAIN * clamp(manners->sidestep, -1.0f, 1.0f), 0.0f);
    leftward *= saturate(course->remaining * reciprocal(4.0f * self->body.radius) - 0.5f);
    Real urgency = minimum(length(manners->make_way), 1.0f);
    speed *= pick(manners->under_way, 1.0f - urgency, saturate(1.0f - 4.0f * urgency));
    Vec2 velocity = limit_length(
        add_scaled(scale(course->direction, speed), left_of(course->direction), leftward * course->speed),
        maximum(speed, SHUFFLE * course->speed));
    return add_scaled(velocity, limit_length(manners->make_way, splat(1.0f)),
                      minimum(maximum(self->aim.speed, 1.0f), self->aim.max_speed));
}
