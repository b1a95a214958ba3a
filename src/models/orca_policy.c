/* Settings of the `orca_policy` model. */
#include "models/policy.h"

static const Setting SETTINGS[] = {POLICY_SETTINGS("A safetensors file; without one, builtin:compact.")};
const SettingTable orca_policy_settings = SETTING_TABLE("orca_policy", PolicySettings, SETTINGS);

static Model steering(const void *settings) {
    (void)settings;
    return MODEL_ORCA;
}

const ModelInfo orca_policy_model = {
    .settings = &orca_policy_settings, .steering = steering, .weights = "builtin:compact"};
