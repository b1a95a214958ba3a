/* Running a world to its last frame, into outputs, a checkpoint and a summary. */
#pragma once

#include "core/world.h"
#include "scene/scene.h"

struct ThrongWorld {
    World core;
    ThrongScene *scene;
    ThrongListener listener;
    bool warned_of_stuck, warned_of_blocked;
};

/* Warns, once in a world's life, of agents who are stuck, and of an emitter that is blocked. */
void take_world_census(ThrongWorld *world, ThrongCensus *census);

bool run_shot(ThrongWorld *world, const ThrongShotOptions *options, ThrongError *error);

/* stats.c */
bool write_stats(const char *path, ThrongWorld *world, int32_t resumed_at, double seconds,
                 ThrongError *error);
