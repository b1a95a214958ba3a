/* A scene: a checked scenario, and all that is built from it before the first step. */
#pragma once

#include "core/blueprint.h"
#include "scene/region.h"
#include "scene/scenario.h"

#define MAX_DISTANCE 50000.0 /* m from the origin; there a float moves in steps of 4 mm */

/* A boundary, an obstacle or a pinned agent, about the origin. */
typedef struct Outline {
    Region region;
    float radius; /* of a circle, which has one vertex */
    bool solid;   /* otherwise a thin wall, or the boundary */
    bool closed;
} Outline;

static inline int32_t segment_count(const Outline *outline) {
    return outline->region.count - (outline->region.count > 1 && !outline->closed);
}

typedef struct Ground {
    Outline *outlines; /* the obstacles in order, then the boundary, then pinned agents */
    int32_t count;
    const Region *boundary;
    CellIndex solids;
    Box box;
} Ground;

typedef struct Crew {
    int32_t first, count; /* ids */
    uint32_t seed;
    float largest_radius;
} Crew;

struct ThrongScene {
    Arena arena;
    _Atomic int references;
    const char *name;   /* for messages */
    const char *folder; /* of the scenario, ending in a separator; or empty */
    const Scenario *scenario;
    Point origin;
    Ground ground;
    Crew *crews; /* one for each group */
    GroupSettings *settings;
    int32_t target_count, field_count;
    Blueprint blueprint;
    uint64_t fingerprint; /* of all that shapes the motion */
};

/* What the builders below share. The source's arena is the scene's. */
typedef struct SceneBuild {
    ThrongScene *scene;
    Source source;
    Arena scratch;
    int threads;
} SceneBuild;

/* ---- scene.c ---- */

/* From a file, or from text if the path is null. */
ThrongScene *build_scene(const char *path, const char *text, const ThrongSceneOptions *options,
                         ThrongError *error);
void release_scene(ThrongScene *scene);

/* Brings points about the origin. `place` is their path, with %d for `index`. */
Vec2 *localize(SceneBuild *build, Points points, const char *place, int32_t index);
bool is_in_range(const ThrongScene *scene, Point point);

static inline Vec2 local_point(const ThrongScene *scene, Point point) {
    return vec2((float)(point.x - scene->origin.x), (float)(point.y - scene->origin.y));
}

/* A path from the scenario, as the process can open it. */
const char *resolve_path(const ThrongScene *scene, Arena *arena, const char *path, ThrongError *error);

/* ---- ground.c ---- */

bool build_ground(SceneBuild *build);
/* Adds the pinned agents to the walls, and indexes those for the kernels. */
bool finish_walls(SceneBuild *build);

enum {
    ON_OPEN_GROUND = -1,
    OUTSIDE_BOUNDARY = -2,
};

/* The solid outline that holds the point, or one of the above. */
int32_t solid_at(const Ground *ground, Vec2 point);

/* The distance to the nearest wall, up to `limit`. `away`, if given, receives the direction off that wall. */
float wall_clearance(const Walls *walls, Vec2 point, float limit, Vec2 *away);

/* ---- spawn.c, agent_table.c, scatter.c ---- */

/* One agent as a scenario gives it. NaN leaves a value to the group. */
typedef struct Recruit {
    Point position, velocity, goal;
    double radius, speed, max_speed;
} Recruit;

bool choose_origin(SceneBuild *build);
bool spawn_people(SceneBuild *build);

bool make_room(SceneBuild *build, int32_t group, int64_t count);
/* Adds an agent to the group being spawned. `place` names it in messages, with %d for `index`. */
bool enlist(SceneBuild *build, int32_t group, const Recruit *recruit, const char *place, int32_t index);

bool read_agent_table(SceneBuild *build, int32_t group);
bool first_table_point(SceneBuild *build, int32_t group, Point *point);

/* Refuses at once a count that the polygon could not hold even if it were empty. */
bool may_fit(SceneBuild *build, int32_t group);
/* Places a group in its polygon, clear of everybody whose position is a number. */
bool scatter_group(SceneBuild *build, int32_t group);

/* ---- goals.c, fields.c, corners.c, oracle.c, tuning.c ---- */

bool assign_goals(SceneBuild *build);

/* A direction field to make: to this target, for bodies of this radius. */
typedef struct FieldOrder {
    int32_t target;
    float radius;
} FieldOrder;

/* Field n starts at node n * columns * rows. */
bool build_fields(SceneBuild *build, const FieldOrder *orders, int32_t count);

bool build_route_graph(SceneBuild *build, RouteGraph *graph);
bool build_oracle(SceneBuild *build, RouteGraph *graph);

/* Splits the radii of the people who pass the test into at most `most` bands. Returns how many, each with its
 * largest radius, in rising order. */
int32_t band_radii(const ThrongScene *scene, bool routed_only, float ratio, int32_t most, float *largest);
bool tune_step(SceneBuild *build);
