/* Host memory with one owner. Blocks are zeroed and aligned for any vector, and are all freed together. */
#pragma once

#include "base/error.h"

typedef struct Arena {
    struct ArenaBlock *newest;
} Arena;

/* Null, with the error set, if memory runs out. */
void *arena_allocate(Arena *arena, size_t count, size_t size, ThrongError *error);

/* Points `pointer` at `count` new elements; false if memory runs out. */
#define ALLOCATE(arena, pointer, count, error)                                                               \
    (((pointer) = arena_allocate(arena, (size_t)(count), sizeof *(pointer), error)) != NULL)

/* Makes room for `count` elements in a block that may be null, keeping its contents. Capacity doubles. */
bool arena_reserve(Arena *arena, void *pointer_to_block, size_t count, size_t size, ThrongError *error);

#define RESERVE(arena, pointer, count, error)                                                                \
    arena_reserve(arena, &(pointer), (size_t)(count), sizeof *(pointer), error)

PRINTF_LIKE(3) char *arena_print(Arena *arena, ThrongError *error, const char *format, ...);

size_t arena_block_size(const void *block);

/* Frees one block early. Null is allowed. */
void arena_release(Arena *arena, const void *block);

void arena_free(Arena *arena);
