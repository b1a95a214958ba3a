/* Turning a frame's agents into text or records, on all threads and in order. */
#pragma once

#include "io/output.h"

/* Writes one row and returns its end. */
typedef char *(*RowWriter)(const void *context, int32_t row, char *out);

void write_rows(Sink *sink, int threads, int32_t count, size_t longest_row, RowWriter write,
                const void *context);

/* These return the end of what they wrote. They are several times as fast as printf, and know no locale. */
char *put_integer(char *out, int64_t value);
char *put_fixed(char *out, double value); /* four decimals, and never -0 */
char *put_text(char *out, const char *text);

const char *state_name(uint8_t state);
