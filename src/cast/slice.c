/* An artist's mesh as a figure. Each named part is cut across its longest direction, and its vertices follow
 * the two cuts that they lie between. */
#include <stdlib.h>

#include "cast/figure.h"

#define SEAM_SHARE 0.25f /* of a part's length: this near a vertex that it shares, it moves as that does */

enum {
    MAX_SECTIONS = 64,
    MOST_SEAM_VERTICES = 512 /* that are looked at */
};

typedef struct Piece {
    int32_t part;
    int32_t *vertices, count;
    Vec3 middle, axis;
    float from, to; /* along the axis */
    Chromosome genes;
} Piece;

typedef struct Slicer {
    const Source *source;
    Figure *figure;
    int32_t *twin;  /* the first vertex in the same place */
    int32_t *taken; /* for such a one, 1 + the last piece that listed it */
    bool *bound;
    int32_t ordered;
} Slicer;

typedef struct Spot {
    double at[3];
    int32_t vertex;
} Spot;

static int by_place(const void *a, const void *b) {
    const Spot *first = a, *second = b;
    for (int axis = 0; axis < 3; axis++)
        if (first->at[axis] != second->at[axis])
            return first->at[axis] < second->at[axis] ? -1 : 1;
    return first->vertex - second->vertex;
}

/* Exporters split vertices along seams, and those must not come apart. */
static bool find_twins(Slicer *slicer) {
    const Mesh *mesh = &slicer->figure->mesh;
    Spot *spots;
    if (!ALLOCATE(slicer->source->arena, spots, mesh->vertex_count, slicer->source->error))
        return false;
    for (int32_t n = 0; n < mesh->vertex_count; n++)
        spots[n] = (Spot){{mesh->vertices[n][0], mesh->vertices[n][1], mesh->vertices[n][2]}, n};
    qsort(spots, (size_t)mesh->vertex_count, sizeof *spots, by_place);
    for (int32_t n = 0, first = 0; n < mesh->vertex_count; n++) {
        first = spots[n].at[0] == spots[first].at[0] && spots[n].at[1] == spots[first].at[1] &&
                        spots[n].at[2] == spots[first].at[2]
                    ? first
                    : n;
        slicer->twin[spots[n].vertex] = spots[first].vertex;
    }
    return true;
}

/* The direction of most spread, by power iteration from the farthest vertex. */
static void find_axis(const Mesh *mesh, Piece *piece) {
    Vec3 axis = zero3();
    for (int32_t n = 0; n < piece->count; n++)
        piece->middle =
            add_scaled3(piece->middle, vertex_of(mesh, piece->vertices[n]), 1 / (float)piece->count);
    for (int round = 0; round < 24; round++) {
        Vec3 next = zero3();
        for (int32_t n = 0; n < piece->count; n++) {
            Vec3 arm = subtract3(vertex_of(mesh, piece->vertices[n]), piece->middle);
            next = round > 0                      ? add_scaled3(next, arm, dot3(arm, axis))
                   : length3(arm) > length3(next) ? arm
                                                  : next;
        }
        axis = normalize3(next);
    }
    piece->axis = axis;
    for (int32_t n = 0; n < piece->count; n++) {
        float along = dot3(subtract3(vertex_of(mesh, piece->vertices[n]), piece->middle), axis);
        piece->from = minimum(piece->from, along);
        piece->to = maximum(piece->to, along);
    }
}

static bool gather_piece(Slicer *slicer, int32_t part, Piece *piece) {
    const Mesh *mesh = &slicer->figure->mesh;
    *piece = (Piece){.part = part};
    for (const Face *face = mesh->faces; face < mesh->faces + mesh->face_count; face++)
        for (int32_t n = 0; face->part == part && n < face->count; n++) {
            int32_t vertex = slicer->twin[mesh->corners[face->first + n].vertex];
            if (slicer->taken[vertex] == part + 1)
                continue;
            if (!RESERVE(slicer->source->arena, piece->vertices, piece->count + 1, slicer->source->error))
                return false;
            slicer->taken[piece->vertices[piece->count++] = vertex] = part + 1;
        }
    find_axis(mesh, piece);
    return true;
}

static float length_of(const Piece *piece) {
    return piece->to - piece->from;
}

static int longest_first(const void *a, const void *b) {
    const Piece *first = a, *second = b;
    return length_of(first) != length_of(second) ? (length_of(first) < length_of(second) ? 1 : -1)
                                                 : first->part - second->part;
}

static float station_of(const Piece *piece, Vec3 point) {
    return saturate((dot3(subtract3(point, piece->middle), piece->axis) - piece->from) *
                    reciprocal(length_of(piece))) *
           (float)(piece->genes.count - 1);
}

/* The middle of the outline in which each plane cuts the part, weighted by length. A plane that cuts nothing
 * keeps its point on the axis. */
static void find_centers(const Mesh *mesh, const Piece *piece, Vec3 *centers) {
    for (int32_t section = 0; section < piece->genes.count; section++) {
        float station = clamp((float)section, 0.05f, (float)piece->genes.count - 1.05f), weight = 1e-12f;
        Vec3 sum = scale3(piece->middle, weight);
        for (const Face *face = mesh->faces; face < mesh->faces + mesh->face_count; face++) {
            Vec3 cuts[2];
            for (int32_t n = 0, found = 0; face->part == piece->part && n < face->count; n++) {
                Vec3 from = vertex_of(mesh, mesh->corners[face->first + n].vertex),
                     to = vertex_of(mesh, mesh->corners[face->first + (n + 1) % face->count].vertex);
                float before = station_of(piece, from) - station, after = station_of(piece, to) - station;
                if ((before < 0) == (after < 0))
                    continue;
                cuts[found % 2] = between3(from, to, before / (before - after));
                float length = found++ % 2 ? length3(subtract3(cuts[0], cuts[1])) : 0;
                sum = length > 0 ? add_scaled3(sum, between3(cuts[0], cuts[1], 0.5f), length) : sum;
                weight += length;
            }
        }
        centers[section] = scale3(sum, 1 / weight);
    }
}

/* Within a hundredth, about the main part's middle, across x or across y. */
static bool is_mirror_image(const Piece *piece, const Piece *other, Vec3 middle) {
    Vec3 a = subtract3(piece->middle, middle), b = subtract3(other->middle, middle);
    float slack = 0.01f * (length_of(piece) + length3(a));
    return piece->count == other->count && absolute(length_of(piece) - length_of(other)) < slack &&
           minimum(length3(subtract3(a, vec3(b.x, -b.y, b.z))), length3(subtract3(a, vec3(-b.x, b.y, b.z)))) <
               slack;
}

/* A part's sections count from the end that is nearer to the main part. */
static void give_genes(Figure *figure, Piece *pieces, int32_t index, int32_t sections) {
    Piece *piece = &pieces[index];
    if (dot3(piece->axis, subtract3(piece->middle, pieces->middle)) < 0) {
        float from = piece->from;
        piece->axis = scale3(piece->axis, -1);
        piece->from = -piece->to;
        piece->to = -from;
    }
    for (int32_t n = 1; n < index; n++)
        piece->genes = is_mirror_image(piece, &pieces[n], pieces->middle) ? pieces[n].genes : piece->genes;
    if (piece->genes.count > 0)
        return;
    piece->genes = (Chromosome){
        figure->gene_count,
        max_int(to_int((float)sections * length_of(piece) * reciprocal(length_of(pieces)) + 0.5f), 2)};
    figure->chromosomes[figure->chromosome_count++] = piece->genes;
    figure->gene_count += piece->genes.count;
}

static void bind_piece(Slicer *slicer, const Piece *piece) {
    Figure *figure = slicer->figure;
    const Mesh *mesh = &figure->mesh;
    Vec3 centers[MAX_SECTIONS];
    int32_t seam[MOST_SEAM_VERTICES], shared = 0;
    find_centers(mesh, piece, centers);
    for (int32_t n = 0; n < piece->count; n++)
        if (slicer->bound[piece->vertices[n]] && shared < MOST_SEAM_VERTICES)
            seam[shared++] = piece->vertices[n];
    int32_t root =
        nearest_vertex(mesh, figure->order, 0, slicer->ordered,
                       add_scaled3(centers[0], piece->axis,
                                   piece->from - dot3(subtract3(centers[0], piece->middle), piece->axis)));
    for (const int32_t *vertex = piece->vertices; vertex < piece->vertices + piece->count; vertex++) {
        if (slicer->bound[*vertex])
            continue;
        Vec3 point = vertex_of(mesh, *vertex);
        float station = station_of(piece, point);
        int32_t section = min_int(to_int(station), piece->genes.count - 2),
                anchor = shared > 0 ? nearest_vertex(mesh, seam, 0, shared, point) : root;
        float along = station - (float)section, share = along * along * (3 - 2 * along);
        Vec3 arm = subtract3(point, between3(centers[section], centers[section + 1], along));
        arm = add_scaled3(arm, piece->axis, -dot3(arm, piece->axis));
        if (shared > 0)
            arm = scale3(arm, saturate(length3(subtract3(point, vertex_of(mesh, anchor))) *
                                       reciprocal(SEAM_SHARE * length_of(piece))));
        figure->bindings[*vertex] =
            (Binding){anchor,
                      0,
                      {piece->genes.first + section, piece->genes.first + section + 1},
                      {scale3(arm, 1 - share), scale3(arm, share)}};
        figure->order[slicer->ordered++] = *vertex;
        slicer->bound[*vertex] = true;
    }
}

bool slice_mesh(const Source *source, int32_t sections, Figure *figure) {
    const Mesh *mesh = &figure->mesh;
    Slicer slicer = {.source = source, .figure = figure};
    Piece *pieces;
    int32_t count = 0;
    if (mesh->part_count > MAX_PARTS)
        return refuse_in(source, "it has %d objects and groups; join them into %d or fewer", mesh->part_count,
                         MAX_PARTS - 1);
    if (!ALLOCATE(source->arena, slicer.twin, mesh->vertex_count, source->error) ||
        !ALLOCATE(source->arena, slicer.taken, mesh->vertex_count, source->error) ||
        !ALLOCATE(source->arena, slicer.bound, mesh->vertex_count, source->error) ||
        !ALLOCATE(source->arena, figure->bindings, mesh->vertex_count, source->error) ||
        !ALLOCATE(source->arena, figure->order, mesh->vertex_count, source->error) ||
        !ALLOCATE(source->arena, pieces, mesh->part_count, source->error) || !find_twins(&slicer))
        return false;
    for (int32_t part = 0; part < mesh->part_count; part++) {
        if (!gather_piece(&slicer, part, &pieces[count]))
            return false;
        count += pieces[count].count > 0;
    }
    qsort(pieces, (size_t)count, sizeof *pieces, longest_first);
    if (!(length_of(pieces) > 1e-4f && length_of(pieces) + length3(pieces->middle) < 1e4f))
        return refuse_in(source, "it is %g m long and %g m from the origin; check its unit",
                         length_of(pieces), length3(pieces->middle));
    for (int32_t n = 0; n < count; n++) {
        give_genes(figure, pieces, n, min_int(sections, MAX_SECTIONS));
        bind_piece(&slicer, &pieces[n]);
    }
    for (int32_t vertex = 0; vertex < mesh->vertex_count; vertex++)
        if (!slicer.bound[vertex]) {
            figure->bindings[vertex] =
                (Binding){.anchor = slicer.twin[vertex] != vertex ? slicer.twin[vertex] : -1};
            figure->order[slicer.ordered++] = vertex;
        }
    return figure->gene_count <= MAX_GENES ||
           refuse_in(source, "its parts need more than %d sections; join some, or ask for fewer", MAX_GENES);
}
