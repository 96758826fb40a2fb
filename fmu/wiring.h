/* resources/wiring.tsv: how the FMU's variables reach EnergyPlus. gotl/building/wiring.py writes it. */
#pragma once

#include "problem.h"

#pragma GCC visibility push(hidden)

typedef enum {
    INPUT,    /* a real number that the master sets */
    SWITCH,   /* a boolean that the master sets */
    LAST,     /* the sum of the terms at the end of the communication step */
    MEAN,     /* that sum's mean over the step */
    SUM,      /* that sum, added up over the step's zone or system steps */
    FRACTION, /* a mean that is exactly 1 when only rounding keeps it from 1 */
    WEIGHTED, /* the terms' mean by their weights, or by time if these are all 0 */
    ANY,      /* 1 if the sum was positive for at least half of the step, else 0 */
} Rule;

typedef struct {
    const char *key, *name, *weight_name; /* an empty key makes it a meter */
    int handle, weight_handle;
} Term;

/* A variable's value reference is its index. */
typedef struct {
    Rule rule;
    const char *name;
    double value;
    double start, min, max; /* of inputs */
    bool sub_steps;         /* whether the terms change with every system time step */
    double scale;
    Term *terms;
    int term_count;
    double total, weighted_total, weight, hours; /* since the communication step began */
} Variable;

/* Holds an EnergyPlus actuator at offset + gain * input, while the switch is on. */
typedef struct {
    int input, enabled_by; /* value references; -1 for none */
    double gain, offset;
    const char *component, *control, *key;
    int handle;
} Actuator;

typedef struct {
    char *text; /* the file, which all strings point into */
    const char *guid, *library;
    double zone_step_s;
    long zone_steps;
    Variable *variables;
    Term *terms;
    Actuator *actuators;
    int variable_count, term_count, actuator_count;
} Wiring;

bool wiring_read(Wiring *wiring, const char *path, Problem *problem);
void wiring_free(Wiring *wiring);

static inline bool is_output(const Variable *variable) { return variable->rule > SWITCH; }

#pragma GCC visibility pop
