/* How each group finds its goal: straight, by a field to a shared target, or by corners to a goal of its own.
 */
#include "elementary.h"
#include "scene/scene.h"

#define ROUTE_RADIUS_RATIO 1.2f /* of the bodies that share a graph of corners */
#define GOAL_CLEARANCE 1.03f    /* radii from a wall */

enum {
    FIELD_CREW = 16
}; /* fewer than this reach a shared point by corners, which costs no field */

typedef struct Targets {
    Target *at;
    Vec2 *vertices;
    int32_t count, vertex_count;
    FieldOrder *orders;
    int32_t order_count;
} Targets;

static bool has_room(const ThrongScene *scene, Vec2 point, float radius) {
    return wall_clearance(&scene->blueprint.step.walls, point, radius, NULL) >= radius &&
           solid_at(&scene->ground, point) == ON_OPEN_GROUND;
}

/* Moves a goal that is by a wall, or on one, to where a body can stand. False if there is no such place near.
 */
static bool make_standable(const ThrongScene *scene, Vec2 *goal, float radius) {
    float wanted = GOAL_CLEARANCE * radius;
    Vec2 point = *goal, away = zero2();
    for (int push = 0; push < 8; push++) {
        float lacking = wanted - wall_clearance(&scene->blueprint.step.walls, point, wanted, &away);
        if (lacking <= 0)
            break;
        point = add_scaled(point, away, lacking + 0.002f * radius);
    }
    static const Vec2 around[] = {{1.05f, 0},     {-1.05f, 0},     {0, 1.05f},      {0, -1.05f},
                                  {1.05f, 1.05f}, {-1.05f, 1.05f}, {1.05f, -1.05f}, {-1.05f, -1.05f}};
    for (int n = 0; distance_between(point, *goal) > 3 * radius || !has_room(scene, point, radius); n++) {
        if (n == COUNT_OF(around))
            return false;
        point = add_scaled(*goal, around[n], radius);
    }
    *goal = point;
    return true;
}

static bool same_place(const Targets *targets, const Target *a, const Target *b) {
    bool same = a->vertex_count == b->vertex_count;
    for (int32_t n = 0; same && n < a->vertex_count; n++)
        same = length_squared(subtract(targets->vertices[a->first_vertex + n],
                                       targets->vertices[b->first_vertex + n])) == 0;
    return same;
}

/* Until the lattice is known, first_node holds the number of the field. */
static bool order_field(SceneBuild *build, Targets *targets, float radius) {
    Target *target = &targets->at[targets->count];
    for (int32_t n = 0; n < targets->order_count; n++) {
        FieldOrder *order = &targets->orders[n];
        if (same_place(targets, &targets->at[order->target], target) &&
            absolute(order->radius - radius) < 0.05f * radius) {
            order->radius = maximum(order->radius, radius);
            target->first_node = n;
            return true;
        }
    }
    if (!RESERVE(&build->scratch, targets->orders, targets->order_count + 1, build->source.error))
        return false;
    target->first_node = targets->order_count;
    targets->orders[targets->order_count++] = (FieldOrder){targets->count, radius};
    return true;
}

static bool add_target(SceneBuild *build, Targets *targets, int32_t group, Points outline, bool with_field) {
    ThrongScene *scene = build->scene;
    const Crew *crew = &scene->crews[group];
    Vec2 *vertices = localize(build, outline, "groups[%d].goal", group);
    if (!vertices || !RESERVE(&scene->arena, targets->at, targets->count + 1, build->source.error) ||
        !RESERVE(&scene->arena, targets->vertices, targets->vertex_count + outline.count,
                 build->source.error))
        return false;
    if (with_field && outline.count == 1)
        make_standable(scene, vertices, crew->largest_radius);
    Box box = box_of(vertices, outline.count);
    float needed = PI * square(scene->settings[group].gathering_radius);
    Target *target = &targets->at[targets->count];
    *target =
        (Target){.first_vertex = targets->vertex_count,
                 .vertex_count = outline.count,
                 .first_node = -1,
                 .queue = targets->count,
                 .low_x = box.low.x,
                 .low_y = box.low.y,
                 .high_x = box.high.x,
                 .high_y = box.high.y,
                 .fill = minimum(2.5f * root(needed * reciprocal(polygon_area(vertices, outline.count))), 1)};
    memcpy(targets->vertices + targets->vertex_count, vertices, (size_t)outline.count * sizeof *vertices);
    targets->vertex_count += outline.count;
    arena_release(&scene->arena, vertices);
    for (int32_t n = targets->count - 1; n >= 0; n--)
        target->queue = same_place(targets, &targets->at[n], target) ? n : target->queue;
    if (with_field && !order_field(build, targets, crew->largest_radius))
        return false;
    targets->count++;
    return true;
}

static bool assign_group(SceneBuild *build, Targets *targets, int32_t index) {
    ThrongScene *scene = build->scene;
    const Group *group = group_at(scene->scenario, index);
    const Crew *crew = &scene->crews[index];
    GroupSettings *settings = &scene->settings[index];
    bool navigates = group->navigation == NAVIGATION_AUTO && scene->blueprint.step.walls.count > 0 &&
                     !scene->scenario->textbook;
    int32_t exits = exit_count(group);
    bool one_point = exits == 1 && exit_outline(group, 0).count == 1;
    if (one_point && (crew->count < FIELD_CREW || !navigates)) {
        const Vec2 *point = localize(build, exit_outline(group, 0), "groups[%d].goal", index);
        if (!point)
            return false;
        for (int32_t id = crew->first; id < crew->first + crew->count; id++)
            scene->blueprint.people[id].goal = *point;
        exits = 0;
    }
    settings->first_target = exits > 0 ? targets->count : 0;
    settings->target_count = exits;
    bool roomy = exits > 0;
    for (int32_t exit = 0; exit < exits; exit++) {
        if (!add_target(build, targets, index, exit_outline(group, exit), navigates))
            return false;
        scene->blueprint.fills_areas |= !settings->leaves && exit_outline(group, exit).count > 1;
        const Target *target = &targets->at[targets->count - 1];
        roomy &= polygon_area(targets->vertices + target->first_vertex, target->vertex_count) >
                 PI * square(settings->gathering_radius);
    }
    settings->gathering_radius = roomy ? 0 : settings->gathering_radius;
    for (int32_t id = crew->first; navigates && exits == 0 && id < crew->first + crew->count; id++) {
        Person *person = &scene->blueprint.people[id];
        if (person->state == STATE_WALKING && !make_standable(scene, &person->goal, person->radius))
            person->state = STATE_STRANDED;
        settings->routed |= person->state == STATE_WALKING;
    }
    scene->blueprint.routes |= settings->routed;
    return true;
}

static bool build_route_graphs(SceneBuild *build) {
    Navigation *navigation = &build->scene->blueprint.step.navigation;
    float radii[MAX_ROUTE_GRAPHS];
    navigation->graph_count =
        build->scene->blueprint.routes
            ? band_radii(build->scene, true, ROUTE_RADIUS_RATIO, MAX_ROUTE_GRAPHS, radii)
            : 0;
    for (int32_t n = 0; n < navigation->graph_count; n++) {
        navigation->graphs[n].radius = radii[n];
        if (!build_route_graph(build, &navigation->graphs[n]) || !build_oracle(build, &navigation->graphs[n]))
            return false;
    }
    return true;
}

bool assign_goals(SceneBuild *build) {
    ThrongScene *scene = build->scene;
    Navigation *navigation = &scene->blueprint.step.navigation;
    Targets targets = {0};
    bool chooses = false;
    for (int32_t index = 0; index < scene->scenario->groups.count; index++) {
        if (!assign_group(build, &targets, index))
            return false;
        chooses |= scene->settings[index].target_count > 1;
    }
    navigation->targets = targets.at;
    navigation->vertices = (const float *)targets.vertices;
    scene->target_count = targets.count;
    scene->field_count = targets.order_count;
    scene->blueprint.queue_count = chooses ? targets.count : 0;
    if (targets.order_count > 0 && !build_fields(build, targets.orders, targets.order_count))
        return false;
    for (int32_t n = 0; n < targets.count; n++)
        if (targets.at[n].first_node > 0)
            targets.at[n].first_node *= navigation->field_lattice.columns * navigation->field_lattice.rows;
    return build_route_graphs(build);
}
