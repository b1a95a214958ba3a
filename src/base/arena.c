#include "base/arena.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/platform.h"

enum {
    ALIGNMENT = 64
};

/* Stands just before the memory that it describes. */
typedef struct ArenaBlock {
    struct ArenaBlock *older, *newer;
    void *allocation;
    size_t size;
} ArenaBlock;

static ArenaBlock *header_of(const void *block) {
    return (ArenaBlock *)block - 1;
}

void *arena_allocate(Arena *arena, size_t count, size_t size, ThrongError *error) {
    size_t bytes = count * size;
    bool overflows = size > 0 && count > SIZE_MAX / 2 / size;
    char *allocation = overflows ? NULL : calloc(1, bytes + sizeof(ArenaBlock) + ALIGNMENT);
    if (!allocation) {
        set_error(error, THRONG_OUT_OF_MEMORY,
                  "out of memory: %.0f MB more were needed; free some, or use fewer agents",
                  (double)count * (double)size / 1e6 + 0.5);
        return NULL;
    }
    char *block = allocation + sizeof(ArenaBlock);
    block += -(uintptr_t)block % ALIGNMENT;
    prefer_large_pages(block, bytes);
    ArenaBlock *header = header_of(block);
    *header = (ArenaBlock){arena->newest, NULL, allocation, bytes};
    if (arena->newest)
        arena->newest->newer = header;
    arena->newest = header;
    return block;
}

bool arena_reserve(Arena *arena, void *pointer_to_block, size_t count, size_t size, ThrongError *error) {
    void *block;
    memcpy(&block, pointer_to_block, sizeof block);
    size_t held = block ? arena_block_size(block) : 0;
    if (block && count <= held / size)
        return true;
    size_t doubled = 2 * held / size + 16;
    void *larger = arena_allocate(arena, count > doubled ? count : doubled, size, error);
    if (!larger)
        return false;
    if (block)
        memcpy(larger, block, held);
    arena_release(arena, block);
    memcpy(pointer_to_block, &larger, sizeof larger);
    return true;
}

char *arena_print(Arena *arena, ThrongError *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = arena_allocate(arena, size, 1, error);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, size, format, arguments);
        va_end(arguments);
    }
    return text;
}

size_t arena_block_size(const void *block) {
    return header_of(block)->size;
}

void arena_release(Arena *arena, const void *block) {
    if (!block)
        return;
    ArenaBlock *header = header_of(block);
    if (header->older)
        header->older->newer = header->newer;
    if (header->newer)
        header->newer->older = header->older;
    else
        arena->newest = header->older;
    free(header->allocation);
}

void arena_free(Arena *arena) {
    for (ArenaBlock *header = arena->newest, *older; header; header = older) {
        older = header->older;
        free(header->allocation);
    }
    arena->newest = NULL;
}
