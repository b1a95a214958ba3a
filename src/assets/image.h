/* Artists' PNG files, as grey values. */
#pragma once

#include "base/source.h"

typedef struct Image {
    float *values; /* 0 to 1, from the bottom row up */
    int32_t width, height, bits;
} Image;

/* With `coverage`, what is transparent counts as black. */
bool read_image(const Source *source, bool coverage, Image *image);
