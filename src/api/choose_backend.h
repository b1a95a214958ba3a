#pragma once

#include "backend/backend.h"

/* Opens the named backend. "auto" takes CUDA if a short shot on it has the CPU's bits, and otherwise
 * "cpu". */
Backend *choose_backend(const char *name, int threads, bool multiplies, const ThrongListener *listener,
                        ThrongError *error);
