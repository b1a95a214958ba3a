/* Making a world: device memory, the scene's constant arrays, and the agents' first state. */
#include "core/world.h"

#include "random.h"

enum {
    UPLOAD_AGENTS = 16384
}; /* at a time, so that the host never holds a second copy of the crowd */

#define NEW_ARRAY(world, pointer, count)                                                                     \
    ((pointer) = BACKEND(world, allocate, (size_t)(count) * sizeof *(pointer)))
#define SHARE(world, pointer)                                                                                \
    ((pointer) = (pointer) ? BACKEND(world, share, pointer, arena_block_size(pointer)) : NULL)

static void share_index(World *world, CellIndex *index) {
    SHARE(world, index->cell_start);
    SHARE(world, index->items);
}

static void share_constants(World *world) {
    Step *step = &world->step;
    SHARE(world, step->groups);
    SHARE(world, step->walls.ends);
    SHARE(world, step->walls.thickness);
    share_index(world, &step->walls.near);
    share_index(world, &step->walls.sight);
    SHARE(world, step->navigation.targets);
    SHARE(world, step->navigation.vertices);
    SHARE(world, step->navigation.field_nodes);
    for (int32_t n = 0; n < step->navigation.graph_count; n++) {
        RouteGraph *graph = &step->navigation.graphs[n];
        SHARE(world, graph->nodes);
        share_index(world, &graph->index);
        SHARE(world, graph->edge_start);
        SHARE(world, graph->edges);
        SHARE(world, graph->landmark_of);
        SHARE(world, graph->landmark_distance);
        SHARE(world, graph->ball_start);
        SHARE(world, graph->ball_nodes);
        SHARE(world, graph->ball_distance);
    }
}

static bool uses_field(const Blueprint *blueprint, Field field) {
    return field == FIELD_ROUTE ? blueprint->routes : field != FIELD_PROGRESS || !blueprint->step.textbook;
}

static void allocate_state(World *world) {
    const Blueprint *blueprint = world->blueprint;
    Step *step = &world->step;
    size_t capacity = ((size_t)blueprint->count + LIST_TILE - 1) / LIST_TILE * LIST_TILE;
    for (Field field = 0; field < FIELD_COUNT; field++)
        if (uses_field(blueprint, field)) {
            NEW_ARRAY(world, step->agents[field], capacity);
            NEW_ARRAY(world, step->spare[field], capacity);
        }
    NEW_ARRAY(world, step->grid.cell_start, step->grid.class_count * step->grid.cell_count + 1);
    NEW_ARRAY(world, step->grid.keys, capacity);
    NEW_ARRAY(world, step->grid.ranks, capacity);
    NEW_ARRAY(world, step->neighbors.entries, capacity * (size_t)step->neighbors.rows);
    NEW_ARRAY(world, step->near_walls.entries, capacity * (size_t)step->near_walls.rows);
    NEW_ARRAY(world, step->packing.tallies, 2 * TALLY_COUNT);
    if (blueprint->queue_count > 0) {
        NEW_ARRAY(world, step->navigation.queues, blueprint->queue_count * QUEUE_BINS);
        BACKEND(world, zero, step->navigation.queues, blueprint->queue_count * QUEUE_BINS);
    }
}

static void describe_person(const Blueprint *blueprint, int32_t id, Quad *const *fields, const Slots *at) {
    const Person *person = &blueprint->people[id];
    uint32_t seed = blueprint->step.seed;
    int32_t status = person->state | (person->max_speed == 0 ? STATUS_PINNED : 0);
    store_motion(fields[FIELD_MOTION], at, (Motion){person->position, person->velocity});
    store_body(fields[FIELD_BODY], at, (Body){person->radius, id, person->group, status});
    store_aim(fields[FIELD_AIM], at, (Aim){person->goal, person->speed, person->max_speed});
    store_pose(fields[FIELD_POSE], at,
               (Pose){person->heading, random_unit(seed, id, 3), 4 * person->radius, 0});
    store_progress(fields[FIELD_PROGRESS], at, (Progress){person->position, ENDLESS, 0});
    store_route(fields[FIELD_ROUTE], at, (Route){NODE_UNPLANNED, NODE_UNPLANNED, 0, 0});
}

static void upload_people(World *world) {
    Arena scratch = {0};
    Quad *fields[FIELD_COUNT];
    for (Field field = 0; field < FIELD_COUNT; field++)
        (void)ALLOCATE(&scratch, fields[field], UPLOAD_AGENTS, &world->backend->error);
    for (int32_t first = 0; world_ok(world) && first < world->step.count; first += UPLOAD_AGENTS) {
        int32_t count = min_int(UPLOAD_AGENTS, world->step.count - first);
        for (int32_t n = 0; n < count; n++)
            describe_person(world->blueprint, first + n, fields, &(Slots){{n}});
        for (Field field = 0; field < FIELD_COUNT; field++)
            if (world->step.agents[field])
                BACKEND(world, upload, world->step.agents[field] + first, fields[field],
                        (size_t)count * sizeof(Quad));
    }
    arena_free(&scratch);
}

bool world_open(World *world, const Blueprint *blueprint, Backend *backend, ThrongError *error) {
    *world =
        (World){.backend = backend, .blueprint = blueprint, .step = blueprint->step, .requested_frame = -1};
    world->step.count = blueprint->count;
    world_enter(world);
    share_constants(world);
    allocate_state(world);
    upload_people(world);
    world_set_out(world);
    if (world_leave(world, error))
        return true;
    world_close(world);
    return false;
}

void world_close(World *world) {
    backend_close(world->backend);
    world->backend = NULL;
}

void world_enter(World *world) {
    world->backend->ops->enter(world->backend);
}

bool world_leave(World *world, ThrongError *error) {
    world->backend->ops->leave(world->backend);
    return world_ok(world) || fail(error, world->backend->error.status, "%s", world->backend->error.message);
}
