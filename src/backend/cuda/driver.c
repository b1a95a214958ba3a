#include "backend/cuda/driver.h"

#include "base/platform.h"

#define DRIVER_LIBRARY ON_WINDOWS("nvcuda.dll", "libcuda.so.1")
#define QUOTE(name) #name

bool load_driver(Driver *driver, ThrongError *error) {
    const char *reason, *missing = NULL;
    void *library = load_library(DRIVER_LIBRARY, &reason);
    if (!library)
        return fail(error, THRONG_UNAVAILABLE,
                    "CUDA needs NVIDIA's driver (%s); install it, or use the backend cpu", reason);
#define BIND(name)                                                                                           \
    driver->name = (__typeof__(driver->name))find_function(library, QUOTE(name));                            \
    missing = driver->name ? missing : QUOTE(name);
    DRIVER_FUNCTIONS(BIND)
    if (missing)
        return fail(error, THRONG_UNAVAILABLE, DRIVER_LIBRARY " lacks %s; update NVIDIA's driver", missing);
    CUresult result = driver->cuInit(0);
    if (result != CUDA_SUCCESS)
        return fail(error, THRONG_UNAVAILABLE, "CUDA found no usable GPU (%s); use the backend cpu",
                    driver_reason(driver, result));
    return true;
}

const char *driver_reason(const Driver *driver, CUresult result) {
    const char *reason = NULL;
    return driver->cuGetErrorString(result, &reason) == CUDA_SUCCESS && reason ? reason : "unknown error";
}
