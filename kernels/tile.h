/* What the kernels of a network work on: one tile of agents, which are the rows of its matrices. */
#pragma once

#include "lanes.h"

enum {
    MAX_RAYS = 1024,
    MAX_FEATURES = 12,
    MAX_ACTIONS = 4,
    RAY_GROUP = 16, /* rays that are cast together */
};

/* What a network can be told of each ray; docs/policies.md defines them. */
#define CHANNEL_LIST(X)                                                                                      \
    X(distance, DISTANCE)                                                                                    \
    X(nearness, NEARNESS) X(wall, WALL) X(agent, AGENT) X(forward, FORWARD) X(leftward, LEFTWARD)
/* And of the agent itself. */
#define TRAIT_LIST(X)                                                                                        \
    X(velocity_x, VELOCITY_X)                                                                                \
    X(velocity_y, VELOCITY_Y)                                                                                \
    X(course_x, COURSE_X) X(course_y, COURSE_Y) X(remaining, REMAINING) X(turn, TURN)

#define CHANNEL_ID(name, ID) CHANNEL_##ID,
#define TRAIT_ID(name, ID) TRAIT_##ID,
enum {
    CHANNEL_LIST(CHANNEL_ID) CHANNEL_COUNT
};
enum {
    TRAIT_LIST(TRAIT_ID) TRAIT_COUNT
};

typedef struct Sensor {
    const float *directions; /* x, y of each ray, and more up to a whole group */
    int32_t ray_count, frames;
    float range, width;    /* in radii of the agent's body */
    int32_t along_heading; /* its frame; otherwise the course */
    int32_t channel_count, channels[MAX_FEATURES];
    int32_t trait_count, traits[MAX_FEATURES];
    int32_t *history; /* [id][earlier frame][two rays] */
} Sensor;

typedef enum Activation {
    ACTIVATION_NONE,
    ACTIVATION_RELU,
    ACTIVATION_TANH,
    ACTIVATION_SIGMOID
} Activation;

/* A layer's work other than its matrix product. A row is one position of one agent. */
typedef struct LayerJob {
    const float *from, *biases;
    float *to;
    int32_t width, length;            /* of a row; rows to an agent */
    int32_t from_pitch, from_advance; /* floats to an agent, and from one window to the next */
    int32_t window, averages;         /* of a pool */
    int32_t activation;
} LayerJob;

typedef struct Tile {
    int32_t first_slot;
    int32_t policy; /* the one that these agents' roles name */
    Sensor sensor;
    Quad *rays, *traits;
    int32_t ray_quads, trait_quads; /* to an agent */
    const float *actions[MAX_ACTIONS];
    int32_t action_pitch[MAX_ACTIONS];
    LayerJob layer;
} Tile;

KERNEL_FN int32_t history_words(const Sensor *sensor) {
    return (sensor->frames - 1) * ((sensor->ray_count + 1) / 2);
}
