/* Each backend's histogram and scan, against plain loops. */
#include <stdlib.h>

#include "support.h"

static int32_t *on_device(World *world, const int32_t *values, int32_t count) {
    int32_t *device = BACKEND(world, allocate, (size_t)count * sizeof *values);
    BACKEND(world, upload, device, values, (size_t)count * sizeof *values);
    return device;
}

START_TEST(scans_equal_a_running_sum) {
    /* Round the edges of a warp, a block, a tile, and a tile of tiles. */
    static const int32_t counts[] = {1, 31, 33, 128, 2047, 2048, 2049, 70001, 2048 * 2048 + 5};
    World world = {.backend = open_test_backend(_i, 3)};
    if (!world.backend)
        return;
    world_enter(&world);
    uint64_t seed = 4;
    for (int n = 0; n < COUNT_OF(counts); n++) {
        int32_t count = counts[n], *values = calloc((size_t)count, sizeof *values), wrong = 0;
        for (int32_t at = 0; at < count; at++)
            values[at] = (int32_t)draw(&seed, 0, 9);
        int32_t *device = on_device(&world, values, count);
        BACKEND(&world, scan, device, count);
        int32_t *sums = download(&world, device, (size_t)count * sizeof *sums);
        for (int32_t at = 0, sum = 0; at < count; sum += values[at++])
            wrong += sums[at] != sum;
        ck_assert_msg(wrong == 0, "%d of %d sums are wrong", wrong, count);
        free(values);
        free(sums);
    }
    close_test_world(&world);
}
END_TEST

START_TEST(a_histogram_gives_each_key_every_rank_once) {
    enum {
        COUNT = 20001,
        KEYS = 3000
    };
    static int32_t keys[COUNT], starts[KEYS + 1], taken[COUNT];
    World world = {.backend = open_test_backend(_i, 7)};
    if (!world.backend)
        return;
    world_enter(&world);
    uint64_t seed = 5;
    memset(starts, 0, sizeof starts);
    memset(taken, 0, sizeof taken);
    for (int32_t n = 0; n < COUNT; n++) /* nearly sorted, as after a step, with strays */
        keys[n] = n % 5 ? n * KEYS / COUNT : (int32_t)draw(&seed, 0, KEYS);
    int32_t *totals = on_device(&world, starts, KEYS), *ranks = on_device(&world, keys, COUNT);
    BACKEND(&world, histogram, on_device(&world, keys, COUNT), COUNT, totals, ranks);
    totals = download(&world, totals, KEYS * sizeof *totals);
    ranks = download(&world, ranks, COUNT * sizeof *ranks);
    for (int32_t key = 0; key < KEYS; key++)
        starts[key + 1] = starts[key] + totals[key];
    ck_assert_int_eq(starts[KEYS], COUNT);
    for (int32_t n = 0; n < COUNT; n++)
        ck_assert(ranks[n] >= 0 && ranks[n] < totals[keys[n]] && taken[starts[keys[n]] + ranks[n]]++ == 0);
    free(totals);
    free(ranks);
    close_test_world(&world);
}
END_TEST

void add_sort_tests(TCase *tests) {
    tcase_add_loop_test(tests, scans_equal_a_running_sum, 0, BACKEND_COUNT);
    tcase_add_loop_test(tests, a_histogram_gives_each_key_every_rank_once, 0, BACKEND_COUNT);
}
