/* A file being read: its name for messages, and where its results, warnings and errors go. */
#pragma once

#include "base/arena.h"

typedef struct Source {
    const char *name;
    Arena *arena;
    const ThrongListener *listener;
    ThrongError *error;
} Source;

#define refuse_in(source, format, ...) refuse((source)->error, "%s: " format, (source)->name, __VA_ARGS__)
#define warn_in(source, format, ...) warn((source)->listener, "%s: " format, (source)->name, __VA_ARGS__)
