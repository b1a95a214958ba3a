/* Bytes that grow at the end. After memory runs out, appends do nothing, so check `error` once at the end. */
#pragma once

#include "base/arena.h"

typedef struct Buffer {
    Arena *arena;
    ThrongError *error;
    char *bytes;
    size_t size;
} Buffer;

/* Room for `size` more bytes, which the caller fills and then adds to `size`. Null if memory runs out. */
char *buffer_room(Buffer *buffer, size_t size);

void buffer_add(Buffer *buffer, const void *bytes, size_t size);
void buffer_add_text(Buffer *buffer, const char *text);
PRINTF_LIKE(2) void buffer_print(Buffer *buffer, const char *format, ...);

/* The contents as a C string; empty if memory ran out. */
const char *buffer_text(Buffer *buffer);

/* Takes the next bytes of a span; null, leaving it empty, if it is too short. */
typedef struct Span {
    const char *bytes;
    size_t size;
} Span;

const char *span_take(Span *span, size_t size);
bool span_read(Span *span, void *value, size_t size);
