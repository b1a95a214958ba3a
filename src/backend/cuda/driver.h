/* The CUDA driver, loaded at run time so that the library also loads on a machine without one. */
#pragma once

#include <cuda.h>

#include "base/error.h"

/* cuda.h maps several of these names to versioned symbols, and every use of the list expands them. */
#define DRIVER_FUNCTIONS(X)                                                                                  \
    X(cuInit)                                                                                                \
    X(cuGetErrorString)                                                                                      \
    X(cuDeviceGet)                                                                                           \
    X(cuDeviceGetName)                                                                                       \
    X(cuDevicePrimaryCtxRetain)                                                                              \
    X(cuDevicePrimaryCtxRelease)                                                                             \
    X(cuCtxPushCurrent)                                                                                      \
    X(cuCtxPopCurrent)                                                                                       \
    X(cuModuleLoadData)                                                                                      \
    X(cuModuleUnload)                                                                                        \
    X(cuModuleGetFunction)                                                                                   \
    X(cuMemAlloc)                                                                                            \
    X(cuMemFree)                                                                                             \
    X(cuMemAllocHost)                                                                                        \
    X(cuMemFreeHost)                                                                                         \
    X(cuMemcpyHtoDAsync)                                                                                     \
    X(cuMemcpyDtoHAsync)                                                                                     \
    X(cuMemsetD32Async)                                                                                      \
    X(cuStreamCreate)                                                                                        \
    X(cuStreamDestroy)                                                                                       \
    X(cuStreamSynchronize)                                                                                   \
    X(cuStreamWaitEvent)                                                                                     \
    X(cuEventCreate)                                                                                         \
    X(cuEventDestroy)                                                                                        \
    X(cuEventRecord)                                                                                         \
    X(cuLaunchKernel)

#define DRIVER_MEMBER(name) __typeof__(name) *(name);
typedef struct Driver {
    DRIVER_FUNCTIONS(DRIVER_MEMBER)
} Driver;

bool load_driver(Driver *driver, ThrongError *error);

const char *driver_reason(const Driver *driver, CUresult result);
