/* Stopping when asked to. */
#include <signal.h>

#include "cli.h"

static volatile sig_atomic_t interrupted;

static void note_interrupt(int signal_number) {
    (void)signal_number;
    interrupted = 1;
}

/* A farm may send SIGTERM more than once. A second Ctrl-C is somebody who will not wait. */
void catch_signals(void) {
#ifdef _WIN32
    signal(SIGINT, note_interrupt);
    signal(SIGBREAK, note_interrupt);
#else
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = SA_RESTART};
    sigaction(SIGTERM, &action, NULL);
    action.sa_flags |= (int)SA_RESETHAND;
    sigaction(SIGINT, &action, NULL);
    signal(SIGXFSZ, SIG_IGN); /* a file size limit is then an error like a full disk */
#endif
}

bool is_interrupted(void) {
    return interrupted;
}
