/* A scenario file as structs, in the file's own coordinates. The tables in scenario.c document each member.
 */
#pragma once

#include "models/models.h"

enum {
    SCENARIO_VERSION = 1,
    MAX_AGENTS = 50000000,
    MAX_GROUPS = 65535,
    MAX_VERTICES = 1000000, /* of all walls together */
    MAX_EXITS = 256,
    MAX_PROTOTYPES = 256, /* in one group */
};

#define MIN_RADIUS 0.01 /* m */
#define MAX_RADIUS 100.0
#define MAX_SPEED 200.0 /* m/s */

typedef struct Circle {
    Points center;
    double radius;
} Circle;

typedef struct Obstacle {
    Points polygon, wall;
    Circle *circle;
} Obstacle;

typedef struct Spawn {
    Points points, polygon;
    int64_t count;
    const char *file;
} Spawn;

typedef struct Exit {
    Points point, polygon;
} Exit;

typedef struct Goal {
    Points point, points, offset, polygon;
    List exits;
} Goal;

typedef struct Prototype {
    const char *asset, *prim;
    double weight, scale, radius;
} Prototype;

enum {
    ARRIVAL_STOP,
    ARRIVAL_LEAVE
};
enum {
    NAVIGATION_AUTO,
    NAVIGATION_STRAIGHT
};

typedef struct Group {
    const char *name;
    int32_t model, on_arrival, navigation;
    Spawn *spawn;
    Goal *goal;
    Range radius, speed, max_speed, heading;
    double acceleration_time, stride, exit_crowding;
    bool slow_in_crowds;
    List prototypes;
    void *model_settings[MODEL_COUNT];
} Group;

typedef struct FieldOptions {
    double cell_size;
} FieldOptions;

enum {
    UP_Z,
    UP_Y
};

typedef struct CacheOptions {
    int32_t up_axis;
    double meters_per_unit;
    int64_t first_frame;
} CacheOptions;

typedef struct CameraOptions {
    double position[3], target[3], field_of_view;
} CameraOptions;

enum {
    COLOR_BY_GROUP,
    COLOR_BY_SPEED,
    COLOR_BY_DENSITY
};

typedef struct PreviewOptions {
    int64_t width, height;
    int32_t color_by;
    bool trails;
    Points view;
    CameraOptions *camera;
} PreviewOptions;

typedef struct Scenario {
    const char *schema, *description;
    int64_t version, frames, seed;
    double fps;
    bool textbook;
    Points boundary;
    List obstacles, groups;
    FieldOptions *fields;
    CacheOptions *cache;
    PreviewOptions *preview;
    uint64_t fingerprint; /* of every value that shapes the motion, so not of `frames` */
    uint64_t look;        /* of those that only shape the output */
} Scenario;

extern const SettingTable scenario_settings;

/* Parses the text, applies the overrides and checks all that can be checked before anything is built. */
Scenario *read_scenario(const Source *source, const char *text, const char *const *overrides,
                        int32_t override_count);

static inline Group *group_at(const Scenario *scenario, int32_t index) {
    return (Group *)scenario->groups.items + index;
}

static inline Obstacle *obstacle_at(const Scenario *scenario, int32_t index) {
    return (Obstacle *)scenario->obstacles.items + index;
}

/* The goals that a whole group shares: its exits, or its one point or polygon. */
int32_t exit_count(const Group *group);
Points exit_outline(const Group *group, int32_t exit);
