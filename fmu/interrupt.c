#define _GNU_SOURCE
#include "interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>

static const int SIGNALS[] = {SIGINT, SIGTERM};
enum { COUNT = sizeof SIGNALS / sizeof *SIGNALS };

/* A handler belongs to the whole process, so only one thread at a time watches. */
static atomic_flag taken = ATOMIC_FLAG_INIT;
static _Thread_local bool watching;
static atomic_uint seen; /* a bit for each signal's number */
static struct sigaction masters[COUNT];

static void notice(int number) { seen |= 1u << number; }

static bool is_handled(const struct sigaction *action) {
    return action->sa_handler != SIG_DFL && action->sa_handler != SIG_IGN;
}

void interrupt_watch(void) {
    if (atomic_flag_test_and_set(&taken)) return;
    watching = true;
    seen = 0;
    for (int i = 0; i < COUNT; i++) {
        sigaction(SIGNALS[i], NULL, &masters[i]);
        if (is_handled(&masters[i]))
            sigaction(SIGNALS[i], &(struct sigaction){.sa_handler = notice, .sa_flags = SA_RESTART}, NULL);
    }
}

bool interrupt_seen(void) { return watching && seen; }

void interrupt_release(void) {
    if (!watching) return;
    for (int i = 0; i < COUNT; i++)
        if (is_handled(&masters[i])) sigaction(SIGNALS[i], &masters[i], NULL);
    unsigned pending = seen;
    watching = false;
    atomic_flag_clear(&taken);
    for (int i = 0; i < COUNT; i++)
        if (pending & 1u << SIGNALS[i]) raise(SIGNALS[i]);
}
