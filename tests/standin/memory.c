/* Device memory that the host cannot touch, that starts as garbage, and that ends at a page nobody can
 * touch. */
#include <string.h>
#include <sys/mman.h>

#include "standin.h"

enum {
    PAGE = 4096,
    GUARD = 64 * PAGE,
    GARBAGE = 0xcd,
    MAX_ALLOCATIONS = 4096,
};

typedef struct Allocation {
    char *pages, *start; /* the guards lie before and after the pages */
    size_t page_bytes, size;
    bool pinned;
} Allocation;

static Allocation allocations[MAX_ALLOCATIONS];
static int count;

void *allocate_guarded(size_t size, bool pinned) {
    size_t page_bytes = (size + PAGE - 1) / PAGE * PAGE;
    char *mapping = count < MAX_ALLOCATIONS ? mmap(NULL, page_bytes + 2 * (size_t)GUARD, PROT_NONE,
                                                   MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
                                            : MAP_FAILED;
    if (mapping == MAP_FAILED)
        return NULL;
    char *pages = mapping + GUARD;
    if (mprotect(pages, page_bytes, PROT_READ | PROT_WRITE) != 0) {
        munmap(mapping, page_bytes + 2 * (size_t)GUARD);
        return NULL;
    }
    memset(pages, GARBAGE, page_bytes);
    if (!pinned)
        mprotect(pages, page_bytes, PROT_NONE);
    /* Aligned as the widest element that fills it would be, so that even one word too far faults. */
    allocations[count] =
        (Allocation){pages, pages + page_bytes - (size + 3) / 4 * 4, page_bytes, size, pinned};
    throng_standin.allocations++;
    return allocations[count++].start;
}

bool free_guarded(void *memory, bool pinned) {
    for (Allocation *allocation = allocations; allocation < allocations + count; allocation++)
        if (allocation->start == memory && allocation->pinned == pinned) {
            munmap(allocation->pages - GUARD, allocation->page_bytes + 2 * (size_t)GUARD);
            *allocation = allocations[--count];
            throng_standin.allocations--;
            return true;
        }
    return false;
}

bool is_allocated(const void *memory, size_t size, bool pinned) {
    for (const Allocation *allocation = allocations; allocation < allocations + count; allocation++) {
        size_t offset = (uintptr_t)memory - (uintptr_t)allocation->start;
        if (allocation->pinned == pinned && offset < allocation->size && size <= allocation->size - offset)
            return true;
    }
    return false;
}

size_t device_bytes(void) {
    size_t total = 0;
    for (const Allocation *allocation = allocations; allocation < allocations + count; allocation++)
        total += allocation->pinned ? 0 : allocation->size;
    return total;
}

void open_device_memory(void) {
    for (const Allocation *allocation = allocations; allocation < allocations + count; allocation++)
        if (mprotect(allocation->pages, allocation->page_bytes, PROT_READ | PROT_WRITE) != 0)
            misuse("the host has no memory left to stand in for the device's");
}

void close_device_memory(void) {
    for (const Allocation *allocation = allocations; allocation < allocations + count; allocation++) {
        const char *from =
            allocation->start - allocation->pages > 256 ? allocation->start - 256 : allocation->pages;
        for (const char *at = from; at < allocation->start; at++)
            if (*at != (char)GARBAGE)
                misuse("something wrote %td bytes before an allocation of %zu", allocation->start - at,
                       allocation->size);
        if (!allocation->pinned)
            mprotect(allocation->pages, allocation->page_bytes, PROT_NONE);
    }
}
