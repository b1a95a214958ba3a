/* The cells of the ground's hash. Outside a pile, no result depends on how many there are or on their size.
 */
#include <stdlib.h>

#include "core/world.h"

#define SLACK 1.15f /* a change of size scatters the next sort, so it waits for this much */

enum {
    SAMPLED = 63
};

static int by_size(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

/* A row as high as most searches reach keeps a thin crowd from wrapping round the table. */
void fit_cells(World *world) {
    Step *step = &world->step;
    /* Looking would make a GPU wait, and a matrix product may round a row by its place. */
    if (world->backend->threads == 0 || world->blueprint->policy_count > 0 || step->grid.most_seen > 0 ||
        !world_ok(world) || grounded_count(step) < 16 * SAMPLED)
        return;
    float reaches[SAMPLED];
    for (int32_t n = 0; n < SAMPLED; n++)
        reaches[n] =
            load_pose(step->agents[FIELD_POSE], &(Slots){{grounded_count(step) / SAMPLED * n}}).reach;
    qsort(reaches, SAMPLED, sizeof *reaches, by_size);
    const Grid *finest = &world->blueprint->step.grid;
    float growth = maximum((reaches[SAMPLED / 8] + step->search_margin) * finest->inverse_height, 1.0f),
          change = growth * step->grid.inverse_height / finest->inverse_height;
    if (change < SLACK && change > 1 / SLACK)
        return;
    step->grid.inverse_height = finest->inverse_height / growth;
    step->grid.inverse_width = finest->inverse_width / growth;
}
