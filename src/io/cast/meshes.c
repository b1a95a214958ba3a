#include "io/cast/meshes.h"

#include "io/rows.h"

enum {
    LONGEST_ROW = 160
};

/* A list of vectors, or of faces' corners, with the text round each. */
typedef struct Listing {
    const Mesh *mesh;
    const Vec3 *vectors;
    MeshSpace space;
    const char *before, *between, *after;
} Listing;

/* Six decimals, without the zeros at their end. */
static char *put_precise(char *out, double value) {
    int64_t millionths = llround(fabs(value) * 1e6);
    out = put_integer(put_text(out, value < 0 && millionths > 0 ? "-" : ""), millionths / 1000000);
    out = put_text(out, millionths % 1000000 ? "." : "");
    for (int64_t rest = millionths % 1000000, place = 100000; rest > 0; rest %= place, place /= 10)
        *out++ = (char)('0' + rest / place);
    return out;
}

static char *put_vector(const void *context, int32_t row, char *out) {
    const Listing *list = context;
    Vec3 at = list->vectors[row];
    float parts[] = {at.x, list->space.y_up ? at.z : at.y, list->space.y_up ? -at.y : at.z};
    for (int n = 0; n < 3; n++)
        out = put_precise(put_text(out, n ? list->between : list->before),
                          parts[n] / list->space.meters_per_unit);
    return put_text(out, list->after);
}

static char *put_texture(const void *context, int32_t row, char *out) {
    const Listing *list = context;
    const float *place = list->mesh->textures[row];
    return put_text(
        put_precise(put_text(put_precise(put_text(out, list->before), place[0]), list->between), place[1]),
        list->after);
}

static void write_list(Sink *sink, int32_t count, RowWriter write, Listing list) {
    write_rows(sink, 1, count, LONGEST_ROW, write, &list);
}

/* In OBJ a name ends at a space or a #. */
static void write_group(Sink *sink, const char *name) {
    sink_text(sink, *name ? "g " : "g default");
    for (; *name; name++)
        sink_write(sink, (unsigned char)*name <= ' ' || strchr("#\\", *name) ? "_" : name, 1);
    sink_text(sink, "\n");
}

void write_obj(Sink *sink, const Variant *variant, MeshSpace space) {
    const Mesh *mesh = &variant->figure->mesh;
    write_list(sink, mesh->vertex_count, put_vector,
               (Listing){mesh, variant->points, space, "v ", " ", "\n"});
    write_list(sink, mesh->vertex_count, put_vector,
               (Listing){mesh, variant->normals, {space.y_up, 1}, "vn ", " ", "\n"});
    write_list(sink, mesh->texture_count, put_texture, (Listing){mesh, NULL, space, "vt ", " ", "\n"});
    for (const Face *face = mesh->faces; face < mesh->faces + mesh->face_count; face++) {
        if (face == mesh->faces || face[-1].part != face->part)
            write_group(sink, mesh->parts[face->part]);
        char line[LONGEST_ROW], *out = put_text(line, "f");
        for (const MeshCorner *corner = mesh->corners + face->first, *end = corner + face->count;
             corner < end; corner++) {
            out = put_text(put_integer(put_text(out, " "), corner->vertex + 1), "/");
            out =
                put_integer(put_text(corner->texture < 0 ? out : put_integer(out, corner->texture + 1), "/"),
                            corner->vertex + 1);
            out = put_text(out, corner + 1 == end ? "\n" : "");
            if (corner + 1 == end || out - line > LONGEST_ROW / 2) {
                sink_write(sink, line, (size_t)(out - line));
                out = line;
            }
        }
    }
}

static char *put_corner(const void *context, int32_t row, char *out) {
    return put_text(put_integer(out, ((const Listing *)context)->mesh->corners[row].vertex), ", ");
}

static char *put_texture_index(const void *context, int32_t row, char *out) {
    return put_text(put_integer(out, max_int(((const Listing *)context)->mesh->corners[row].texture, 0)),
                    ", ");
}

static char *put_corner_count(const void *context, int32_t row, char *out) {
    return put_text(put_integer(out, ((const Listing *)context)->mesh->faces[row].count), ", ");
}

static void write_array(Sink *sink, const char *name, int32_t count, RowWriter write, Listing list,
                        const char *interpolation) {
    sink_print(sink, "    %s = [", name);
    list.before = "(";
    list.between = ", ";
    list.after = "), ";
    write_list(sink, count, write, list);
    sink_print(sink, interpolation ? "] (interpolation = \"%s\")\n" : "]\n", interpolation);
}

void write_usd_mesh(Sink *sink, const Variant *variant, MeshSpace space) {
    const Mesh *mesh = &variant->figure->mesh;
    Vec3 extent[] = {variant->low, variant->high};
    extent[0].y = space.y_up ? variant->high.y : variant->low.y;
    extent[1].y = space.y_up ? variant->low.y : variant->high.y;
    Listing plain = {.mesh = mesh};
    sink_text(sink, "{\n    uniform token subdivisionScheme = \"none\"\n");
    write_array(sink, "float3[] extent", 2, put_vector, (Listing){.vectors = extent, .space = space}, NULL);
    write_array(sink, "point3f[] points", mesh->vertex_count, put_vector,
                (Listing){.vectors = variant->points, .space = space}, NULL);
    write_array(sink, "normal3f[] normals", mesh->vertex_count, put_vector,
                (Listing){.vectors = variant->normals, .space = {space.y_up, 1}}, "vertex");
    write_array(sink, "int[] faceVertexCounts", mesh->face_count, put_corner_count, plain, NULL);
    write_array(sink, "int[] faceVertexIndices", mesh->corner_count, put_corner, plain, NULL);
    if (mesh->texture_count > 0) {
        write_array(sink, "texCoord2f[] primvars:st", mesh->texture_count, put_texture, plain, "faceVarying");
        write_array(sink, "int[] primvars:st:indices", mesh->corner_count, put_texture_index, plain, NULL);
    }
    sink_text(sink, "}\n");
}

void write_usd_file(Sink *sink, const Variant *variant) {
    sink_text(sink, "#usda 1.0\n(\n    defaultPrim = \"Figure\"\n    upAxis = \"Z\"\n    metersPerUnit = "
                    "1\n)\n\ndef Mesh \"Figure\"\n");
    write_usd_mesh(sink, variant, (MeshSpace){false, 1});
}
