/* A libcuda.so.1 for machines without a GPU. It runs the real .cu sources, compiled for the host, and is
 * stricter than a real driver wherever that finds mistakes. It proves logic and plumbing, and says nothing of
 * speed. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define STANDIN_EXPORT __attribute__((visibility("default")))

/* Tests find this by name. THRONG_STANDIN_FAIL_AT, _MEMORY and _CORRUPT set its first three members. */
typedef struct Standin {
    long long fail_at; /* this call fails, counting from 1 */
    long long memory;  /* bytes that the device has; 0 for plenty */
    long long corrupt; /* flips a bit of each copy from the device that has at least this many bytes */
    long long calls, launches, waits, bytes_up, bytes_down;
    long long allocations, objects, context_uses, context_depth; /* alive now */
} Standin;

extern STANDIN_EXPORT Standin throng_standin;

/* A mistake that a real driver might let pass. It prints the reason and aborts. */
STANDIN_EXPORT __attribute__((noreturn, format(printf, 1, 2))) void misuse(const char *format, ...);

/* ---- kernels.cpp ---- */

typedef struct HostKernel {
    const char *name;
    size_t argument_size;
    void (*run)(const void *argument);
} HostKernel;

const HostKernel *find_host_kernel(const char *name);
void spoil_shared_memory(void);

/* ---- threads.c ---- */

enum {
    MAX_BLOCK_THREADS = 1024
};

typedef struct Index {
    unsigned x;
} Index;

extern STANDIN_EXPORT Index threadIdx, blockIdx;

/* A kernel whose threads never meet needs no fibers. */
void run_grid(const HostKernel *kernel, const void *argument, unsigned blocks, unsigned threads,
              bool threads_meet);
void meet_block(void);
int32_t shuffle_up(unsigned mask, int32_t value, unsigned reach);

/* ---- memory.c ---- */

void *allocate_guarded(size_t size, bool pinned);
bool free_guarded(void *memory, bool pinned);
STANDIN_EXPORT bool is_allocated(const void *memory, size_t size, bool pinned);
size_t device_bytes(void);

/* Device memory can be touched only between these. Closing looks for writes just outside each allocation. */
void open_device_memory(void);
void close_device_memory(void);

/* ---- streams.c ---- */

typedef enum WorkKind {
    WORK_KERNEL,
    WORK_COPY,
    WORK_FILL,
    WORK_WAIT
} WorkKind;

typedef struct Work {
    WorkKind kind;
    const HostKernel *kernel;
    unsigned blocks, threads, value;
    bool threads_meet, corrupts;
    void *to;
    const void *from; /* a kernel's argument is a copy that the work owns */
    size_t size;
    struct CUstream_st *other; /* a wait lasts until that stream has done `size` pieces of work */
} Work;

struct CUstream_st {
    Work *work; /* from the first that is not done */
    size_t queued, done, first, capacity;
};

/* Nothing runs until somebody waits for it. */
void enqueue(struct CUstream_st *stream, Work work);
void drain(struct CUstream_st *stream);

/* ---- driver.c, for cublas.c too ---- */

/* Counts a call. False if it is made to fail, or has no context. */
STANDIN_EXPORT bool may_proceed(void);
/* Queues a kernel with a copy of its argument. */
STANDIN_EXPORT bool launch_work(struct CUstream_st *stream, Work work);

#ifdef __cplusplus
}
#endif
