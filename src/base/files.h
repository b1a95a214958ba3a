/* Writing files so that they appear whole or not at all, and the rest of what output needs of the system. */
#pragma once

#include <stdio.h>

#include "base/buffer.h"
#include "base/system.h"

/* A file being written. The first failure stays in `error`, and later writes do nothing. */
typedef struct Sink {
    FILE *file;
    const char *name; /* the user's name for it */
    uint64_t size;
    bool summed;
    uint32_t crc; /* of all that was written, if it is summed */
    ThrongError *error;
} Sink;

/* Replaces a file of that name, and never writes through a link to it. */
bool sink_create(Sink *sink, const char *path);
void sink_write(Sink *sink, const void *bytes, size_t size);
void sink_text(Sink *sink, const char *text);
PRINTF_LIKE(2) void sink_print(Sink *sink, const char *format, ...);
bool sink_flush(Sink *sink, bool to_disk);
bool sink_close(Sink *sink, bool to_disk);

/* Writes up to `limit` bytes of a file to the sink. A sink without a file only counts and sums. False if the
 * file cannot be read, which is no error of the sink's. */
bool sink_copy(Sink *sink, const char *path, uint64_t limit);

/* Where the user's path really leads. Fails if a file cannot be put there. */
const char *writable_path(Arena *arena, const char *path, ThrongError *error);

/* Whether each path can be written without taking the place of another, or of an input. Nulls are skipped. */
bool may_write(const char *const *paths, int32_t count, const char *const *inputs, int32_t input_count,
               ThrongError *error);

/* A hidden name beside the path. */
const char *hidden_beside(Arena *arena, const char *path, const char *suffix, ThrongError *error);

/* Writes through a temporary file beside the path. */
bool write_whole_file(const char *path, void (*write)(Sink *sink, const void *context), const void *context,
                      ThrongError *error);

/* The same, without a checksum or a wait for the disk. */
bool write_file_unsynced(const char *path, void (*write)(Sink *sink, const void *context),
                         const void *context, ThrongError *error);

/* Gives a file's contents a second name in one step, by a hard link or else a copy. `spare` is a free
 * name. */
bool duplicate_file(const char *from, const char *to, const char *spare, ThrongError *error);

bool file_exists(const char *path);
/* Whether a file of that kind may take the path: nothing is there, or one of its kind, however short. */
bool is_free_or_starts_with(const char *path, const char *magic);
bool same_file(const char *a, const char *b);
bool is_linked_elsewhere(const char *path);
bool make_folder(const char *path, ThrongError *error);

/* The path from a folder to a file, both as the process sees them. */
const char *path_from(Arena *arena, const char *folder, const char *path, ThrongError *error);
