/* The built-in figure: legs, a trunk, arms, a head and a nose, each a stack of elliptical rings. */
#include "elementary.h"
#include "io/usd/stage.h"

enum {
    SIDES = 8
};

typedef struct Ring {
    float x, y, z, depth, width; /* its centre, and its half axes along x and y, in metres */
} Ring;

typedef struct Part {
    int count;
    bool mirrored; /* it also stands on the other side */
    Ring rings[5];
} Part;

static const Part PARTS[] = {
    {4,
     true,
     {{0.04f, 0.09f, 0, 0.12f, 0.05f},
      {0, 0.09f, 0.09f, 0.05f, 0.045f},
      {0.01f, 0.09f, 0.48f, 0.06f, 0.06f},
      {0, 0.085f, 0.9f, 0.09f, 0.08f}}},
    {5,
     false,
     {{0, 0, 0.85f, 0.1f, 0.165f},
      {0, 0, 1.08f, 0.095f, 0.145f},
      {0.01f, 0, 1.32f, 0.115f, 0.175f},
      {0, 0, 1.44f, 0.08f, 0.19f},
      {0, 0, 1.5f, 0.045f, 0.05f}}},
    {3,
     true,
     {{0.04f, 0.215f, 0.78f, 0.035f, 0.025f},
      {-0.01f, 0.21f, 1.1f, 0.042f, 0.038f},
      {0, 0.195f, 1.43f, 0.055f, 0.048f}}},
    {5,
     false,
     {{0.01f, 0, 1.49f, 0.04f, 0.04f},
      {0.015f, 0, 1.55f, 0.085f, 0.07f},
      {0.01f, 0, 1.63f, 0.1f, 0.08f},
      {0.005f, 0, 1.7f, 0.08f, 0.065f},
      {0, 0, 1.735f, 0.03f, 0.025f}}},
    {2, false, {{0.105f, 0, 1.585f, 0.03f, 0.018f}, {0.1f, 0, 1.64f, 0.008f, 0.008f}}},
};

static void write_points(Sink *sink, const CacheOptions *cache, const Part *part, float side) {
    for (const Ring *ring = part->rings; ring < part->rings + part->count; ring++)
        for (int n = 0; n < SIDES; n++) {
            Vec2 around = direction_at(wrap_angle(2 * PI * (float)n / SIDES));
            double point[3];
            to_cache_space(cache, ring->x + ring->depth * around.x, side * ring->y + ring->width * around.y,
                           ring->z, point);
            sink_print(sink, "(%.4g, %.4g, %.4g), ", point[0], point[1], point[2]);
        }
}

/* The bottom, the top and then the sides, all anticlockwise from outside. */
static void write_corners(Sink *sink, const Part *part, int first) {
    for (int n = SIDES - 1; n >= 0; n--)
        sink_print(sink, "%d, ", first + n);
    for (int n = 0; n < SIDES; n++)
        sink_print(sink, "%d, ", first + (part->count - 1) * SIDES + n);
    for (int n = 0; n < (part->count - 1) * SIDES; n++) {
        int beside = n - n % SIDES + (n + 1) % SIDES;
        sink_print(sink, "%d, %d, %d, %d, ", first + n, first + beside, first + beside + SIDES,
                   first + n + SIDES);
    }
}

void write_figure(Sink *sink, const CacheOptions *cache) {
    double low[3], high[3];
    to_cache_space(cache, -0.15, cache->up_axis == UP_Y ? 0.25 : -0.25, 0, low);
    to_cache_space(cache, 0.17, cache->up_axis == UP_Y ? -0.25 : 0.25, 1.74, high);
    sink_print(sink,
               "class Mesh \"BuiltInFigure\"\n{\n    uniform token subdivisionScheme = \"none\"\n    "
               "float3[] extent = [(%g, %g, %g), (%g, %g, %g)]\n",
               low[0], low[1], low[2], high[0], high[1], high[2]);
    static const char *const lists[] = {"point3f[] points", "int[] faceVertexIndices",
                                        "int[] faceVertexCounts"};
    for (int list = 0; list < COUNT_OF(lists); list++) {
        sink_print(sink, "    %s = [", lists[list]);
        int first = 0;
        for (const Part *part = PARTS; part < PARTS + COUNT_OF(PARTS); part++)
            for (int copy = 0; copy <= part->mirrored; copy++, first += part->count * SIDES) {
                if (list == 0)
                    write_points(sink, cache, part, copy ? -1.0f : 1.0f);
                else if (list == 1)
                    write_corners(sink, part, first);
                for (int face = 0; list == 2 && face < 2 + (part->count - 1) * SIDES; face++)
                    sink_print(sink, "%d, ", face < 2 ? SIDES : 4);
            }
        sink_text(sink, "]\n");
    }
    sink_text(sink, "}\n");
}
