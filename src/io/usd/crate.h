/* USD's binary format, version 0.8.0, for one fixed layer: the prim /Crowd with one time sample of each
 * attribute. */
#pragma once

#include "io/instances.h"

void write_crate(Sink *sink, const Instances *instances, double time_code, int threads);
