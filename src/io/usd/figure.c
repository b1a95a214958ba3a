/* The built-in figures, coarsely lofted: a person, and for those aloft a bird. */
#include "io/cast/meshes.h"
#include "io/usd/stage.h"

void write_figure(Sink *sink, const CacheOptions *cache, bool aloft) {
    Arena arena = {0};
    Figure figure;
    Variant variant;
    if (read_lofted_body(&(Source){aloft ? "bird" : "person", &arena, &(ThrongListener){0}, sink->error},
                         (Fineness){8, 1}, &figure) &&
        open_variant(&variant, &figure, &arena, sink->error)) {
        shape_variant(&variant, NULL);
        sink_print(sink, "class Mesh \"%s\"\n", figure_name(aloft));
        write_usd_mesh(
            sink, &variant,
            (MeshSpace){cache->up_axis == UP_Y, cache->meters_per_unit * figure.radius / FIGURE_RADIUS});
    }
    arena_free(&arena);
}
