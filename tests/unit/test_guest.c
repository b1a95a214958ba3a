/* The library inside somebody else's process: threads, and memory that runs out. */
#include <cjson/cJSON.h>
#include <errno.h>
#include <stdlib.h>

#include "support.h"

ThrongScene *live_scene(ThrongError *error) {
    return throng_scene_parse(
        "{\"version\": 1, \"frames\": 0, \"obstacles\": [{\"wall\": [[3, -1], [3, 1]]}, {\"wall\": [[0, 5], "
        "[1, 5]], \"keys\": [{\"time\": 0}]}], "
        "\"groups\": [{\"spawn\": {\"grid\": {\"center\": [-3, 0], \"rows\": 5, \"columns\": 6}}, \"goal\": "
        "{\"point\": [6, 0]}}]}",
        &(ThrongSceneOptions){
            .size = sizeof(ThrongSceneOptions), .threads = 1, .live = true, .motion_blur = true},
        error);
}

bool drive_live(ThrongScene *scene, const char *backend, uint64_t *checksum, ThrongError *error) {
    const double pairs[] = {1, 2, 1, 3, 1, 4};
    const int32_t ids[] = {1, 2, 3};
    float positions[40][3];
    ThrongWall walls[2];
    ThrongBuffers buffers = {
        .size = sizeof buffers, .positions = positions[0], .time = -0.5f, .capacity = 40};
    ThrongCensus census = THRONG_INIT(ThrongCensus);
    ThrongFrame frame = THRONG_INIT(ThrongFrame);
    ThrongWorld *world = throng_world_create(
        scene, &(ThrongWorldOptions){.size = sizeof(ThrongWorldOptions), .backend = backend, .threads = 1},
        error);
    ThrongSnapshot *snapshot = NULL;
    bool done =
        world &&
        throng_world_add_agents(world, 0,
                                &(ThrongCrowd){.size = sizeof(ThrongCrowd), .count = 3, .positions = pairs},
                                NULL, error) &&
        throng_world_set_goals(world, 2, ids, pairs, error) &&
        throng_world_set_leaders(world, 1, ids, ids + 1, pairs, error) &&
        throng_world_remove_agents(world, 1, ids + 2, error) &&
        throng_world_move_obstacles(world, 1, ids, pairs, 3, error) &&
        (snapshot = throng_world_save(world, error)) && throng_world_restore(world, snapshot, error) &&
        throng_world_run(
            world, &(ThrongRunOptions){.size = sizeof(ThrongRunOptions), .frames = 1, .in_background = true},
            error) &&
        throng_world_read(world, &buffers, error) &&
        throng_world_walls(world, walls, 2, &(int32_t){0}, error) &&
        throng_world_fetch_frame(world, &frame, error) && throng_world_census(world, true, &census, error);
    *checksum = census.checksum;
    throng_snapshot_destroy(snapshot);
    throng_world_destroy(world);
    return done;
}

/* The linker sends the library's calloc and free here. */
static struct {
    long count, failing; /* none fails while that is 0 */
    void *held[4096];
    int held_count;
} heap;

void *real_calloc(size_t count, size_t size) __asm__("__real_calloc");
void real_free(void *memory) __asm__("__real_free");
void *watched_calloc(size_t count, size_t size) __asm__("__wrap_calloc");
void watched_free(void *memory) __asm__("__wrap_free");

void *watched_calloc(size_t count, size_t size) {
    if (heap.failing == 0)
        return real_calloc(count, size);
    errno = ENOMEM;
    return ++heap.count == heap.failing ? NULL : (heap.held[heap.held_count++] = real_calloc(count, size));
}

void watched_free(void *memory) {
    for (int n = 0; n < heap.held_count; n++)
        if (heap.held[n] == memory)
            heap.held[n--] = heap.held[--heap.held_count];
    real_free(memory);
}

static void *watched_malloc(size_t size) {
    return watched_calloc(1, size);
}

START_TEST(every_allocation_may_fail_without_a_leak) {
    cJSON_InitHooks(&(cJSON_Hooks){watched_malloc, watched_free});
    ThrongError error;
    uint64_t checksum;
    for (bool done = false; !done;) {
        heap.count = 0;
        heap.failing++;
        ThrongScene *scene = live_scene(&error);
        done = scene && drive_live(scene, "cpu", &checksum, &error);
        throng_scene_release(scene);
        ck_assert_msg(done ? heap.count < heap.failing : error.status == THRONG_OUT_OF_MEMORY,
                      "allocation %ld: %s", heap.failing, done ? "unnoticed" : error.message);
        ck_assert_msg(heap.held_count == 0, "allocation %ld leaves %d blocks", heap.failing, heap.held_count);
    }
    ck_assert_int_gt(heap.failing, 150);
    heap.failing = 0;
}
END_TEST

typedef struct Guest {
    ThrongScene *scene;
    uint64_t checksum;
} Guest;

static void play_alone(void *context) {
    Guest *guest = context;
    ThrongCensus census = THRONG_INIT(ThrongCensus);
    ThrongWorld *world = throng_world_create(
        guest->scene,
        &(ThrongWorldOptions){.size = sizeof(ThrongWorldOptions), .backend = "cpu", .threads = 2}, NULL);
    if (throng_world_run(world, &(ThrongRunOptions){.size = sizeof(ThrongRunOptions), .frames = 20}, NULL) &&
        throng_world_census(world, true, &census, NULL))
        guest->checksum = census.checksum;
    throng_world_destroy(world);
}

START_TEST(two_worlds_of_one_scene_run_on_two_threads) {
    ThrongScene *scene = busy_scene();
    Guest guests[] = {{scene, 0}, {scene, 0}, {scene, 0}};
    Thread *first = start_thread(play_alone, &guests[0]), *second = start_thread(play_alone, &guests[1]);
    join_thread(first);
    join_thread(second);
    play_alone(&guests[2]);
    ck_assert(guests[2].checksum != 0 && guests[0].checksum == guests[2].checksum &&
              guests[1].checksum == guests[2].checksum);
    throng_scene_release(scene);
}
END_TEST

START_TEST(null_arrays_are_errors_that_change_nothing) {
    ThrongScene *scene = live_scene(NULL);
    ThrongWorld *world = throng_world_create(scene, NULL, NULL);
    ThrongCensus before = THRONG_INIT(ThrongCensus), after = THRONG_INIT(ThrongCensus);
    const int32_t id = 1;
    const double pair[] = {0, 0, 0};
    ck_assert(throng_world_census(world, true, &before, NULL));
    ck_assert(!throng_world_set_goals(world, 1, NULL, pair, NULL) &&
              !throng_world_set_goals(world, 1, &id, NULL, NULL) &&
              !throng_world_set_goals(world, -1, &id, pair, NULL) &&
              !throng_world_set_goals(NULL, 1, &id, pair, NULL) &&
              !throng_world_set_velocities(world, 1, &id, NULL, NULL) &&
              !throng_world_set_leaders(world, 1, &id, NULL, pair, NULL) &&
              !throng_world_remove_agents(world, 1, NULL, NULL) &&
              !throng_world_add_agents(world, 0, NULL, NULL, NULL) &&
              !throng_world_add_agents(world, 0, &(ThrongCrowd){.size = sizeof(ThrongCrowd), .count = 1},
                                       NULL, NULL) &&
              !throng_world_move_obstacles(world, 1, &id, NULL, 0, NULL) &&
              !throng_world_restore(world, NULL, NULL) && !throng_world_read(world, NULL, NULL) &&
              !throng_world_run(world, NULL, NULL) && !throng_world_save(NULL, NULL) &&
              !throng_world_device_frame(world, NULL, NULL) &&
              !throng_world_walls(world, NULL, 0, NULL, NULL) && !throng_world_wait(NULL, true, NULL) &&
              !throng_scene_create(NULL, NULL, NULL) &&
              !throng_scene_create(&(ThrongSceneArrays){.size = sizeof(ThrongSceneArrays), .crowd_count = 1},
                                   NULL, NULL));
    ck_assert(throng_world_census(world, true, &after, NULL) && after.checksum == before.checksum);
    throng_world_destroy(world);
    throng_scene_release(scene);
}
END_TEST

void add_guest_tests(TCase *tests) {
    tcase_add_test(tests, every_allocation_may_fail_without_a_leak);
    tcase_add_test(tests, two_worlds_of_one_scene_run_on_two_threads);
    tcase_add_test(tests, null_arrays_are_errors_that_change_nothing);
}
