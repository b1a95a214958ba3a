/* Records of four words to lanes and back, over a variant's blocks and its transpose. */
#pragma once

KERNEL_FN LaneQuad load_quads(const Quad *array, const Slots *at) {
    LaneQuad rows = {load_blocks(array, at->lane), load_blocks(array, at->lane + 1),
                     load_blocks(array, at->lane + 2), load_blocks(array, at->lane + 3)};
    return transpose(rows);
}

/* Asks for lines that will be written, so that their misses overlap. */
KERNEL_FN void expect_quads(const Quad *array, const Slots *at) {
    for (int lane = 0; lane < LANES; lane++)
        __builtin_prefetch(array + at->lane[lane], 1);
}

KERNEL_FN void store_quads(Quad *array, const Slots *at, LaneQuad value) {
    LaneQuad rows = transpose(value);
    store_blocks(array, at->lane, rows.a);
    store_blocks(array, at->lane + 1, rows.b);
    store_blocks(array, at->lane + 2, rows.c);
    store_blocks(array, at->lane + 3, rows.d);
}

#if LANES < 16
/* NEON has no masked store, and AVX2's is slow on AMD processors. */
KERNEL_FN void store_some(float *first, Real value, int32_t count) {
    UNROLL
    for (int lane = 0; lane < LANES - 1; lane++)
        if (lane < count)
            first[lane] = value[lane];
}
#endif
