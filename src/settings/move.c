/* Moving everything that a block of settings places. */
#include <string.h>

#include "settings/settings.h"

void move_points(const SettingTable *table, void *block, Point offset) {
    for (const Setting *setting = table->settings; block && setting < table->settings + table->count;
         setting++) {
        void *field = (char *)block + setting->offset;
        if ((setting->type == SETTING_POINT || setting->type == SETTING_POINTS) && !setting->relative) {
            const Points *points = field;
            for (Point *point = points->at; point && point < points->at + points->count; point++)
                *point = (Point){point->x + offset.x, point->y + offset.y};
        } else if (setting->type == SETTING_OBJECT) {
            void *inner;
            memcpy(&inner, field, sizeof inner);
            move_points(setting->table, inner, offset);
        } else if (setting->type == SETTING_LIST) {
            const List *list = field;
            for (int32_t n = 0; n < list->count; n++)
                move_points(setting->table, (char *)list->items + (size_t)n * setting->table->size, offset);
        }
    }
}
