/* FMI 2.0 co-simulation: the standard's functions, and the order in which they may be called. */
#define _GNU_SOURCE
#include "fmi2.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "interrupt.h"
#include "simulation.h"

typedef struct {
    char name[256], resources[PATH_MAX - 32];
    FmiCallbacks callbacks;
    Problem problem;
    Wiring wiring;
    Simulation *simulation;
    enum { INSTANTIATED, INITIALISING, STEPPING, TERMINATED, FAILED } mode;
    long zone_step; /* counted from the start of the run period */
    bool inputs_changed;
} Instance;

static FmiStatus report(Instance *fmu) {
    /* In a log message, a single # starts a reference to a variable. */
    char escaped[2 * sizeof fmu->problem.text], *end = escaped;
    for (const char *c = fmu->problem.text; (*end++ = *c); c++)
        if (*c == '#') *end++ = '#';
    if (fmu->callbacks.logger)
        fmu->callbacks.logger(fmu->callbacks.environment, fmu->name, FMI_ERROR, "logStatusError", "%s",
                              escaped);
    return FMI_ERROR;
}

#define REFUSE(fmu, ...) (fail(&(fmu)->problem, __VA_ARGS__), report(fmu))

#define REQUIRE_MODE(fmu, wanted) \
    if (!(fmu)) return FMI_ERROR; \
    if ((fmu)->mode != (wanted))  \
    return REFUSE(fmu, "%s is not allowed now. fmi2Reset starts afresh.", __func__)

static void end_run(Instance *fmu) {
    simulation_end(fmu->simulation);
    fmu->simulation = NULL;
}

static FmiStatus abandon_run(Instance *fmu) {
    end_run(fmu);
    fmu->mode = FAILED;
    return report(fmu);
}

static int hex_digit(char c) { return c <= '9' ? c - '0' : (c | 0x20) - 'a' + 10; }

/* Masters write file:///a, file://localhost/a, file:/a or just /a. */
static void path_from_uri(const char *uri, char *path, size_t size) {
    bool encoded = strncmp(uri, "file:", 5) == 0;
    if (encoded) uri += 5;
    if (encoded && strncmp(uri, "//localhost/", 12) == 0) uri += 11;
    while (uri[0] == '/' && uri[1] == '/') uri++;
    for (char *last = path + size - 1; *uri && path < last; path++) {
        if (encoded && uri[0] == '%' && isxdigit((unsigned char)uri[1]) && isxdigit((unsigned char)uri[2])) {
            *path = (char)(16 * hex_digit(uri[1]) + hex_digit(uri[2]));
            uri += 3;
        } else {
            *path = *uri++;
        }
    }
    *path = '\0';
}

/* The number of zone steps in a time, or -1 if it is not a whole number of them. */
static long zone_steps_in(const Instance *fmu, double seconds) {
    double steps = seconds / fmu->wiring.zone_step_s, whole = round(steps);
    return whole >= 0 && whole < 1e9 && fabs(steps - whole) < 1e-6 ? (long)whole : -1;
}

static double seconds_in(const Instance *fmu, long zone_steps) {
    return (double)zone_steps * fmu->wiring.zone_step_s;
}

FMI_EXPORT const char *fmi2GetTypesPlatform(void) { return "default"; }
FMI_EXPORT const char *fmi2GetVersion(void) { return "2.0"; }

FMI_EXPORT void fmi2FreeInstance(Instance *fmu) {
    if (!fmu) return;
    end_run(fmu);
    wiring_free(&fmu->wiring);
    free(fmu);
}

static bool load(Instance *fmu, int type, const char *guid, const char *location) {
    if (type != FMI_CO_SIMULATION) return fail(&fmu->problem, "This FMU is for co-simulation only.");
    if (!location) return fail(&fmu->problem, "The master gave no resource location.");
    path_from_uri(location, fmu->resources, sizeof fmu->resources);
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/wiring.tsv", fmu->resources);
    if (!wiring_read(&fmu->wiring, path, &fmu->problem)) return false;
    return (guid && strcmp(guid, fmu->wiring.guid) == 0) ||
           fail(&fmu->problem, "The GUID is not this FMU's, which is %s.", fmu->wiring.guid);
}

FMI_EXPORT Instance *fmi2Instantiate(const char *name, int type, const char *guid, const char *location,
                                     const FmiCallbacks *callbacks, int visible, int logging) {
    (void)visible, (void)logging;
    Instance *fmu = calloc(1, sizeof *fmu);
    if (!fmu) return NULL;
    snprintf(fmu->name, sizeof fmu->name, "%s", name ? name : "");
    if (callbacks) fmu->callbacks = *callbacks;
    if (load(fmu, type, guid, location)) return fmu;
    report(fmu);
    fmi2FreeInstance(fmu);
    return NULL;
}

FMI_EXPORT FmiStatus fmi2SetupExperiment(Instance *fmu, int has_tolerance, double tolerance,
                                         double start_s, int has_stop, double stop_s) {
    (void)has_tolerance, (void)tolerance;
    REQUIRE_MODE(fmu, INSTANTIATED);
    long first = zone_steps_in(fmu, start_s);
    double end_s = seconds_in(fmu, fmu->wiring.zone_steps);
    if (first < 0 || start_s >= end_s)
        return REFUSE(fmu, "The start time is %.10g s, but must be a multiple of %g s from 0 to below %.0f s.",
                      start_s, fmu->wiring.zone_step_s, end_s);
    if (has_stop && stop_s > end_s + 1e-3)
        return REFUSE(fmu, "The stop time is %.10g s, but the run period ends at %.0f s. Export a longer season.",
                      stop_s, end_s);
    fmu->zone_step = first;
    return FMI_OK;
}

static bool run_to_start(Instance *fmu) {
    fmu->simulation = simulation_start(&fmu->wiring, fmu->resources, &fmu->problem);
    /* The last zone step goes alone, so that the first means are not those of the whole lead-in. */
    return fmu->simulation && (fmu->zone_step < 2 || simulation_advance(fmu->simulation, fmu->zone_step - 1)) &&
           (fmu->zone_step < 1 || simulation_advance(fmu->simulation, 1));
}

/* EnergyPlus starts here, because a master may read outputs during initialisation. */
FMI_EXPORT FmiStatus fmi2EnterInitializationMode(Instance *fmu) {
    REQUIRE_MODE(fmu, INSTANTIATED);
    interrupt_watch(); /* a large model sizes and warms up for minutes */
    FmiStatus status = run_to_start(fmu) ? FMI_OK : abandon_run(fmu);
    interrupt_release(); /* after logging, since a logger in Python would swallow the interrupt */
    if (status != FMI_OK) return status;
    fmu->inputs_changed = true;
    fmu->mode = INITIALISING;
    return FMI_OK;
}

FMI_EXPORT FmiStatus fmi2ExitInitializationMode(Instance *fmu) {
    REQUIRE_MODE(fmu, INITIALISING);
    fmu->mode = STEPPING;
    return FMI_OK;
}

FMI_EXPORT FmiStatus fmi2DoStep(Instance *fmu, double time_s, double step_s, int no_rollback) {
    (void)no_rollback;
    REQUIRE_MODE(fmu, STEPPING);
    long steps = zone_steps_in(fmu, step_s);
    if (steps < 1)
        return REFUSE(fmu, "The communication step is %.10g s, but must be a multiple of %g s.", step_s,
                      fmu->wiring.zone_step_s);
    if (zone_steps_in(fmu, time_s) != fmu->zone_step)
        return REFUSE(fmu, "The step starts at %.10g s, but the FMU is at %.0f s and cannot jump.", time_s,
                      seconds_in(fmu, fmu->zone_step));
    if (fmu->zone_step + steps > fmu->wiring.zone_steps)
        return REFUSE(fmu, "The run period ends at %.0f s. Export a longer season.",
                      seconds_in(fmu, fmu->wiring.zone_steps));
    if (fmu->inputs_changed) simulation_apply_inputs(fmu->simulation);
    fmu->inputs_changed = false;
    if (!simulation_advance(fmu->simulation, steps)) return abandon_run(fmu);
    fmu->zone_step += steps;
    return FMI_OK;
}

FMI_EXPORT FmiStatus fmi2Terminate(Instance *fmu) {
    if (!fmu) return FMI_ERROR;
    end_run(fmu);
    fmu->mode = TERMINATED;
    return FMI_OK;
}

FMI_EXPORT FmiStatus fmi2Reset(Instance *fmu) {
    if (!fmu) return FMI_ERROR;
    end_run(fmu);
    for (int i = 0; i < fmu->wiring.variable_count; i++) {
        Variable *v = &fmu->wiring.variables[i];
        v->value = v->start;
        v->total = v->weighted_total = v->weight = v->hours = 0;
    }
    fmu->zone_step = 0;
    fmu->mode = INSTANTIATED;
    return FMI_OK;
}

static Variable *find(Instance *fmu, FmiReference reference, bool boolean) {
    if (!fmu) return NULL;
    if (reference < (FmiReference)fmu->wiring.variable_count &&
        (fmu->wiring.variables[reference].rule == SWITCH) == boolean)
        return &fmu->wiring.variables[reference];
    REFUSE(fmu, "No %s variable has the value reference %u.", boolean ? "Boolean" : "Real", reference);
    return NULL;
}

static FmiStatus set(Instance *fmu, Variable *v, double value) {
    if (!v) return FMI_ERROR;
    if (is_output(v)) return REFUSE(fmu, "%s is an output, and cannot be set.", v->name);
    if (!(isfinite(value) && value >= v->min && value <= v->max))
        return REFUSE(fmu, "%s was set to %.15g, but takes a finite number from %g to %.15g.", v->name, value,
                      v->min, v->max);
    fmu->inputs_changed |= value != v->value;
    v->value = value;
    return FMI_OK;
}

FMI_EXPORT FmiStatus fmi2GetReal(Instance *fmu, const FmiReference *references, size_t count, double *values) {
    for (size_t i = 0; i < count; i++) {
        Variable *v = find(fmu, references[i], false);
        if (!v) return FMI_ERROR;
        values[i] = v->value;
    }
    return FMI_OK;
}

FMI_EXPORT FmiStatus fmi2GetBoolean(Instance *fmu, const FmiReference *references, size_t count, int *values) {
    for (size_t i = 0; i < count; i++) {
        Variable *v = find(fmu, references[i], true);
        if (!v) return FMI_ERROR;
        values[i] = v->value != 0;
    }
    return FMI_OK;
}

FMI_EXPORT FmiStatus fmi2SetReal(Instance *fmu, const FmiReference *references, size_t count,
                                 const double *values) {
    for (size_t i = 0; i < count; i++)
        if (set(fmu, find(fmu, references[i], false), values[i]) != FMI_OK) return FMI_ERROR;
    return FMI_OK;
}

FMI_EXPORT FmiStatus fmi2SetBoolean(Instance *fmu, const FmiReference *references, size_t count,
                                    const int *values) {
    for (size_t i = 0; i < count; i++)
        if (set(fmu, find(fmu, references[i], true), values[i] != 0) != FMI_OK) return FMI_ERROR;
    return FMI_OK;
}

FMI_EXPORT FmiStatus fmi2GetRealStatus(Instance *fmu, int kind, double *value) {
    if (!fmu || kind != FMI_LAST_SUCCESSFUL_TIME) return FMI_DISCARD;
    *value = seconds_in(fmu, fmu->zone_step);
    return FMI_OK;
}

FMI_EXPORT FmiStatus fmi2GetBooleanStatus(Instance *fmu, int kind, int *value) {
    if (!fmu || kind != FMI_TERMINATED) return FMI_DISCARD;
    *value = fmu->mode == FAILED;
    return FMI_OK;
}

/* The standard wants the rest to exist, though this FMU has no use for them. */
#pragma GCC diagnostic ignored "-Wunused-parameter"

FMI_EXPORT FmiStatus fmi2SetDebugLogging(Instance *fmu, int on, size_t count, const char **categories) {
    return FMI_OK; /* only errors are logged, and these always */
}

#define NO_SUCH_VARIABLES(name)                                                                            \
    FMI_EXPORT FmiStatus name(Instance *fmu, const FmiReference *references, size_t count, void *values) { \
        return count == 0 ? FMI_OK : fmu ? REFUSE(fmu, #name ": no variable has this type.") : FMI_ERROR;  \
    }
NO_SUCH_VARIABLES(fmi2GetInteger)
NO_SUCH_VARIABLES(fmi2SetInteger)
NO_SUCH_VARIABLES(fmi2GetString)
NO_SUCH_VARIABLES(fmi2SetString)

#define NO_STATUS(name) \
    FMI_EXPORT FmiStatus name(Instance *fmu, int kind, void *value) { return FMI_DISCARD; }
NO_STATUS(fmi2GetStatus)
NO_STATUS(fmi2GetIntegerStatus)
NO_STATUS(fmi2GetStringStatus)

#define UNSUPPORTED(name) \
    FMI_EXPORT FmiStatus name(Instance *fmu) { return fmu ? REFUSE(fmu, #name " is not supported.") : FMI_ERROR; }
UNSUPPORTED(fmi2GetFMUstate)
UNSUPPORTED(fmi2SetFMUstate)
UNSUPPORTED(fmi2FreeFMUstate)
UNSUPPORTED(fmi2SerializedFMUstateSize)
UNSUPPORTED(fmi2SerializeFMUstate)
UNSUPPORTED(fmi2DeSerializeFMUstate)
UNSUPPORTED(fmi2GetDirectionalDerivative)
UNSUPPORTED(fmi2SetRealInputDerivatives)
UNSUPPORTED(fmi2GetRealOutputDerivatives)
UNSUPPORTED(fmi2CancelStep)
