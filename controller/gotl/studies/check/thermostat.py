"""Tries whether a zone follows the set point that is sent to its thermostat."""

import contextlib

import pandas as pd

from gotl.control.devices import thermostat
from gotl.core.actuators import COOLING_SETPOINT, SETPOINT, Commands
from gotl.core.wording import WARNING
from gotl.plants.base import Simulator

_OWN_H, _RAISED_H, _RAISE_K = 3, 6, 2.0
_REACHED_K = 0.5


def try_thermostat(simulator: Simulator) -> tuple[pd.DataFrame, dict[str, str], list[str]]:
    """Run the first day, with the main zone's set point raised above the room for some hours.

    Returns the zone's reading at the end of each step, facts to show, and warnings.
    """
    zone, per_hour = simulator.layout.zones[0], 60 // simulator.layout.season.step_minutes
    raised = slice(_OWN_H * per_hour, (_OWN_H + _RAISED_H) * per_hour)
    with contextlib.closing(simulator.start("auto")) as plant:

        def run(commands: Commands, hours: int) -> list[dict[str, float]]:
            return [plant.step(commands).zone(zone.name) for _ in range(hours * per_hour)]

        rows = run(Commands(), _OWN_H)
        before_c = rows[-1]["room_c"]
        command_c = thermostat.in_range(max(before_c, rows[-1][SETPOINT.name]) + _RAISE_K)
        rows += run(Commands({zone.name: {SETPOINT.name: command_c}}), _RAISED_H)
        rows += run(Commands(), 24 - _OWN_H - _RAISED_H)
    table = pd.DataFrame(rows)
    end, peak_kw = table.iloc[raised.stop - 1], table["heat_kw"][raised].max()
    facts = {
        "Full output": f"{zone.full_heat_kw:g} kW",
        "Heating": f"{_RAISED_H} h at a set point of {command_c:.1f} °C take the room from "
        f"{before_c:.1f} to {end['room_c']:.1f} °C, with up to {peak_kw:.3g} kW",
        "Trial": "the season's first day, under the model's own controls at other times",
    }
    said = []
    if end[SETPOINT.name] <= 0:
        said.append(
            f"{WARNING}The thermostat did not follow that set point, since its schedule of control "
            "types allows no heating then."
        )
    elif end[SETPOINT.name] < command_c - _REACHED_K and COOLING_SETPOINT in end:
        said.append(f"The cooling set point capped that command at {end[SETPOINT.name]:.1f} °C.")
    if end["room_c"] < end[SETPOINT.name] - _REACHED_K and peak_kw <= 0:
        said.append(
            f"{WARNING}The zone got no heat, although its set point was above its temperature. Its "
            "system may be scheduled off on that day, or follow another zone's thermostat."
        )
    return table, facts, said
