#include "backend/cpu/cpu.h"

#include "base/platform.h"

typedef struct CpuBackend {
    Backend base;
    const CpuVariant *variant;
} CpuBackend;

typedef struct Launch {
    ChunkKernel kernel;
    const Step *step;
    int32_t count;
} Launch;

const CpuVariant *cpu_variant(const char *name, ThrongError *error) {
    const CpuVariant *present[3] = {&cpu_variant_scalar};
    int count = 1;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2"))
        present[count++] = &cpu_variant_avx2;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        present[count++] = &cpu_variant_avx512;
#endif
    if (strcmp(name, "cpu") == 0)
        return present[count - 1];
    for (int n = 0; n < count; n++)
        if (strcmp(name, present[n]->name) == 0)
            return present[n];
    if (strcmp(name, "avx2") == 0 || strcmp(name, "avx512") == 0)
        set_error(error, THRONG_UNAVAILABLE, "this processor has no %s instructions; use the backend cpu",
                  name);
    else
        set_error(error, THRONG_BAD_INPUT,
                  "there is no backend \"%s\"; choose auto, cuda, cpu, avx512, avx2 or scalar", name);
    return NULL;
}

/* Host and device are one, and work is done when it is launched. */
static void do_nothing(Backend *backend) {
    (void)backend;
}

static void *allocate(Backend *backend, size_t size) {
    return backend->error.status ? NULL : arena_allocate(&backend->arena, size, 1, &backend->error);
}

static const void *share(Backend *backend, const void *host, size_t size) {
    (void)backend, (void)size;
    return host;
}

static void *mirror(Backend *backend, void *device, size_t size) {
    (void)backend, (void)size;
    return device;
}

static void copy(Backend *backend, void *to, const void *from, size_t size) {
    if (!backend->error.status && to != from)
        memcpy(to, from, size);
}

static void run_chunk(void *context, int32_t chunk) {
    const Launch *launch = context;
    int32_t begin = chunk * CPU_CHUNK;
    launch->kernel(launch->step, begin, min_int(begin + CPU_CHUNK, launch->count));
}

static void launch(Backend *backend, Kernel kernel, const Step *step) {
    if (backend->error.status)
        return;
    ChunkKernel own = ((CpuBackend *)backend)->variant->kernels[kernel];
    Launch work = {own ? own : cpu_variant_scalar.kernels[kernel], step,
                   extent_size(step, kernel_extent(kernel))};
    parallel_for(backend->threads, (work.count + CPU_CHUNK - 1) / CPU_CHUNK, run_chunk, &work);
}

static const BackendOps CPU_OPS = {
    .enter = do_nothing,
    .leave = do_nothing,
    .allocate = allocate,
    .share = share,
    .mirror = mirror,
    .upload = copy,
    .download = copy,
    .begin_fetch = copy,
    .end_fetch = do_nothing,
    .zero = cpu_zero,
    .launch = launch,
    .histogram = cpu_histogram,
    .scan = cpu_scan,
    .wait = do_nothing,
    .close = do_nothing,
};

Backend *cpu_open(const CpuVariant *variant, int threads, ThrongError *error) {
    Arena arena = {0};
    CpuBackend *cpu;
    if (!ALLOCATE(&arena, cpu, 1, error))
        return NULL;
    cpu->base =
        (Backend){.ops = &CPU_OPS, .name = variant->name, .threads = usable_threads(threads), .arena = arena};
    cpu->variant = variant;
    processor_name(cpu->base.device, sizeof cpu->base.device);
    return &cpu->base;
}
