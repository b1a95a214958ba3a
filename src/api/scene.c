/* The public calls on scenes and on files of trajectories. */
#include "scene/scene.h"

#include <stdio.h>

#include "api/call.h"
#include "io/trajectories.h"

const char *throng_version(void) {
    return THRONG_VERSION;
}

static ThrongScene *make_scene(const char *path, const char *json, const ThrongSceneOptions *options,
                               ThrongError *error) {
    Call call = begin_call();
    ThrongSceneOptions own = THRONG_INIT(ThrongSceneOptions);
    copy_members(&own, options);
    for (int32_t n = 0; n < own.override_count; n++)
        if (!own.overrides || !own.overrides[n])
            set_error(&call.error, THRONG_BAD_INPUT, "the scene's override %d is null", n);
    if (!path && !json)
        set_error(&call.error, THRONG_BAD_INPUT, "the scene's path or text is null");
    ThrongScene *scene =
        SIZED(&call, options) && !call.error.status ? build_scene(path, json, &own, &call.error) : NULL;
    end_call(&call, error);
    return scene;
}

ThrongScene *throng_scene_load(const char *path, const ThrongSceneOptions *options, ThrongError *error) {
    return make_scene(path, NULL, options, error);
}

ThrongScene *throng_scene_parse(const char *json, const ThrongSceneOptions *options, ThrongError *error) {
    return make_scene(NULL, json, options, error);
}

void throng_scene_info(const ThrongScene *scene, ThrongSceneInfo *info) {
    if (!scene)
        return;
    const Step *step = &scene->blueprint.step;
    ThrongSceneInfo own = {.size = sizeof own,
                           .fps = scene->scenario->fps,
                           .origin = {scene->origin.x, scene->origin.y, 0},
                           .seed = scene->scenario->seed,
                           .frames = (int32_t)scene->scenario->frames,
                           .steps_a_frame = scene->blueprint.steps_a_frame,
                           .agents = scene->blueprint.count,
                           .groups = scene->scenario->groups.count,
                           .wall_segments = step->walls.count,
                           .fields = scene->field_count,
                           .field_cell = step->navigation.field_lattice.cell};
    for (int32_t n = 0; n < step->navigation.graph_count; n++)
        own.route_corners += step->navigation.graphs[n].node_count;
    copy_members(info, &own);
}

const char *throng_scene_group_name(const ThrongScene *scene, int32_t group) {
    return scene && group >= 0 && group < scene->scenario->groups.count
               ? group_at(scene->scenario, group)->name
               : NULL;
}

void throng_scene_release(ThrongScene *scene) {
    release_scene(scene);
}

size_t throng_describe_scenario(bool markdown, char *text, size_t capacity) {
    Call call = begin_call();
    Arena arena = {0};
    Buffer out = {.arena = &arena, .error = &call.error};
    if (markdown) {
        buffer_add_text(&out, "# Scenario keys\n\nMade by `throng schema --markdown`. "
                              "[Scenarios](scenarios.md) explains how they work together.\n");
        describe_as_markdown(&scenario_settings, &out);
    } else {
        describe_as_schema(&scenario_settings, &out);
    }
    snprintf(text, text ? capacity : 0, "%s", buffer_text(&out));
    arena_free(&arena);
    return end_call(&call, NULL) ? out.size : 0;
}

bool throng_measure(const char *path, const ThrongMeasureOptions *options, ThrongMeasurement *result,
                    ThrongError *error) {
    Call call = begin_call();
    ThrongMeasureOptions own = THRONG_INIT(ThrongMeasureOptions);
    copy_members(&own, options);
    Arena arena = {0};
    Source source = {path, &arena, &own.listener, &call.error};
    Trajectories trajectories;
    ThrongMeasurement measured;
    if (REQUIRE(&call, path) && REQUIRE(&call, result) && SIZED(&call, options) && SIZED(&call, result) &&
        ((own.fps >= 0 && own.fps <= 1e6 && own.scale >= 0 && own.scale <= 1e6 &&
          (!own.area || own.area_points >= 3)) ||
         refuse(&call.error,
                "%s: fps and scale lie between 0 and a million, and an area has at least 3 points",
                __func__)) &&
        read_trajectories(&source, own.fps, own.scale, &trajectories) &&
        measure_trajectories(&source, &trajectories, &own, &measured)) {
        measured.size = sizeof measured;
        copy_members(result, &measured);
    }
    arena_free(&arena);
    return end_call(&call, error);
}
