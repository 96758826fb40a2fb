#define _GNU_SOURCE
#include "interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>

/* A handler belongs to the whole process, so only one thread at a time watches. */
static atomic_flag taken = ATOMIC_FLAG_INIT;
static _Thread_local bool watching;
static atomic_bool seen;
static struct sigaction masters;

static void notice(int number) { seen = number == SIGINT; }

void interrupt_watch(void) {
    if (atomic_flag_test_and_set(&taken)) return;
    sigaction(SIGINT, NULL, &masters);
    watching = masters.sa_handler != SIG_DFL && masters.sa_handler != SIG_IGN;
    seen = false;
    if (watching) sigaction(SIGINT, &(struct sigaction){.sa_handler = notice, .sa_flags = SA_RESTART}, NULL);
    else atomic_flag_clear(&taken);
}

bool interrupt_seen(void) { return watching && seen; }

void interrupt_release(void) {
    if (!watching) return;
    sigaction(SIGINT, &masters, NULL);
    bool pending = seen;
    watching = false;
    atomic_flag_clear(&taken);
    if (pending) raise(SIGINT);
}
