/* Obstacles and the boundary: as solids for the host, and as indexed walls for the kernels. */
#include "scene/scene.h"

enum {
    MAX_INDEX_CELLS = 4 << 20,
    MAX_PINNED_WALLS = 4096, /* more than this are a standing crowd, to be avoided and not planned round */
};

static bool add_outline(SceneBuild *build, const Vec2 *vertices, int32_t count, Outline outline) {
    Ground *ground = &build->scene->ground;
    if (!vertices || !make_region(build->source.arena, &outline.region, vertices, count, build->source.error))
        return false;
    outline.region.box = box_union(EMPTY_BOX, outline.region.box, outline.radius);
    ground->box = box_union(ground->box, outline.region.box, 0);
    ground->outlines[ground->count++] = outline;
    return true;
}

/* A spacing at which a cell holds a shape or two. */
static float natural_cell(Box box, int32_t count) {
    return root(box_size(box).x * box_size(box).y / (float)(4 * count));
}

/* The border cells stay empty, since every point beyond the lattice reads them. */
static bool index_walls(SceneBuild *build, CellIndex *index, float cell, float reach) {
    const Walls *walls = &build->scene->blueprint.step.walls;
    Box box = build->scene->ground.box;
    cell = lattice_over(box_union(EMPTY_BOX, box, reach), cell, MAX_INDEX_CELLS).cell;
    release_index(build->source.arena, index);
    return build_index(build->source.arena, index,
                       lattice_over(box_union(EMPTY_BOX, box, reach + 1.01f * cell), cell, ENDLESS),
                       (Shapes){walls->ends, walls->thickness, walls->count, false}, reach,
                       build->source.error);
}

static bool make_walls(SceneBuild *build, float sight_reach) {
    const Ground *ground = &build->scene->ground;
    Walls *walls = &build->scene->blueprint.step.walls;
    int32_t count = 0;
    for (int32_t n = 0; n < ground->count; n++)
        count += segment_count(&ground->outlines[n]);
    arena_release(build->source.arena, walls->ends);
    arena_release(build->source.arena, walls->thickness);
    Quad *ends;
    float *thickness;
    if (!ALLOCATE(build->source.arena, ends, count, build->source.error) ||
        !ALLOCATE(build->source.arena, thickness, count, build->source.error))
        return false;
    walls->ends = ends;
    walls->thickness = thickness;
    walls->count = count;
    for (const Outline *outline = ground->outlines; outline < ground->outlines + ground->count; outline++)
        for (int32_t n = 0; n < segment_count(outline); n++) {
            Vec2 from = outline->region.vertices[n],
                 to = outline->region.vertices[(n + 1) % outline->region.count];
            *ends++ = (Quad){from.x, from.y, to.x, to.y};
            *thickness++ = outline->radius;
        }
    return count == 0 ||
           index_walls(build, &walls->sight,
                       maximum(natural_cell(ground->box, count), 2 * sight_reach + 0.1f), sight_reach);
}

static bool index_solids(SceneBuild *build) {
    Ground *ground = &build->scene->ground;
    Quad *boxes;
    if (ground->count == 0 || !ALLOCATE(&build->scratch, boxes, ground->count, build->source.error))
        return ground->count == 0;
    for (int32_t n = 0; n < ground->count; n++) {
        Box box = ground->outlines[n].region.box;
        Vec2 far_corner = ground->outlines[n].solid ? box.high : box.low;
        boxes[n] = (Quad){box.low.x, box.low.y, far_corner.x, far_corner.y};
    }
    return build_index(
        build->source.arena, &ground->solids,
        lattice_over(ground->box, maximum(natural_cell(ground->box, ground->count), 0.5f), MAX_INDEX_CELLS),
        (Shapes){boxes, NULL, ground->count, true}, 0, build->source.error);
}

bool build_ground(SceneBuild *build) {
    const Scenario *scenario = build->scene->scenario;
    Ground *ground = &build->scene->ground;
    ground->box = EMPTY_BOX;
    if (!ALLOCATE(build->source.arena, ground->outlines, scenario->obstacles.count + 1 + MAX_PINNED_WALLS,
                  build->source.error))
        return false;
    for (int32_t n = 0; n < scenario->obstacles.count; n++) {
        const Obstacle *obstacle = obstacle_at(scenario, n);
        Points points = obstacle->circle       ? obstacle->circle->center
                        : obstacle->wall.count ? obstacle->wall
                                               : obstacle->polygon;
        Outline outline = {.radius = obstacle->circle ? (float)obstacle->circle->radius : 0,
                           .solid = !obstacle->wall.count,
                           .closed = obstacle->polygon.count > 0};
        if (!add_outline(build, localize(build, points, "obstacles[%d]", n), points.count, outline))
            return false;
    }
    if (scenario->boundary.count > 0) {
        ground->boundary = &ground->outlines[ground->count].region;
        if (!add_outline(build, localize(build, scenario->boundary, "boundary", 0), scenario->boundary.count,
                         (Outline){.closed = true}))
            return false;
    }
    return index_solids(build) && make_walls(build, 0);
}

bool finish_walls(SceneBuild *build) {
    ThrongScene *scene = build->scene;
    Blueprint *blueprint = &scene->blueprint;
    Step *step = &blueprint->step;
    int32_t pinned = 0;
    float radius = 0, reach = 0;
    for (const Person *person = blueprint->people; person < blueprint->people + blueprint->count; person++) {
        const GroupSettings *group = &scene->settings[person->group];
        pinned += person->max_speed == 0;
        if (person->max_speed == 0)
            continue;
        radius = maximum(radius, person->radius);
        reach = maximum(reach, person->radius + person->max_speed *
                                                    maximum(1 / group->inverse_obstacle_horizon, step->dt));
        if (!step->textbook) /* a wall can hide any neighbour */
            reach = maximum(reach, 2 * person->radius + group->neighbor_distance);
    }
    for (int32_t id = 0; id < blueprint->count && pinned <= MAX_PINNED_WALLS && !step->textbook; id++) {
        const Person *person = &blueprint->people[id];
        if (person->max_speed == 0 &&
            !add_outline(build, &person->position, 1, (Outline){.radius = person->radius, .solid = true}))
            return false;
    }
    if (!make_walls(build, radius))
        return false;
    step->near_walls.rows = step->walls.count > 0 ? MAX_NEAR_WALLS : 0;
    return step->walls.count == 0 ||
           index_walls(build, &step->walls.near, maximum(0.3f * reach, 0.1f), reach);
}

int32_t solid_at(const Ground *ground, Vec2 point) {
    CellItems items = ground->solids.items ? items_at(&ground->solids, point) : (CellItems){0};
    for (int32_t n = 0; n < items.count; n++) {
        int32_t index = ground->solids.items[items.first + n];
        const Outline *outline = &ground->outlines[index];
        if (outline->solid &&
            (outline->closed ? region_contains(&outline->region, point)
                             : distance_between(outline->region.vertices[0], point) < outline->radius))
            return index;
    }
    return !ground->boundary || region_contains(ground->boundary, point) ? ON_OPEN_GROUND : OUTSIDE_BOUNDARY;
}

float wall_clearance(const Walls *walls, Vec2 point, float limit, Vec2 *away) {
    if (walls->count == 0)
        return limit;
    const CellIndex *index = &walls->sight;
    Quad spot = point_as_segment(point);
    CellSpan rows = rows_near(&index->lattice, spot, limit),
             columns = columns_near(&index->lattice, spot, limit, 0);
    for (int32_t row = rows.first; row <= rows.last; row++) {
        const int32_t *starts = index->cell_start + (ptrdiff_t)row * index->lattice.columns;
        for (int32_t n = starts[columns.first]; n < starts[columns.last + 1]; n++) {
            Wall wall = load_wall(walls, index->items[n], point);
            if (wall.distance - wall.thickness < limit && away)
                *away = away_from(&wall);
            limit = minimum(limit, wall.distance - wall.thickness);
        }
    }
    return limit;
}
