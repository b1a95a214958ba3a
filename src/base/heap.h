/* A priority queue for shortest paths. An item may be pushed again with a lower cost; skip its stale
 * entries. */
#pragma once

#include <string.h>

#include "base/arena.h"

/* An entry is a cost's bits above an item, so that ties break the same way everywhere. */
typedef struct Heap {
    Arena *arena;
    uint64_t *entries;
    size_t count, capacity;
} Heap;

/* The cost must not be negative. */
static inline bool heap_push(Heap *heap, float cost, int32_t item, ThrongError *error) {
    if (heap->count == heap->capacity) {
        if (!RESERVE(heap->arena, heap->entries, heap->count + 1, error))
            return false;
        heap->capacity = arena_block_size(heap->entries) / sizeof *heap->entries;
    }
    uint32_t bits;
    memcpy(&bits, &cost, sizeof bits);
    uint64_t entry = (uint64_t)bits << 32 | (uint32_t)item;
    size_t at = heap->count++;
    for (; at > 0 && heap->entries[(at - 1) / 2] > entry; at = (at - 1) / 2)
        heap->entries[at] = heap->entries[(at - 1) / 2];
    heap->entries[at] = entry;
    return true;
}

static inline bool heap_pop(Heap *heap, float *cost, int32_t *item) {
    if (heap->count == 0)
        return false;
    uint64_t *entries = heap->entries, last = entries[--heap->count];
    uint32_t bits = (uint32_t)(entries[0] >> 32);
    memcpy(cost, &bits, sizeof bits);
    *item = (int32_t)(uint32_t)entries[0];
    size_t at = 0;
    for (size_t child = 1; child < heap->count; at = child, child = 2 * at + 1) {
        child += entries[child + 1] < entries[child];
        if (entries[child] >= last)
            break;
        entries[at] = entries[child];
    }
    entries[at] = last;
    return true;
}
