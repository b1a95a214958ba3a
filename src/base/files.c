#include "base/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/wait.h>
#include <unistd.h>
#include <zlib.h>

#include "base/text.h"

static bool sink_ok(const Sink *sink) {
    return sink->error->status == THRONG_OK;
}

bool sink_create(Sink *sink, const char *path) {
    if (!sink_ok(sink))
        return false;
    unlink(path);
    sink->size = 0;
    sink->file = fopen(path, "wbxe");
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
    if (sink->file && sink_ok(sink) &&
        (fflush(sink->file) != 0 || (to_disk && fsync(fileno(sink->file)) != 0 && errno != EINVAL)))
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
    FILE *file = fopen(path, "rbe");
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
    char real[PATH_MAX];
    struct stat status;
    if (!*base_name(path) || (stat(path, &status) == 0 && !S_ISREG(status.st_mode))) {
        set_error(error, THRONG_FAILED, "%s: cannot write it: it is a folder or a device; name a plain file",
                  path);
        return NULL;
    }
    if (file_exists(path) && access(path, W_OK) != 0) {
        set_file_error(error, THRONG_FAILED, path, "replace it");
        return NULL;
    }
    bool linked = lstat(path, &status) == 0 && S_ISLNK(status.st_mode) && realpath(path, real);
    const char *target = arena_print(arena, error, "%s", linked ? real : path);
    const char *folder =
        target ? arena_print(arena, error, "%.*s.", (int)(base_name(target) - target), target) : NULL;
    if (folder && access(folder, W_OK | X_OK) != 0)
        set_error(error, THRONG_FAILED, "%s: cannot write in its folder: %s; %s", path, strerror(errno),
                  errno == ENOENT ? "create the folder first" : "choose another");
    return error->status == THRONG_OK ? target : NULL;
}

const char *hidden_beside(Arena *arena, const char *path, const char *suffix, ThrongError *error) {
    return arena_print(arena, error, "%.*s.%s.%s", (int)(base_name(path) - path), path, base_name(path),
                       suffix);
}

bool write_whole_file(const char *path, void (*write)(Sink *sink, const void *context), const void *context,
                      ThrongError *error) {
    Arena arena = {0};
    const char *target = writable_path(&arena, path, error),
               *spare = target ? hidden_beside(&arena, target, "partial", error) : NULL;
    Sink sink = {.name = path, .summed = true, .error = error};
    if (spare && sink_create(&sink, spare)) {
        write(&sink, context);
        if (sink_close(&sink, true) && rename(spare, target) != 0)
            set_file_error(error, THRONG_FAILED, path, "write it");
        unlink(spare);
    }
    arena_free(&arena);
    return sink_ok(&sink);
}

bool duplicate_file(const char *from, const char *to, const char *spare, ThrongError *error) {
    Sink sink = {.name = to, .error = error};
    unlink(spare);
    if (link(from, spare) != 0 && sink_create(&sink, spare) && !sink_copy(&sink, from, UINT64_MAX))
        set_file_error(error, THRONG_FAILED, from, "read it");
    if (sink_close(&sink, true) && rename(spare, to) != 0)
        set_file_error(error, THRONG_FAILED, to, "write it");
    unlink(spare); /* renaming onto another link of the same file leaves both */
    return sink_ok(&sink);
}

bool file_exists(const char *path) {
    return access(path, F_OK) == 0;
}

static bool same_inode(const char *a, const char *b) {
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

/* Also for files that do not exist yet. */
bool same_file(const char *a, const char *b) {
    char first[PATH_MAX], second[PATH_MAX];
    snprintf(first, sizeof first, "%.*s.", (int)(base_name(a) - a), a);
    snprintf(second, sizeof second, "%.*s.", (int)(base_name(b) - b), b);
    return same_inode(a, b) || (strcmp(base_name(a), base_name(b)) == 0 && same_inode(first, second));
}

bool is_linked_elsewhere(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && status.st_nlink > 1;
}

bool make_folder(const char *path, ThrongError *error) {
    struct stat status;
    return mkdir(path, 0777) == 0 ||
           (errno == EEXIST && stat(path, &status) == 0 && S_ISDIR(status.st_mode)) ||
           fail_on_file(error, path, "make this folder");
}

void remove_flat_folder(const char *path) {
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder)) != NULL;)
        unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
    rmdir(path);
}

double free_bytes(const char *folder) {
    struct statvfs disk;
    return statvfs(folder, &disk) == 0 && disk.f_blocks > 0 ? (double)disk.f_bavail * (double)disk.f_frsize
                                                            : INFINITY;
}

/* Some network file systems have no locks; there, it is up to the farm not to run a take twice at once. */
int lock_folder(const char *folder) {
    int handle = open(folder, O_RDONLY | O_CLOEXEC);
    if (handle < 0 || flock(handle, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
        return handle;
    close(handle);
    return -1;
}

void unlock_folder(int handle) {
    close(handle);
}

const char *path_from(Arena *arena, const char *folder, const char *path, ThrongError *error) {
    char from[PATH_MAX + 1], to[PATH_MAX + 1];
    /* Resolves as much of the path as exists; links in its last part are the user's to keep. */
    size_t known = (size_t)(base_name(path) - path);
    for (;; known--) {
        if (known > 0 && path[known - 1] != '/')
            continue;
        snprintf(from, sizeof from, "%.*s.", (int)known, path);
        if (realpath(from, to))
            break;
        if (known == 0)
            return path;
    }
    if (!realpath(folder, from))
        return path;
    const char *origin = arena_print(arena, error, "%s%s", from, from[1] ? "/" : "");
    const char *whole = arena_print(arena, error, "%s%s%s", to, to[1] ? "/" : "", path + known);
    if (!origin || !whole)
        return path;
    size_t shared = 0;
    for (size_t n = 0; origin[n] && origin[n] == whole[n]; n++)
        shared = origin[n] == '/' ? n + 1 : shared;
    Buffer relative = {.arena = arena, .error = error};
    for (const char *at = origin + shared; *at; at++)
        buffer_add_text(&relative, *at == '/' ? "../" : "");
    buffer_print(&relative, "%s%s", relative.size ? "" : "./", whole + shared);
    return buffer_text(&relative);
}

int run_program(const char *const *arguments, const char *input, const char *log) {
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, input, O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, log, O_WRONLY | O_CREAT | O_TRUNC, 0666);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP); /* out of reach of the terminal's Ctrl-C */
    pid_t child;
    int status = 0,
        failed = posix_spawnp(&child, arguments[0], &actions, &attributes, (char *const *)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    while (!failed && waitpid(child, &status, 0) < 0)
        failed = errno != EINTR;
    return !failed && WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

bool is_free_or_starts_with(const char *path, const char *magic) {
    FILE *file = fopen(path, "rbe");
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
