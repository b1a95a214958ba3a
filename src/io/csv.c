/* Trajectories as text, in the scenario's own coordinates: CSV, and the form that PedPy reads. */
#include "io/rows.h"

enum {
    LONGEST_NUMBERS = 200
}; /* bytes of a row, without the group's name */

typedef struct Names {
    const char **cells;
    size_t longest;
} Names;

typedef struct FrameRows {
    const Output *output;
    const ThrongFrame *frame;
} FrameRows;

/* A spreadsheet would run a name that starts like a formula, even in quotes; an apostrophe keeps it text. */
static const char *name_cell(Output *output, const char *name) {
    const char *start = name + strspn(name, " ");
    bool formula = *start && strchr("=+-@", *start), quoted = strpbrk(name, ",;\" ") != NULL;
    Buffer cell = {.arena = &output->arena, .error = output->error};
    buffer_print(&cell, "%s%s", quoted ? "\"" : "", formula ? "'" : "");
    for (; *name; name++)
        buffer_print(&cell, *name == '"' ? "%c\"" : "%c", *name);
    buffer_add_text(&cell, quoted ? "\"" : "");
    return buffer_text(&cell);
}

static bool open_csv(Output *output) {
    const Scenario *scenario = output->scene->scenario;
    Names *names;
    if (!ALLOCATE(&output->arena, names, 1, output->error) ||
        !ALLOCATE(&output->arena, names->cells, scenario->groups.count, output->error))
        return false;
    for (int32_t group = 0; group < scenario->groups.count; group++) {
        names->cells[group] = name_cell(output, group_at(scenario, group)->name);
        names->longest =
            strlen(names->cells[group]) > names->longest ? strlen(names->cells[group]) : names->longest;
    }
    output->state = names;
    return output->error->status == THRONG_OK;
}

static char *csv_row(const void *context, int32_t row, char *out) {
    const FrameRows *rows = context;
    const ThrongScene *scene = rows->output->scene;
    const ThrongAgent *agent = &rows->frame->agents[row];
    double numbers[] = {scene->origin.x + agent->position[0],
                        scene->origin.y + agent->position[1],
                        agent->position[2],
                        agent->velocity[0],
                        agent->velocity[1],
                        agent->velocity[2],
                        agent->heading,
                        agent->radius,
                        agent->gait,
                        rows->frame->number / scene->scenario->fps};
    out = put_integer(put_text(put_integer(out, rows->frame->number), ","), agent->id);
    for (int n = 0; n < COUNT_OF(numbers); n++)
        out = put_fixed(put_text(out, ","), numbers[n]);
    out = put_text(put_text(out, ","), ((const Names *)rows->output->state)->cells[agent->group]);
    return put_text(put_text(put_text(out, ","), state_name(agent->state)), "\n");
}

static void write_csv(Output *output, const ThrongFrame *frame, const ThrongFrame *next) {
    (void)next;
    if (frame->number == 0)
        sink_text(&output->sink, "frame,id,x,y,z,vx,vy,vz,heading,radius,gait,time,group,state\n");
    write_rows(&output->sink, output->threads, frame->count,
               LONGEST_NUMBERS + ((const Names *)output->state)->longest, csv_row,
               &(FrameRows){output, frame});
}

const Format csv_format = {
    .ending = ".csv", .layout = LAYOUT_STREAM, .least_bytes = 84, .open = open_csv, .write = write_csv};

static char *pedpy_row(const void *context, int32_t row, char *out) {
    const FrameRows *rows = context;
    const ThrongAgent *agent = &rows->frame->agents[row];
    out = put_integer(put_text(put_integer(out, agent->id), "\t"), rows->frame->number);
    out = put_fixed(put_text(out, "\t"), rows->output->scene->origin.x + agent->position[0]);
    out = put_fixed(put_text(out, "\t"), rows->output->scene->origin.y + agent->position[1]);
    return put_text(put_fixed(put_text(out, "\t"), agent->position[2]), "\n");
}

/* PedPy matches the header by substring, so it holds nothing else. */
static void write_pedpy(Output *output, const ThrongFrame *frame, const ThrongFrame *next) {
    (void)next;
    if (frame->number == 0)
        sink_print(&output->sink, "# framerate: %.15g\n# id frame x/m y/m z/m\n",
                   output->scene->scenario->fps);
    write_rows(&output->sink, output->threads, frame->count, LONGEST_NUMBERS, pedpy_row,
               &(FrameRows){output, frame});
}

const Format pedpy_format = {
    .ending = ".txt", .layout = LAYOUT_STREAM, .least_bytes = 25, .write = write_pedpy};
