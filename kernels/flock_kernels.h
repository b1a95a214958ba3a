/* The code of every kernel in FLOCK_KERNELS. */
#pragma once

#include "kernel_list.h"

#include "models/forager.h"
#include "models/pso.h"
#include "models/swarm_sense.h"
#include "space/fly.h"
#include "space/hash.h"

#if LANES == 1
#include "wild/outcome.h"
#endif
