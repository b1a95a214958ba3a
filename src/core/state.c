/* The whole agent state on the host, for checkpoints and checksums. */
#include "base/hash.h"
#include "core/world.h"

enum {
    CHECKSUM_AGENTS = 16384
}; /* downloaded at a time */

static int32_t count_living(World *world) {
    ThrongCensus census;
    world_census(world, &census);
    return world->step.count;
}

/* For each slot, its agent's place among the living ids. */
static void rank_by_id(const Quad *bodies, int32_t count, int32_t *by_id, int32_t ids, int32_t *places) {
    for (int32_t slot = 0; slot < count; slot++)
        by_id[load_body(bodies, &(Slots){{slot}}).id] = slot + 1;
    for (int32_t id = 0, place = 0; id < ids; id++)
        if (by_id[id])
            places[by_id[id] - 1] = place++;
}

void world_save(World *world, Arena *arena, Snapshot *snapshot) {
    ThrongError *error = &world->backend->error;
    int32_t count = count_living(world), *by_id, *places;
    size_t size = (size_t)count * sizeof(Quad);
    *snapshot = (Snapshot){.count = count, .frame = world->frame};
    Arena scratch = {0};
    Quad *by_slot;
    if (ALLOCATE(&scratch, by_slot, count, error) && ALLOCATE(&scratch, places, count, error) &&
        ALLOCATE(&scratch, by_id, world->blueprint->count, error)) {
        BACKEND(world, download, by_slot, world->step.agents[FIELD_BODY], size);
        if (world_ok(world))
            rank_by_id(by_slot, count, by_id, world->blueprint->count, places);
        for (Field field = 0; field < FIELD_COUNT && world_ok(world); field++)
            if (world->step.agents[field] && ALLOCATE(arena, snapshot->fields[field], count, error)) {
                BACKEND(world, download, by_slot, world->step.agents[field], size);
                for (int32_t slot = 0; slot < count; slot++)
                    snapshot->fields[field][places[slot]] = by_slot[slot];
            }
    }
    arena_free(&scratch);
}

void world_restore(World *world, const Snapshot *snapshot) {
    world->frame = snapshot->frame;
    world->step.tick = (uint32_t)snapshot->frame * (uint32_t)world->blueprint->steps_a_frame;
    world->step.count = snapshot->count;
    for (Field field = 0; field < FIELD_COUNT; field++)
        if (world->step.agents[field])
            BACKEND(world, upload, world->step.agents[field], snapshot->fields[field],
                    (size_t)snapshot->count * sizeof(Quad));
    world_sort(world);
}

/* A sum over agents, so that their order in memory does not count. */
uint64_t world_checksum(World *world) {
    int32_t living = count_living(world);
    Arena scratch = {0};
    Quad *words = NULL;
    uint64_t *hashes = NULL, sum = 0;
    (void)(ALLOCATE(&scratch, words, CHECKSUM_AGENTS, &world->backend->error) &&
           ALLOCATE(&scratch, hashes, CHECKSUM_AGENTS, &world->backend->error));
    for (int32_t first = 0; hashes && first < living; first += CHECKSUM_AGENTS) {
        int32_t count = min_int(CHECKSUM_AGENTS, living - first);
        memset(hashes, 0, (size_t)count * sizeof *hashes);
        for (Field field = 0; field < FIELD_COUNT; field++)
            if (world->step.agents[field] && world_ok(world)) {
                BACKEND(world, download, words, world->step.agents[field] + first,
                        (size_t)count * sizeof *words);
                for (int32_t n = 0; n < count; n++)
                    hashes[n] = hash_bytes(hashes[n], &words[n], sizeof *words);
            }
        for (int32_t n = 0; n < count; n++)
            sum += hashes[n];
    }
    arena_free(&scratch);
    return hash_word(sum, (uint64_t)world->frame);
}
