/* What the settings of the flocks' models share. */
#pragma once

#include "models/models.h"

#define URGE .low = 0, .high = 100
#define REACH .unit = "m", .low = 0.01, .high = 10000

/* A distance, or so many of the group's radii where it is left out. */
static inline float or_radii(double given, float radii, const Role *role) {
    return isnan(given) ? radii * role->flocking.size : (float)given;
}

/* One who stands still makes way by ORCA, as a walker does. */
static inline void sense_as_flock(Role *role, float view, int64_t neighbors, double look_ahead) {
    role->neighbor_distance = view;
    role->max_neighbors = (int32_t)neighbors;
    role->inverse_horizon = 1;
    role->inverse_obstacle_horizon = (float)(1 / look_ahead);
}
