#include "base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

char *buffer_room(Buffer *buffer, size_t size) {
    if (buffer->error->status == THRONG_OUT_OF_MEMORY ||
        !RESERVE(buffer->arena, buffer->bytes, buffer->size + size, buffer->error))
        return NULL;
    return buffer->bytes + buffer->size;
}

void buffer_add(Buffer *buffer, const void *bytes, size_t size) {
    char *room = buffer_room(buffer, size);
    if (room && size > 0) {
        memcpy(room, bytes, size);
        buffer->size += size;
    }
}

void buffer_add_text(Buffer *buffer, const char *text) {
    buffer_add(buffer, text, strlen(text));
}

void buffer_print(Buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *room = buffer_room(buffer, size + 1);
    if (!room)
        return;
    va_start(arguments, format);
    vsnprintf(room, size + 1, format, arguments);
    va_end(arguments);
    buffer->size += size;
}

const char *buffer_text(Buffer *buffer) {
    char *end = buffer_room(buffer, 1);
    if (!end)
        return "";
    *end = '\0';
    return buffer->bytes;
}

const char *span_take(Span *span, size_t size) {
    const char *bytes = span->bytes;
    *span = bytes && size <= span->size ? (Span){bytes + size, span->size - size} : (Span){NULL, 0};
    return span->bytes ? bytes : NULL;
}

bool span_read(Span *span, void *value, size_t size) {
    const char *bytes = span_take(span, size);
    if (bytes)
        memcpy(value, bytes, size);
    return bytes != NULL;
}
