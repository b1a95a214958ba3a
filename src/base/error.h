/* Errors and warnings. Each way to fail returns false, so that a caller can return it in one line. */
#pragma once

#include <throng/throng.h>

#if defined(__MINGW32__) && !defined(__clang__) /* there, "printf" means the old dialect of msvcrt.dll */
#define PRINTF_DIALECT gnu_printf
#else
#define PRINTF_DIALECT printf
#endif
#define PRINTF_LIKE(format_at) __attribute__((format(PRINTF_DIALECT, format_at, (format_at) + 1)))

/* Keeps the first error: what follows a fault is seldom its cause. */
PRINTF_LIKE(3) void set_error(ThrongError *error, ThrongStatus status, const char *format, ...);

#define fail(error, status, ...) (set_error(error, status, __VA_ARGS__), false)
#define refuse(error, ...) fail(error, THRONG_BAD_INPUT, __VA_ARGS__)

/* "PATH: cannot ACTION: " and the system's reason, from errno. */
void set_file_error(ThrongError *error, ThrongStatus status, const char *path, const char *action);

#define fail_on_file(error, path, action) (set_file_error(error, THRONG_FAILED, path, action), false)

PRINTF_LIKE(2) void warn(const ThrongListener *listener, const char *format, ...);

/* For work split among threads, each with an error of its own. True if none has failed. */
bool pass_on_errors(ThrongError *error, const ThrongError *errors, int32_t count);
