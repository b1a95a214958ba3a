/* The public calls, as a host program makes them. */
#include <fenv.h>

#include "support.h"

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

static uint64_t play(const char *backend) {
    ThrongScene *scene = busy_scene();
    ThrongError error;
    ThrongWorld *world = throng_world_create(
        scene, &(ThrongWorldOptions){.size = sizeof(ThrongWorldOptions), .backend = backend, .threads = 2},
        &error);
    throng_scene_release(scene);
    ck_assert_msg(world, "%s", error.message);
    ThrongCensus census = THRONG_INIT(ThrongCensus);
    for (int n = 0; n < 10; n++)
        ck_assert(throng_world_advance(world, NULL));
    ck_assert(throng_world_census(world, true, &census, NULL));
    ck_assert_int_eq(census.standing + census.walking + census.arrived + census.left + census.stranded, 1125);
    throng_world_destroy(world);
    return census.checksum;
}

START_TEST(the_hosts_floating_point_mode_changes_nothing_and_is_kept) {
    uint64_t expected = play("scalar");
    fesetround(FE_UPWARD);
#ifdef __x86_64__
    _mm_setcsr(_mm_getcsr() | 0x8040); /* flush to zero, and denormals are zero */
#endif
    ck_assert(play("cpu") == expected && play("auto") == expected);
    ck_assert_int_eq(fegetround(), FE_UPWARD);
    fesetenv(FE_DFL_ENV);
}
END_TEST

START_TEST(a_requested_frame_is_the_one_before_the_advance) {
    ThrongScene *scene = scene_from("{'version': 1, 'frames': 0, 'groups': [{'spawn': {'points': [[1, 2]]}, "
                                    "'goal': {'point': [9, 2]}}]}");
    ThrongWorld *world = throng_world_create(scene, NULL, NULL);
    ThrongFrame frame = THRONG_INIT(ThrongFrame);
    ck_assert(throng_world_request_frame(world, false, NULL) && throng_world_advance(world, NULL) &&
              throng_world_fetch_frame(world, &frame, NULL));
    ck_assert(frame.number == 0 && frame.count == 1 && frame.agents[0].position[0] == 1 &&
              frame.agents[0].state == THRONG_WALKING);
    ck_assert(throng_world_fetch_frame(world, &frame, NULL));
    ck_assert(frame.number == 1 && frame.agents[0].position[0] > 1);
    throng_world_destroy(world);
    throng_scene_release(scene);
}
END_TEST

START_TEST(null_and_unsized_arguments_are_errors) {
    ThrongError error;
    ThrongScene *scene = busy_scene();
    ck_assert(!throng_scene_load(NULL, NULL, &error) && error.status == THRONG_BAD_INPUT);
    ck_assert(!throng_world_create(NULL, NULL, &error) && strstr(error.message, "scene is null"));
    ck_assert(!throng_world_create(scene, &(ThrongWorldOptions){0}, &error) &&
              strstr(error.message, "THRONG_INIT"));
    ck_assert(!throng_world_advance(NULL, &error) && !throng_world_run_shot(NULL, NULL, NULL) &&
              !throng_measure(NULL, NULL, NULL, NULL));
    ThrongWorld *world = throng_world_create(scene, NULL, &error);
    ck_assert(error.status == THRONG_OK && !throng_world_fetch_frame(world, NULL, &error) &&
              throng_world_advance(world, &error));
    ck_assert(!throng_world_run_shot(world, NULL, &error) && strstr(error.message, "frame 0"));
    throng_world_destroy(world);
    throng_scene_release(scene);
}
END_TEST

START_TEST(a_shorter_struct_from_an_older_program_is_not_overrun) {
    ThrongScene *scene = busy_scene();
    ThrongSceneInfo info = {.size = offsetof(ThrongSceneInfo, agents), .agents = -7};
    throng_scene_info(scene, &info);
    ck_assert(info.frames == 200 && info.agents == -7);
    throng_scene_release(scene);
}
END_TEST

void add_api_tests(TCase *tests) {
    tcase_add_test(tests, the_hosts_floating_point_mode_changes_nothing_and_is_kept);
    tcase_add_test(tests, a_requested_frame_is_the_one_before_the_advance);
    tcase_add_test(tests, null_and_unsized_arguments_are_errors);
    tcase_add_test(tests, a_shorter_struct_from_an_older_program_is_not_overrun);
}
