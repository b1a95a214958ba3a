/* One step, as a list of stages. It only queues work: nothing here allocates or waits, unless it is profiled.
 */
#include "base/platform.h"
#include "core/world.h"
#include "models/models.h"

const char *stage_name(Stage stage) {
    static const char *const names[STAGE_COUNT] = {"sort", "neighbors", "walls", "navigate",
                                                   "wish", "avoid",     "move",  "pack"};
    return names[stage];
}

void start_lap(World *world) {
    if (!world->profile)
        return;
    world->backend->ops->wait(world->backend);
    world->lap_start = seconds_now();
}

void end_lap(World *world, Stage stage) {
    double start = world->lap_start;
    start_lap(world);
    world->seconds[stage] += world->lap_start - start;
}

static void run(World *world, Stage stage, Kernel kernel) {
    BACKEND(world, launch, kernel, &world->step);
    end_lap(world, stage);
}

static void take_spare(Step *step, Field field) {
    Quad *fresh = step->spare[field];
    step->spare[field] = step->agents[field];
    step->agents[field] = fresh;
}

void world_sort(World *world) {
    Step *step = &world->step;
    int32_t keys = step->grid.class_count * step->grid.cell_count + 1;
    BACKEND(world, launch, KERNEL_locate, step);
    BACKEND(world, zero, step->grid.cell_start, keys);
    BACKEND(world, histogram, step->grid.keys, step->count, step->grid.cell_start, step->grid.ranks);
    BACKEND(world, scan, step->grid.cell_start, keys);
    run(world, STAGE_SORT, KERNEL_reorder);
    for (Field field = 0; field < FIELD_COUNT; field++)
        take_spare(step, field);
}

void world_find_neighbors(World *world) {
    int32_t rows = world->step.neighbors.rows / world->step.grid.class_count;
    run(world, STAGE_NEIGHBORS,
        rows <= 10   ? KERNEL_find_10_neighbors
        : rows <= 16 ? KERNEL_find_16_neighbors
                     : KERNEL_find_32_neighbors);
    if (world->step.walls.count > 0)
        run(world, STAGE_WALLS, KERNEL_find_walls);
}

static void navigate(World *world) {
    const Blueprint *blueprint = world->blueprint;
    if (blueprint->queue_count > 0 && world->step.tick % world->step.ticks_a_turn == 0) {
        BACKEND(world, zero, world->step.navigation.queues, blueprint->queue_count * QUEUE_BINS);
        run(world, STAGE_NAVIGATE, KERNEL_count_queues);
        run(world, STAGE_NAVIGATE, KERNEL_choose_exit);
    }
    if (blueprint->routes || blueprint->fills_areas)
        run(world, STAGE_NAVIGATE, KERNEL_plan);
    run(world, STAGE_NAVIGATE, KERNEL_guide);
}

static void take_step(World *world) {
    world_find_neighbors(world);
    if (world->step.textbook) {
        run(world, STAGE_NAVIGATE, KERNEL_textbook_arrive);
        run(world, STAGE_AVOID, KERNEL_textbook_avoid);
    } else {
        navigate(world);
        for (int32_t model = 0; model < MODEL_COUNT; model++)
            if (world->blueprint->models >> model & 1)
                run(world, STAGE_WISH, model_info(model)->wish);
        run(world, STAGE_AVOID, KERNEL_avoid);
        run(world, STAGE_MOVE, KERNEL_move);
    }
    take_spare(&world->step, FIELD_MOTION);
    world_sort(world);
    world->step.tick++;
}

void world_set_out(World *world) {
    world_sort(world);
    if (world->step.walls.count > 0)
        world_find_neighbors(world);
    run(world, STAGE_NAVIGATE, KERNEL_set_out);
    run(world, STAGE_NAVIGATE, KERNEL_face_the_way);
}

void world_advance(World *world) {
    start_lap(world);
    for (int32_t n = 0; n < world->blueprint->steps_a_frame; n++)
        take_step(world);
    world->frame++;
}
