/* Scattering a group in a polygon without overlap: at random where there is room, else on a jittered lattice.
 */
#include "elementary.h"
#include "random.h"
#include "scene/scene.h"

#define HEX_ROW 0.8660254f  /* the height of a row of a hexagonal lattice, in spacings */
#define DART_COVERAGE 0.45f /* of the ground: random throws seldom find room beyond this */

enum {
    DRAW_X = 16,
    DRAW_Y,
    DRAW_KEEP,
    WIDTH_SAMPLES = 512
};

typedef struct Link {
    int32_t person, next;
} Link;

typedef struct Scatter {
    SceneBuild *build;
    Person *members;
    int32_t count;
    uint32_t seed;
    float radius; /* the group's largest */
    Region region;
    float *crossings;
    Lattice lattice;
    int32_t *heads; /* for each cell, 1 + the first link to those who could touch a member in it */
    Link *links;
    int32_t link_count;
} Scatter;

static bool refuse_count(SceneBuild *build, int32_t group, double most) {
    return refuse_in(&build->source,
                     "groups[%d].spawn.count: %lld agents do not fit in the polygon, which has room for "
                     "about %.0f; enlarge it, or lower the count or the radius",
                     group, (long long)group_at(build->scene->scenario, group)->spawn->count, most);
}

bool may_fit(SceneBuild *build, int32_t index) {
    const Group *group = group_at(build->scene->scenario, index);
    const Vec2 *vertices = localize(build, group->spawn->polygon, "groups[%d].spawn.polygon", index);
    if (!vertices)
        return false;
    Vec2 size = box_size(box_of(vertices, group->spawn->polygon.count));
    arena_release(build->source.arena, vertices);
    double spacing = 2 * group->radius.low, most = (size.x / spacing + 1) * (size.y / spacing / HEX_ROW + 1);
    return (double)group->spawn->count <= fmax(most, 1e5) || refuse_count(build, index, most);
}

static bool occupy(Scatter *scatter, const Person *person) {
    Quad spot = point_as_segment(person->position);
    float reach = person->radius + scatter->radius;
    CellSpan rows = rows_near(&scatter->lattice, spot, reach),
             columns = columns_near(&scatter->lattice, spot, reach, 0);
    for (int32_t row = rows.first; row <= rows.last; row++)
        for (int32_t column = columns.first; column <= columns.last; column++) {
            if (!RESERVE(&scatter->build->scratch, scatter->links, scatter->link_count + 1,
                         scatter->build->source.error))
                return false;
            int32_t *head = &scatter->heads[row * scatter->lattice.columns + column];
            scatter->links[scatter->link_count++] =
                (Link){(int32_t)(person - scatter->build->scene->blueprint.people), *head};
            *head = scatter->link_count;
        }
    return true;
}

/* Forgets the members' places, and files everybody else who is near. */
static bool occupy_others(Scatter *scatter) {
    const Blueprint *blueprint = &scatter->build->scene->blueprint;
    memset(scatter->heads, 0, arena_block_size(scatter->heads));
    scatter->link_count = 0;
    for (int32_t n = 0; n < scatter->count; n++)
        scatter->members[n].position = vec2(NAN, NAN);
    for (const Person *person = blueprint->people; person < blueprint->people + blueprint->count; person++) {
        Box near = box_union(EMPTY_BOX, scatter->region.box, person->radius + scatter->radius);
        Vec2 at = person->position;
        if (at.x > near.low.x && at.x < near.high.x && at.y > near.low.y && at.y < near.high.y &&
            !occupy(scatter, person))
            return false;
    }
    return true;
}

static bool is_free(const Scatter *scatter, Vec2 point, float radius) {
    const ThrongScene *scene = scatter->build->scene;
    int32_t cell = lattice_row(&scatter->lattice, point.y) * scatter->lattice.columns +
                   lattice_column(&scatter->lattice, point.x);
    for (int32_t link = scatter->heads[cell]; link > 0; link = scatter->links[link - 1].next) {
        const Person *other = &scene->blueprint.people[scatter->links[link - 1].person];
        if (length_squared(subtract(other->position, point)) < square(radius + other->radius))
            return false;
    }
    return solid_at(&scene->ground, point) == ON_OPEN_GROUND &&
           wall_clearance(&scene->blueprint.step.walls, point, radius, NULL) >= radius;
}

static float height_at(const Scatter *scatter, float share) {
    return scatter->region.box.low.y + share * box_size(scatter->region.box).y;
}

static float width_at(const Scatter *scatter, float y) {
    float width = 0;
    for (int32_t n = region_crossings(&scatter->region, y, scatter->crossings); n >= 2; n -= 2)
        width += scatter->crossings[n - 1] - scatter->crossings[n - 2];
    return width;
}

/* A throw lands on a row in proportion to its width, so that a long diagonal strip wastes none. */
static bool throw_dart(const Scatter *scatter, int32_t dart, float widest, Vec2 *point) {
    point->y = height_at(scatter, random_unit(scatter->seed, dart, DRAW_Y));
    float along = widest * random_unit(scatter->seed, dart, DRAW_X);
    for (int32_t n = region_crossings(&scatter->region, point->y, scatter->crossings); n >= 2; n -= 2) {
        point->x = scatter->crossings[n - 2] + along;
        if (point->x < scatter->crossings[n - 1])
            return true;
        along = point->x - scatter->crossings[n - 1];
    }
    return false;
}

/* Returns how many were placed. It gives up when throws stop finding room. */
static int32_t throw_darts(Scatter *scatter, float widest) {
    int32_t placed = 0;
    int64_t credit = 20000;
    for (int32_t dart = 0; placed < scatter->count && credit-- > 0 && dart < INT32_MAX; dart++) {
        Person *member = &scatter->members[placed];
        Vec2 point;
        if (!throw_dart(scatter, dart, widest, &point) || !is_free(scatter, point, member->radius))
            continue;
        member->position = point;
        if (!occupy(scatter, member))
            break;
        placed++;
        credit = credit + 100 < 20000 ? credit + 100 : 20000;
    }
    return placed;
}

/* Counts the free sites of a jittered lattice. If their number is given, it also deals members to a random
 * share. */
static int64_t visit_sites(const Scatter *scatter, float spacing, int64_t sites) {
    float slack = 0.35f * (spacing - 2 * scatter->radius), pitch = HEX_ROW * spacing;
    int32_t rows = (int32_t)(box_size(scatter->region.box).y / pitch * 0.9999f) + 1, placed = 0;
    float bottom = height_at(scatter, 0.5f) - 0.5f * (float)(rows - 1) * pitch;
    int64_t found = 0;
    uint32_t site = 0;
    for (int32_t row = 0; row < rows; row++) {
        float y = bottom + (float)row * pitch,
              left = scatter->region.box.low.x + (row & 1 ? 0.5f * spacing : 0) + 1e-3f * spacing;
        for (int32_t n = region_crossings(&scatter->region, y, scatter->crossings); n >= 2; n -= 2)
            for (int32_t column = floor_to_int((scatter->crossings[n - 2] - left) / spacing) + 1;
                 left + (float)column * spacing <= scatter->crossings[n - 1]; column++) {
                Int key = (Int)site++;
                Vec2 center = {left + (float)column * spacing, y};
                Vec2 point = add_scaled(center,
                                        vec2(random_unit(scatter->seed, key, DRAW_X) - 0.5f,
                                             random_unit(scatter->seed, key, DRAW_Y) - 0.5f),
                                        2 * slack);
                point = region_contains(&scatter->region, point) ? point : center;
                if (!is_free(scatter, point, scatter->radius))
                    continue;
                if (sites > 0 &&
                    (double)random_unit(scatter->seed, key, DRAW_KEEP) * (double)(sites - found) <
                        scatter->count - placed)
                    scatter->members[placed++].position = point;
                found++;
            }
    }
    return found;
}

/* Narrows the spacing until the lattice holds everybody. */
static bool fill_lattice(Scatter *scatter, int32_t group, float area) {
    float tightest = 2.002f * scatter->radius, spacing = root(area / (HEX_ROW * (float)scatter->count));
    for (;;) {
        spacing = maximum(spacing, tightest);
        int64_t sites = visit_sites(scatter, spacing, 0);
        if (sites >= scatter->count)
            return visit_sites(scatter, spacing, sites) > 0;
        /* A polygon that is nearly all obstacle is not searched to the last corner. */
        if (spacing == tightest || area / square(spacing) > 200.0f * (float)scatter->count + 1e6f)
            return refuse_count(scatter->build, group, (double)sites);
        spacing *= clamp(root((float)sites / (float)scatter->count), 0.5f, 0.98f);
    }
}

bool scatter_group(SceneBuild *build, int32_t group) {
    const Crew *crew = &build->scene->crews[group];
    Points polygon = group_at(build->scene->scenario, group)->spawn->polygon;
    Scatter scatter = {.build = build,
                       .members = build->scene->blueprint.people + crew->first,
                       .count = crew->count,
                       .seed = crew->seed,
                       .radius = crew->largest_radius};
    ThrongError *error = build->source.error;
    const Vec2 *vertices = localize(build, polygon, "groups[%d].spawn.polygon", group);
    if (!vertices || !make_region(&build->scratch, &scatter.region, vertices, polygon.count, error) ||
        !ALLOCATE(&build->scratch, scatter.crossings, polygon.count, error))
        return false;
    scatter.lattice = lattice_over(scatter.region.box, 6 * scatter.radius, 2.0 * crew->count + 65536);
    if (!ALLOCATE(&build->scratch, scatter.heads, scatter.lattice.columns * scatter.lattice.rows, error))
        return false;

    float widest = 0, area = 0;
    double covered = 0;
    for (int n = 0; n < WIDTH_SAMPLES; n++) {
        float width = width_at(&scatter, height_at(&scatter, ((float)n + 0.5f) / WIDTH_SAMPLES));
        widest = maximum(widest, width);
        area += width * box_size(scatter.region.box).y / WIDTH_SAMPLES;
    }
    for (int32_t n = 0; n < scatter.count; n++)
        covered += PI * square(scatter.members[n].radius);
    bool roomy = covered < DART_COVERAGE * area || scatter.count < 10000;
    bool placed =
        (roomy && occupy_others(&scatter) && throw_darts(&scatter, widest) == scatter.count) ||
        (error->status == THRONG_OK && occupy_others(&scatter) && fill_lattice(&scatter, group, area));
    arena_free(&build->scratch);
    return placed;
}
