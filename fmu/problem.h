/* Why a call failed, in words for the master's log. */
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct {
    char text[3000];
} Problem;

/* Always false, so that a function can `return fail(...)`. */
__attribute__((format(printf, 2, 3))) static inline bool fail(Problem *problem, const char *format,
                                                              ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem->text, sizeof problem->text, format, arguments);
    va_end(arguments);
    return false;
}
