/* The defaults of a table. They are simple enough to read without a JSON parser, so a scene can be made in a
 * build that has none. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "settings/settings.h"

int32_t word_index(const char *word, const char *const *words) {
    for (int32_t n = 0; words[n]; n++)
        if (strcmp(words[n], word) == 0)
            return n;
    return -1;
}

/* "1" or "[1, 2]". */
static Range read_pair(const char *text) {
    char *end;
    double first = strtod(text + (*text == '['), &end);
    return (Range){first, *end == ',' ? strtod(end + 1, NULL) : first};
}

bool fill_default(const Source *source, const Setting *setting, void *field) {
    const char *text = setting->fallback, *word;
    if (!text) {
        if (setting->type == SETTING_NUMBER)
            *(double *)field = NAN;
        if (setting->type == SETTING_RANGE)
            *(Range *)field = (Range){NAN, NAN};
        return true;
    }
    Range pair = read_pair(text);
    Points *points = field;
    void *block;
    switch (setting->type) {
    case SETTING_NUMBER:
        *(double *)field = pair.low;
        return true;
    case SETTING_INTEGER:
        *(int64_t *)field = (int64_t)pair.low;
        return true;
    case SETTING_BOOLEAN:
        *(bool *)field = strcmp(text, "true") == 0;
        return true;
    case SETTING_RANGE:
        *(Range *)field = pair;
        return true;
    case SETTING_POINT:
        points->count = ALLOCATE(source->arena, points->at, 1, source->error);
        if (points->at)
            *points->at = (Point){pair.low, pair.high};
        return points->at != NULL;
    case SETTING_CHOICE:
    case SETTING_TEXT:
        word = arena_print(source->arena, source->error, "%.*s", (int)strlen(text) - 2, text + 1);
        if (word && setting->type == SETTING_CHOICE)
            *(int32_t *)field = word_index(word, setting->choices);
        else if (word)
            *(const char **)field = word;
        return word != NULL;
    default: /* "{}", or a list of one such */
        block = new_settings(source, setting->table);
        if (setting->type == SETTING_LIST)
            *(List *)field = (List){block, 1};
        else
            memcpy(field, &block, sizeof block);
        return block != NULL;
    }
}

bool fill_defaults(const Source *source, const SettingTable *table, void *block) {
    for (const Setting *setting = table->settings; setting < table->settings + table->count; setting++)
        if (!fill_default(source, setting, (char *)block + setting->offset))
            return false;
    return true;
}

void *new_settings(const Source *source, const SettingTable *table) {
    void *block = arena_allocate(source->arena, 1, table->size, source->error);
    return block && fill_defaults(source, table, block) ? block : NULL;
}
