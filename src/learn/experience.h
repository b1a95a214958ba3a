/* What agents saw, did and earned in some episodes. */
#pragma once

#include <throng/studio.h>

#include "core/world.h"
#include "scene/scene.h"

/* One decision of one agent. */
typedef struct Moment {
    float means[MAX_ACTIONS], actions[MAX_ACTIONS];
    float value, reward;
    float advantage, target;
    int32_t id;   /* -1 if nothing is to be learnt from it */
    int32_t next; /* the same agent's next moment; -1 after its last, which only lends its value */
    /* What the rewards are made from. */
    Vec2 velocity;          /* in the agent's own speeds */
    float remaining, reach; /* m to the goal, and walked in a decision's time */
    float nearest;          /* radii to the nearest centre */
    bool arrives;
    bool steers; /* the action counted: in a jam it does not */
    uint16_t episode;
} Moment;

typedef struct Experience {
    Arena *arena;
    ThrongError *error;
    const Network *network;
    Moment *moments;
    float *sights; /* for each moment, the rays and then the agent's own traits */
    int32_t count;
    double rewards, progress; /* sums over the moments that have a next */
    int32_t rewarded, agents, arrivals, episodes;
} Experience;

static inline int32_t sight_size(const Network *network) {
    return network->layers[LAYER_RAYS].pitch + network->layers[LAYER_SELF].pitch;
}

/* ---- rollout.c ---- */

/* Plays a scene until all have arrived or its frames run out, with Gaussian noise of this width on the
 * actions. */
bool play_episode(Experience *experience, const ThrongScene *scene, const ThrongRewards *rewards, float noise,
                  int threads);

/* ---- ppo.c ---- */

struct Learner;

/* PPO-Clip (Schulman, Wolski, Dhariwal, Radford and Klimov 2017) with GAE. */
bool improve_policy(struct Learner *learner, Experience *experience, float noise, float steadiness,
                    double learning_rate, uint32_t seed);
