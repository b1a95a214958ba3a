/* What every public function does on the way in and out. */
#pragma once

#include <string.h>

#include "base/error.h"
#include "base/platform.h"

typedef struct Call {
    HostSettings host;
    ThrongError error;
} Call;

static inline Call begin_call(void) {
    return (Call){.host = set_host_aside()};
}

/* True if the call succeeded. */
static inline bool end_call(Call *call, ThrongError *error) {
    restore_host(&call->host);
    if (error)
        *error = call->error;
    return call->error.status == THRONG_OK;
}

#define REQUIRE(call, pointer) ((pointer) || refuse(&(call)->error, "%s: " #pointer " is null", __func__))

/* Copies a struct that starts with its size, between releases that may know more or fewer of its members. */
static inline void copy_members(void *to, const void *from) {
    if (!to || !from)
        return;
    size_t size = *(size_t *)to < *(const size_t *)from ? *(size_t *)to : *(const size_t *)from;
    if (size > sizeof size)
        memcpy((char *)to + sizeof size, (const char *)from + sizeof size, size - sizeof size);
}

#define SIZED(call, pointer)                                                                                 \
    (!(pointer) || (pointer)->size > sizeof(size_t) ||                                                       \
     refuse(&(call)->error, "%s: " #pointer "->size is not set; start the struct with THRONG_INIT",          \
            __func__))
