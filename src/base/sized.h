/* Public structs that start with their size. */
#pragma once

#include <string.h>

/* Copies one between releases that may know more or fewer of its members. */
static inline void copy_members(void *to, const void *from) {
    if (!to || !from)
        return;
    size_t size = *(size_t *)to < *(const size_t *)from ? *(size_t *)to : *(const size_t *)from;
    if (size > sizeof size)
        memcpy((char *)to + sizeof size, (const char *)from + sizeof size, size - sizeof size);
}
