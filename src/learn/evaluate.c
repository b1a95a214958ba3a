/* A policy beside plain ORCA, on the same starts. */
#include <stdio.h>

#include "core/world.h"
#include "elementary.h"
#include "learn/learn.h"
#include "scene/scene.h"

#define TURNING_TIME 0.5 /* s between the headings that are compared, whatever the frame rate */

typedef struct Walk {
    Vec2 place, moved, direction;
    bool arrived;
} Walk;

typedef struct Bends {
    double turning, squares, count; /* of the accelerations */
} Bends;

typedef struct Evaluation {
    const ThrongEvaluationOptions *options;
    const char *scenario;
    Arena arena;
    ThrongError *error;
    int32_t group_count;
} Evaluation;

typedef struct Contender {
    const char *name, *model, *textbook; /* null keeps the scenario's */
    const Network *network;
} Contender;

static ThrongScene *scene_for(Evaluation *evaluation, const Contender *contender, int32_t run) {
    const ThrongEvaluationOptions *given = evaluation->options;
    Arena arena = {0};
    const char **overrides;
    ThrongError *error = evaluation->error;
    int32_t count = given->override_count;
    if (!ALLOCATE(&arena, overrides, count + evaluation->group_count + 2, error))
        return NULL;
    for (int32_t n = 0; n < count; n++)
        overrides[n] = given->overrides[n];
    overrides[count++] = arena_print(&arena, error, "seed=%.0f", EVALUATION_SEED + run);
    if (contender->textbook)
        overrides[count++] = contender->textbook;
    for (int32_t group = 0; contender->model && group < evaluation->group_count; group++)
        overrides[count++] = arena_print(&arena, error, "groups[%d].model=%s", group, contender->model);
    ThrongSceneOptions options = {.overrides = overrides,
                                  .override_count = count,
                                  .threads = given->threads,
                                  .listener = contender->name ? (ThrongListener){0} : given->listener};
    ThrongScene *scene =
        error->status
            ? NULL
            : build_scene(
                  &(Recipe){.path = evaluation->scenario, .options = options, .network = contender->network},
                  error);
    arena_free(&arena);
    return scene;
}

/* The paper counts an agent within its radius of its goal as there. Returns how many are still on their
 * way. */
static int32_t follow_walks(const ThrongScene *scene, const ThrongFrame *frame, Walk *walks, Bends *bends) {
    int32_t walking = 0, beat = (int32_t)fmax(round(TURNING_TIME * scene->scenario->fps), 1);
    for (const ThrongAgent *agent = frame->agents; agent < frame->agents + frame->count; agent++) {
        Walk *walk = &walks[agent->id];
        Vec2 place = {agent->position[0], agent->position[1]}, moved = subtract(place, walk->place);
        const Person *person = person_with_id(&scene->blueprint, agent->id);
        walk->arrived |=
            agent->state != THRONG_WALKING ||
            (has_own_goal(scene, person) && distance_between(place, goal_of(person)) < agent->radius);
        walking += !walk->arrived;
        if (walk->arrived || frame->number % beat != 0)
            continue;
        if (frame->number > 0 && length(moved) > 0.05f * agent->radius) {
            bends->turning += absolute(angle_of(into_frame(moved, walk->direction)));
            walk->direction = normalize(moved);
        }
        if (frame->number > 2 * beat) { /* setting off does not count */
            bends->squares +=
                length_squared(subtract(moved, walk->moved)) * pow(scene->scenario->fps / beat, 4);
            bends->count++;
        }
        walk->moved = moved;
        walk->place = place;
    }
    return walking;
}

static bool score_run(Evaluation *evaluation, const ThrongScene *scene, ThrongScore *score) {
    Walk *walks;
    Backend *backend = ALLOCATE(&evaluation->arena, walks, scene->blueprint.id_count, evaluation->error)
                           ? backend_open("cpu", evaluation->options->threads, evaluation->error)
                           : NULL;
    World world;
    if (!backend || !world_open(&world, &scene->blueprint, backend, evaluation->error))
        return false;
    Bends bends = {0};
    for (ThrongFrame frame; world_fetch_frame(&world, &frame), world_ok(&world); world_advance(&world)) {
        bool finished = follow_walks(scene, &frame, walks, &bends) == 0;
        score->finished += finished;
        if (finished || world.frame == scene->scenario->frames)
            break;
    }
    score->frames += (double)world.frame / score->runs;
    score->roughness += sqrt(bends.squares / fmax(bends.count, 1)) / score->runs;
    score->turning += bends.turning / scene->blueprint.id_count / score->runs;
    bool ok = world_leave(&world, evaluation->error);
    world_close(&world);
    arena_release(&evaluation->arena, walks);
    return ok;
}

/* Through each other and through walls: nothing can be quicker. Zero where goals are shared. */
static double straight_frames(const ThrongScene *scene) {
    double frames = 0;
    for (const Person *person = scene->blueprint.people;
         person < scene->blueprint.people + scene->blueprint.count; person++)
        if (person->state == STATE_WALKING && person->speed > 0 && has_own_goal(scene, person))
            frames =
                fmax(frames, ceil((distance_between(position_of(person), goal_of(person)) - person->radius) /
                                  person->speed * scene->scenario->fps));
    return frames;
}

static bool score_contender(Evaluation *evaluation, const Contender *contender, bool straight) {
    const ThrongEvaluationOptions *options = evaluation->options;
    ThrongScore score = {
        .size = sizeof score, .name = contender->name, .runs = options->runs > 0 ? options->runs : 20};
    for (int32_t run = 0; run < score.runs; run++) {
        ThrongScene *scene = scene_for(evaluation, contender, run);
        bool scored = scene && (straight || score_run(evaluation, scene, &score));
        score.frames += scene && straight ? straight_frames(scene) / score.runs : 0;
        score.finished += straight;
        release_scene(scene);
        if (!scored)
            return false;
    }
    if (score.frames > 0 || !straight)
        options->report(options->user, &score);
    return true;
}

static bool compare(Evaluation *evaluation, const Network *policy) {
    Network untrained = *policy;
    if (!ALLOCATE(&evaluation->arena, untrained.parameters, untrained.parameter_count, evaluation->error))
        return false;
    randomize_network(&untrained, 1);
    const Contender contenders[] = {{"straight walk", "orca", "textbook=true", NULL},
                                    {"textbook ORCA", "orca", "textbook=true", NULL},
                                    {"policy", NULL, NULL, policy},
                                    {"untrained", NULL, NULL, &untrained},
                                    {"default orca", "orca", "textbook=false", NULL}};
    for (int n = 0; n < COUNT_OF(contenders); n++)
        if (!score_contender(evaluation, &contenders[n], n == 0))
            return false;
    return true;
}

bool evaluate_policy(const char *scenario, const ThrongEvaluationOptions *options, ThrongError *error) {
    Evaluation evaluation = {options, scenario, {0}, error, 0};
    Network given;
    bool loaded =
        !options->policy ||
        load_network(&(Source){options->policy, &evaluation.arena, &options->listener, error}, &given, NULL);
    ThrongScene *scene =
        loaded ? scene_for(&evaluation, &(Contender){.network = options->policy ? &given : NULL}, 0) : NULL;
    evaluation.group_count = scene ? scene->scenario->groups.count : 0;
    bool ok =
        scene &&
        (scene->blueprint.policy_count > 0 ||
         refuse(error, "%s: no group has a policy to evaluate; give one the model orca_policy", scenario)) &&
        compare(&evaluation, scene->blueprint.policies[0].network);
    release_scene(scene);
    arena_free(&evaluation.arena);
    return ok;
}
