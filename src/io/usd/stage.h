/* The text that both forms of a USD cache share. */
#pragma once

#include "io/instances.h"

/* Opens the instances, and warns of assets that are missing. */
bool open_stage(Output *output);

/* Up to the opening bracket of the instancer's metadata. */
void begin_stage(Output *output, Sink *sink);
/* From there to where time samples may follow: the declarations and the prototypes. */
void describe_instancer(Output *output, Sink *sink);
void end_stage(Output *output, Sink *sink);

void write_asset_path(Sink *sink, const char *path);

/* figure.c: a mesh that faces +x, for a person who stands on the origin or a bird about it. */
void write_figure(Sink *sink, const CacheOptions *cache, bool aloft);

static inline const char *figure_name(bool aloft) {
    return aloft ? "BuiltInFlier" : "BuiltInFigure";
}
