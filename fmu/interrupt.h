/* Notices Ctrl-C during a long call. A master such as Python acts on it only once the call is over. */
#pragma once

#include <stdbool.h>

#pragma GCC visibility push(hidden)

/* Holds SIGINT back from the master, if that has a handler for it. */
void interrupt_watch(void);

/* Whether SIGINT has come since this thread began to watch. */
bool interrupt_seen(void);

/* Gives the master its handler back, and then the signal, if one came. */
void interrupt_release(void);

#pragma GCC visibility pop
