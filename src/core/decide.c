/* Batched inference: agents go through their policy's network a tile at a time, and nothing leaves the
 * device. */
#include "core/world.h"

typedef struct Pass {
    World *world;
    int32_t policy, tiles;
} Pass;

int32_t tile_rows(const Backend *backend, const Network *network, int32_t agents) {
    int32_t fitting = backend->tile_floats / network->workspace / TILE_GRAIN;
    return TILE_GRAIN * clamp_int(fitting, 1, (agents + TILE_GRAIN - 1) / TILE_GRAIN);
}

void open_minds(World *world) {
    const Blueprint *blueprint = world->blueprint;
    Backend *backend = world->backend;
    if (blueprint->policy_count > 0)
        backend->ops->prepare_products(backend);
    for (int32_t n = 0; n < blueprint->policy_count; n++) {
        const Network *network = blueprint->policies[n].network;
        Mind *mind = &world->minds[n];
        mind->sensor = network->sensor;
        SHARE(world, mind->sensor.directions);
        mind->parameters = network->parameters;
        SHARE(world, mind->parameters);
        mind->rows = tile_rows(backend, network, blueprint->id_count);
        NEW_ARRAY(world, mind->floats,
                  (size_t)mind->rows * (size_t)network->workspace * (size_t)max_int(backend->threads, 1));
    }
}

static void decide_tile(Backend *backend, const Pass *pass, int32_t worker, int32_t index) {
    const World *world = pass->world;
    const Network *network = world->blueprint->policies[pass->policy].network;
    const Mind *mind = &world->minds[pass->policy];
    const Layer *rays = &network->layers[LAYER_RAYS], *traits = &network->layers[LAYER_SELF];
    Workspace space = {mind->floats + (ptrdiff_t)worker * mind->rows * network->workspace, mind->rows};
    Step step = world->step;
    step.tile = (Tile){.first_slot = index * mind->rows,
                       .policy = pass->policy,
                       .sensor = mind->sensor,
                       .rays = (Quad *)output_of(space, rays),
                       .traits = (Quad *)output_of(space, traits),
                       .ray_quads = rays->pitch / 4,
                       .trait_quads = traits->pitch / 4};
    step.tile.sensor.history = step.memory + world->blueprint->policies[pass->policy].history;
    for (int32_t action = 0; action < network->action_count; action++) {
        step.tile.actions[action] = action_of(network, space, 0, action);
        step.tile.action_pitch[action] = network->layers[network->action_layers[action]].pitch;
    }
    int32_t rows =
        min_int(mind->rows, (step.count - step.tile.first_slot + TILE_GRAIN - 1) / TILE_GRAIN * TILE_GRAIN);
    step.jobs = rows;
    backend->ops->launch(backend, mind->sensor.in_space ? KERNEL_observe_swarm : KERNEL_observe, &step);
    run_layers(backend, &step, network, mind->parameters, space, rows, world->coach.watch != NULL);
    if (world->coach.watch)
        world->coach.watch(world->coach.user, &step, space,
                           min_int(rows, living_count(&step) - step.tile.first_slot));
    step.jobs = rows;
    backend->ops->launch(backend, KERNEL_take_decisions, &step);
}

static void decide_share(Backend *backend, void *context, int32_t worker) {
    const Pass *pass = context;
    int64_t workers = max_int(pass->world->backend->threads, 1);
    for (int64_t index = pass->tiles * (int64_t)worker / workers;
         index < pass->tiles * (worker + (int64_t)1) / workers; index++)
        decide_tile(backend, pass, worker, (int32_t)index);
}

void world_decide(World *world) {
    for (int32_t n = 0; n < world->blueprint->policy_count && world_ok(world); n++)
        if (world->step.tick % world->blueprint->policies[n].ticks_a_decision == 0)
            BACKEND(world, share_out, decide_share,
                    &(Pass){world, n, (world->step.count + world->minds[n].rows - 1) / world->minds[n].rows});
}
