#include "cast/cast_file.h"

#include "base/text.h"
#include "cast/figure.h"
#include "settings/json.h"

static const Setting MEMBER[] = {SETTING(CastMember, genes, NUMBERS, .low = 2, .high = MAX_GENES,
                                         .required = true, .help = "The scale of each section.")};
static const SettingTable MEMBER_TABLE = SETTING_TABLE("member", CastMember, MEMBER);

#define REMADE .required = true, .help = "Make the cast again with throng vary."

static const Setting CAST[] = {
    SETTING(Cast, version, INTEGER, .low = 1, .high = 1, REMADE),
    SETTING(Cast, name, TEXT, .low = 1, .high = 100, REMADE),
    SETTING(Cast, radius, NUMBER, .unit = "m", .low = 0.01, .high = 100, REMADE),
    SETTING(Cast, generation, INTEGER, .low = 0, .high = 1e9, REMADE),
    SETTING(Cast, members, LIST, .table = &MEMBER_TABLE, .low = 1, .high = MAX_CAST, REMADE),
};
static const SettingTable CAST_TABLE = SETTING_TABLE("cast", Cast, CAST);

Cast *read_cast(const Source *source) {
    const char *text =
        read_text(source->arena, source->name, (size_t)512 << 20, source->listener, source->error);
    cJSON *root = text ? parse_json(source, text) : NULL;
    Cast *cast = root ? read_settings(source, &CAST_TABLE, root) : NULL;
    cJSON_Delete(root);
    return cast;
}

void describe_cast(const Cast *cast, Buffer *out) {
    buffer_add_text(out, "{\n  \"version\": 1,\n  \"name\": ");
    add_json_string(out, cast->name);
    buffer_print(out, ",\n  \"radius\": %.6g,\n  \"generation\": %lld,\n  \"members\": [", cast->radius,
                 (long long)cast->generation);
    for (int32_t member = 0; member < cast->members.count; member++) {
        List genes = ((const CastMember *)cast->members.items)[member].genes;
        buffer_add_text(out, member ? ",\n    {\"genes\": [" : "\n    {\"genes\": [");
        for (int32_t n = 0; n < genes.count; n++)
            buffer_print(out, n ? ", %.3f" : "%.3f", ((const double *)genes.items)[n]);
        buffer_add_text(out, "]}");
    }
    buffer_add_text(out, "\n  ]\n}\n");
}
