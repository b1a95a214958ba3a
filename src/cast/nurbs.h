/* A NURBS curve (Liu, Li and Yu, Eqs. 1 to 3). */
#pragma once

#include <stdint.h>

enum {
    MAX_DEGREE = 9
};

/* It has count + degree + 1 knots, and runs from knots[degree] to knots[count]. */
typedef struct Nurbs {
    double (*points)[3];
    double *weights, *knots;
    int32_t count, degree;
} Nurbs;

/* At this share of its range. */
void nurbs_point(const Nurbs *curve, double share, double *point);
