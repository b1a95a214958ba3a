#include "io/preview/trails.h"

#define RECENT_TIME 2.0 /* s */

enum {
    MOST_TRAILS = 1500,
    WHOLE_POINTS = 256,
    RECENT_POINTS = 16,
};

/* After this come `points` + 1 places for each trail: the last is where the agent is now. NaN once it has
 * left. */
typedef struct Trails {
    int32_t count, id_step, points, kept, frame_step, recent;
    Vec3 places[];
} Trails;

bool open_trails(Output *output, bool recent) {
    int32_t agents = output->scene->blueprint.id_count, id_step = (agents + MOST_TRAILS - 1) / MOST_TRAILS;
    Trails head = {.count = output->scene->scenario->preview->trails ? (agents + id_step - 1) / id_step : 0,
                   .id_step = id_step,
                   .points = recent ? RECENT_POINTS : WHOLE_POINTS,
                   .frame_step =
                       recent ? (int32_t)ceil(RECENT_TIME * output->scene->scenario->fps / RECENT_POINTS) : 1,
                   .recent = recent};
    output->memory = arena_allocate(
        &output->arena, sizeof head + (size_t)head.count * (size_t)(head.points + 1) * sizeof(Vec3), 1,
        output->error);
    Trails *trails = output->memory;
    if (!trails)
        return false;
    memcpy(trails, &head, sizeof head);
    for (int32_t n = 0; n < head.count * (head.points + 1); n++)
        trails->places[n] = vec3(NAN, NAN, NAN);
    return true;
}

static Vec3 *trail_at(Trails *trails, int32_t trail) {
    return trails->places + (ptrdiff_t)trail * (trails->points + 1);
}

static void thin_out(Trails *trails) {
    trails->kept = trails->recent ? trails->points - 1 : trails->points / 2;
    trails->frame_step *= trails->recent ? 1 : 2;
    for (int32_t trail = 0; trail < trails->count; trail++)
        for (int32_t n = 0; n < trails->kept; n++)
            trail_at(trails, trail)[n] = trail_at(trails, trail)[trails->recent ? n + 1 : 2 * n];
}

void record_trails(Output *output, const ThrongFrame *frame) {
    Trails *trails = output->memory;
    for (int32_t trail = 0; trail < trails->count && trails->recent; trail++)
        trail_at(trails, trail)[trails->points] = vec3(NAN, NAN, NAN);
    for (const ThrongAgent *agent = frame->agents; trails->count > 0 && agent < frame->agents + frame->count;
         agent++)
        if (agent->id % trails->id_step == 0)
            trail_at(trails, agent->id / trails->id_step)[trails->points] = splat3(agent->position);
    if (frame->number % trails->frame_step != 0)
        return;
    if (trails->kept >= trails->points)
        thin_out(trails);
    for (int32_t trail = 0; trail < trails->count; trail++)
        trail_at(trails, trail)[trails->kept] = trail_at(trails, trail)[trails->points];
    trails->kept++;
}

void draw_trails(const Output *output, View *view, bool by_group) {
    Trails *trails = output->memory;
    float opacity = clamp(3 / root((float)trails->count + 1), 0.12f, 0.6f);
    for (int32_t trail = 0; trail < trails->count; trail++) {
        const Vec3 *places = trail_at(trails, trail);
        Color color =
            by_group ? group_color(person_with_id(&output->scene->blueprint, trail * trails->id_step)->group)
                     : INK;
        Vec3 from = in_space(view, places[0]);
        for (int32_t n = 1; n <= trails->kept; n++) {
            Vec3 to = in_space(view, places[n < trails->kept ? n : trails->points]);
            /* Short strokes would pile up where they overlap. */
            if (isnan(to.x) || (n < trails->kept && !isnan(from.x) &&
                                distance_between(on_canvas(view, from), on_canvas(view, to)) < 4))
                continue;
            if (!isnan(from.x) && !is_behind_hill(view, to))
                draw_line(view, from, to, 1, color,
                          trails->recent ? 2 * opacity * (float)n / (float)trails->kept * 0.8f : opacity);
            from = to;
        }
    }
}
