/* The CUDA backend: the first device that the driver shows. CUDA_VISIBLE_DEVICES chooses among several. */
#pragma once

#include "backend/backend.h"

Backend *cuda_open(ThrongError *error);
