#define _GNU_SOURCE
#include "simulation.h"

#include <errno.h>
#include <ftw.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

#include "energyplus.h"
#include "interrupt.h"

enum { STACK_BYTES = 8 << 20, GUARD_BYTES = 64 << 10 };
enum { WEATHER_FILE_RUN = 3 }; /* kindOfSim, as opposed to sizing */

struct Simulation {
    Wiring *wiring;
    Problem *problem;
    EnergyPlus api;
    void *state;
    enum { UNSTARTED, WARMING_UP, RUNNING, STOPPING, INTERRUPTED, RETURNED } phase;
    long steps_left;
    char model[PATH_MAX], weather[PATH_MAX], folder[PATH_MAX - 32];
    bool keep_folder;
    char *stack;
    ucontext_t master, coroutine;
};

/* EnergyPlus's callbacks carry no pointer of ours. Only one coroutine runs at a time in a thread. */
static _Thread_local Simulation *current;

static void resume(Simulation *s) {
    current = s;
    swapcontext(&s->master, &s->coroutine);
}

/* Runs EnergyPlus until it pauses, and says why if that is not at the end of a step. */
static bool run_to_pause(Simulation *s) {
    resume(s);
    if (s->phase == INTERRUPTED) return fail(s->problem, "Interrupted.");
    return s->phase == RUNNING || energyplus_complaint(s->folder, s->problem);
}

static void pause_coroutine(Simulation *s) { swapcontext(&s->coroutine, &s->master); }

static void sample(Simulation *s, Variable *output, double hours) {
    double sum = 0;
    for (Term *term = output->terms; term < output->terms + output->term_count; term++) {
        double value = (*term->key ? s->api.getVariableValue : s->api.getMeterValue)(s->state, term->handle);
        sum += value;
        if (term->weight_name) {
            double weight = s->api.getVariableValue(s->state, term->weight_handle) * hours;
            output->weighted_total += weight * value;
            output->weight += weight;
        }
    }
    if (output->rule == LAST) output->total = sum;
    else if (output->rule == SUM) output->total += sum;
    else output->total += (output->rule == ANY ? sum > 0 : sum) * hours;
    output->hours += hours;
}

static double summarise(const Variable *output) {
    double mean = output->scale * output->total / output->hours;
    switch (output->rule) {
    case LAST:
    case SUM: return output->scale * output->total;
    case FRACTION: return fabs(mean - 1) < 1e-9 ? 1 : mean;
    case WEIGHTED:
        return output->weight > 0 ? output->weighted_total / output->weight : mean / output->term_count;
    case ANY: return mean > 0.5 - 1e-9;
    default: return mean;
    }
}

#define EACH_OUTPUT(s, output)                                                    \
    for (Variable *output = (s)->wiring->variables;                               \
         output < (s)->wiring->variables + (s)->wiring->variable_count; output++) \
        if (is_output(output))

static void publish(Simulation *s) {
    EACH_OUTPUT(s, output) {
        if (output->hours == 0) sample(s, output, 1);
        output->value = summarise(output);
        output->total = output->weighted_total = output->weight = output->hours = 0;
    }
}

static void after_warm_up(void *state) {
    Simulation *s = current;
    if (s->phase != WARMING_UP || s->api.kindOfSim(state) != WEATHER_FILE_RUN) return;
    s->phase = RUNNING;
    pause_coroutine(s);
}

/* HVAC variables describe only the last system step, so they are added up here. */
static void after_system_step(void *state) {
    Simulation *s = current;
    if (s->phase != RUNNING) return;
    double hours = s->api.systemTimeStep(state);
    EACH_OUTPUT(s, output) {
        if (output->sub_steps) sample(s, output, hours);
    }
}

static void after_zone_step(void *state) {
    (void)state;
    Simulation *s = current;
    if (interrupt_seen() && s->phase != STOPPING) { /* it is never resumed */
        s->phase = INTERRUPTED;
        pause_coroutine(s);
    }
    if (s->phase != RUNNING) return;
    EACH_OUTPUT(s, output) {
        if (!output->sub_steps && output->rule != LAST) sample(s, output, s->wiring->zone_step_s / 3600);
    }
    if (--s->steps_left == 0) pause_coroutine(s);
}

static void run_energyplus(void) {
    Simulation *s = current;
    const char *arguments[] = {"energyplus", "-d", s->folder, "-w", s->weather, s->model};
    s->phase = WARMING_UP;
    s->api.energyplus(s->state, sizeof arguments / sizeof *arguments, arguments);
    s->phase = RETURNED;
}

/* EnergyPlus ends the whole process if one of its files or its folder is missing. */
static bool prepare_files(Simulation *s, const char *resources) {
    snprintf(s->model, sizeof s->model, "%s/model.idf", resources); /* it keeps the objects' order */
    if (access(s->model, F_OK)) snprintf(s->model, sizeof s->model, "%s/model.epJSON", resources);
    snprintf(s->weather, sizeof s->weather, "%s/weather.epw", resources);
    if (access(s->model, R_OK) || access(s->weather, R_OK))
        return fail(s->problem, "%s lacks model.epJSON or weather.epw.", resources);
    const char *kept = getenv("GOTL_ENERGYPLUS_OUTPUT"), *temporary = getenv("TMPDIR");
    s->keep_folder = kept && *kept;
    const char *parent = s->keep_folder ? kept : temporary && *temporary ? temporary : "/tmp";
    char *absolute = realpath(parent, NULL); /* the master may change directory later */
    if (absolute) snprintf(s->folder, sizeof s->folder, "%s/gotl-energyplus-XXXXXX", absolute);
    free(absolute);
    if (*s->folder && mkdtemp(s->folder)) return true;
    *s->folder = '\0';
    return fail(s->problem, "EnergyPlus's folder cannot be made in %s: %s. Set %s to another folder.",
                parent, strerror(errno), s->keep_folder ? "GOTL_ENERGYPLUS_OUTPUT" : "TMPDIR");
}

static bool prepare_coroutine(Simulation *s) {
    char *stack = mmap(NULL, GUARD_BYTES + STACK_BYTES, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK, -1, 0);
    if (stack == MAP_FAILED) return fail(s->problem, "Out of memory.");
    s->stack = stack;
    mprotect(stack, GUARD_BYTES, PROT_NONE);
    getcontext(&s->coroutine);
    s->coroutine.uc_stack = (stack_t){.ss_sp = s->stack + GUARD_BYTES, .ss_size = STACK_BYTES};
    s->coroutine.uc_link = &s->master;
    makecontext(&s->coroutine, run_energyplus, 0);
    return true;
}

static bool warm_up(Simulation *s) {
    s->state = s->api.stateNew();
    s->api.setConsoleOutputState(s->state, 0);
    for (Term *term = s->wiring->terms; term < s->wiring->terms + s->wiring->term_count; term++) {
        if (*term->key) s->api.requestVariable(s->state, term->name, term->key);
        if (term->weight_name) s->api.requestVariable(s->state, term->weight_name, term->key);
    }
    s->api.callbackAfterNewEnvironmentWarmupComplete(s->state, after_warm_up);
    s->api.callbackEndOfSystemTimeStepAfterHVACReporting(s->state, after_system_step);
    s->api.callbackEndOfZoneTimeStepAfterZoneReporting(s->state, after_zone_step);
    return run_to_pause(s);
}

static bool find_variable(Simulation *s, const char *name, const char *key, int *handle) {
    *handle = *key ? s->api.getVariableHandle(s->state, name, key) : s->api.getMeterHandle(s->state, name);
    return *handle >= 0 || fail(s->problem, "EnergyPlus has no output variable '%s' for '%s'.", name, key);
}

static bool find_handles(Simulation *s) {
    Wiring *w = s->wiring;
    for (Term *t = w->terms; t < w->terms + w->term_count; t++)
        if (!find_variable(s, t->name, t->key, &t->handle) ||
            (t->weight_name && !find_variable(s, t->weight_name, t->key, &t->weight_handle)))
            return false;
    for (Actuator *a = w->actuators; a < w->actuators + w->actuator_count; a++)
        if ((a->handle = s->api.getActuatorHandle(s->state, a->component, a->control, a->key)) < 0)
            return fail(s->problem, "EnergyPlus has no actuator '%s', '%s' for '%s'.", a->component,
                        a->control, a->key);
    return true;
}

/* The FMU counts time in zone steps, and some objects of a model overrule its Timestep. */
static bool check_zone_step(Simulation *s) {
    double real_s = 3600 * s->api.zoneTimeStep(s->state);
    return fabs(real_s - s->wiring->zone_step_s) < 1e-3 ||
           fail(s->problem,
                "EnergyPlus takes zone steps of %g s, but the FMU was made for %g s. Look at the "
                "model's Timestep and PerformancePrecisionTradeoffs, and export it again.",
                real_s, s->wiring->zone_step_s);
}

Simulation *simulation_start(Wiring *wiring, const char *resources, Problem *problem) {
    Simulation *s = calloc(1, sizeof *s);
    if (!s) {
        fail(problem, "Out of memory.");
        return NULL;
    }
    s->wiring = wiring;
    s->problem = problem;
    if (energyplus_load(&s->api, wiring->library, problem) && prepare_files(s, resources) &&
        prepare_coroutine(s) && warm_up(s) && check_zone_step(s) && find_handles(s)) {
        publish(s);
        return s;
    }
    simulation_end(s);
    return NULL;
}

void simulation_apply_inputs(Simulation *s) {
    Wiring *w = s->wiring;
    for (Actuator *a = w->actuators; a < w->actuators + w->actuator_count; a++) {
        double input = a->input < 0 ? 0 : w->variables[a->input].value;
        if (a->enabled_by < 0 || w->variables[a->enabled_by].value)
            s->api.setActuatorValue(s->state, a->handle, a->offset + a->gain * input);
        else
            s->api.resetActuator(s->state, a->handle);
    }
}

bool simulation_advance(Simulation *s, long zone_steps) {
    s->steps_left = zone_steps;
    if (!run_to_pause(s)) return false;
    publish(s);
    return true;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    remove(path);
    return 0;
}

void simulation_end(Simulation *s) {
    if (!s) return;
    if (s->phase == RUNNING) { /* let it return, so that it frees what is on its stack */
        s->phase = STOPPING;
        s->api.stopSimulation(s->state);
        resume(s);
    }
    if (s->state) s->api.stateDelete(s->state);
    if (s->stack) munmap(s->stack, GUARD_BYTES + STACK_BYTES);
    if (*s->folder && !s->keep_folder) nftw(s->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(s);
}
