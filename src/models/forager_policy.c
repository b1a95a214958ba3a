/* Settings of the `forager_policy` model. */
#include "models/flock.h"
#include "models/policy.h"

static const Setting SETTINGS[] = {
    POLICY_SETTINGS("A safetensors file; without one, builtin:wary_forager, who always knows where its "
                    "hunter is. builtin:forager only has its rays.")};
const SettingTable forager_policy_settings = SETTING_TABLE("forager_policy", PolicySettings, SETTINGS);

static void configure(const void *settings, Role *role) {
    (void)settings;
    sense_as_flock(role, 12 * role->flocking.size, MATES, 0.5);
    role->flocking.roams = true;
    role->flocking.flee_radius = 40 * role->flocking.size;
    role->diet.forages = true;
}

const ModelInfo forager_policy_model = {.settings = &forager_policy_settings,
                                        .wish = KERNEL_forager_wish,
                                        .configure = configure,
                                        .weights = "builtin:wary_forager"};
