/* What AVX2 and AVX-512 share: both shuffle within blocks of 128 bits. X86(name) names an intrinsic. */
#pragma once

KERNEL_FN Real lanes_minimum(Real a, Real b) {
    return X86(min_ps)(a, b);
}

KERNEL_FN Real lanes_maximum(Real a, Real b) {
    return X86(max_ps)(a, b);
}

KERNEL_FN Int lanes_min_int(Int a, Int b) {
    return (Int)X86(min_epi32)((NativeInt)a, (NativeInt)b);
}

KERNEL_FN Int lanes_max_int(Int a, Int b) {
    return (Int)X86(max_epi32)((NativeInt)a, (NativeInt)b);
}

KERNEL_FN Real root(Real value) {
    return X86(sqrt_ps)(value);
}

KERNEL_FN int32_t lowest_lane(Int value) {
    __m128i low = lowest_block(value);
    low = _mm_min_epi32(low, _mm_shuffle_epi32(low, 0x4e));
    return _mm_cvtsi128_si32(_mm_min_epi32(low, _mm_shuffle_epi32(low, 0xb1)));
}

KERNEL_FN int32_t highest_lane(Int value) {
    return ~lowest_lane(~value);
}

/* Transposes each 4 by 4 block, which turns records into fields and back. */
KERNEL_FN LaneQuad transpose(LaneQuad rows) {
    Real ab_low = X86(unpacklo_ps)(rows.a, rows.b), ab_high = X86(unpackhi_ps)(rows.a, rows.b);
    Real cd_low = X86(unpacklo_ps)(rows.c, rows.d), cd_high = X86(unpackhi_ps)(rows.c, rows.d);
    LaneQuad columns = {X86(shuffle_ps)(ab_low, cd_low, 0x44), X86(shuffle_ps)(ab_low, cd_low, 0xee),
                        X86(shuffle_ps)(ab_high, cd_high, 0x44), X86(shuffle_ps)(ab_high, cd_high, 0xee)};
    return columns;
}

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
