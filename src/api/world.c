/* The public calls on backends, worlds and shots. */
#include <stdio.h>
#include <stdlib.h>

#include "api/call.h"
#include "api/choose_backend.h"
#include "io/shot.h"

const char *throng_backend_name(int32_t index) {
    return backend_name(index);
}

bool throng_backend_probe(const char *name, char *device, size_t capacity, ThrongError *error) {
    Call call = begin_call();
    Backend *backend = choose_backend(name, 1, false, &(ThrongListener){0}, &call.error);
    if (backend && device)
        snprintf(device, capacity, "%s", backend->device);
    backend_close(backend);
    return end_call(&call, error);
}

static bool enter(Call *call, ThrongWorld *world) {
    if (!world)
        return refuse(&call->error, "the world is null");
    world_enter(&world->core);
    return world_ok(&world->core);
}

static bool leave(Call *call, ThrongWorld *world, ThrongError *error) {
    if (world)
        world_leave(&world->core, &call->error);
    return end_call(call, error);
}

static void warn_of_stranded(ThrongWorld *world) {
    const ThrongScene *scene = world->scene;
    ThrongCensus census = {0};
    world_census(&world->core, &census);
    if (census.stranded == 0)
        return;
    const Person *person = person_with_id(&scene->blueprint, census.stranded_example);
    warn(&world->listener,
         "%s: %d agent%s cannot reach %s goal and will stand, such as id %d of \"%s\" at (%.2f, %.2f); leave "
         "a way %.2g m wide, or move the goal",
         scene->name, census.stranded, census.stranded == 1 ? "" : "s",
         census.stranded == 1 ? "its" : "their", census.stranded_example,
         group_at(scene->scenario, person->group)->name, scene->origin.x + person->x,
         scene->origin.y + person->y, 2.2 * person->radius);
}

ThrongWorld *throng_world_create(ThrongScene *scene, const ThrongWorldOptions *options, ThrongError *error) {
    Call call = begin_call();
    ThrongWorldOptions own = THRONG_INIT(ThrongWorldOptions);
    copy_members(&own, options);
    Backend *backend = REQUIRE(&call, scene) && SIZED(&call, options)
                           ? choose_backend(own.backend, own.threads, scene->blueprint.policy_count > 0,
                                            &own.listener, &call.error)
                           : NULL;
    ThrongWorld *world = backend ? calloc(1, sizeof *world) : NULL;
    if (backend && !world) {
        set_error(&call.error, THRONG_OUT_OF_MEMORY, "out of memory while making a world");
        backend_close(backend);
    }
    if (world && world_open(&world->core, &scene->blueprint, backend, &call.error)) {
        scene->references++;
        world->scene = scene;
        world->listener = own.listener;
        world->core.profile = own.profile;
        world_enter(&world->core);
        warn_of_stranded(world);
        world_leave(&world->core, &call.error);
    }
    if (end_call(&call, error))
        return world;
    throng_world_destroy(world);
    return NULL;
}

void throng_world_destroy(ThrongWorld *world) {
    if (!world)
        return;
    world_close(&world->core);
    release_scene(world->scene);
    free(world);
}

const char *throng_world_backend(const ThrongWorld *world) {
    return world ? world->core.backend->name : NULL;
}

int32_t throng_world_threads(const ThrongWorld *world) {
    return world ? world->core.backend->threads : 0;
}

bool throng_world_advance(ThrongWorld *world, ThrongError *error) {
    Call call = begin_call();
    if (enter(&call, world))
        world_advance(&world->core);
    return leave(&call, world, error);
}

bool throng_world_request_frame(ThrongWorld *world, bool with_density, ThrongError *error) {
    Call call = begin_call();
    if (enter(&call, world))
        world_request_frame(&world->core, with_density);
    return leave(&call, world, error);
}

bool throng_world_fetch_frame(ThrongWorld *world, ThrongFrame *frame, ThrongError *error) {
    Call call = begin_call();
    ThrongFrame own = THRONG_INIT(ThrongFrame);
    if (enter(&call, world) && REQUIRE(&call, frame) && SIZED(&call, frame))
        world_fetch_frame(&world->core, &own);
    copy_members(frame, &own);
    return leave(&call, world, error);
}

bool throng_world_census(ThrongWorld *world, bool with_checksum, ThrongCensus *census, ThrongError *error) {
    Call call = begin_call();
    ThrongCensus own = THRONG_INIT(ThrongCensus);
    if (enter(&call, world) && REQUIRE(&call, census) && SIZED(&call, census)) {
        take_world_census(world, &own);
        own.checksum = with_checksum ? world_checksum(&world->core) : 0;
    }
    copy_members(census, &own);
    return leave(&call, world, error);
}

const char *throng_world_stage(const ThrongWorld *world, int32_t index, double *seconds) {
    if (!world || index < 0 || index >= STAGE_COUNT)
        return NULL;
    if (seconds)
        *seconds = world->core.seconds[index];
    return stage_name((Stage)index);
}

static bool check_shot(Call *call, const ThrongWorld *world, const ThrongShotOptions *options) {
    if (!ALL_GIVEN(call, options->outputs, options->output_count))
        return false;
    if (options->resume && !options->checkpoint)
        return refuse(&call->error, "there is nothing to resume from; name a checkpoint");
    return world->core.frame == 0 ||
           refuse(&call->error, "a shot starts at frame 0, and this world is at %d; create a new one",
                  world->core.frame);
}

bool throng_shot_run(ThrongWorld *world, const ThrongShotOptions *options, ThrongError *error) {
    Call call = begin_call();
    ThrongShotOptions own = THRONG_INIT(ThrongShotOptions);
    copy_members(&own, options);
    if (enter(&call, world) && SIZED(&call, options) && check_shot(&call, world, &own))
        run_shot(world, &own, &call.error);
    return leave(&call, world, error);
}
