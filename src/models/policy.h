/* The settings that every model with a network has. Its struct begins with them. */
#pragma once

#include "models/models.h"

typedef struct PolicySettings {
    const char *policy;
    double decision_interval;
} PolicySettings;

#define POLICY_SETTINGS(policy_help)                                                                         \
    SETTING(PolicySettings, policy, TEXT, PATH, .help = (policy_help)),                                      \
        SETTING(PolicySettings, decision_interval, NUMBER, .unit = "s", .low = 0, .high = 10,                \
                .fallback = "0.1",                                                                           \
                .help = "How long a decision holds, rounded to whole steps. 0 decides at every step.")
