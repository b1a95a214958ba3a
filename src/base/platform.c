#include "base/platform.h"

#include <omp.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#ifdef __linux__
#include <sys/mman.h>
#endif

#ifdef __x86_64__
#include <cpuid.h>
#include <xmmintrin.h>
#endif

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

int usable_threads(int requested) {
    int threads = requested > 0 ? requested : omp_get_max_threads();
    return threads < MAX_THREADS ? threads : MAX_THREADS;
}

void processor_name(char *name, size_t capacity) {
    snprintf(name, capacity, "this processor");
#ifdef __x86_64__
    unsigned words[13] = {0};
    for (size_t leaf = 0; leaf < 3; leaf++) {
        unsigned *part = words + 4 * leaf;
        if (!__get_cpuid(0x80000002u + (unsigned)leaf, part, part + 1, part + 2, part + 3))
            return;
    }
    const char *brand = (const char *)words + strspn((const char *)words, " ");
    int length = (int)strlen(brand);
    while (length > 0 && brand[length - 1] == ' ')
        length--;
    snprintf(name, capacity, "%.*s", length, brand);
#endif
}

void prefer_large_pages(void *memory, size_t size) {
#ifdef MADV_HUGEPAGE
    const size_t page = 2u << 20;
    size_t skipped = -(uintptr_t)memory % page;
    if (size >= skipped + page)
        madvise((char *)memory + skipped, (size - skipped) / page * page, MADV_HUGEPAGE);
#else
    (void)memory, (void)size;
#endif
}

fenv_t use_default_floats(void) {
    fenv_t saved;
    fegetenv(&saved);
    fesetenv(FE_DFL_ENV);
#ifdef __x86_64__
    _mm_setcsr(0x1f80); /* not every C library's default clears flush-to-zero */
#endif
    return saved;
}

void restore_floats(const fenv_t *saved) {
    fesetenv(saved);
}

HostSettings set_host_aside(void) {
    return (HostSettings){use_default_floats(), use_plain_locale()};
}

void restore_host(const HostSettings *saved) {
    restore_locale(saved->locale);
    restore_floats(&saved->floats);
}

void parallel_for(int threads, int32_t count, void (*work)(void *context, int32_t index), void *context) {
    if (threads == 1 || count <= 1) {
        for (int32_t index = 0; index < count; index++)
            work(context, index);
        return;
    }
#pragma omp parallel num_threads(threads)
    {
        fenv_t saved = use_default_floats();
#pragma omp for schedule(guided) nowait
        for (int32_t index = 0; index < count; index++)
            work(context, index);
        restore_floats(&saved);
    }
}

struct Thread {
    pthread_t handle;
    void (*work)(void *context);
    void *context;
};

static void *run_thread(void *argument) {
    const Thread *thread = argument;
    thread->work(thread->context);
    return NULL;
}

Thread *start_thread(void (*work)(void *context), void *context) {
    Thread *thread = calloc(1, sizeof *thread);
    if (!thread)
        return NULL;
    *thread = (Thread){.work = work, .context = context};
    if (pthread_create(&thread->handle, NULL, run_thread, thread) == 0)
        return thread;
    free(thread);
    return NULL;
}

void join_thread(Thread *thread) {
    if (thread)
        pthread_join(thread->handle, NULL);
    free(thread);
}
