/* The stand-in is only worth having if it is strict, so each of these makes a mistake on purpose. */
#include <signal.h>
#include <stdlib.h>

#include "support.h"

enum {
    CUDA = BACKEND_COUNT - 1,
    WORDS = 100
};

/* The sanitizers would turn the fault into an exit status. */
static int32_t *open_with_words(World *world) {
    signal(SIGSEGV, SIG_DFL);
    *world = (World){.backend = open_test_backend(CUDA, 0)};
    world_enter(world);
    return BACKEND(world, allocate, WORDS * sizeof(int32_t));
}

START_TEST(the_host_faults_on_device_memory) {
    World world;
    *(volatile int32_t *)open_with_words(&world) = 1;
}
END_TEST

START_TEST(a_kernel_faults_one_word_past_the_end) {
    World world;
    int32_t *words = open_with_words(&world);
    BACKEND(&world, scan, words, WORDS + 1);
    world.backend->ops->wait(world.backend);
}
END_TEST

START_TEST(a_write_before_the_start_is_caught) {
    World world;
    int32_t *words = open_with_words(&world);
    BACKEND(&world, scan, words - 1, 2);
    world.backend->ops->wait(world.backend);
}
END_TEST

START_TEST(new_memory_is_garbage_and_work_waits_for_a_wait) {
    World world;
    int32_t *words = open_with_words(&world), *fresh = download(&world, words, sizeof *words),
            *pinned = BACKEND(&world, mirror, words, sizeof *words);
    ck_assert_int_ne(*fresh, 0);
    BACKEND(&world, zero, words, WORDS);
    BACKEND(&world, begin_fetch, pinned, words, sizeof *words);
    ck_assert_int_ne(*pinned, 0);
    world.backend->ops->end_fetch(world.backend);
    ck_assert_int_eq(*pinned, 0);
    free(fresh);
    close_test_world(&world);
}
END_TEST

START_TEST(calls_without_a_context_or_out_of_bounds_fail) {
    World world;
    int32_t *words = open_with_words(&world);
    if (_i)
        world.backend->ops->leave(world.backend);
    BACKEND(&world, zero, words, _i ? WORDS : WORDS + 1);
    ck_assert(!world_leave(&world, &(ThrongError){0}));
    world_close(&world);
}
END_TEST

void add_standin_tests(TCase *tests) {
    tcase_add_test_raise_signal(tests, the_host_faults_on_device_memory, SIGSEGV);
    tcase_add_test_raise_signal(tests, a_kernel_faults_one_word_past_the_end, SIGSEGV);
    tcase_add_test_raise_signal(tests, a_write_before_the_start_is_caught, SIGABRT);
    tcase_add_test(tests, new_memory_is_garbage_and_work_waits_for_a_wait);
    tcase_add_loop_test(tests, calls_without_a_context_or_out_of_bounds_fail, 0, 2);
}
