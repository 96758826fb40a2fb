/* The few types of the FMI 2.0 C interface that a co-simulation FMU needs. */
#pragma once

#include <stddef.h>

#define FMI_EXPORT __attribute__((visibility("default")))

typedef enum { FMI_OK, FMI_WARNING, FMI_DISCARD, FMI_ERROR } FmiStatus;
enum { FMI_CO_SIMULATION = 1 };
enum { FMI_LAST_SUCCESSFUL_TIME = 2, FMI_TERMINATED = 3 };

typedef unsigned FmiReference;

typedef struct {
    void (*logger)(void *environment, const char *instance, FmiStatus status, const char *category,
                   const char *format, ...);
    void *(*allocate)(size_t count, size_t size);
    void (*release)(void *memory);
    void (*step_finished)(void *environment, FmiStatus status);
    void *environment;
} FmiCallbacks;
