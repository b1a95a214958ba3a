/* Settings of the `orca_policy` model. */
#pragma once

#include "models/models.h"

typedef struct OrcaPolicySettings {
    const char *policy;
    double decision_interval;
} OrcaPolicySettings;
