/* OpenBLAS, loaded when a network first needs it, and held to the calling thread. */
#pragma once

#include "backend/backend.h"

bool load_blas(AnyFunction *sgemm, ThrongError *error);
void blas_multiply(AnyFunction sgemm, const Product *product);
