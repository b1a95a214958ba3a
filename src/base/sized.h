/* Public structs that start with their size. */
#pragma once

#include <stdint.h>
#include <string.h>

/* An item of a caller's array, whose stride is the size of its first. Null if that is not this one's too. */
static inline const void *sized_item(const void *items, int32_t index) {
    size_t size = *(const size_t *)items;
    const char *item = (const char *)items + (size_t)index * size;
    return size > sizeof size && *(const size_t *)item == size ? item : NULL;
}

/* Copies one between releases that may know more or fewer of its members. */
static inline void copy_members(void *to, const void *from) {
    if (!to || !from)
        return;
    size_t size = *(size_t *)to < *(const size_t *)from ? *(size_t *)to : *(const size_t *)from;
    if (size > sizeof size)
        memcpy((char *)to + sizeof size, (const char *)from + sizeof size, size - sizeof size);
}
