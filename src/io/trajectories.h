/* Trajectories from Throng's CSV, or from text with the columns id, frame, x and y, as PedPy and PeTrack
 * write. */
#pragma once

#include "base/source.h"

typedef struct Sample {
    double x, y; /* m */
    int32_t id, frame;
    float radius; /* NaN if the file has none */
    bool arrived;
} Sample;

typedef struct Trajectories {
    Sample *samples; /* by id, then by frame */
    size_t count;
    int32_t first_frame, last_frame;
    double fps;
} Trajectories;

/* `fps` and `scale` are 0 to take them from the file. */
bool read_trajectories(const Source *source, double fps, double scale, Trajectories *trajectories);

bool measure_trajectories(const Source *source, Trajectories *trajectories,
                          const ThrongMeasureOptions *options, ThrongMeasurement *result);
