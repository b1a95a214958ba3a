#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Messages quote users' text, which must not drive their terminal. */
static void format_message(char *message, size_t capacity, const char *format, va_list arguments) {
    vsnprintf(message, capacity, format, arguments);
    for (char *at = message; *at; at++)
        if ((unsigned char)*at < ' ' || *at == 0x7f)
            *at = '?';
}

void set_error(ThrongError *error, ThrongStatus status, const char *format, ...) {
    if (error->status != THRONG_OK)
        return;
    error->status = status;
    va_list arguments;
    va_start(arguments, format);
    format_message(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

void set_file_error(ThrongError *error, ThrongStatus status, const char *path, const char *action) {
    set_error(error, errno == ENOMEM ? THRONG_OUT_OF_MEMORY : status, "%s: cannot %s: %s", path, action,
              strerror(errno));
}

void warn(const ThrongListener *listener, const char *format, ...) {
    if (!listener->warn)
        return;
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    format_message(message, sizeof message, format, arguments);
    va_end(arguments);
    listener->warn(listener->user, message);
}

bool pass_on_errors(ThrongError *error, const ThrongError *errors, int32_t count) {
    for (int32_t n = 0; n < count; n++)
        if (errors[n].status != THRONG_OK)
            return fail(error, errors[n].status, "%s", errors[n].message);
    return true;
}
