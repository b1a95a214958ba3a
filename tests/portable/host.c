/* Drives the whole engine through arrays, and prints a checksum for each scene and backend. Every platform
 * must print the same. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <throng/throng.h>

enum {
    CROWD = 150,
    SIDE = 10
};

static ThrongError error;

static void need(bool done) {
    if (done)
        return;
    fprintf(stderr, "%s\n", error.message);
    exit(1);
}

static ThrongScene *make_scene(const char *model, bool live) {
    static const double block[] = {-1, -4, 1, -3, 0.5, 1, -1.5, 0}, fence[] = {3, 2, 4, 9}, post[] = {-3, 5},
                        cart[] = {-2, -9, 2, -9, 2, -8, -2, -8};
    double starts[2][CROWD][2], goals[2][CROWD][2], radii[CROWD], speeds[CROWD];
    ThrongCrowd crowds[2];
    for (int side = 0; side < 2; side++) {
        for (int n = 0; n < CROWD; n++) {
            int column = n / SIDE;
            starts[side][n][0] = (side ? 1 : -1) * (5 + 0.75 * column);
            starts[side][n][1] = goals[side][n][1] = 0.8 * (n % SIDE) - 3 + 0.01 * (n % 7);
            goals[side][n][0] = side ? -4.5 : 12;
            radii[n] = 0.2 + 0.01 * (n % 9);
            speeds[n] = 1 + 0.05 * (n % 11);
        }
        crowds[side] = (ThrongCrowd){.size = sizeof *crowds,
                                     .count = CROWD,
                                     .positions = starts[side][0],
                                     .goals = goals[side][0],
                                     .radii = radii,
                                     .speeds = speeds,
                                     .model = side ? model : "orca",
                                     .leaves = side};
    }
    const ThrongObstacle obstacles[] = {{sizeof *obstacles, THRONG_POLYGON, 4, block, 0, false},
                                        {sizeof *obstacles, THRONG_WALL, 2, fence, 0, false},
                                        {sizeof *obstacles, THRONG_CIRCLE, 1, post, 0.7, false},
                                        {sizeof *obstacles, THRONG_POLYGON, 4, cart, 0, true}};
    ThrongScene *scene = throng_scene_create(
        &(ThrongSceneArrays){sizeof(ThrongSceneArrays), crowds, obstacles, 2, 4, 24, 7, 0},
        &(ThrongSceneOptions){.size = sizeof(ThrongSceneOptions), .live = live, .motion_blur = true}, &error);
    need(scene);
    return scene;
}

static void run(ThrongWorld *world, int32_t frames) {
    need(throng_world_run(
        world, &(ThrongRunOptions){.size = sizeof(ThrongRunOptions), .frames = frames, .in_background = true},
        &error));
}

static void give_orders(ThrongWorld *world) {
    const double places[] = {0, 7, 1, 7, 0, 8}, values[] = {1, 0.5, -1, 0.5, -2, 0};
    const int32_t some[] = {3, 40, 77}, others[] = {4, 41, 78}, gone[] = {5, 160, 301}, cart = 3;
    need(throng_world_add_agents(
             world, 1,
             &(ThrongCrowd){.size = sizeof(ThrongCrowd), .count = 3, .positions = places, .goals = values},
             NULL, &error) &&
         throng_world_remove_agents(world, 3, gone, &error) &&
         throng_world_set_goals(world, 3, some, places, &error) &&
         throng_world_set_leaders(world, 3, others, some, values, &error) &&
         throng_world_set_velocities(world, 1, &cart, values, &error) &&
         throng_world_move_obstacles(world, 1, &cart, (const double[]){-6, 5, 0.8}, 4, &error));
    ThrongSnapshot *snapshot = throng_world_save(world, &error);
    run(world, 3);
    need(snapshot && throng_world_restore(world, snapshot, &error));
    throng_snapshot_destroy(snapshot);
}

static void play(ThrongScene *scene, const char *name, const char *backend) {
    ThrongWorld *world = throng_world_create(
        scene, &(ThrongWorldOptions){.size = sizeof(ThrongWorldOptions), .backend = backend, .threads = 2},
        &error);
    need(world);
    run(world, 60);
    if (strcmp(name, "live") == 0)
        give_orders(world);
    run(world, 100);
    float matrices[2 * CROWD + 3][16];
    ThrongBuffers buffers = {.size = sizeof buffers,
                             .matrices = matrices[0],
                             .time = -0.3f,
                             .unit_radius = 0.25f,
                             .capacity = 2 * CROWD + 3};
    ThrongCensus census = THRONG_INIT(ThrongCensus);
    need(throng_world_read(world, &buffers, &error) && throng_world_census(world, true, &census, &error));
    uint32_t hash = 0;
    for (size_t n = 0; n < (size_t)buffers.count * sizeof *matrices; n++)
        hash = 31 * hash + ((const unsigned char *)matrices)[n];
    printf("%s %s %08x%08x-%08x\n", name, backend, (unsigned)(census.checksum >> 32),
           (unsigned)census.checksum, (unsigned)hash);
    throng_world_destroy(world);
}

int main(void) {
    static const char *const names[] = {"orca", "social_force", "data_driven", "boids", "pso", "live"};
    for (int n = 0; n < 6; n++) {
        ThrongScene *scene = make_scene(names[n % 5], n == 5);
        for (int32_t backend = 0; throng_backend_name(backend); backend++)
            if (throng_backend_probe(throng_backend_name(backend), NULL, 0, NULL))
                play(scene, names[n], throng_backend_name(backend));
        throng_scene_release(scene);
    }
    throng_scene_release(throng_scene_load("сцена 群衆.json", NULL, &error));
    printf("file %s\n", error.status == THRONG_BAD_INPUT ? "missing" : "found");
    return 0;
}
