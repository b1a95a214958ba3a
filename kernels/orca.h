/* The half-planes of optimal reciprocal collision avoidance (van den Berg, Guy, Lin and Manocha 2011). */
#pragma once

#include "linear_program.h"
#include "walls.h"

/* The outward normal of the tangent from the origin to a disc, times the centre's squared distance.
 * `leg` is the tangent's length: positive for the left one, negative for the right. */
KERNEL_FN Vec2 tangent_normal(Vec2 center, Real radius, Real leg) {
    return subtract(scale(left_of(center), leg), scale(center, radius));
}

/* The velocity obstacle is a cone, cut off by a disc. The plane touches it at the point nearest the relative
 * velocity, and this agent makes `share` of the change. With `deference` it makes more of a change that is
 * needed, and takes less of any slack; its neighbour has the opposite. Bodies that overlap part at
 * `parting_rate` (1/s). */
KERNEL_FN Plane agent_plane(const Self *self, const Neighbor *neighbor, Real inverse_horizon,
                            Real parting_rate, Real share, Real deference) {
    Vec2 relative_velocity = subtract(self->motion.velocity, neighbor->velocity);
    Real radii = self->body.radius + neighbor->body.radius;
    Real leg_squared = neighbor->distance_squared - square(radii);
    Mask overlapping = leg_squared <= 0.0f;
    Real rate = pick(overlapping, parting_rate, inverse_horizon);

    Vec2 from_cutoff = add_scaled(relative_velocity, neighbor->offset, -rate);
    Real cutoff_squared = length_squared(from_cutoff), along = dot(from_cutoff, neighbor->offset);
    Mask on_cutoff = overlapping | ((along < 0.0f) & (square(along) > square(radii) * cutoff_squared));
    Mask centered = neighbor->present & on_cutoff & (cutoff_squared < 1e-18f);
    if (any_lane(centered)) { /* every way out is as short, so back off */
        from_cutoff = pick2(centered, scale(normalize(neighbor->offset), splat(-1e-6f)), from_cutoff);
        cutoff_squared = length_squared(from_cutoff);
    }

    /* Both cases share one square root and one division. */
    Real size = root(pick(on_cutoff, cutoff_squared, leg_squared));
    Real leg = pick(cross(neighbor->offset, from_cutoff) > 0.0f, size, -size);
    Vec2 normal = scale(pick2(on_cutoff, from_cutoff, tangent_normal(neighbor->offset, radii, leg)),
                        reciprocal(pick(on_cutoff, size, neighbor->distance_squared)));
    Real change = pick(on_cutoff, radii * rate - size, -dot(relative_velocity, normal));
    return make_plane(neighbor->present, normal,
                      dot(normal, self->motion.velocity) + share * change + deference * absolute(change));
}

/* Keeps the plane that touches the wall's velocity obstacle with this normal, if standing still satisfies it
 * and it leaves the present velocity more room than the best so far. */
KERNEL_FN void consider_normal(const Wall *wall, Real radius, Real inverse_horizon, Vec2 velocity,
                               Vec2 normal, Plane *best) {
    Real support = maximum(dot(normal, wall->from), dot(normal, wall->to)) + radius;
    Plane plane = {normal, minimum(support, 0.0f) * inverse_horizon};
    Mask better = (support <= 1e-4f * radius) & (violation(plane, velocity) < violation(*best, velocity));
    best->normal = pick2(better, normal, best->normal);
    best->offset = pick(better, plane.offset, best->offset);
}

/* A wall's velocity obstacle is convex, so the tangent nearest the velocity is the one that leaves it most
 * room. That is on the cut-off capsule or on a leg of the cone. The agent makes the whole change. */
KERNEL_FN Plane wall_plane(Vec2 velocity, Real body_radius, const Wall *wall, Real inverse_horizon) {
    Real radius = body_radius + wall->thickness;
    Plane best = {away_from(wall), minimum(radius - wall->distance, 0.0f) * inverse_horizon};

    Vec2 reached = scale(velocity, 1.0f / inverse_horizon);
    Vec2 off_capsule = normalize(subtract(reached, nearest_on_segment(reached, wall->from, wall->to)));
    consider_normal(wall, radius, inverse_horizon, velocity, off_capsule, &best);
    UNROLL
    for (int end = 0; end < 2; end++) {
        Vec2 center = end ? wall->to : wall->from;
        Real squared = maximum(length_squared(center), square(radius));
        Real leg = root(squared - square(radius)), inverse = 1.0f / squared;
        consider_normal(wall, radius, inverse_horizon, velocity,
                        scale(tangent_normal(center, radius, leg), inverse), &best);
        consider_normal(wall, radius, inverse_horizon, velocity,
                        scale(tangent_normal(center, radius, -leg), inverse), &best);
    }
    return make_plane(wall->present, best.normal, best.offset);
}
