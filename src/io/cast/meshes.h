/* A variant as OBJ or USD text, and contact sheets of many. */
#pragma once

#include "base/files.h"
#include "cast/figure.h"

/* A file's own axes and unit. */
typedef struct MeshSpace {
    bool y_up;
    double meters_per_unit;
} MeshSpace;

/* ---- meshes.c ---- */

void write_obj(Sink *sink, const Variant *variant, MeshSpace space);
/* From the brace that opens a Mesh prim to the one that closes it. */
void write_usd_mesh(Sink *sink, const Variant *variant, MeshSpace space);
/* A whole file, in metres with z up. */
void write_usd_file(Sink *sink, const Variant *variant);

/* ---- sheet.c ---- */

enum {
    SHEET_MEMBERS = 96
};

/* A PNG of up to that many rows of genes, numbered from `first_number`. */
void write_sheet(Sink *sink, const Figure *figure, const double *genes, int32_t count, int32_t first_number);
