/* Building a scene, stage by stage. */
#include "scene/scene.h"

#include <stdio.h>

#include "base/hash.h"
#include "base/text.h"
#include "settings/json.h"

bool is_in_range(const ThrongScene *scene, Point point) {
    return fabs(point.x - scene->origin.x) <= MAX_DISTANCE && fabs(point.y - scene->origin.y) <= MAX_DISTANCE;
}

Vec2 *localize(SceneBuild *build, Points points, const char *place, int32_t index) {
    Vec2 *local;
    if (!ALLOCATE(build->source.arena, local, points.count, build->source.error))
        return NULL;
    for (int32_t n = 0; n < points.count; n++) {
        if (!is_in_range(build->scene, points.at[n])) {
            char path[80];
            snprintf(path, sizeof path, place, index);
            (void)refuse_in(
                &build->source,
                "%s: (%.10g, %.10g) is more than %g km from the crowd; check that it is in metres", path,
                points.at[n].x, points.at[n].y, MAX_DISTANCE / 1000);
            return NULL;
        }
        local[n] = local_point(build->scene, points.at[n]);
    }
    return local;
}

const char *resolve_path(const ThrongScene *scene, Arena *arena, const char *path, ThrongError *error) {
    bool whole = path[0] == '/' || (path[0] && path[1] == ':');
    char *resolved = arena_print(arena, error, "%s%s", whole ? "" : scene->folder, path);
    /* A scenario written on Windows also runs on the farm. */
    for (char *at = resolved ? resolved + strlen(resolved) - strlen(path) : NULL; at && *at; at++)
        *at = (char)(*at == '\\' ? '/' : *at);
    return resolved;
}

static void take_fingerprint(ThrongScene *scene) {
    scene->fingerprint = scene->scenario->fingerprint;
    for (int32_t id = 0; id < scene->blueprint.count; id++) /* tables are not part of the scenario's text */
        scene->fingerprint =
            hash_bytes(scene->fingerprint, &scene->blueprint.people[id], offsetof(Person, state));
}

static bool build_from(SceneBuild *build, const char *path, const char *text,
                       const ThrongSceneOptions *options) {
    ThrongScene *scene = build->scene;
    ThrongError *error = build->source.error;
    scene->name = build->source.name = arena_print(&scene->arena, error, "%s", path ? path : "the scenario");
    scene->folder =
        arena_print(&scene->arena, error, "%.*s", path ? (int)(base_name(path) - path) : 0, path ? path : "");
    if (path && scene->name && scene->folder)
        text = read_text(&build->scratch, path, MAX_JSON_BYTES, &options->listener, error);
    if (error->status != THRONG_OK)
        return false;
    if (strlen(text) > MAX_JSON_BYTES)
        return refuse_in(&build->source, "the text is larger than the limit of %d MB", MAX_JSON_BYTES >> 20);
    scene->scenario = read_scenario(&build->source, text, options->overrides, options->override_count);
    arena_free(&build->scratch);
    if (!scene->scenario || !choose_origin(build) || !build_ground(build) || !spawn_people(build) ||
        !tune_step(build) || !finish_walls(build) || !assign_goals(build))
        return false;
    take_fingerprint(scene);
    return true;
}

ThrongScene *build_scene(const char *path, const char *text, const ThrongSceneOptions *options,
                         ThrongError *error) {
    Arena arena = {0};
    ThrongScene *scene;
    if (!ALLOCATE(&arena, scene, 1, error))
        return NULL;
    scene->arena = arena;
    scene->references = 1;
    SceneBuild build = {.scene = scene,
                        .source = {NULL, &scene->arena, &options->listener, error},
                        .threads = usable_threads(options->threads)};
    bool built = build_from(&build, path, text, options);
    arena_free(&build.scratch);
    if (!built)
        release_scene(scene);
    return built ? scene : NULL;
}

void release_scene(ThrongScene *scene) {
    if (!scene || --scene->references > 0)
        return;
    Arena arena = scene->arena;
    arena_free(&arena);
}
