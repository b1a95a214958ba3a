#include "io/rows.h"

enum {
    BLOCK_ROWS = 1024,
    BLOCKS_AT_ONCE = 32,
};

typedef struct Rows {
    RowWriter write;
    const void *context;
    int32_t first, count;
    size_t block_size, sizes[BLOCKS_AT_ONCE];
    char *bytes;
} Rows;

static void write_block(void *context, int32_t block) {
    Rows *rows = context;
    char *start = rows->bytes + (size_t)block * rows->block_size, *out = start;
    int32_t first = rows->first + block * BLOCK_ROWS;
    for (int32_t row = first; row < min_int(first + BLOCK_ROWS, rows->count); row++)
        out = rows->write(rows->context, row, out);
    rows->sizes[block] = (size_t)(out - start);
}

void write_rows(Sink *sink, int threads, int32_t count, size_t longest_row, RowWriter write,
                const void *context) {
    Arena arena = {0};
    Rows rows = {.write = write, .context = context, .count = count, .block_size = longest_row * BLOCK_ROWS};
    if (!ALLOCATE(&arena, rows.bytes, longest_row * (size_t)min_int(count, BLOCKS_AT_ONCE * BLOCK_ROWS),
                  sink->error))
        return;
    for (; rows.first < count; rows.first += BLOCKS_AT_ONCE * BLOCK_ROWS) {
        int32_t blocks = min_int((count - rows.first + BLOCK_ROWS - 1) / BLOCK_ROWS, BLOCKS_AT_ONCE);
        parallel_for(threads, blocks, write_block, &rows);
        for (int32_t block = 0; block < blocks; block++)
            sink_write(sink, rows.bytes + (size_t)block * rows.block_size, rows.sizes[block]);
    }
    arena_free(&arena);
}

char *put_integer(char *out, int64_t value) {
    if (value < 0)
        *out++ = '-';
    char digits[20];
    int count = 0;
    for (uint64_t rest = value < 0 ? -(uint64_t)value : (uint64_t)value; count == 0 || rest > 0; rest /= 10)
        digits[count++] = (char)('0' + rest % 10);
    while (count > 0)
        *out++ = digits[--count];
    return out;
}

char *put_fixed(char *out, double value) {
    int64_t units = (int64_t)(fmin(fabs(value), 1e14) * 1e4 + 0.5);
    if (value < 0 && units > 0)
        *out++ = '-';
    out = put_integer(out, units / 10000);
    int32_t fraction = (int32_t)(units % 10000);
    out[0] = '.';
    for (int place = 4; place > 0; place--, fraction /= 10)
        out[place] = (char)('0' + fraction % 10);
    return out + 5;
}

char *put_text(char *out, const char *text) {
    while (*text)
        *out++ = *text++;
    return out;
}

const char *state_name(uint8_t state) {
    static const char *const names[] = {"standing", "walking", "arrived", "stranded"};
    return names[state];
}
