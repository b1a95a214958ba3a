/* The people of a scene: their places, sizes, speeds and own goals. */
#include <stdio.h>

#include "base/hash.h"
#include "elementary.h"
#include "random.h"
#include "scene/scene.h"

#define ORIGIN_STEP 64.0 /* m: a scene near zero keeps zero as its origin */

enum {
    DRAW_RADIUS,
    DRAW_SPEED,
    DRAW_MAX_SPEED,
    DRAW_HEADING
};

bool choose_origin(SceneBuild *build) {
    const Scenario *scenario = build->scene->scenario;
    Point low = {INFINITY, INFINITY}, high = {-INFINITY, -INFINITY}, first_row;
    for (int32_t group = 0; group < scenario->groups.count; group++) {
        const Spawn *spawn = group_at(scenario, group)->spawn;
        if (spawn->file && !first_table_point(build, group, &first_row))
            return false;
        Points points = spawn->file           ? (Points){&first_row, 1}
                        : spawn->points.count ? spawn->points
                                              : spawn->polygon;
        for (int32_t n = 0; n < points.count; n++) {
            low = (Point){fmin(low.x, points.at[n].x), fmin(low.y, points.at[n].y)};
            high = (Point){fmax(high.x, points.at[n].x), fmax(high.y, points.at[n].y)};
        }
    }
    Point center = {(low.x + high.x) / 2, (low.y + high.y) / 2};
    if (fmax(fabs(center.x), fabs(center.y)) > 8 * ORIGIN_STEP)
        build->scene->origin =
            (Point){round(center.x / ORIGIN_STEP) * ORIGIN_STEP, round(center.y / ORIGIN_STEP) * ORIGIN_STEP};
    return true;
}

/* Keyed on the name, so that adding or changing one group does not reshuffle another. */
static uint32_t group_seed(const Scenario *scenario, int32_t group) {
    const char *name = group_at(scenario, group)->name;
    return (uint32_t)hash_bytes((uint64_t)scenario->seed, name, strlen(name));
}

static float given_or_drawn(double given, Range range, uint32_t seed, int32_t member, uint32_t purpose) {
    return (float)(isnan(given) ? range.low + (range.high - range.low) * random_unit(seed, member, purpose)
                                : given);
}

/* The agent's own goal, from its table row or its group. NaN if it has none. */
static Point own_goal(const Group *group, const Recruit *recruit, int32_t member) {
    const Goal *goal = group->goal;
    if (!isnan(recruit->goal.x) || !goal)
        return recruit->goal;
    if (goal->offset.count > 0)
        return (Point){recruit->position.x + goal->offset.at->x, recruit->position.y + goal->offset.at->y};
    return member < goal->points.count ? goal->points.at[member] : recruit->goal;
}

static bool check_place(SceneBuild *build, const Recruit *recruit, Point goal, const char *place,
                        int32_t index) {
    const ThrongScene *scene = build->scene;
    bool scattered = isnan(recruit->position.x);
    bool distant = (!scattered && !is_in_range(scene, recruit->position)) ||
                   (!isnan(goal.x) && !is_in_range(scene, goal));
    int32_t solid = scattered || distant ? ON_OPEN_GROUND
                                         : solid_at(&scene->ground, local_point(scene, recruit->position));
    if (!distant && solid == ON_OPEN_GROUND)
        return true;
    char path[80];
    snprintf(path, sizeof path, place, index);
    if (distant)
        return refuse_in(&build->source,
                         "%s: the agent or its goal is more than %g km from the middle of the crowd; check "
                         "that it is in metres",
                         path, MAX_DISTANCE / 1000);
    if (solid == OUTSIDE_BOUNDARY)
        return refuse_in(&build->source, "%s: (%.10g, %.10g) lies outside the boundary; move it inside", path,
                         recruit->position.x, recruit->position.y);
    return refuse_in(&build->source,
                     "%s: (%.10g, %.10g) lies inside obstacles[%d]; move it out of the obstacle", path,
                     recruit->position.x, recruit->position.y, solid);
}

bool enlist(SceneBuild *build, int32_t group_index, const Recruit *recruit, const char *place,
            int32_t index) {
    ThrongScene *scene = build->scene;
    const Group *group = group_at(scene->scenario, group_index);
    Crew *crew = &scene->crews[group_index];
    Point goal = own_goal(group, recruit, crew->count);
    if (!check_place(build, recruit, goal, place, index))
        return false;
    uint32_t seed = crew->seed;
    Person *person = &scene->blueprint.people[scene->blueprint.count++];
    person->position = local_point(scene, recruit->position);
    person->goal = isnan(goal.x) ? zero2() : local_point(scene, goal);
    person->radius = given_or_drawn(recruit->radius, group->radius, seed, crew->count, DRAW_RADIUS);
    person->speed = given_or_drawn(recruit->speed, group->speed, seed, crew->count, DRAW_SPEED);
    person->max_speed =
        given_or_drawn(recruit->max_speed, group->max_speed, seed, crew->count, DRAW_MAX_SPEED);
    person->heading = wrap_angle(given_or_drawn(NAN, group->heading, seed, crew->count, DRAW_HEADING));
    person->velocity = vec2(isnan(recruit->velocity.x) ? 0 : (float)recruit->velocity.x,
                            isnan(recruit->velocity.y) ? 0 : (float)recruit->velocity.y);
    if (!scene->scenario->textbook) {
        person->speed = minimum(person->speed, person->max_speed);
        person->velocity = limit_length(person->velocity, person->max_speed);
    }
    person->group = (uint16_t)group_index;
    person->state = (group->goal || !isnan(goal.x)) && person->max_speed > 0 ? STATE_WALKING : STATE_STANDING;
    crew->largest_radius = maximum(crew->largest_radius, person->radius);
    crew->count++;
    return true;
}

bool make_room(SceneBuild *build, int32_t group, int64_t count) {
    Blueprint *blueprint = &build->scene->blueprint;
    if (blueprint->count + count > MAX_AGENTS)
        return refuse_in(&build->source,
                         "groups[%d].spawn: the count of all agents passes the limit of %d; use fewer", group,
                         MAX_AGENTS);
    return RESERVE(build->source.arena, blueprint->people, blueprint->count + count, build->source.error);
}

static bool enlist_group(SceneBuild *build, int32_t index) {
    const Spawn *spawn = group_at(build->scene->scenario, index)->spawn;
    if (spawn->file)
        return read_agent_table(build, index);
    int64_t count = spawn->count + spawn->points.count;
    char place[64];
    snprintf(place, sizeof place,
             spawn->count ? "groups[%d].goal.points[%%d]" : "groups[%d].spawn.points[%%d]", index);
    bool ok = (spawn->count == 0 || may_fit(build, index)) && make_room(build, index, count);
    Recruit recruit = {{NAN, NAN}, {NAN, NAN}, {NAN, NAN}, NAN, NAN, NAN};
    for (int32_t n = 0; ok && n < count; n++) {
        recruit.position = spawn->count ? recruit.position : spawn->points.at[n];
        ok = enlist(build, index, &recruit, place, n);
    }
    return ok;
}

/* Those who are scattered learn their offset goals once they have a place. */
static bool place_group(SceneBuild *build, int32_t index) {
    ThrongScene *scene = build->scene;
    const Goal *goal = group_at(scene->scenario, index)->goal;
    if (!scatter_group(build, index))
        return false;
    if (!goal || goal->offset.count == 0)
        return true;
    Point offset = *goal->offset.at;
    if (fmax(fabs(offset.x), fabs(offset.y)) > MAX_DISTANCE)
        return refuse_in(&build->source,
                         "groups[%d].goal.offset: it is more than %g km; check that it is in metres", index,
                         MAX_DISTANCE / 1000);
    Person *people = scene->blueprint.people + scene->crews[index].first;
    for (int32_t n = 0; n < scene->crews[index].count; n++)
        people[n].goal = add(people[n].position, vec2((float)offset.x, (float)offset.y));
    return true;
}

bool spawn_people(SceneBuild *build) {
    ThrongScene *scene = build->scene;
    const Scenario *scenario = scene->scenario;
    if (!ALLOCATE(&scene->arena, scene->crews, scenario->groups.count, build->source.error))
        return false;
    for (int32_t index = 0; index < scenario->groups.count; index++) {
        Crew *crew = &scene->crews[index];
        *crew = (Crew){.first = scene->blueprint.count, .seed = group_seed(scenario, index)};
        if (!enlist_group(build, index))
            return false;
        const Goal *goal = group_at(scenario, index)->goal;
        if (goal && goal->points.count > 0 && goal->points.count != crew->count)
            return refuse_in(
                &build->source,
                "groups[%d].goal.points: there are %d for %d agents; give one each, or use \"point\"", index,
                goal->points.count, crew->count);
    }
    for (int32_t index = 0; index < scenario->groups.count; index++)
        if (group_at(scenario, index)->spawn->count > 0 && !place_group(build, index))
            return false;
    return true;
}
