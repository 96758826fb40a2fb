/* The part of EnergyPlus's C API that the FMU uses, loaded at run time. */
#pragma once

#include "problem.h"

#pragma GCC visibility push(hidden)

typedef void (*Callback)(void *state);

#define ENERGYPLUS_FUNCTIONS(F)                                                \
    F(void *, stateNew, (void))                                                \
    F(void, stateDelete, (void *))                                             \
    F(int, energyplus, (void *, int, const char **))                           \
    F(void, stopSimulation, (void *))                                          \
    F(void, setConsoleOutputState, (void *, int))                              \
    F(void, callbackAfterNewEnvironmentWarmupComplete, (void *, Callback))     \
    F(void, callbackEndOfSystemTimeStepAfterHVACReporting, (void *, Callback)) \
    F(void, callbackEndOfZoneTimeStepAfterZoneReporting, (void *, Callback))   \
    F(int, kindOfSim, (void *))                                                \
    F(double, zoneTimeStep, (void *))                                          \
    F(double, systemTimeStep, (void *))                                        \
    F(void, requestVariable, (void *, const char *, const char *))             \
    F(int, getVariableHandle, (void *, const char *, const char *))            \
    F(double, getVariableValue, (void *, int))                                 \
    F(int, getMeterHandle, (void *, const char *))                             \
    F(double, getMeterValue, (void *, int))                                    \
    F(int, getActuatorHandle, (void *, const char *, const char *, const char *)) \
    F(void, setActuatorValue, (void *, int, double))                           \
    F(void, resetActuator, (void *, int))

typedef struct {
#define F(result, name, parameters) result(*name) parameters;
    ENERGYPLUS_FUNCTIONS(F)
#undef F
} EnergyPlus;

/* Loads the library that GOTL_ENERGYPLUS names, or else the one at `recorded_path`. */
bool energyplus_load(EnergyPlus *api, const char *recorded_path, Problem *problem);

/* Fails with the severe and fatal errors that EnergyPlus wrote to its output folder. */
bool energyplus_complaint(const char *folder, Problem *problem);

#pragma GCC visibility pop
