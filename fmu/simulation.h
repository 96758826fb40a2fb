/* One run of EnergyPlus, as a coroutine that pauses between communication steps. */
#pragma once

#include "wiring.h"

#pragma GCC visibility push(hidden)

typedef struct Simulation Simulation;

/* Sizes and warms up the model, and sets the outputs for time 0. NULL on failure. */
Simulation *simulation_start(Wiring *wiring, const char *resources, Problem *problem);

/* Hands the inputs to EnergyPlus. They act from the next zone step on. */
void simulation_apply_inputs(Simulation *simulation);

/* Runs some zone steps, and sets the outputs. After a failure only `simulation_end` is left. */
bool simulation_advance(Simulation *simulation, long zone_steps);

/* Stops EnergyPlus wherever it is, and removes its folder. Takes NULL too. */
void simulation_end(Simulation *simulation);

#pragma GCC visibility pop
