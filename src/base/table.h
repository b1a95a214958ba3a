/* Tables of numbers as spreadsheets and scripts save them: commas, semicolons, tabs or spaces between cells,
 * quotes, decimal commas, titles above the header, and blank or comment lines anywhere. */
#pragma once

#include "base/source.h"

enum {
    MAX_COLUMNS = 256,
    MAX_COLUMN_NAME = 48,
};

typedef struct Cell {
    const char *text;
    size_t size;
} Cell;

typedef struct Table {
    const Source *source;
    const char *next; /* the text not yet read */
    char delimiter;   /* a space stands for any run of blanks */
    int32_t line, lines_read;
    int32_t columns;                          /* of the header; 0 without one */
    char names[MAX_COLUMNS][MAX_COLUMN_NAME]; /* in lower case, with underscores for spaces */
    int32_t cell_count;
    Cell cells[MAX_COLUMNS];
} Table;

/* Looks near the top for a header that names the columns x and y. If there is none, it returns false and the
 * table reads from the first line, with blanks between cells. */
bool table_open(Table *table, const Source *source, const char *text);

/* -1 if there is no such column. */
int table_column(const Table *table, const char *name);

/* False at the end of the table, and with the error set if the row does not fit the header. */
bool table_next_row(Table *table);

/* An empty cell, or column -1, gives NaN. */
bool table_number(const Table *table, int column, double *value);

/* A finite decimal number, with a point or a comma. */
bool parse_number(const char *text, size_t size, double *value);
