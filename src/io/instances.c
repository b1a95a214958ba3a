#include "io/instances.h"

#include "elementary.h"
#include "random.h"

#define FIGURE_REACH 8.0f /* radii: the extent leaves this much room round each agent's feet */

enum {
    BLOCKS = 64
};

const AttributeInfo ATTRIBUTES[ATTRIBUTE_COUNT] = {
    {"ids", "int64[]", ELEMENT_ID, 4},
    {"protoIndices", "int[]", ELEMENT_INT, 4},
    {"positions", "point3f[]", ELEMENT_VECTOR, 12},
    {"orientations", "quath[]", ELEMENT_QUATERNION, 8},
    {"scales", "float3[]", ELEMENT_VECTOR, 12},
    {"velocities", "vector3f[]", ELEMENT_VECTOR, 12},
    {"angularVelocities", "vector3f[]", ELEMENT_VECTOR, 12},
    {"primvars:group", "int[]", ELEMENT_INT, 4},
    {"primvars:state", "int[]", ELEMENT_INT, 4},
    {"primvars:gaitPhase", "float[]", ELEMENT_FLOAT, 4},
    {"extent", "float3[]", ELEMENT_VECTOR, 12},
};

typedef struct Conversion {
    const Output *output;
    const ThrongFrame *frame, *next;
    float unit; /* of the cache, to a metre */
    bool y_up;
    Box boxes[BLOCKS];
    float tops[BLOCKS];
} Conversion;

void to_cache_space(const CacheOptions *cache, double x, double y, double z, double *out) {
    out[0] = x / cache->meters_per_unit;
    out[1] = (cache->up_axis == UP_Y ? z : y) / cache->meters_per_unit;
    out[2] = (cache->up_axis == UP_Y ? 0 - y : z) / cache->meters_per_unit;
}

/* For values from -1 to 1. Scaling puts the half's exponent, subnormal or not, in the float's low bits. */
static uint16_t float_to_half(float value) {
    if (absolute(value) < 0x1p-14f)
        return (uint16_t)((value < 0) << 15 | to_int(absolute(value) * 0x1p24f + 0.5f));
    return (uint16_t)((value < 0) << 15 | (to_bits(absolute(value)) - (112 << 23) + 0x1000) >> 13);
}

float half_to_float(uint16_t half) {
    int32_t bits = half & 0x7fff;
    float size = bits < 0x400 ? (float)bits * 0x1p-24f : from_bits((bits << 13) + (112 << 23));
    return half >> 15 ? -size : size;
}

/* The output's memory holds a byte for each id: whether its heading has wrapped an odd number of times. */
bool open_instances(Output *output) {
    const Scenario *scenario = output->scene->scenario;
    size_t count = (size_t)output->scene->blueprint.count;
    Instances *instances;
    if (!ALLOCATE(&output->arena, instances, 1, output->error) ||
        !ALLOCATE(&output->arena, instances->first_prototype, scenario->groups.count + 1, output->error))
        return false;
    for (int32_t group = 0; group < scenario->groups.count; group++)
        instances->first_prototype[group + 1] =
            instances->first_prototype[group] + max_int(group_at(scenario, group)->prototypes.count, 1);
    for (Attribute attribute = 0; attribute < ATTRIBUTE_COUNT; attribute++)
        instances->arrays[attribute] =
            arena_allocate(&output->arena, (size_t)attribute_length(attribute, (int32_t)count),
                           ATTRIBUTES[attribute].size, output->error);
    output->memory = arena_allocate(&output->arena, count, 1, output->error);
    output->state = instances;
    return output->error->status == THRONG_OK;
}

/* By the agent's place in its own group, so that its look stays when other groups change. */
static int32_t choose_prototype(const ThrongScene *scene, const ThrongAgent *agent, float *scale) {
    List list = group_at(scene->scenario, agent->group)->prototypes;
    const Prototype *prototypes = list.items;
    *scale = agent->radius * (float)(1 / FIGURE_RADIUS);
    if (list.count == 0)
        return 0;
    double total = 0;
    for (int32_t n = 0; n < list.count; n++)
        total += prototypes[n].weight;
    const Crew *crew = &scene->crews[agent->group];
    double left = total * random_unit(crew->seed, agent->id - crew->first, 32);
    int32_t chosen = 0;
    while (chosen + 1 < list.count && (left -= prototypes[chosen].weight) >= 0)
        chosen++;
    *scale = (float)(agent->radius / prototypes[chosen].radius * prototypes[chosen].scale);
    return chosen;
}

static void put_vector(void *array, int32_t row, bool y_up, float x, float y, float z) {
    float *out = (float *)array + 3 * (ptrdiff_t)row;
    out[0] = x;
    out[1] = y_up ? z : y;
    out[2] = y_up ? 0 - y : z;
}

static void convert_agent(const Conversion *conversion, int32_t row, const ThrongAgent *later) {
    const Output *output = conversion->output;
    const Instances *instances = output->state;
    void *const *arrays = instances->arrays;
    const ThrongAgent *agent = &conversion->frame->agents[row];
    float unit = conversion->unit, fps = (float)output->scene->scenario->fps, scale, velocity[3];
    bool y_up = conversion->y_up;
    ((int32_t *)arrays[ATTRIBUTE_IDS])[row] = agent->id;
    ((int32_t *)arrays[ATTRIBUTE_PROTOTYPES])[row] =
        instances->first_prototype[agent->group] + choose_prototype(output->scene, agent, &scale);
    ((int32_t *)arrays[ATTRIBUTE_GROUPS])[row] = agent->group;
    ((int32_t *)arrays[ATTRIBUTE_STATES])[row] = agent->state;
    ((float *)arrays[ATTRIBUTE_GAITS])[row] = agent->gait;
    for (int axis = 0; axis < 3; axis++)
        velocity[axis] =
            unit * (later ? (later->position[axis] - agent->position[axis]) * fps : agent->velocity[axis]);
    put_vector(arrays[ATTRIBUTE_POSITIONS], row, y_up, unit * agent->position[0], unit * agent->position[1],
               unit * agent->position[2]);
    put_vector(arrays[ATTRIBUTE_VELOCITIES], row, y_up, velocity[0], velocity[1], velocity[2]);
    put_vector(arrays[ATTRIBUTE_SCALES], row, false, scale, scale, scale);

    uint8_t *wrapped = (uint8_t *)output->memory + agent->id;
    float turn = later ? later->heading - agent->heading : 0;
    Vec2 half = direction_at(0.5f * agent->heading);
    uint16_t sine = float_to_half(*wrapped ? -half.y : half.y),
             cosine = float_to_half(*wrapped ? -half.x : half.x);
    memcpy((uint16_t *)arrays[ATTRIBUTE_ORIENTATIONS] + 4 * (ptrdiff_t)row,
           (uint16_t[]){0, y_up ? sine : 0, y_up ? 0 : sine, cosine}, 4 * sizeof sine);
    put_vector(arrays[ATTRIBUTE_SPINS], row, y_up, 0, 0, wrap_angle(turn) * fps * (180 / PI));
    *wrapped ^= absolute(turn) > PI;
}

static void convert_block(void *context, int32_t block) {
    Conversion *conversion = context;
    const ThrongFrame *frame = conversion->frame, *next = conversion->next;
    int32_t first = (int32_t)((int64_t)frame->count * block / BLOCKS),
            end = (int32_t)((int64_t)frame->count * (block + 1) / BLOCKS);
    int32_t later = 0, later_end = next ? next->count : 0;
    for (int32_t high = later_end; first < end && later < high;) {
        int32_t middle = later + (high - later) / 2;
        if (next->agents[middle].id < frame->agents[first].id)
            later = middle + 1;
        else
            high = middle;
    }
    Box box = EMPTY_BOX;
    float top = 0;
    for (int32_t row = first; row < end; row++) {
        const ThrongAgent *agent = &frame->agents[row];
        bool stays = later < later_end && next->agents[later].id == agent->id;
        convert_agent(conversion, row, stays ? &next->agents[later++] : NULL);
        box = box_with(box, vec2(agent->position[0], agent->position[1]), FIGURE_REACH * agent->radius);
        top = maximum(top, agent->position[2] + FIGURE_REACH * agent->radius);
    }
    conversion->boxes[block] = box;
    conversion->tops[block] = top;
}

const Instances *make_instances(Output *output, const ThrongFrame *frame, const ThrongFrame *next) {
    const CacheOptions *cache = output->scene->scenario->cache;
    Conversion conversion = {.output = output,
                             .frame = frame,
                             .next = next,
                             .unit = (float)(1 / cache->meters_per_unit),
                             .y_up = cache->up_axis == UP_Y};
    parallel_for(frame->count > 4096 ? output->threads : 1, BLOCKS, convert_block, &conversion);
    Box box = frame->count > 0 ? EMPTY_BOX : (Box){{0, 0}, {0, 0}};
    float top = 0, unit = conversion.unit;
    for (int block = 0; block < BLOCKS; block++) {
        box = box_union(box, conversion.boxes[block], 0);
        top = maximum(top, conversion.tops[block]);
    }
    Instances *instances = output->state;
    put_vector(instances->arrays[ATTRIBUTE_EXTENT], 0, conversion.y_up, unit * box.low.x,
               unit * (conversion.y_up ? box.high.y : box.low.y), 0);
    put_vector(instances->arrays[ATTRIBUTE_EXTENT], 1, conversion.y_up, unit * box.high.x,
               unit * (conversion.y_up ? box.low.y : box.high.y), unit * top);
    instances->count = frame->count;
    return instances;
}
