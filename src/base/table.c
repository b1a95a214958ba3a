#include "base/table.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    HEADER_SEARCH_LINES = 32
};

static bool is_line_end(char letter) {
    return letter == '\0' || letter == '\n' || letter == '\r';
}

/* The bytes of a space, a tab or a no-break space that is not the delimiter. */
static size_t blank_size(const char *at, char delimiter) {
    if (*at == ' ' || (*at == '\t' && delimiter != '\t'))
        return 1;
    return at[0] == '\xc2' && at[1] == '\xa0' ? 2 : 0;
}

static const char *skip_blanks(const char *at, char delimiter) {
    for (size_t size; (size = blank_size(at, delimiter)) > 0;)
        at += size;
    return at;
}

static const char *read_cell(Table *table, const char *at, Cell *cell) {
    char delimiter = table->delimiter;
    const char *start = skip_blanks(at, delimiter), *end = start;
    if (*start == '"') {
        int32_t lines = 0;
        for (end++; *end && (*end != '"' || end[1] == '"'); end += *end == '"' ? 2 : 1)
            lines += *end == '\n';
        at = *end ? skip_blanks(end + 1, delimiter) : end;
        if (*end && (is_line_end(*at) || *at == delimiter || delimiter == ' ')) {
            table->lines_read += lines;
            start = skip_blanks(start + 1, delimiter);
            while (end > start && end[-1] == ' ')
                end--;
            *cell = (Cell){start, (size_t)(end - start)};
            return at;
        }
    }
    for (at = end = start; !is_line_end(*at) && *at != delimiter;) {
        size_t blank = blank_size(at, delimiter);
        if (blank && delimiter == ' ')
            break;
        at += blank ? blank : 1;
        end = blank ? end : at;
    }
    *cell = (Cell){start, (size_t)(end - start)};
    return at;
}

/* Leaves out empty cells at the end of the line. Returns how many cells it had with them. */
static int32_t read_line(Table *table, const char *at) {
    table->line = ++table->lines_read;
    table->cell_count = 0;
    int32_t count = 0;
    for (bool more = true; more;) {
        Cell cell;
        at = read_cell(table, at, &cell);
        if (count < MAX_COLUMNS)
            table->cells[count] = cell;
        count++;
        table->cell_count = cell.size > 0 ? count : table->cell_count;
        more = !is_line_end(*at);
        at += more && *at == table->delimiter;
    }
    table->next = at + (at[0] == '\r' && at[1] == '\n' ? 2 : *at != '\0');
    return count;
}

static void name_column(char *name, Cell cell) {
    static const char *const units[] = {"(m)", "[m]", "(m/s)", "[m/s]", "/m"};
    for (size_t n = 0; n < sizeof units / sizeof *units; n++) {
        size_t size = strlen(units[n]);
        if (cell.size > size && memcmp(cell.text + cell.size - size, units[n], size) == 0)
            cell.size -= size + (cell.text[cell.size - size - 1] == ' ');
    }
    size_t size = cell.size < MAX_COLUMN_NAME ? cell.size : MAX_COLUMN_NAME - 1;
    for (size_t n = 0; n < size; n++)
        name[n] =
            (char)(cell.text[n] == ' ' || cell.text[n] == '-' ? '_' : tolower((unsigned char)cell.text[n]));
    name[size] = '\0';
}

bool table_open(Table *table, const Source *source, const char *text) {
    table->source = source;
    const char *line = text;
    for (int32_t number = 0; number < HEADER_SEARCH_LINES && *line; number++, line = table->next)
        for (const char *delimiter = ",;\t| "; *delimiter; delimiter++) {
            table->delimiter = *delimiter;
            table->lines_read = number;
            read_line(table, line + (*line == '#'));
            table->columns = table->cell_count < MAX_COLUMNS ? table->cell_count : MAX_COLUMNS;
            for (int column = 0; column < table->columns; column++)
                name_column(table->names[column], table->cells[column]);
            if (table_column(table, "x") >= 0 && table_column(table, "y") >= 0)
                return true;
        }
    table->next = text;
    table->delimiter = ' ';
    table->columns = table->lines_read = 0;
    return false;
}

int table_column(const Table *table, const char *name) {
    for (int column = 0; column < table->columns; column++)
        if (strcmp(table->names[column], name) == 0)
            return column;
    return -1;
}

/* A row that starts with a spreadsheet's error, such as #N/A or #####, is no comment. */
static bool is_comment(const Table *table) {
    Cell first = table->cells[0];
    double number;
    if (first.size == 0 || first.text[0] != '#')
        return false;
    bool shouts = first.size > 1 && (isupper((unsigned char)first.text[1]) || first.text[1] == '#');
    for (size_t n = 0; n < first.size; n++)
        shouts &= !islower((unsigned char)first.text[n]) && first.text[n] != ':';
    return !(shouts && table->cell_count > 1 &&
             parse_number(table->cells[1].text, table->cells[1].size, &number));
}

bool table_next_row(Table *table) {
    while (*table->next && *table->next != '\x1a') {
        int32_t written = read_line(table, table->next);
        if (table->cell_count == 0 || is_comment(table))
            continue;
        if (table->columns > 0 && (table->cell_count > table->columns || written < table->columns))
            return refuse_in(table->source,
                             "line %d has %d cells, but the header has %d; check its separators", table->line,
                             written, table->columns);
        return true;
    }
    return false;
}

bool parse_number(const char *text, size_t size, double *value) {
    char plain[64];
    bool typeset_minus = size > 3 && memcmp(text, "\xe2\x88\x92", 3) == 0;
    text += typeset_minus ? 2 : 0;
    size -= typeset_minus ? 2 : 0;
    if (size == 0 || size >= sizeof plain)
        return false;
    double digits = 0, divisor = 1;
    size_t digit_count = 0, points = 0;
    for (size_t n = 0; n < size; n++) {
        plain[n] = (char)(typeset_minus && n == 0 ? '-' : text[n] == ',' ? '.' : text[n]);
        if (plain[n] >= '0' && plain[n] <= '9') {
            digits = 10 * digits + (plain[n] - '0');
            divisor *= points ? 10 : 1;
            digit_count++;
        } else if (!strchr(".+-eE", plain[n])) {
            return false;
        }
        points += plain[n] == '.';
    }
    /* Up to 15 digits, both numbers are exact, so one division rounds as strtod does. */
    if (digit_count > 0 && digit_count <= 15 && points <= 1 &&
        digit_count + points + (plain[0] == '-') == size) {
        *value = (plain[0] == '-' ? -digits : digits) / divisor;
        return true;
    }
    plain[size] = '\0';
    char *end;
    *value = strtod(plain, &end);
    return *end == '\0' && isfinite(*value);
}

bool table_number(const Table *table, int column, double *value) {
    *value = NAN;
    if (column < 0 || column >= table->cell_count || table->cells[column].size == 0)
        return true;
    Cell cell = table->cells[column];
    /* Where commas also part the cells, "1,250" is as likely to hold a thousands separator. */
    bool ambiguous = table->delimiter == ',' && cell.size > 4 && cell.text[cell.size - 4] == ',';
    if (!ambiguous && parse_number(cell.text, cell.size, value))
        return true;
    return refuse_in(table->source,
                     "line %d, column %d: \"%.*s\" is not a plain number; write one such as 1250.5",
                     table->line, column + 1, cell.size < 40 ? (int)cell.size : 40, cell.text);
}
