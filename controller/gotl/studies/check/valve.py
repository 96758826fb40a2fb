"""Tries whether a zone's valve, or the supply of an open loop, heats the room as commanded."""

import contextlib
from collections.abc import Iterable

import numpy as np
import pandas as pd

from gotl.core.actuators import SUPPLY, Commands
from gotl.core.signals import Zone
from gotl.core.wording import WARNING
from gotl.plants.base import Layout, Reading, Simulator

_PULSE_H = 6
_MIN_GAIN_K = 0.1  # below this, the MPC's guard does not trust a model


def try_valve(simulator: Simulator) -> tuple[pd.DataFrame, dict[str, str], list[str]]:
    """Run the first day twice: with the main zone's heating on and off, and without any.

    Returns the heated zone's reading at the end of each step, facts to show, and warnings.
    """
    zone, per_hour = simulator.layout.zones[0], 60 // simulator.layout.season.step_minutes
    # The rest comes first, since a loop that has cooled down is what keeps a floor shut.
    hours = [0] * _PULSE_H + [1] * _PULSE_H + [0, 1] * (12 - _PULSE_H)
    plan = np.repeat(hours, per_hour)
    heated, unheated = (_day(simulator, fractions) for fractions in (plan, 0 * plan))
    gain_k = float((heated["room_c"] - unheated["room_c"]).iloc[2 * _PULSE_H * per_hour - 1])
    facts = {
        "Heating": f"{_PULSE_H} h at full output change the room by {gain_k:+.2f} K",
        "Trial": "the season's first day, with the heating on and off",
    }
    warnings = _trial_warnings(zone, plan, heated, unheated)
    if gain_k < _MIN_GAIN_K:
        warnings.append(
            f"The heating does not warm the room: {_PULSE_H} h of it should add at least "
            f"{_MIN_GAIN_K} K. Check that the heating signal belongs to this room, and that off "
            "and on are not swapped."
        )
    return heated, facts, [WARNING + text for text in warnings]


def _day(simulator: Simulator, plan: Iterable[float]) -> pd.DataFrame:
    """A row for each step: the reading at its end."""
    zone = simulator.layout.zones[0].name
    with contextlib.closing(simulator.start("auto")) as plant:
        commands = (_commands(simulator.layout, float(fraction)) for fraction in plan)
        readings = map(plant.step, commands)
        return pd.DataFrame([reading.zone(zone) | _of_source(reading) for reading in readings])


def _commands(layout: Layout, fraction: float) -> Commands:
    """Where the rooms would choose the supply, it is held at the house's own, or switched."""
    zone, full_c = layout.zones[0], layout.supply_c or SUPPLY.high
    if zone.is_open_loop:
        return Commands({}, {SUPPLY.name: full_c if fraction else SUPPLY.low})
    supply = {SUPPLY.name: full_c} if any(other.is_open_loop for other in layout.zones) else {}
    return Commands({zone.name: {"heating": fraction}}, supply)


def _of_source(reading: Reading) -> dict[str, float]:
    """The heat source's values. A zone's input keeps a name that both have."""
    taken = (*reading.layout.zones[0].columns, *reading.layout.recorded)
    return {name: value for name, value in reading.house().items() if name not in taken}


def _trial_warnings(
    zone: Zone, plan: np.ndarray, heated: pd.DataFrame, unheated: pd.DataFrame
) -> list[str]:
    found = []
    if not zone.is_open_loop and (missed := int((abs(heated["heating"] - plan) > 0.05).sum())):
        found.append(
            f"The flow was not the one commanded in {missed} of {len(plan)} steps. Look for a "
            "pump or a loop that is off or too small, and for water that is colder than the floor."
        )
    for name in (signal.name for signal in zone.inputs if signal.known_ahead):
        if not np.allclose(heated[name], unheated[name], rtol=1e-3, atol=1e-6):
            found.append(
                f"{name} depends on the heating, as the sun does with automatic blinds. Its "
                "forecast comes from a first run under a thermostat, and will be off."
            )
    return found
