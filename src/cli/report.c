/* Messages, numbers and progress for people. */
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "cli.h"

enum {
    BAR_WIDTH = 30
};

static void print_warning(void *user, const char *message) {
    (void)user;
    clear_progress();
    fprintf(stderr, "throng: warning: %s\n", message);
}

const ThrongListener print_warnings = {print_warning, NULL};

int report(const ThrongError *error) {
    clear_progress();
    fprintf(stderr, "throng: %s\n", error->message);
    return error->status == THRONG_BAD_INPUT ? EXIT_BAD_INPUT : EXIT_FAILED;
}

double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

Words with_commas(long long number) {
    Words words = number >= 1000 ? with_commas(number / 1000) : (Words){""};
    size_t used = strlen(words.text);
    snprintf(words.text + used, sizeof words.text - used, used ? ",%03lld" : "%lld", number % 1000);
    return words;
}

Words as_duration(double seconds) {
    Words words;
    int whole = seconds < 1e8 ? (int)seconds : 100000000;
    if (whole < 60)
        snprintf(words.text, sizeof words.text, "%.1f s", seconds);
    else if (whole < 3600)
        snprintf(words.text, sizeof words.text, "%d min %02d s", whole / 60, whole % 60);
    else
        snprintf(words.text, sizeof words.text, "%d h %02d min", whole / 3600, whole / 60 % 60);
    return words;
}

void show_progress(ProgressBar *bar, const char *unit, int32_t done, int32_t total, const char *note) {
    double now = clock_seconds();
    if (bar->start == 0)
        *bar = (ProgressBar){now, now, done};
    if (now - bar->drawn < 0.1 || done == bar->first || !isatty(STDERR_FILENO))
        return;
    bar->drawn = now;
    char filled[BAR_WIDTH + 1] = "";
    memset(filled, '#', (size_t)((int64_t)BAR_WIDTH * done / total));
    fprintf(stderr, "\r[%-*s] %s %d of %d%s, %s left\033[K", BAR_WIDTH, filled, unit, done, total, note,
            as_duration((now - bar->start) / (done - bar->first) * (total - done)).text);
}

void clear_progress(void) {
    if (isatty(STDERR_FILENO))
        fputs("\r\033[K", stderr);
}
