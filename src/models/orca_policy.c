#include "models/orca_policy.h"

static const Setting SETTINGS[] = {
    SETTING(OrcaPolicySettings, policy, TEXT, PATH,
            .help = "A safetensors file; without one, the built-in compact network."),
    SETTING(OrcaPolicySettings, decision_interval, NUMBER, .unit = "s", .low = 0, .high = 10,
            .fallback = "0.1",
            .help = "How long a decision holds, rounded to whole steps. 0 decides at every step."),
};

const SettingTable orca_policy_settings = SETTING_TABLE("orca_policy", OrcaPolicySettings, SETTINGS);

static Model steering(const void *settings) {
    (void)settings;
    return MODEL_ORCA;
}

const ModelInfo orca_policy_model = {.settings = &orca_policy_settings, .steering = steering};
