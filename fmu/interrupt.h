/* Notices Ctrl-C and SIGTERM during a long call. A master such as Python acts on them only once the
   call is over. */
#pragma once

#include <stdbool.h>

#pragma GCC visibility push(hidden)

/* Holds back each of SIGINT and SIGTERM for which the master has a handler. */
void interrupt_watch(void);

/* Whether one of them has come since this thread began to watch. */
bool interrupt_seen(void);

/* Gives the master its handlers back, and then the signals that came. */
void interrupt_release(void);

#pragma GCC visibility pop
