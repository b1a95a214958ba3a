/* Sixteen lanes. */
#pragma once

/* The tests also build this variant on portable intrinsics, so that it runs on any processor. */
#ifdef THRONG_INTRINSICS
#include THRONG_INTRINSICS
#else
#include <immintrin.h>
#endif

#define LANES 16
#define X86(name) _mm512_##name
typedef __m512i NativeInt;

#include "vector.h"

KERNEL_FN bool any_lane(Mask mask) {
    return _mm512_test_epi32_mask((NativeInt)mask, (NativeInt)mask) != 0;
}

/* Compiles to one ternary-logic instruction. */
KERNEL_FN Real lanes_pick(Mask mask, Real yes, Real no) {
    return (Real)((mask & (Int)yes) | (~mask & (Int)no));
}

KERNEL_FN __m128i lowest_block(Int value) {
    __m256i half = _mm256_min_epi32(_mm512_castsi512_si256((NativeInt)value),
                                    _mm512_extracti64x4_epi64((NativeInt)value, 1));
    return _mm_min_epi32(_mm256_castsi256_si128(half), _mm256_extracti128_si256(half, 1));
}

KERNEL_FN Real load_some(const float *first, int32_t count) {
    Real value = {0};
    for (int lane = 0; lane < count; lane++)
        value[lane] = first[lane];
    return value;
}

KERNEL_FN void store_some(float *first, Real value, int32_t count) {
    for (int lane = 0; lane < count; lane++)
        first[lane] = value[lane];
}

/* The records of every fourth lane. */
KERNEL_FN Real load_blocks(const Quad *array, const int32_t *at) {
    __m512 blocks = _mm512_castps128_ps512(_mm_load_ps(&array[at[0]].a));
    blocks = _mm512_insertf32x4(blocks, _mm_load_ps(&array[at[4]].a), 1);
    blocks = _mm512_insertf32x4(blocks, _mm_load_ps(&array[at[8]].a), 2);
    return _mm512_insertf32x4(blocks, _mm_load_ps(&array[at[12]].a), 3);
}

KERNEL_FN void store_blocks(Quad *array, const int32_t *at, Real blocks) {
    _mm_store_ps(&array[at[0]].a, _mm512_castps512_ps128(blocks));
    _mm_store_ps(&array[at[4]].a, _mm512_extractf32x4_ps(blocks, 1));
    _mm_store_ps(&array[at[8]].a, _mm512_extractf32x4_ps(blocks, 2));
    _mm_store_ps(&array[at[12]].a, _mm512_extractf32x4_ps(blocks, 3));
}

#include "x86.h"
