/* Fills structs from JSON by their tables, and refuses whatever the tables do not allow. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "settings/json.h"
#include "settings/settings.h"

enum {
    MAX_SETTINGS = 64 /* in one table */
};

/* Where a value stands: a key or an index, under its parent's place. */
typedef struct Place {
    const struct Place *parent;
    const char *key;
    int32_t index;
} Place;

typedef struct Words {
    char text[480];
} Words;

static Words spell(const Place *place) {
    Words path = place && place->parent ? spell(place->parent) : (Words){""};
    size_t used = strlen(path.text);
    if (!place || place->key)
        snprintf(path.text + used, sizeof path.text - used, "%s%.80s", used ? "." : "",
                 place ? place->key : "the top level");
    else
        snprintf(path.text + used, sizeof path.text - used, "[%d]", place->index);
    return path;
}

#define refuse_place(source, place, format, ...)                                                             \
    refuse_in(source, "%s: " format, spell(place).text, __VA_ARGS__)

static bool refuse_type(const Source *source, const Place *place, const cJSON *item, const char *wanted) {
    Words found;
    if (cJSON_IsString(item))
        snprintf(found.text, sizeof found.text, "the text \"%.60s\"", item->valuestring);
    else if (cJSON_IsNumber(item))
        snprintf(found.text, sizeof found.text, "%.15g", item->valuedouble);
    else if (cJSON_IsArray(item))
        snprintf(found.text, sizeof found.text, "a list of %d", cJSON_GetArraySize(item));
    else
        snprintf(found.text, sizeof found.text, "%s",
                 cJSON_IsObject(item) ? "an object"
                 : cJSON_IsNull(item) ? "null"
                 : cJSON_IsTrue(item) ? "true"
                                      : "false");
    return refuse_place(source, place, "found %s; write %s", found.text, wanted);
}

/* Refuses a word that is not in the list, and suggests the nearest that is. */
static bool refuse_word(const Source *source, const Place *place, const char *kind, const char *word,
                        const char *const *words) {
    const char *nearest = nearest_word(word, words);
    if (nearest)
        return refuse_place(source, place, "unknown %s \"%.80s\"; did you mean \"%s\"?", kind, word, nearest);
    Words list;
    list_words(words, list.text, sizeof list.text);
    return refuse_place(source, place, "unknown %s \"%.80s\"; choose from %s", kind, word, list.text);
}

static bool read_number(const Source *source, const Place *place, const Setting *setting, const cJSON *item,
                        double *value) {
    bool whole = setting->type == SETTING_INTEGER;
    if (!cJSON_IsNumber(item) || (whole && item->valuedouble != floor(item->valuedouble)))
        return refuse_type(source, place, item, whole ? "a whole number" : "a number");
    *value = item->valuedouble;
    if (*value >= setting->low && *value <= setting->high)
        return true;
    return refuse_place(source, place, "%.15g is out of range; give a value from %.16g to %.16g%s%s", *value,
                        setting->low, setting->high, setting->unit ? " " : "",
                        setting->unit ? setting->unit : "");
}

static bool read_numbers(const Source *source, const Place *place, const Setting *limits, const cJSON *list,
                         int count, const char *form, double *values) {
    if (!cJSON_IsArray(list) || cJSON_GetArraySize(list) != count)
        return refuse_type(source, place, list, form);
    const cJSON *item = list->child;
    for (int n = 0; n < count; n++, item = item->next)
        if (!read_number(source, &(Place){place, NULL, n}, limits, item, &values[n]))
            return false;
    return true;
}

static const Setting COORDINATE = {.low = -MAX_COORDINATE, .high = MAX_COORDINATE, .unit = "m"};

static bool read_point(const Source *source, const Place *place, const cJSON *item, Point *point) {
    double values[2];
    if (!read_numbers(source, place, &COORDINATE, item, 2, "a point, [x, y]", values))
        return false;
    *point = (Point){values[0], values[1]};
    return true;
}

static bool read_range(const Source *source, const Place *place, const Setting *setting, const cJSON *item,
                       Range *range) {
    double ends[2];
    bool single = cJSON_IsNumber(item);
    if (single ? !read_number(source, place, setting, item, ends)
               : !read_numbers(source, place, setting, item, 2, "a number, or [low, high]", ends))
        return false;
    *range = (Range){ends[0], ends[!single]};
    return range->low <= range->high ||
           refuse_place(source, place, "%g is above %g; write [low, high]", range->low, range->high);
}

static bool read_choice(const Source *source, const Place *place, const Setting *setting, const cJSON *item,
                        int32_t *choice) {
    if (!cJSON_IsString(item))
        return refuse_type(source, place, item, "a word in quotes");
    *choice = word_index(item->valuestring, setting->choices);
    return *choice >= 0 || refuse_word(source, place, "value", item->valuestring, setting->choices);
}

static bool read_string(const Source *source, const Place *place, const Setting *setting, const cJSON *item,
                        const char **text) {
    if (!cJSON_IsString(item))
        return refuse_type(source, place, item, "text in quotes");
    size_t size = strlen(item->valuestring);
    if ((double)size < setting->low || (double)size > setting->high || !is_utf8(item->valuestring, size))
        return refuse_place(source, place, "give %g to %g bytes of UTF-8 text", setting->low, setting->high);
    /* Only free prose, which may be empty, may run over lines. */
    for (size_t n = 0; n < size && setting->low > 0; n++)
        if ((unsigned char)item->valuestring[n] < ' ' || item->valuestring[n] == 0x7f)
            return refuse_place(source, place,
                                "byte %zu is a control character; remove it (in a path, write / for \\)",
                                n + 1);
    *text = arena_print(source->arena, source->error, "%s", item->valuestring);
    return *text != NULL;
}

static bool read_object(const Source *source, const Place *place, const SettingTable *table,
                        const cJSON *object, char *block);

static bool read_value(const Source *source, const Place *place, const Setting *setting, const cJSON *item,
                       void *field, const char *owner);

static bool read_element(const Source *source, const Place *place, const Setting *setting, const cJSON *item,
                         void *element) {
    static const Setting name = {.low = 1, .high = 255};
    static const Setting whole = {.type = SETTING_INTEGER, .high = INT32_MAX};
    int32_t choice;
    if (setting->type == SETTING_INTEGERS)
        return read_value(source, place, &whole, item, element, NULL);
    if (setting->type == SETTING_NUMBERS)
        return read_number(source, place, &(Setting){.low = -1e9, .high = 1e9}, item, element);
    if (setting->type == SETTING_TRIPLES)
        return read_value(source, place, &(Setting){.type = SETTING_TRIPLE}, item, element, NULL);
    if (setting->type == SETTING_TEXTS)
        return (!setting->choices || read_choice(source, place, setting, item, &choice)) &&
               read_string(source, place, &name, item, element);
    return setting->table ? read_object(source, place, setting->table, item, element)
                          : read_point(source, place, item, element);
}

static bool read_list(const Source *source, const Place *place, const Setting *setting, const cJSON *array,
                      List *list, const char *owner) {
    bool texts = setting->type == SETTING_TEXTS;
    if (!cJSON_IsArray(array))
        return refuse_type(source, place, array,
                           setting->table                      ? "a list, [{...}, {...}]"
                           : texts                             ? "a list of names in quotes"
                           : setting->type == SETTING_INTEGERS ? "a list of whole numbers"
                           : setting->type == SETTING_NUMBERS  ? "a list of numbers"
                           : setting->type == SETTING_TRIPLES  ? "a list of points, [[x, y, z], [x, y, z]]"
                                                               : "a list of points, [[x, y], [x, y]]");
    list->count = cJSON_GetArraySize(array);
    if (list->count < setting->low || list->count > setting->high)
        return refuse_place(source, place, "the list holds %d; give from %.0f to %.0f", list->count,
                            setting->low, setting->high);
    size_t size = setting->table                      ? setting->table->size
                  : texts                             ? sizeof(char *)
                  : setting->type == SETTING_INTEGERS ? sizeof(int64_t)
                  : setting->type == SETTING_NUMBERS  ? sizeof(double)
                  : setting->type == SETTING_TRIPLES  ? sizeof(double[3])
                                                      : sizeof(Point);
    list->items = arena_allocate(source->arena, (size_t)list->count, size, source->error);
    for (int32_t n = 0; list->items && owner && setting->table && setting->table->inherits && n < list->count;
         n++)
        memcpy((char *)list->items + (size_t)n * size, owner, size);
    const cJSON *item = array->child;
    for (int32_t n = 0; list->items && n < list->count; n++, item = item->next)
        if (!read_element(source, &(Place){place, NULL, n}, setting, item,
                          (char *)list->items + (size_t)n * size))
            return false;
    return list->items != NULL;
}

static bool read_value(const Source *source, const Place *place, const Setting *setting, const cJSON *item,
                       void *field, const char *owner) {
    double number = 0;
    List list = {0};
    Points *points = field;
    bool read = false;
    switch (setting->type) {
    case SETTING_NUMBER:
        return read_number(source, place, setting, item, field);
    case SETTING_INTEGER:
        read = read_number(source, place, setting, item, &number);
        *(int64_t *)field = read ? (int64_t)number : 0;
        return read;
    case SETTING_BOOLEAN:
        *(bool *)field = cJSON_IsTrue(item);
        return cJSON_IsBool(item) || refuse_type(source, place, item, "true or false");
    case SETTING_CHOICE:
        return read_choice(source, place, setting, item, field);
    case SETTING_TEXT:
        return read_string(source, place, setting, item, field);
    case SETTING_TEXTS:
        read = read_list(source, place, setting, item, &list, owner);
        *(Texts *)field = (Texts){list.items, list.count};
        return read;
    case SETTING_RANGE:
        return read_range(source, place, setting, item, field);
    case SETTING_TRIPLE:
        return read_numbers(source, place, &COORDINATE, item, 3, "a point in space, [x, y, z]", field);
    case SETTING_POINT:
        points->count = 1;
        return ALLOCATE(source->arena, points->at, 1, source->error) &&
               read_point(source, place, item, points->at);
    case SETTING_POINTS:
        read = read_list(source, place, setting, item, &list, owner);
        *points = (Points){list.items, list.count};
        return read;
    case SETTING_OBJECT:
        list.items = arena_allocate(source->arena, 1, setting->table->size, source->error);
        memcpy(field, &list.items, sizeof list.items);
        return list.items && read_object(source, place, setting->table, item, list.items);
    case SETTING_INTEGERS:
    case SETTING_NUMBERS:
    case SETTING_TRIPLES:
    case SETTING_LIST:
        return read_list(source, place, setting, item, field, owner);
    }
    return false;
}

static bool read_absent(const Source *source, const Place *place, const Setting *setting, void *field) {
    if (setting->required)
        return refuse_place(source, place, "this key is missing; add it. %s", setting->help);
    return fill_default(source, setting, field);
}

static bool check_alternatives(const Source *source, const Place *place, const SettingTable *table,
                               const cJSON *const *given) {
    const char *names[MAX_SETTINGS + 1] = {0};
    int count = 0, chosen = 0;
    for (int n = 0; n < table->count; n++)
        if (table->settings[n].alternative) {
            names[count++] = table->settings[n].name;
            chosen += given[n] != NULL && !cJSON_IsFalse(given[n]);
        }
    if (count == 0 || chosen == 1)
        return true;
    Words list;
    list_words(names, list.text, sizeof list.text);
    return refuse_place(source, place, "give exactly one of %s", list.text);
}

static bool read_object(const Source *source, const Place *place, const SettingTable *table,
                        const cJSON *object, char *block) {
    if (!cJSON_IsObject(object))
        return refuse_type(source, place, object, "an object, {...}");
    const char *names[MAX_SETTINGS + 1] = {0};
    const cJSON *given[MAX_SETTINGS] = {0}, *item;
    for (int n = 0; n < table->count; n++)
        names[n] = table->settings[n].name;
    cJSON_ArrayForEach (item, object) {
        Place inner = {place, item->string, 0};
        int n = 0;
        while (names[n] && strcmp(names[n], item->string) != 0)
            n++;
        if (!names[n])
            return refuse_word(source, &inner, "key", item->string, names);
        if (given[n])
            return refuse_place(source, &inner, "%s is given twice; keep one", names[n]);
        given[n] = item;
    }
    for (int n = 0; n < table->count; n++) {
        const Setting *setting = &table->settings[n];
        Place inner = {place, setting->name, 0};
        if (given[n] ? !read_value(source, &inner, setting, given[n], block + setting->offset, block)
                     : (setting->required || !table->inherits) &&
                           !read_absent(source, &inner, setting, block + setting->offset))
            return false;
    }
    return check_alternatives(source, place, table, given);
}

void *read_settings(const Source *source, const SettingTable *table, const cJSON *object) {
    char *block = arena_allocate(source->arena, 1, table->size, source->error);
    return block && read_object(source, NULL, table, object, block) ? block : NULL;
}
