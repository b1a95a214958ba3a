/* The driver's entry points, under the toolkit's own prototypes and so under their versioned names. */
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "standin.h"

#pragma GCC visibility push(default)
#include <cuda.h>
#pragma GCC visibility pop

#define FATBIN_MAGIC 0xba55ed50u

enum {
    MAX_FUNCTIONS = 128,
    MAX_ARGUMENT_BYTES = 4096,
};

struct CUfunc_st {
    const HostKernel *kernel;
    unsigned long max_threads;
    bool threads_meet;
};

struct CUmod_st {
    const char *ptx;
    struct CUfunc_st functions[MAX_FUNCTIONS];
    int count;
};

struct CUevent_st {
    CUstream stream;
    size_t queued;
};

struct CUctx_st {
    char unused;
};

Standin throng_standin;
static struct CUctx_st primary;
static bool initialized;
static _Thread_local int pushed;
static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;

void misuse(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("stand-in driver: ", stderr);
    vfprintf(stderr, format, arguments);
    fputs("\n", stderr);
    va_end(arguments);
    abort();
}

static void end_turn(const CUresult *unused) {
    (void)unused;
    pthread_mutex_unlock(&turn);
}

static CUresult begin_turn(bool needs_context, bool may_fail) {
    pthread_mutex_lock(&turn);
    if (may_fail && ++throng_standin.calls == throng_standin.fail_at)
        return CUDA_ERROR_UNKNOWN;
    if (!initialized)
        return CUDA_ERROR_NOT_INITIALIZED;
    return needs_context && (pushed == 0 || throng_standin.context_uses == 0) ? CUDA_ERROR_INVALID_CONTEXT
                                                                              : CUDA_SUCCESS;
}

/* Calls that give something back cannot be made to fail, so that a test can ask for no leaks after any
 * failure. */
#define BEGIN(needs_context, may_fail)                                                                       \
    __attribute__((cleanup(end_turn))) CUresult refusal = begin_turn(needs_context, may_fail);               \
    if (refusal != CUDA_SUCCESS)                                                                             \
    return refusal
#define REQUIRE(holds, result)                                                                               \
    if (!(holds))                                                                                            \
    return result

static void *as_pointer(CUdeviceptr address) {
    void *pointer;
    memcpy(&pointer, &address, sizeof pointer);
    return pointer;
}

static void *new_object(size_t size) {
    void *object = calloc(1, size);
    throng_standin.objects += object != NULL;
    return object;
}

static CUresult free_object(void *object) {
    REQUIRE(object, CUDA_ERROR_INVALID_HANDLE);
    throng_standin.objects--;
    free(object);
    return CUDA_SUCCESS;
}

static void read_setting(const char *name, long long *setting) {
    const char *text = getenv(name);
    *setting = text ? strtoll(text, NULL, 10) : *setting;
}

CUresult cuInit(unsigned int Flags) {
    pthread_mutex_lock(&turn);
    read_setting("THRONG_STANDIN_FAIL_AT", &throng_standin.fail_at);
    read_setting("THRONG_STANDIN_MEMORY", &throng_standin.memory);
    read_setting("THRONG_STANDIN_CORRUPT", &throng_standin.corrupt);
    const char *visible = getenv("CUDA_VISIBLE_DEVICES");
    bool found = initialized = !visible || visible[0] == '0';
    pthread_mutex_unlock(&turn);
    return Flags != 0 ? CUDA_ERROR_INVALID_VALUE : found ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE;
}

CUresult cuGetErrorString(CUresult error, const char **pStr) {
    *pStr = error == CUDA_ERROR_NO_DEVICE ? "no device is visible"
            : error == CUDA_ERROR_UNKNOWN ? "made to fail"
                                          : "the call breaks the driver's rules";
    return CUDA_SUCCESS;
}

CUresult cuDeviceGet(CUdevice *device, int ordinal) {
    BEGIN(false, true);
    *device = 0;
    return ordinal == 0 ? CUDA_SUCCESS : CUDA_ERROR_INVALID_DEVICE;
}

CUresult cuDeviceGetName(char *name, int len, CUdevice dev) {
    BEGIN(false, true);
    REQUIRE(dev == 0 && len > 0, CUDA_ERROR_INVALID_VALUE);
    snprintf(name, (size_t)len, "the stand-in driver (no GPU)");
    return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *pctx, CUdevice dev) {
    BEGIN(false, true);
    REQUIRE(dev == 0, CUDA_ERROR_INVALID_DEVICE);
    throng_standin.context_uses++;
    *pctx = &primary;
    return CUDA_SUCCESS;
}

CUresult cuDevicePrimaryCtxRelease(CUdevice dev) {
    BEGIN(false, false);
    REQUIRE(dev == 0 && throng_standin.context_uses > 0, CUDA_ERROR_INVALID_CONTEXT);
    throng_standin.context_uses--;
    return CUDA_SUCCESS;
}

CUresult cuCtxPushCurrent(CUcontext ctx) {
    BEGIN(false, true);
    REQUIRE(ctx == &primary && throng_standin.context_uses > 0, CUDA_ERROR_INVALID_CONTEXT);
    pushed++;
    throng_standin.context_depth++;
    return CUDA_SUCCESS;
}

CUresult cuCtxPopCurrent(CUcontext *pctx) {
    BEGIN(true, false);
    pushed--;
    throng_standin.context_depth--;
    *pctx = &primary;
    return CUDA_SUCCESS;
}

/* The fat binary is not compressed, so its PTX is there to read. */
CUresult cuModuleLoadData(CUmodule *module, const void *image) {
    BEGIN(true, true);
    const uint64_t *header = image;
    REQUIRE((uintptr_t)image % 8 == 0 && (uint32_t)header[0] == FATBIN_MAGIC, CUDA_ERROR_INVALID_IMAGE);
    const char *ptx = memmem(header + 2, header[1], ".address_size 64", 16);
    REQUIRE(ptx, CUDA_ERROR_NO_BINARY_FOR_GPU);
    *module = new_object(sizeof **module);
    REQUIRE(*module, CUDA_ERROR_OUT_OF_MEMORY);
    (*module)->ptx = ptx;
    return CUDA_SUCCESS;
}

CUresult cuModuleUnload(CUmodule hmod) {
    BEGIN(true, false);
    return free_object(hmod);
}

static const char *find_in(const char *from, const char *to, const char *text) {
    return memmem(from, (size_t)(to - from), text, strlen(text));
}

CUresult cuModuleGetFunction(CUfunction *hfunc, CUmodule hmod, const char *name) {
    BEGIN(true, true);
    char heading[128];
    snprintf(heading, sizeof heading, ".entry %s(", name);
    const char *entry = strstr(hmod->ptx, heading);
    const HostKernel *kernel = find_host_kernel(name);
    REQUIRE(entry && kernel && hmod->count < MAX_FUNCTIONS, CUDA_ERROR_NOT_FOUND);
    const char *end = strstr(entry + 1, ".entry ");
    end = end ? end : entry + strlen(entry);
    const char *size = find_in(entry, end, "_param_0["), *bound = find_in(entry, end, ".maxntid");
    if (!size || strtoul(size + strlen("_param_0["), NULL, 10) != kernel->argument_size)
        misuse("%s: nvcc and the host compiler disagree on the size of its argument", name);
    *hfunc = &hmod->functions[hmod->count++];
    **hfunc =
        (struct CUfunc_st){kernel, bound ? strtoul(bound + strlen(".maxntid"), NULL, 10) : MAX_BLOCK_THREADS,
                           find_in(entry, end, "bar.sync") || find_in(entry, end, "shfl.sync")};
    return CUDA_SUCCESS;
}

CUresult cuMemAlloc(CUdeviceptr *dptr, size_t bytesize) {
    BEGIN(true, true);
    REQUIRE(bytesize > 0, CUDA_ERROR_INVALID_VALUE);
    REQUIRE(throng_standin.memory == 0 || device_bytes() + bytesize <= (size_t)throng_standin.memory,
            CUDA_ERROR_OUT_OF_MEMORY);
    *dptr = (uintptr_t)allocate_guarded(bytesize, false);
    return *dptr ? CUDA_SUCCESS : CUDA_ERROR_OUT_OF_MEMORY;
}

CUresult cuMemFree(CUdeviceptr dptr) {
    BEGIN(true, false);
    return free_guarded(as_pointer(dptr), false) ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuMemAllocHost(void **pp, size_t bytesize) {
    BEGIN(true, true);
    REQUIRE(bytesize > 0, CUDA_ERROR_INVALID_VALUE);
    *pp = allocate_guarded(bytesize, true);
    return *pp ? CUDA_SUCCESS : CUDA_ERROR_OUT_OF_MEMORY;
}

CUresult cuMemFreeHost(void *p) {
    BEGIN(true, false);
    return free_guarded(p, true) ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

/* The default stream would wait for the host program's work, so using it counts as an error. */
CUresult cuMemcpyHtoDAsync(CUdeviceptr dstDevice, const void *srcHost, size_t ByteCount, CUstream hStream) {
    BEGIN(true, true);
    REQUIRE(hStream && is_allocated(as_pointer(dstDevice), ByteCount, false), CUDA_ERROR_INVALID_VALUE);
    throng_standin.bytes_up += (long long)ByteCount;
    enqueue(hStream, (Work){WORK_COPY, .to = as_pointer(dstDevice), .from = srcHost, .size = ByteCount});
    return CUDA_SUCCESS;
}

CUresult cuMemcpyDtoHAsync(void *dstHost, CUdeviceptr srcDevice, size_t ByteCount, CUstream hStream) {
    BEGIN(true, true);
    REQUIRE(hStream && is_allocated(as_pointer(srcDevice), ByteCount, false), CUDA_ERROR_INVALID_VALUE);
    throng_standin.bytes_down += (long long)ByteCount;
    enqueue(hStream,
            (Work){WORK_COPY, .to = dstHost, .from = as_pointer(srcDevice), .size = ByteCount,
                   .corrupts = throng_standin.corrupt > 0 && ByteCount >= (size_t)throng_standin.corrupt});
    if (!is_allocated(dstHost, ByteCount, true)) { /* a copy into pageable memory blocks the host */
        throng_standin.waits++;
        drain(hStream);
    }
    return CUDA_SUCCESS;
}

CUresult cuMemsetD32Async(CUdeviceptr dstDevice, unsigned int ui, size_t N, CUstream hStream) {
    BEGIN(true, true);
    REQUIRE(hStream && dstDevice % 4 == 0 && is_allocated(as_pointer(dstDevice), 4 * N, false),
            CUDA_ERROR_INVALID_VALUE);
    enqueue(hStream, (Work){WORK_FILL, .to = as_pointer(dstDevice), .value = ui, .size = N});
    return CUDA_SUCCESS;
}

CUresult cuStreamCreate(CUstream *phStream, unsigned int Flags) {
    BEGIN(true, true);
    REQUIRE(Flags == CU_STREAM_NON_BLOCKING, CUDA_ERROR_INVALID_VALUE);
    *phStream = new_object(sizeof **phStream);
    return *phStream ? CUDA_SUCCESS : CUDA_ERROR_OUT_OF_MEMORY;
}

CUresult cuStreamDestroy(CUstream hStream) {
    BEGIN(true, false);
    REQUIRE(hStream, CUDA_ERROR_INVALID_HANDLE);
    if (hStream->done < hStream->queued)
        misuse("a stream is destroyed with work in it, whose memory is about to be freed");
    free(hStream->work);
    return free_object(hStream);
}

/* As on a real device, a wait reports the failure of work that has run. */
CUresult cuStreamSynchronize(CUstream hStream) {
    BEGIN(true, false);
    REQUIRE(hStream, CUDA_ERROR_INVALID_HANDLE);
    throng_standin.waits++;
    drain(hStream);
    return ++throng_standin.calls == throng_standin.fail_at ? CUDA_ERROR_UNKNOWN : CUDA_SUCCESS;
}

CUresult cuStreamWaitEvent(CUstream hStream, CUevent hEvent, unsigned int Flags) {
    BEGIN(true, true);
    REQUIRE(hStream && hEvent && hEvent->stream && Flags == 0, CUDA_ERROR_INVALID_VALUE);
    enqueue(hStream, (Work){WORK_WAIT, .other = hEvent->stream, .size = hEvent->queued});
    return CUDA_SUCCESS;
}

CUresult cuEventCreate(CUevent *phEvent, unsigned int Flags) {
    BEGIN(true, true);
    REQUIRE((Flags & ~(unsigned)(CU_EVENT_DISABLE_TIMING | CU_EVENT_BLOCKING_SYNC)) == 0,
            CUDA_ERROR_INVALID_VALUE);
    *phEvent = new_object(sizeof **phEvent);
    return *phEvent ? CUDA_SUCCESS : CUDA_ERROR_OUT_OF_MEMORY;
}

CUresult cuEventDestroy(CUevent hEvent) {
    BEGIN(true, false);
    return free_object(hEvent);
}

CUresult cuEventRecord(CUevent hEvent, CUstream hStream) {
    BEGIN(true, true);
    REQUIRE(hEvent && hStream, CUDA_ERROR_INVALID_HANDLE);
    *hEvent = (struct CUevent_st){hStream, hStream->queued};
    return CUDA_SUCCESS;
}

CUresult cuLaunchKernel(CUfunction f, unsigned int gridDimX, unsigned int gridDimY, unsigned int gridDimZ,
                        unsigned int blockDimX, unsigned int blockDimY, unsigned int blockDimZ,
                        unsigned int sharedMemBytes, CUstream hStream, void **kernelParams, void **extra) {
    BEGIN(true, true);
    REQUIRE(f && hStream, CUDA_ERROR_INVALID_HANDLE);
    REQUIRE(gridDimX >= 1 && gridDimX <= INT32_MAX && blockDimX >= 1 && blockDimX <= f->max_threads,
            CUDA_ERROR_INVALID_VALUE);
    REQUIRE(gridDimY == 1 && gridDimZ == 1 && blockDimY == 1 && blockDimZ == 1 && sharedMemBytes == 0,
            CUDA_ERROR_NOT_SUPPORTED);
    REQUIRE(!kernelParams && extra && (uintptr_t)extra[0] == CU_LAUNCH_PARAM_BUFFER_POINTER_AS_INT &&
                (uintptr_t)extra[2] == CU_LAUNCH_PARAM_BUFFER_SIZE_AS_INT && !extra[4],
            CUDA_ERROR_INVALID_VALUE);
    size_t size = *(const size_t *)extra[3];
    REQUIRE(size == f->kernel->argument_size && size <= MAX_ARGUMENT_BYTES,
            CUDA_ERROR_LAUNCH_OUT_OF_RESOURCES);
    Work work = {WORK_KERNEL,     f->kernel, gridDimX, blockDimX, .threads_meet = f->threads_meet,
                 .from = extra[1]};
    return launch_work(hStream, work) ? CUDA_SUCCESS : CUDA_ERROR_OUT_OF_MEMORY;
}

bool may_proceed(void) {
    __attribute__((cleanup(end_turn))) CUresult refusal = begin_turn(true, true);
    return refusal == CUDA_SUCCESS;
}

bool launch_work(CUstream stream, Work work) {
    void *argument = malloc(work.kernel->argument_size);
    if (!argument)
        return false;
    work.from = memcpy(argument, work.from, work.kernel->argument_size);
    throng_standin.launches++;
    enqueue(stream, work);
    return true;
}
