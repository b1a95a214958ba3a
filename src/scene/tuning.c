/* The constants of a step, from the crowd that it will move: its length, the spatial hash and the lists. */
#include "base/hash.h"
#include "elementary.h"
#include "scene/scene.h"

#define MIN_STEP_RATE 20.0   /* Hz: steering is smooth from here up */
#define MAX_STEP_RATE 500.0  /* Hz */
#define STRIDE_SHARE 0.5     /* of its radius: the farthest that an agent moves in a step */
#define TURN_TIME 0.5        /* s between slow decisions */
#define SIZE_RATIO 2.5f      /* of radii within a size class */
#define RESTING_DENSITY 0.5f /* the share of the ground that a crowd at rest covers */

enum {
    CONTACT_NEIGHBORS = 10
}; /* enough for all who can touch an agent within a step */

int32_t band_radii(const ThrongScene *scene, bool routed_only, float ratio, int32_t most, float *largest) {
    const Blueprint *blueprint = &scene->blueprint;
    int32_t count = 0;
    for (float below = ENDLESS;;) {
        float top = 0;
        for (const Person *person = blueprint->people; person < blueprint->people + blueprint->count;
             person++)
            if (person->radius < below &&
                (!routed_only || (person->state == STATE_WALKING && scene->settings[person->group].routed)))
                top = maximum(top, person->radius);
        if (top == 0)
            break;
        if (count == most)
            return band_radii(scene, routed_only, 1.3f * ratio, most, largest);
        memmove(largest + 1, largest, (size_t)count++ * sizeof *largest);
        largest[0] = top;
        below = top / ratio;
    }
    return count;
}

static void configure_group(ThrongScene *scene, int32_t index) {
    const Group *group = group_at(scene->scenario, index);
    const Crew *crew = &scene->crews[index];
    GroupSettings *settings = &scene->settings[index];
    *settings =
        (GroupSettings){.model = group->model,
                        .leaves = group->on_arrival == ARRIVAL_LEAVE,
                        .slows_in_crowds = group->slow_in_crowds,
                        .goes_straight = group->navigation == NAVIGATION_STRAIGHT,
                        .acceleration_time = (float)group->acceleration_time,
                        .inverse_stride = (float)(1 / group->stride),
                        .gathering_radius = crew->largest_radius * root((float)crew->count / RESTING_DENSITY),
                        .exit_crowding = (float)group->exit_crowding};
    model_info(group->model)->configure(group->model_settings[group->model], settings);
    scene->blueprint.models |= 1u << group->model;
    scene->blueprint.leaves |= settings->leaves;
}

static void size_grid(ThrongScene *scene, float typical_radius) {
    Grid *grid = &scene->blueprint.step.grid;
    grid->class_count = band_radii(scene, false, scene->scenario->textbook ? ENDLESS : SIZE_RATIO,
                                   MAX_SIZE_CLASSES, grid->class_radius);
    for (grid->cell_count = 4096; grid->cell_count < 2.5 * scene->blueprint.count;)
        grid->cell_count *= 2;
    grid->row_stride = (int32_t)(grid->cell_count * 0.3819660112501051) | 1;
    /* Tall cells make the agents of a vector neighbours; narrow ones trim the runs that they search. */
    grid->inverse_width = 1 / (2 * typical_radius);
    grid->inverse_height = 1 / (8 * typical_radius);
}

bool tune_step(SceneBuild *build) {
    ThrongScene *scene = build->scene;
    const Scenario *scenario = scene->scenario;
    Blueprint *blueprint = &scene->blueprint;
    Step *step = &blueprint->step;
    if (!ALLOCATE(&scene->arena, scene->settings, scenario->groups.count, build->source.error))
        return false;
    int32_t neighbors = scenario->textbook ? 1 : CONTACT_NEIGHBORS;
    for (int32_t index = 0; index < scenario->groups.count; index++) {
        configure_group(scene, index);
        neighbors = max_int(neighbors, scene->settings[index].max_neighbors);
    }
    double rate = MIN_STEP_RATE, top_speed = 0, inverse_radii = 0;
    for (const Person *person = blueprint->people; person < blueprint->people + blueprint->count; person++) {
        rate = fmax(rate, person->max_speed / (STRIDE_SHARE * person->radius));
        top_speed = fmax(top_speed, person->max_speed);
        inverse_radii += 1 / person->radius;
    }
    blueprint->steps_a_frame =
        scenario->textbook ? 1 : (int32_t)ceil(fmin(rate, MAX_STEP_RATE) / scenario->fps * 0.999);
    rate = scenario->fps * blueprint->steps_a_frame;
    if ((double)scenario->frames * blueprint->steps_a_frame > 2e9)
        return refuse_in(
            &build->source,
            "frames: at %d steps a frame, the shot passes the limit of two billion steps; shorten it",
            blueprint->steps_a_frame);

    step->groups = scene->settings;
    step->textbook = scenario->textbook;
    step->seed = (uint32_t)hash_word(0, (uint64_t)scenario->seed);
    step->dt = (float)(1 / rate);
    step->inverse_dt = (float)rate;
    step->ticks_a_turn = (uint32_t)ceil(TURN_TIME * rate);
    step->search_margin = (float)fmax(1.25 * top_speed / rate, 0.01);
    size_grid(scene, (float)(blueprint->count / inverse_radii));
    step->neighbors.rows =
        min_int(neighbors, MAX_NEIGHBORS / max_int(step->grid.class_count, 1)) * step->grid.class_count;
    return true;
}
