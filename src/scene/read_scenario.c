/* From text to a Scenario: the checks that span several keys, and the fingerprints. */
#include <math.h>
#include <stdio.h>

#include "base/hash.h"
#include "scene/scenario.h"
#include "settings/json.h"

int32_t exit_count(const Group *group) {
    const Goal *goal = group->goal;
    return goal ? goal->exits.count + (goal->point.count > 0) + (goal->polygon.count > 0) : 0;
}

Points exit_outline(const Group *group, int32_t exit) {
    const Goal *goal = group->goal;
    Exit chosen =
        goal->exits.count > 0 ? ((const Exit *)goal->exits.items)[exit] : (Exit){goal->point, goal->polygon};
    return chosen.point.count > 0 ? chosen.point : chosen.polygon;
}

static bool same_point(Point a, Point b) {
    return a.x == b.x && a.y == b.y;
}

static void drop_repeats(Points *line) {
    int32_t kept = 0;
    for (int32_t n = 0; n < line->count; n++)
        if (kept == 0 || !same_point(line->at[n], line->at[kept - 1]))
            line->at[kept++] = line->at[n];
    line->count = kept;
}

/* Opens a closed polygon, and refuses one without an inside. `owner` is the path to it, with %d for `index`.
 */
static bool tidy_polygon(const Source *source, Points *polygon, const char *owner, int32_t index) {
    if (polygon->count == 0)
        return true;
    drop_repeats(polygon);
    const Point *at = polygon->at;
    polygon->count -= polygon->count > 1 && same_point(at[0], at[polygon->count - 1]);
    for (int32_t n = 2; n < polygon->count; n++)
        if ((at[1].x - at[0].x) * (at[n].y - at[0].y) != (at[1].y - at[0].y) * (at[n].x - at[0].x))
            return true;
    char place[80];
    snprintf(place, sizeof place, owner, index);
    return refuse_in(
        source, "%s: the points lie on one line, so they enclose nothing; move one, or draw a line as a wall",
        place);
}

static bool check_obstacles(const Source *source, Scenario *scenario) {
    int64_t vertices = scenario->boundary.count;
    for (int32_t n = 0; n < scenario->obstacles.count; n++) {
        Obstacle *obstacle = obstacle_at(scenario, n);
        drop_repeats(&obstacle->wall);
        if (obstacle->wall.count == 1)
            return refuse_in(source,
                             "obstacles[%d].wall: all its points are the same; for a post, use a circle", n);
        if (!tidy_polygon(source, &obstacle->polygon, "obstacles[%d].polygon", n))
            return false;
        vertices += obstacle->polygon.count + obstacle->wall.count + (obstacle->circle != NULL);
    }
    if (vertices > MAX_VERTICES)
        return refuse_in(source, "obstacles: %lld vertices are more than the limit of %d; simplify them",
                         (long long)vertices, MAX_VERTICES);
    return tidy_polygon(source, &scenario->boundary, "boundary", 0);
}

static bool check_prototypes(const Source *source, const Group *group, int32_t index) {
    double total = 0;
    for (int32_t n = 0; n < group->prototypes.count; n++) {
        const Prototype *prototype = (const Prototype *)group->prototypes.items + n;
        total += prototype->weight;
        for (const char *at = prototype->prim; at && *at;) {
            size_t size =
                *at == '/' ? strspn(at + 1, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789")
                           : 0;
            if (size == 0 || (at[1] >= '0' && at[1] <= '9'))
                return refuse_in(source,
                                 "groups[%d].prototypes[%d].prim: write a prim path such as /Cast/Hero_1",
                                 index, n);
            at += 1 + size;
        }
    }
    return group->prototypes.count == 0 || total > 0 ||
           refuse_in(source, "groups[%d].prototypes: every weight is 0; raise one", index);
}

static bool check_model(const Source *source, const Scenario *scenario, Group *group, int32_t index) {
    const SettingTable *own = model_info(group->model)->settings;
    if (scenario->textbook && group->model != MODEL_ORCA)
        return refuse_in(source,
                         "groups[%d].model: textbook mode is ORCA alone; remove \"textbook\" to use %s",
                         index, own->title);
    for (int32_t model = 0; model < MODEL_COUNT; model++)
        if (model != group->model && group->model_settings[model])
            warn_in(source, "groups[%d].%s has no effect, since the group's model is %s", index,
                    model_info(model)->settings->title, own->title);
    if (!group->model_settings[group->model])
        group->model_settings[group->model] = read_settings(source, own, NULL);
    return group->model_settings[group->model] != NULL;
}

static bool check_group(const Source *source, const Scenario *scenario, int32_t index) {
    Group *group = group_at(scenario, index);
    Spawn *spawn = group->spawn;
    if (!group->name)
        group->name = arena_print(source->arena, source->error, "group%d", index);
    if (spawn->polygon.count > 0 && spawn->count == 0)
        return refuse_in(
            source, "groups[%d].spawn.count: this key is missing; say how many to scatter in the polygon",
            index);
    if (spawn->polygon.count == 0 && spawn->count > 0)
        return refuse_in(source, "groups[%d].spawn.count: a count goes with a polygon; remove it", index);
    if (group->max_speed.low > 0 && group->speed.high > group->max_speed.high)
        warn_in(source, "groups[%d].speed: %g m/s is above max_speed, %g m/s, which holds; raise that too",
                index, group->speed.high, group->max_speed.high);
    for (int32_t n = 0; group->goal && n < group->goal->exits.count; n++)
        if (!tidy_polygon(source, &((Exit *)group->goal->exits.items)[n].polygon,
                          "a polygon in groups[%d].goal.exits", index))
            return false;
    return group->name && tidy_polygon(source, &spawn->polygon, "groups[%d].spawn.polygon", index) &&
           (!group->goal || tidy_polygon(source, &group->goal->polygon, "groups[%d].goal.polygon", index)) &&
           check_prototypes(source, group, index) && check_model(source, scenario, group, index);
}

static bool check_preview(const Source *source, const PreviewOptions *preview) {
    const CameraOptions *camera = preview->camera;
    const Point *view = preview->view.at;
    if (view && (view[0].x == view[1].x || view[0].y == view[1].y))
        return refuse_in(source, "%s: the view has no area; give two opposite corners", "preview.view");
    if (camera && camera->position[2] <= 0)
        return refuse_in(source, "%s: the camera is not above the ground; raise its z",
                         "preview.camera.position");
    if (camera && fabs(camera->position[0] - camera->target[0]) +
                          fabs(camera->position[1] - camera->target[1]) +
                          fabs(camera->position[2] - camera->target[2]) <
                      1e-3)
        return refuse_in(source, "%s: the camera stands on its target; move one of them",
                         "preview.camera.target");
    return true;
}

static bool is_key(const cJSON *item, const char *key) {
    return item->string && strcmp(item->string, key) == 0;
}

/* Neither the layout of the text nor the order of keys counts. What only shapes the output goes into `look`.
 */
static uint64_t fingerprint(const cJSON *value, uint64_t *look) {
    uint64_t hash = hash_word(hash_bytes(0, &value->valuedouble, sizeof value->valuedouble),
                              (uint64_t)value->type & 0xff),
             members = 0;
    if (cJSON_IsString(value))
        hash = hash_bytes(hash, value->valuestring, strlen(value->valuestring));
    for (const cJSON *item = value->child; item; item = item->next) {
        if (!item->string) {
            hash = hash_word(hash, fingerprint(item, look));
            continue;
        }
        uint64_t member = hash_bytes(fingerprint(item, look), item->string, strlen(item->string));
        if (is_key(item, "cache") || is_key(item, "preview") || is_key(item, "prototypes"))
            *look += member;
        else if (!is_key(item, "frames") && !is_key(item, "description") && !is_key(item, "$schema") &&
                 !is_key(item, "file"))
            members += member;
    }
    return hash_word(hash, members);
}

/* The version comes first: a newer file's unknown keys are not misspellings. */
static bool check_version(const Source *source, const cJSON *root) {
    const cJSON *version = cJSON_GetObjectItemCaseSensitive(root, "version");
    if (cJSON_IsNumber(version) && version->valuedouble > SCENARIO_VERSION)
        return refuse_in(
            source, "version: the file is version %g, and this Throng reads up to version %d; update Throng",
            version->valuedouble, SCENARIO_VERSION);
    return true;
}

Scenario *read_scenario(const Source *source, const char *text, const char *const *overrides,
                        int32_t override_count) {
    cJSON *root = parse_json(source, text);
    bool ok = root != NULL;
    for (int32_t n = 0; ok && n < override_count; n++)
        ok = override_json(source, root, overrides[n]);
    Scenario *scenario =
        ok && check_version(source, root) ? read_settings(source, &scenario_settings, root) : NULL;
    if (scenario)
        scenario->fingerprint = fingerprint(root, &scenario->look);
    cJSON_Delete(root);
    ok = scenario && check_obstacles(source, scenario) && check_preview(source, scenario->preview);
    for (int32_t n = 0; ok && n < scenario->groups.count; n++)
        ok = check_group(source, scenario, n);
    return ok ? scenario : NULL;
}
