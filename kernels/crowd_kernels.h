/* The code of every kernel in CROWD_KERNELS. */
#pragma once

#include "kernel_list.h"

#include "avoid.h"
#include "guide.h"
#include "layers.h"
#include "models/data_driven.h"
#include "models/orca_policy.h"
#include "models/social_force.h"
#include "models/walker.h"
#include "move.h"
#include "nearest.h"
#include "observe.h"
#include "read.h"
#include "textbook.h"
#include "traffic.h"

#if LANES == 1
#include "birth.h"
#include "cues.h"
#include "exits.h"
#include "models/attractors.h"
#include "orders.h"
#include "plan.h"
#endif
