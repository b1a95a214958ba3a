/* The fuzzing targets as a quick test: each sample as it is, cut short, and with seeded changes. */
#include "base/hash.h"
#include "fuzz.h"

int main(int count, char **arguments) {
    static char bytes[1 << 21];
    Campaign campaign = open_campaign(count, arguments);
    for (int32_t n = 0; n < campaign.sample_count; n++) {
        Span sample = campaign.samples[n];
        for (size_t eighths = 0; eighths <= 8; eighths++)
            campaign.reader->read((Span){sample.bytes, sample.size * eighths / 8});
        for (int32_t round = 0; round < campaign.reader->seeded_rounds; round++) {
            size_t size = sample.size;
            memcpy(bytes, sample.bytes, size);
            for (int32_t change = 0; change <= round % 3; change++)
                size = change_input(&campaign, bytes, size, sizeof bytes,
                                    hash_word(hash_word((uint64_t)n, (uint64_t)round), (uint64_t)change));
            campaign.reader->read((Span){bytes, size});
        }
    }
    return 0;
}
