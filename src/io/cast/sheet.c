/* A contact sheet: each variant shaded, at one scale, from the front right and a little above. */
#include "io/cast/meshes.h"
#include "io/preview/view.h"

#define CLAY ((Color){0.72f, 0.78f, 0.85f})
#define SHEET_WIDTH 1920.0f
#define FILLED 0.86f /* of a tile, by the seed */

enum {
    SAMPLES = 2 /* to a pixel, each way */
};

typedef struct Studio {
    Axes camera; /* its front is towards the viewer */
    Vec3 middle;
    float zoom;
    int32_t width, height; /* of a tile, in samples */
    Vec3 *seen;            /* across, down and nearness, for each vertex */
    float *nearness, *light;
} Studio;

static void look_at(Studio *studio, const Variant *variant) {
    for (int32_t n = 0; n < variant->figure->mesh.vertex_count; n++) {
        Vec3 at =
            scale3(into_axes(subtract3(variant->points[n], studio->middle), &studio->camera), studio->zoom);
        studio->seen[n] = vec3(0.5f * (float)studio->width + at.y, 0.5f * (float)studio->height - at.z, at.x);
    }
}

/* Centres the seed, and returns its size in the picture, in metres. */
static Vec2 frame_seed(Studio *studio, Variant *variant) {
    Box box = EMPTY_BOX;
    shape_variant(variant, NULL);
    look_at(studio, variant);
    for (int32_t n = 0; n < variant->figure->mesh.vertex_count; n++)
        box = box_with(box, level(studio->seen[n]), 1e-4f);
    Vec2 middle = add_scaled(box.low, box_size(box), 0.5f);
    studio->middle = out_of_axes(vec3(0, middle.x, -middle.y), &studio->camera);
    return box_size(box);
}

static void draw_triangle(Studio *studio, const Variant *variant, const int32_t *corners) {
    Vec2 a = level(studio->seen[corners[0]]), b = level(studio->seen[corners[1]]),
         c = level(studio->seen[corners[2]]);
    Box box = box_of((Vec2[]){a, b, c}, 3);
    float area = cross(subtract(b, a), subtract(c, a));
    for (int32_t y = max_int(floor_to_int(box.low.y), 0);
         area != 0 && y <= min_int(floor_to_int(box.high.y), studio->height - 1); y++)
        for (int32_t x = max_int(floor_to_int(box.low.x), 0);
             x <= min_int(floor_to_int(box.high.x), studio->width - 1); x++) {
            Vec2 at = {(float)x + 0.5f, (float)y + 0.5f};
            float shares[3] = {cross(subtract(b, at), subtract(c, at)) / area,
                               cross(subtract(c, at), subtract(a, at)) / area, 0},
                  nearness = 0;
            shares[2] = 1 - shares[0] - shares[1];
            if (minimum(minimum(shares[0], shares[1]), shares[2]) < -1e-4f)
                continue;
            Vec3 normal = zero3();
            for (int n = 0; n < 3; n++) {
                nearness += shares[n] * studio->seen[corners[n]].z;
                normal = add_scaled3(normal, variant->normals[corners[n]], shares[n]);
            }
            if (nearness <= studio->nearness[y * studio->width + x])
                continue;
            normal = into_axes(normalize3(normal), &studio->camera);
            studio->nearness[y * studio->width + x] = nearness;
            studio->light[y * studio->width + x] =
                0.18f +
                0.82f * square(0.5f + 0.5f * dot3(normal, vec3(normal.x < 0 ? -0.6f : 0.6f, 0.3f, 0.74f)));
        }
}

static void draw_tile(Studio *studio, const Variant *variant, Canvas *canvas, int32_t left, int32_t top) {
    const Mesh *mesh = &variant->figure->mesh;
    for (int32_t n = 0; n < studio->width * studio->height; n++) {
        studio->nearness[n] = -ENDLESS;
        studio->light[n] = 0;
    }
    look_at(studio, variant);
    for (const Face *face = mesh->faces; face < mesh->faces + mesh->face_count; face++)
        for (const MeshCorner *first = mesh->corners + face->first, *corner = first + 2;
             corner < first + face->count; corner++)
            draw_triangle(studio, variant, (int32_t[]){first->vertex, corner[-1].vertex, corner->vertex});
    for (int32_t y = 0; y < studio->height / SAMPLES; y++)
        for (int32_t x = 0; x < studio->width / SAMPLES; x++) {
            float light = 0;
            for (int32_t n = 0; n < SAMPLES * SAMPLES; n++)
                light +=
                    studio->light[(SAMPLES * y + n / SAMPLES) * studio->width + SAMPLES * x + n % SAMPLES];
            canvas->pixels[(top + y) * canvas->width + left + x] =
                mix(NIGHT, CLAY, light / (SAMPLES * SAMPLES));
        }
}

void write_sheet(Sink *sink, const Figure *figure, const double *genes, int32_t count, int32_t first_number) {
    Arena arena = {0};
    Variant variant;
    Canvas canvas;
    Studio studio = {.camera = axes_along(normalize3(vec3(0.5f, -0.8f, 0.33f)), zero2()), .zoom = 1};
    if (open_variant(&variant, figure, &arena, sink->error) &&
        ALLOCATE(&arena, studio.seen, figure->mesh.vertex_count, sink->error)) {
        Vec2 size = frame_seed(&studio, &variant);
        float aspect = clamp(size.x / size.y, 0.5f, 2.5f);
        int32_t columns = min_int(1 + to_int(root(1.5f * (float)count / aspect)), count),
                rows = (count + columns - 1) / columns,
                width = to_int(minimum(SHEET_WIDTH / (float)columns, 400 * root(aspect))),
                height = to_int((float)width / aspect);
        studio.width = SAMPLES * width;
        studio.height = SAMPLES * height;
        studio.zoom = FILLED * minimum((float)studio.width / size.x, (float)studio.height / size.y);
        if (make_canvas(&canvas, &arena, columns * width, rows * height, sink->error) &&
            ALLOCATE(&arena, studio.nearness, studio.width * studio.height, sink->error) &&
            ALLOCATE(&arena, studio.light, studio.width * studio.height, sink->error)) {
            clear_canvas(&canvas, NIGHT);
            for (int32_t n = 0; n < count; n++) {
                char number[16];
                int32_t left = n % columns * width, top = n / columns * height;
                snprintf(number, sizeof number, "%d", first_number + n);
                shape_variant(&variant, genes + (ptrdiff_t)n * figure->gene_count);
                draw_tile(&studio, &variant, &canvas, left, top);
                draw_text(&canvas, vec2((float)left + 6, (float)top + 6), 2, number, group_color(0));
            }
            write_png(&canvas, sink, true);
        }
    }
    arena_free(&arena);
}
