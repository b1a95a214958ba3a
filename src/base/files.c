#include "base/files.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "base/text.h"

static bool sink_ok(const Sink *sink) {
    return sink->error->status == THRONG_OK;
}

bool sink_create(Sink *sink, const char *path) {
    if (!sink_ok(sink))
        return false;
    remove_file(path);
    sink->size = 0;
    sink->file = open_file(path, TO_CREATE);
    return sink->file || fail_on_file(sink->error, sink->name, "write it");
}

void sink_write(Sink *sink, const void *bytes, size_t size) {
    if (size == 0 || !sink_ok(sink))
        return;
    if (sink->file && fwrite(bytes, 1, size, sink->file) != size)
        set_file_error(sink->error, THRONG_FAILED, sink->name, "write it");
    if (sink->summed)
        sink->crc = (uint32_t)crc32_z(sink->crc, bytes, size);
    sink->size += size;
}

void sink_text(Sink *sink, const char *text) {
    sink_write(sink, text, strlen(text));
}

void sink_print(Sink *sink, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text;
    int size = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (size < 0) {
        set_file_error(sink->error, THRONG_FAILED, sink->name, "write it");
        return;
    }
    sink_write(sink, text, (size_t)size);
    free(text);
}

bool sink_flush(Sink *sink, bool to_disk) {
    if (sink->file && sink_ok(sink) && (fflush(sink->file) != 0 || (to_disk && !flush_to_disk(sink->file))))
        set_file_error(sink->error, THRONG_FAILED, sink->name, "write it");
    return sink_ok(sink);
}

bool sink_close(Sink *sink, bool to_disk) {
    sink_flush(sink, to_disk);
    if (sink->file && fclose(sink->file) != 0)
        set_file_error(sink->error, THRONG_FAILED, sink->name, "write it");
    sink->file = NULL;
    return sink_ok(sink);
}

bool sink_copy(Sink *sink, const char *path, uint64_t limit) {
    FILE *file = open_file(path, TO_READ);
    if (!file)
        return false;
    char bytes[1 << 16];
    for (size_t size; (size = fread(bytes, 1, limit < sizeof bytes ? limit : sizeof bytes, file)) > 0;
         limit -= size)
        sink_write(sink, bytes, size);
    bool read = !ferror(file);
    fclose(file);
    return read;
}

const char *writable_path(Arena *arena, const char *path, ThrongError *error) {
    char real[LONGEST_PATH];
    FileFacts facts = facts_of(path);
    if (!*base_name(path) || (facts.exists && !facts.is_plain)) {
        set_error(error, THRONG_FAILED, "%s: cannot write it: it is a folder or a device; name a plain file",
                  path);
        return NULL;
    }
    if (facts.exists && !facts.is_writable) {
        set_file_error(error, THRONG_FAILED, path, "replace it");
        return NULL;
    }
    bool linked = facts.is_link && real_path(path, real);
    const char *target = arena_print(arena, error, "%s", linked ? real : path);
    const char *folder =
        target ? arena_print(arena, error, "%.*s.", (int)(base_name(target) - target), target) : NULL;
    if (folder && !facts_of(folder).is_writable)
        set_error(error, THRONG_FAILED, "%s: cannot write in its folder: %s; %s", path, strerror(errno),
                  errno == ENOENT ? "create the folder first" : "choose another");
    return error->status == THRONG_OK ? target : NULL;
}

const char *hidden_beside(Arena *arena, const char *path, const char *suffix, ThrongError *error) {
    return arena_print(arena, error, "%.*s.%s.%s", (int)(base_name(path) - path), path, base_name(path),
                       suffix);
}

static bool write_through_spare(const char *path, void (*write)(Sink *sink, const void *context),
                                const void *context, bool to_disk, ThrongError *error) {
    Arena arena = {0};
    const char *target = writable_path(&arena, path, error),
               *spare = target ? hidden_beside(&arena, target, "partial", error) : NULL;
    Sink sink = {.name = path, .summed = to_disk, .error = error};
    if (spare && sink_create(&sink, spare)) {
        write(&sink, context);
        if (sink_close(&sink, to_disk) && !replace_file(spare, target))
            set_file_error(error, THRONG_FAILED, path, "write it");
        remove_file(spare);
    }
    arena_free(&arena);
    return sink_ok(&sink);
}

bool write_whole_file(const char *path, void (*write)(Sink *sink, const void *context), const void *context,
                      ThrongError *error) {
    return write_through_spare(path, write, context, true, error);
}

bool write_file_unsynced(const char *path, void (*write)(Sink *sink, const void *context),
                         const void *context, ThrongError *error) {
    return write_through_spare(path, write, context, false, error);
}

bool duplicate_file(const char *from, const char *to, const char *spare, ThrongError *error) {
    Sink sink = {.name = to, .error = error};
    remove_file(spare);
    if (!link_file(from, spare) && sink_create(&sink, spare) && !sink_copy(&sink, from, UINT64_MAX))
        set_file_error(error, THRONG_FAILED, from, "read it");
    if (sink_close(&sink, true) && !replace_file(spare, to))
        set_file_error(error, THRONG_FAILED, to, "write it");
    remove_file(spare); /* renaming onto another link of the same file leaves both */
    return sink_ok(&sink);
}

bool file_exists(const char *path) {
    return facts_of(path).exists;
}

static bool same_inode(const char *a, const char *b) {
    FileFacts first = facts_of(a), second = facts_of(b);
    return first.exists && second.exists && first.device == second.device && first.number == second.number;
}

/* Also for files that do not exist yet. */
bool same_file(const char *a, const char *b) {
    char first[LONGEST_PATH], second[LONGEST_PATH];
    snprintf(first, sizeof first, "%.*s.", (int)(base_name(a) - a), a);
    snprintf(second, sizeof second, "%.*s.", (int)(base_name(b) - b), b);
    return same_inode(a, b) || (strcmp(base_name(a), base_name(b)) == 0 && same_inode(first, second));
}

bool is_linked_elsewhere(const char *path) {
    return facts_of(path).names > 1;
}

bool make_folder(const char *path, ThrongError *error) {
    return create_folder(path) || (errno == EEXIST && facts_of(path).is_folder) ||
           fail_on_file(error, path, "make this folder");
}

const char *path_from(Arena *arena, const char *folder, const char *path, ThrongError *error) {
    char from[LONGEST_PATH], to[LONGEST_PATH];
    /* Resolves as much of the path as exists; links in its last part are the user's to keep. */
    size_t known = (size_t)(base_name(path) - path);
    for (;; known--) {
        if (known > 0 && !is_separator(path[known - 1]))
            continue;
        snprintf(from, sizeof from, "%.*s.", (int)known, path);
        if (real_path(from, to))
            break;
        if (known == 0)
            return path;
    }
    if (!real_path(folder, from))
        return path;
    const char *origin =
        arena_print(arena, error, "%s%s", from, is_separator(from[strlen(from) - 1]) ? "" : "/");
    const char *whole =
        arena_print(arena, error, "%s%s%s", to, is_separator(to[strlen(to) - 1]) ? "" : "/", path + known);
    if (!origin || !whole)
        return path;
    size_t shared = 0;
    for (size_t n = 0; origin[n] && origin[n] == whole[n]; n++)
        shared = origin[n] == '/' ? n + 1 : shared;
    if (shared == 0) /* on another drive */
        return whole;
    Buffer relative = {.arena = arena, .error = error};
    for (const char *at = origin + shared; *at; at++)
        buffer_add_text(&relative, *at == '/' ? "../" : "");
    buffer_print(&relative, "%s%s", relative.size ? "" : "./", whole + shared);
    return buffer_text(&relative);
}

bool is_free_or_starts_with(const char *path, const char *magic) {
    FILE *file = open_file(path, TO_READ);
    bool matches = true;
    for (int letter; file && matches && *magic && (letter = fgetc(file)) != EOF;)
        matches = letter == *magic++;
    if (file)
        fclose(file);
    return matches;
}

bool may_write(const char *const *paths, int32_t count, const char *const *inputs, int32_t input_count,
               ThrongError *error) {
    for (int32_t n = 0; n < count; n++)
        for (int32_t other = n + 1; paths[n] && other < count + input_count; other++) {
            const char *path = other < count ? paths[other] : inputs[other - count];
            if (path && same_file(paths[n], path))
                return refuse(error, "%s: %s; choose another name", paths[n],
                              other < count ? "it is named twice" : "it is an input of this run");
        }
    Arena arena = {0};
    for (int32_t n = 0; n < count && (!paths[n] || writable_path(&arena, paths[n], error));)
        n++;
    arena_free(&arena);
    return error->status == THRONG_OK;
}
