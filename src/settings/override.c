/* --set PATH=VALUE, applied to the document before it is checked. */
#include <stdlib.h>
#include <string.h>

#include "settings/json.h"

typedef struct Override {
    const Source *source;
    const char *assignment;
    const char *rest; /* of the path */
} Override;

#define refuse_override(override, format, ...)                                                               \
    refuse_in((override)->source, "--set %.200s: " format, (override)->assignment, __VA_ARGS__)

static bool ends_step(char letter) {
    return letter == '.' || letter == '[' || letter == '=';
}

/* A name may hold dots, so the longest one that fits wins. */
static cJSON *enter_list(Override *override, const cJSON *list) {
    const char *step = override->rest + 1;
    cJSON *item, *found = NULL;
    if (*override->rest == '[') {
        size_t digits = strspn(step, "0123456789");
        if (digits > 0 && digits < 10 && step[digits] == ']' && ends_step(step[digits + 1])) {
            found = cJSON_GetArrayItem(list, (int)strtol(step, NULL, 10));
            override->rest = step + digits + 1;
        }
    } else {
        cJSON_ArrayForEach (item, list) {
            const char *name = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(item, "name"));
            size_t size = name ? strlen(name) : 0;
            if (name && strncmp(step, name, size) == 0 && ends_step(step[size]) &&
                step + size > override->rest) {
                found = item;
                override->rest = step + size;
            }
        }
    }
    if (!found)
        (void)refuse_override(override, "no such item in a list of %d; give an [index] from 0, or a .name",
                              cJSON_GetArraySize(list));
    return found;
}

/* A key that is missing is made, and the check that follows judges it. */
static cJSON *enter_object(Override *override, cJSON *object) {
    const char *step = override->rest + (*override->rest == '.');
    size_t size = strcspn(step, ".[=");
    if (size == 0 || !cJSON_IsObject(object)) {
        (void)refuse_override(override, "there is nothing at \"%.40s\"; write a path such as groups[0].speed",
                              override->rest);
        return NULL;
    }
    override->rest = step + size;
    const char *key = arena_print(override->source->arena, override->source->error, "%.*s", (int)size, step);
    cJSON *child = key ? cJSON_GetObjectItemCaseSensitive(object, key) : NULL;
    return child || !key ? child : cJSON_AddObjectToObject(object, key);
}

bool override_json(const Source *source, cJSON *root, const char *assignment) {
    Override override = {source, assignment, assignment};
    if (!strchr(assignment, '=') || *assignment == '=')
        return refuse_override(&override, "write %s, such as groups[0].speed=1.2", "PATH=VALUE");
    cJSON *parent = NULL, *item = root;
    while (item && *override.rest != '=') {
        parent = item;
        item = cJSON_IsArray(parent) ? enter_list(&override, parent) : enter_object(&override, parent);
    }
    const char *text = override.rest + 1;
    cJSON *value = item ? cJSON_ParseWithOpts(text, NULL, true) : NULL;
    if (item && !value && (*text == '[' || *text == '{'))
        return refuse_override(&override, "the value is not valid %s; quote it for your shell", "JSON");
    if (item && !value)
        value = cJSON_CreateString(text);
    if (!value)
        return fail(source->error, THRONG_OUT_OF_MEMORY, "%s: out of memory while applying --set",
                    source->name);
    if (cJSON_IsNull(value)) {
        cJSON_Delete(value);
        cJSON_Delete(cJSON_DetachItemViaPointer(parent, item));
        return true;
    }
    value->string = item->string;
    item->string = NULL;
    return cJSON_ReplaceItemViaPointer(parent, item, value);
}
