"""Raises the set points for some hours of the trial day, and checks that the command acts."""

import copy
from pathlib import Path

from gotl.building.model import Model, add
from gotl.building.setpoint_override import CONTROL_TYPE, MODES, USED_HEATING, add_override
from gotl.building.thermostats import STAGED, SetpointZone, setpoint_zones
from gotl.building.trial import Trial
from gotl.building.wiring import Term
from gotl.core.errors import InputError

VARIABLES = {USED_HEATING, CONTROL_TYPE}  # what `check_command` needs of the trial

_RAISED_C = 30
_PULSE = (
    *("Through: 12/31", "For: SummerDesignDay WinterDesignDay", "Until: 24:00", 0),
    *("For: AllOtherDays", "Until: 09:00", 0, "Until: 13:00", _RAISED_C, "Until: 24:00", 0),
)
_RAISED_HOURS = slice(-15, -12)  # from the day's end; these are raised in summer time too
_SWING_K = 3.0  # stages and warm surfaces may put the air's set point so far below the command


def with_pulse(model: Model, names: list[str]) -> Model:
    """A copy in which these zones are set to 30 °C for four hours a day, to show their output."""
    model = copy.deepcopy(model)
    zones = setpoint_zones(model)
    for zone in (zones[name] for name in names):
        add_override(model, zone, lift_cooling=True)
        del model["Schedule:Constant"][zone.command]
        add(model, "Schedule:Compact", zone.command, data=[{"field": cell} for cell in _PULSE])
    return model


def check_command(zones: list[SetpointZone], trial: Trial, origin: Path) -> None:
    """Raise `InputError` for a zone whose thermostat did not use the pulse's set point."""
    for zone in zones:
        if not (zone.thermostat and zone.follows_thermostat):
            continue
        used_c, modes = (
            trial.hourly_values(Term(zone.name, variable))[_RAISED_HOURS]
            for variable in (USED_HEATING, CONTROL_TYPE)
        )
        is_staged = STAGED in zone.thermostat.names  # which heats under any control type
        hours = zip(used_c, modes, strict=True)
        heated_c = [setpoint_c for setpoint_c, mode in hours if is_staged or mode in MODES.values()]
        if heated_c and min(heated_c) < _RAISED_C - _SWING_K:
            has = ", ".join(f"{kind} {name!r}" for kind, name in zone.thermostat.names.items())
            raise InputError(
                f"{origin}: the zone {zone.name!r} does not follow a set point: gotl sent "
                f"{_RAISED_C} °C in a trial, and EnergyPlus used {min(heated_c):.1f} °C. The zone "
                f"has {has}. Remove what else sets its set point, or give it a plain "
                "ZoneControl:Thermostat."
            )
