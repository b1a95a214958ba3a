/* Files of the source tree that the build puts into the library (cmake/Embed.cmake). */
#pragma once

#include "base/buffer.h"

#define BUILTIN_PREFIX "builtin:"

/* By its name without folder or ending. The bytes are null if there is none, and are followed by a zero. */
Span builtin_file(const char *name);
