/* libFuzzer's entry points: ./dev fuzz READER. */
#include "fuzz.h"

static Campaign campaign;

size_t LLVMFuzzerMutate(uint8_t *bytes, size_t size, size_t capacity);

int LLVMFuzzerInitialize(const int *count, char ***arguments) {
    static Arena arena;
    campaign = open_campaign(*count, *arguments);
    ThrongError error = {0};
    Buffer option = {.arena = &arena, .error = &error};
    for (int32_t n = 0; n < campaign.sample_count; n++)
        buffer_print(&option, "%s%s", n ? "," : "-seed_inputs=", campaign.paths[n]);
    (*arguments)[1] = (char *)buffer_text(&option); /* in place of --reader */
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    campaign.reader->read((Span){(const char *)bytes, size});
    return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t size, size_t capacity, unsigned seed) {
    return seed % 4 == 0 ? LLVMFuzzerMutate(bytes, size, capacity)
                         : change_input(&campaign, (char *)bytes, size, capacity, seed);
}
