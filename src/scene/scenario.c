/* Every key of a scenario. */
#include "scene/scenario.h"

#define POLYGON .low = 3, .high = MAX_VERTICES
#define PATH .low = 1, .high = 4096
#define WORDS(...) .choices = ((const char *const[]){__VA_ARGS__, NULL})

static const Setting CIRCLE[] = {
    SETTING(Circle, center, POINT, .required = true, .help = "Its centre."),
    SETTING(Circle, radius, NUMBER, .unit = "m", .low = 0.001, .high = 10000, .required = true,
            .help = "Its radius."),
};
static const SettingTable CIRCLE_TABLE = SETTING_TABLE("circle", Circle, CIRCLE);

static const Setting OBSTACLE[] = {
    SETTING(Obstacle, polygon, POINTS, POLYGON, .alternative = true,
            .help = "A solid, in either winding, closed or not."),
    SETTING(Obstacle, wall, POINTS, .low = 2, .high = MAX_VERTICES, .alternative = true,
            .help = "A thin, two-sided wall along these points."),
    SETTING(Obstacle, circle, OBJECT, .table = &CIRCLE_TABLE, .alternative = true, .help = "A solid disc."),
};
static const SettingTable OBSTACLE_TABLE = SETTING_TABLE("obstacle", Obstacle, OBSTACLE);

static const Setting SPAWN[] = {
    SETTING(Spawn, points, POINTS, .low = 1, .high = MAX_AGENTS, .alternative = true,
            .help = "An agent at each. They may overlap, but not lie in an obstacle."),
    SETTING(Spawn, polygon, POINTS, POLYGON, .alternative = true,
            .help = "Scatters `count` agents here, clear of walls and of each other."),
    SETTING(Spawn, file, TEXT, PATH, .alternative = true,
            .help = "A table with the columns x and y, and any of vx, vy, goal_x, goal_y, radius, speed and "
                    "max_speed."),
    SETTING(Spawn, count, INTEGER, .low = 1, .high = MAX_AGENTS,
            .help = "How many to scatter in the polygon."),
};
static const SettingTable SPAWN_TABLE = SETTING_TABLE("spawn", Spawn, SPAWN);

static const Setting EXIT[] = {
    SETTING(Exit, point, POINT, .alternative = true, .help = "A place to reach."),
    SETTING(Exit, polygon, POINTS, POLYGON, .alternative = true, .help = "An area to reach."),
};
static const SettingTable EXIT_TABLE = SETTING_TABLE("exit", Exit, EXIT);

static const Setting GOAL[] = {
    SETTING(Goal, point, POINT, .alternative = true,
            .help = "One place for all. Those who stop gather round it."),
    SETTING(Goal, points, POINTS, .low = 1, .high = MAX_AGENTS, .alternative = true,
            .help = "A place for each agent."),
    SETTING(Goal, offset, POINT, .alternative = true, .help = "A place this far from each agent's start."),
    SETTING(Goal, polygon, POINTS, POLYGON, .alternative = true,
            .help = "An area. Those who stop spread out in it."),
    SETTING(Goal, exits, LIST, .table = &EXIT_TABLE, .low = 1, .high = MAX_EXITS, .alternative = true,
            .help = "Each agent chooses among these, by distance and by the queue at each."),
};
static const SettingTable GOAL_TABLE = SETTING_TABLE("goal", Goal, GOAL);

static const Setting PROTOTYPE[] = {
    SETTING(Prototype, asset, TEXT, PATH, .required = true,
            .help = "A USD file, relative to the scenario, whose figure stands on its origin and faces +x."),
    SETTING(Prototype, prim, TEXT, PATH,
            .help = "The prim to use, such as /Hero; without it, the file's default prim."),
    SETTING(Prototype, weight, NUMBER, .low = 0, .high = 1e6, .fallback = "1",
            .help = "How often it is chosen, against the group's others."),
    SETTING(Prototype, scale, NUMBER, .low = 1e-6, .high = 1e6, .fallback = "1",
            .help = "Scales the asset, which should be in the cache's unit."),
    SETTING(Prototype, radius, NUMBER, .unit = "m", .low = MIN_RADIUS, .high = MAX_RADIUS, .fallback = "0.25",
            .help = "The agent radius at which it has that scale."),
};
static const SettingTable PROTOTYPE_TABLE = SETTING_TABLE("prototype", Prototype, PROTOTYPE);

#define MODEL_NAME(name, ID, text) #name,
#define MODEL_SETTINGS(model, ID, text)                                                                      \
    {.name = #model,                                                                                         \
     .type = SETTING_OBJECT,                                                                                 \
     .offset = offsetof(Group, model_settings[MODEL_##ID]),                                                  \
     .table = &model##_settings,                                                                             \
     .help = (text)},

static const Setting GROUP[] = {
    SETTING(Group, name, TEXT, .low = 1, .high = 255,
            .help = "Its name in caches and in `--set`; without one, group0, group1 and so on."),
    SETTING(Group, model, CHOICE, .choices = ((const char *const[]){MODEL_LIST(MODEL_NAME) NULL}),
            .fallback = "\"orca\"", .help = "How its agents steer."),
    SETTING(Group, spawn, OBJECT, .table = &SPAWN_TABLE, .required = true, .help = "Where they start."),
    SETTING(Group, goal, OBJECT, .table = &GOAL_TABLE,
            .help = "Where they go. Without one they stand, make way, and go back."),
    SETTING(Group, on_arrival, CHOICE, WORDS("stop", "leave"), .fallback = "\"stop\"",
            .help = "Whether they stay at the goal or leave the shot."),
    SETTING(Group, navigation, CHOICE, WORDS("auto", "straight"), .fallback = "\"auto\"",
            .help = "Whether they find a way round obstacles or head at the goal."),
    SETTING(Group, radius, RANGE, .unit = "m", .low = MIN_RADIUS, .high = MAX_RADIUS, .fallback = "0.25",
            .help = "Of the body. A range is drawn for each agent."),
    SETTING(Group, speed, RANGE, .unit = "m/s", .low = 0, .high = MAX_SPEED, .fallback = "1.34",
            .help = "On open ground."),
    SETTING(Group, max_speed, RANGE, .unit = "m/s", .low = 0, .high = MAX_SPEED, .fallback = "2",
            .help = "Never exceeded. 0 pins an agent."),
    SETTING(Group, heading, RANGE, .unit = "rad", .low = -7, .high = 7, .fallback = "[-3.14159, 3.14159]",
            .help = "Which way those without a goal face, anticlockwise from +x."),
    SETTING(Group, acceleration_time, NUMBER, .unit = "s", .low = 0.01, .high = 100, .fallback = "0.6",
            .help = "From rest to full speed."),
    SETTING(Group, stride, NUMBER, .unit = "m", .low = 0.01, .high = 1000, .fallback = "1.4",
            .help = "The distance walked in one gait cycle, which is two steps."),
    SETTING(Group, slow_in_crowds, BOOLEAN, .fallback = "true",
            .help = "People keep a headway and slow down as the crowd thickens. Turn it off to march."),
    SETTING(Group, exit_crowding, NUMBER, .unit = "s", .low = 0, .high = 100, .fallback = "0.7",
            .help = "The wait expected for each person in the queue at an exit. 0 always takes the nearest."),
    SETTING(Group, prototypes, LIST, .table = &PROTOTYPE_TABLE, .low = 0, .high = MAX_PROTOTYPES,
            .help = "What a USD cache shows for each agent; without any, a built-in figure."),
    MODEL_LIST(MODEL_SETTINGS)};
static const SettingTable GROUP_TABLE = SETTING_TABLE("group", Group, GROUP);

static const Setting FIELDS[] = {
    SETTING(FieldOptions, cell_size, NUMBER, .unit = "m", .low = 0.005, .high = 1000,
            .help = "The spacing of direction fields. Doors narrower than three cells may count as shut. "
                    "Without it, a half to two body radii, as memory allows."),
};
static const SettingTable FIELDS_TABLE = SETTING_TABLE("fields", FieldOptions, FIELDS);

static const Setting CACHE[] = {
    SETTING(CacheOptions, up_axis, CHOICE, WORDS("z", "y"), .fallback = "\"z\"",
            .help = "With y, the scenario's (x, y, z) is written as (x, z, -y)."),
    SETTING(CacheOptions, meters_per_unit, NUMBER, .low = 1e-6, .high = 1e6, .fallback = "1",
            .help = "0.01 writes centimetres."),
    SETTING(CacheOptions, first_frame, INTEGER, .low = 0, .high = 1e8, .fallback = "1001",
            .help = "The number that frame 0 has in USD and in the names of sequences."),
};
static const SettingTable CACHE_TABLE = SETTING_TABLE("cache", CacheOptions, CACHE);

static const Setting CAMERA[] = {
    SETTING(CameraOptions, position, TRIPLE, .required = true, .help = "Where it is, above the ground."),
    SETTING(CameraOptions, target, TRIPLE, .required = true, .help = "What it looks at."),
    SETTING(CameraOptions, field_of_view, NUMBER, .unit = "rad", .low = 0.01, .high = 2.8, .fallback = "0.9",
            .help = "From the left edge to the right."),
};
static const SettingTable CAMERA_TABLE = SETTING_TABLE("camera", CameraOptions, CAMERA);

static const Setting PREVIEW[] = {
    SETTING(PreviewOptions, width, INTEGER, .unit = "pixels", .low = 64, .high = 8192, .fallback = "1280",
            .help = "Of pictures and video."),
    SETTING(PreviewOptions, height, INTEGER, .unit = "pixels", .low = 64, .high = 8192, .fallback = "720",
            .help = "Of pictures and video."),
    SETTING(PreviewOptions, color_by, CHOICE, WORDS("group", "speed", "density"), .fallback = "\"group\"",
            .help = "What an agent's colour shows."),
    SETTING(PreviewOptions, trails, BOOLEAN, .fallback = "true", .help = "Draws where agents have walked."),
    SETTING(PreviewOptions, view, POINTS, .low = 2, .high = 2,
            .help = "Two opposite corners of the ground to show from above; without them, the whole scene."),
    SETTING(PreviewOptions, camera, OBJECT, .table = &CAMERA_TABLE,
            .help = "A perspective camera, in place of the view from above."),
};
static const SettingTable PREVIEW_TABLE = SETTING_TABLE("preview", PreviewOptions, PREVIEW);

static const Setting SCENARIO[] = {
    SETTING(Scenario, version, INTEGER, .low = 1, .high = SCENARIO_VERSION, .required = true,
            .help = "The version of this format, which is 1."),
    SETTING(Scenario, description, TEXT, .low = 0, .high = 65536, .help = "Notes for people."),
    {.name = "$schema",
     .type = SETTING_TEXT,
     .offset = offsetof(Scenario, schema),
     PATH,
     .help = "For editors: a file made by `throng schema`."},
    SETTING(Scenario, fps, NUMBER, .low = 0.1, .high = 1000, .fallback = "24",
            .help = "Frames a second. It may be fractional."),
    SETTING(Scenario, frames, INTEGER, .low = 0, .high = 1e7, .required = true,
            .help = "How many frames follow frame 0, the starting state."),
    SETTING(Scenario, seed, INTEGER, .low = 0, .high = 9007199254740991.0, .fallback = "1",
            .help = "Another seed gives another take."),
    SETTING(Scenario, textbook, BOOLEAN, .fallback = "false",
            .help = "ORCA as published: one step a frame, straight at the goal, and no other correction."),
    SETTING(Scenario, boundary, POINTS, POLYGON, .help = "Agents stay inside this polygon."),
    SETTING(Scenario, obstacles, LIST, .table = &OBSTACLE_TABLE, .low = 0, .high = MAX_VERTICES,
            .help = "Hard limits under every model."),
    SETTING(Scenario, groups, LIST, .table = &GROUP_TABLE, .low = 1, .high = MAX_GROUPS, .required = true,
            .help = "The agents. Ids count from 0 through the groups in order."),
    SETTING(Scenario, fields, OBJECT, .table = &FIELDS_TABLE, .fallback = "{}",
            .help = "Navigation to shared goals."),
    SETTING(Scenario, cache, OBJECT, .table = &CACHE_TABLE, .fallback = "{}", .help = "USD and PLY output."),
    SETTING(Scenario, preview, OBJECT, .table = &PREVIEW_TABLE, .fallback = "{}",
            .help = "PNG and MP4 output."),
};
const SettingTable scenario_settings = SETTING_TABLE("scenario", Scenario, SCENARIO);
