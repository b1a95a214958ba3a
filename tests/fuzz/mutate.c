/* Changes that keep a file nearly valid, and so reach past its parser. */
#include <ctype.h>

#include "base/hash.h"
#include "base/platform.h"
#include "fuzz.h"

static const char *const NUMBERS[] = {"0",  "1",   "-1",    "2",    "3",    "0.01",   "0.001", "1e-9",
                                      "7",  "32",  "100",   "200",  "1000", "10000",  "49999", "-49999",
                                      "64", "1e6", "1e8",   "-1e8", "1e30", "1e-300", "1e308", "2147483647",
                                      "",   "nan", "1e999", "0.5",  "1,5",  "65536",  "null",  "[]"};
static const uint32_t WORDS[] = {0,          1,          0xffffffff, 0x7fffffff, 0x80000000, 0x7fc00000,
                                 0x7f800000, 0x7f7fffff, 0x5e000000, 0x3f800000, 0xbf800000, 0x10000};

typedef struct Draws {
    uint64_t state;
} Draws;

static size_t below(Draws *draws, size_t limit) {
    draws->state = hash_word(draws->state, 1);
    return limit > 0 ? (size_t)(draws->state % limit) : 0;
}

static bool is_numeric(char letter) {
    return isdigit((unsigned char)letter) || letter == '.' || letter == '-';
}

/* Each finds the first of its kind from a place on; an empty span at the end if there is none. */
typedef Span (*Finder)(const char *at, const char *end);

static Span find_number(const char *at, const char *end) {
    while (at < end && (is_numeric(*at) || at + 1 == end || !is_numeric(at[1])))
        at++;
    Span number = {at + (at < end), 0};
    while (number.bytes + number.size < end && is_numeric(number.bytes[number.size]))
        number.size++;
    return number;
}

static Span find_line(const char *at, const char *end) {
    const char *start = memchr(at, '\n', (size_t)(end - at));
    const char *stop = start ? memchr(start + 1, '\n', (size_t)(end - start - 1)) : NULL;
    return stop ? (Span){start, (size_t)(stop - start)} : (Span){end, 0};
}

/* A member of a JSON object or list, with the comma before it. */
static Span find_member(const char *at, const char *end) {
    const char *start = memchr(at, ',', (size_t)(end - at));
    int depth = 0;
    for (at = start ? start + 1 : end; at < end; at++)
        if ((depth += (*at == '[' || *at == '{') - (*at == ']' || *at == '}')) < 0 || (*at == ',' && !depth))
            return (Span){start, (size_t)(at - start)};
    return (Span){end, 0};
}

static Span find_bytes(const char *at, const char *end) {
    return (Span){at, end - at < 4 ? (size_t)(end - at) : 4};
}

static Span choose(Draws *draws, Finder find, Span text) {
    return find(text.bytes + below(draws, text.size), text.bytes + text.size);
}

size_t change_input(const Campaign *campaign, char *bytes, size_t size, size_t capacity, uint64_t seed) {
    static const Finder finders[] = {find_number, find_number, find_member,
                                     find_member, find_line,   find_bytes};
    Draws draws = {seed};
    Finder find = finders[below(&draws, COUNT_OF(finders))];
    bool binary = memchr(bytes, 0, size) != NULL;
    find = binary && below(&draws, 4) > 0 ? find_bytes : find;
    Span old = choose(&draws, find, (Span){bytes, size});
    Span fresh = choose(&draws, find, campaign->samples[below(&draws, (size_t)campaign->sample_count)]);
    size_t at = (size_t)(old.bytes - bytes), way = below(&draws, 3);
    if (find == find_number && way > 0) {
        fresh.bytes = NUMBERS[below(&draws, COUNT_OF(NUMBERS))];
        fresh.size = strlen(fresh.bytes);
    } else if (find == find_bytes && way > 0) {
        at -= at % 4;
        fresh = (Span){(const char *)&WORDS[below(&draws, COUNT_OF(WORDS))], old.size};
    } else if (find != find_number && find != find_bytes) {
        old.size = way == 1 ? 0 : old.size;
        fresh.size = way == 2 ? 0 : fresh.size;
    }
    if (size - old.size + fresh.size > capacity)
        return size;
    memmove(bytes + at + fresh.size, bytes + at + old.size, size - at - old.size);
    memcpy(bytes + at, fresh.bytes, fresh.size);
    return size - old.size + fresh.size;
}
