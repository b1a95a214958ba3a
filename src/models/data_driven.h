/* Settings of the `data_driven` model. */
#pragma once

#include "models/models.h"

typedef struct Weights {
    double at[WEIGHT_COUNT];
} Weights;

typedef struct DataDrivenSettings {
    const char *samples;
    int32_t preset, avoidance, attraction;
    Weights *weights;
    int64_t subsets, search_range;
    double sway, cluster_radius, cluster_angle;
    Points attractor;
    bool exhaustive;
} DataDrivenSettings;

/* The key of a weight in a scenario. */
const char *weight_name(Weight weight);
