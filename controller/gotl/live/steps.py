"""Translates a step's request for the controller."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from pydantic_core import to_json

from gotl.config.controller import SensorSettings
from gotl.control.devices.heat_source import HOUSE_MEASUREMENTS
from gotl.control.mpc import Mpc
from gotl.control.sensing import tank_sensor
from gotl.control.sensing.forecast_reader import forecast_names
from gotl.control.sensing.input_sensors import WINDOW, measured_names
from gotl.control.types import Forecast, Measurement
from gotl.core.errors import InputError, suggest
from gotl.core.signals import (
    BOUNDS,
    CARBON,
    HOT_WATER,
    HOUSE_FORECASTS,
    PLAUSIBLE,
    SURPLUS,
    TANK_C,
    Zone,
    neighbour,
)
from gotl.core.units import find_unit
from gotl.live import limits
from gotl.live.bodies import Step, ZoneLayout, ZoneStep

_TOLERANCE = timedelta(minutes=limits.SNAP_MINUTES)
_RESTING = ("heating", "flow_kg_s", "presence", "inlet_c", WINDOW)
_LONGEST_REST = timedelta(hours=24)
_NOTHING = ZoneStep()
_POSSIBLE = {HOT_WATER: (0.0, 1.0), TANK_C: tank_sensor.POSSIBLE_C, SURPLUS: PLAUSIBLE["surplus"]}
_OF_THE_HOUSE = ("price", *HOUSE_FORECASTS, CARBON)


@dataclass(frozen=True)
class Question:
    """A step's request in the controller's terms.

    `digest` is equal for requests that say the same, however they are written. `own_prices`
    names the zones whose prices are not the house's.
    """

    measurement: Measurement
    forecasts: dict[str, Forecast]
    digest: str
    advice: bool
    own_prices: frozenset[str]

    @property
    def of_house(self) -> dict[str, float]:
        """What was measured of the tank and the sun, without impossible values."""
        house = self.measurement.house
        return {
            name: value
            for name, (low, high) in _POSSIBLE.items()
            if (value := house.get(name)) is not None and low <= value <= high
        }


def snap(time: datetime, step_minutes: int) -> datetime:
    """The start of a step nearest to `time`, on the sender's own clock.

    Raises `InputError` if that is more than `limits.SNAP_MINUTES` away.
    """
    step, hour = timedelta(minutes=step_minutes), time.replace(minute=0, second=0, microsecond=0)
    nearest = hour + round((time - hour) / step) * step
    if abs(time - nearest) > _TOLERANCE:
        raise InputError(
            f"found {time.isoformat()}, but the time must lie within {limits.SNAP_MINUTES} minutes "
            f"of a step's start, such as {nearest.isoformat()}.",
            key="time",
        )
    return nearest


def in_force(mpc: Mpc, time: datetime) -> datetime | None:
    """The start of `mpc`'s latest step, if `time` lies in it."""
    step = timedelta(minutes=mpc.settings.step_minutes)
    return mpc.time if mpc.time and -_TOLERANCE <= time - mpc.time < step else None


def question(step: Step, mpc: Mpc, layouts: Sequence[ZoneLayout]) -> Question:
    """What `step` asks of `mpc`, converted from the units that the zones' `layouts` state.

    Raises `InputError` for an unknown name, or a time that is not near a step's start.
    """
    time = snap(step.time, mpc.settings.step_minutes)
    _check_names(step.zones, mpc.zones, "zones")
    _check_names(step.forecast, _OF_THE_HOUSE, "forecast")
    # These are in the digest only if they are sent, so that a request stored without them repeats.
    shared = {key: step.forecast[key] for key in HOUSE_FORECASTS if step.forecast.get(key)}
    measured, forecasts, said = {}, {}, []
    for layout in layouts:
        name, control = layout.name, mpc.zones[layout.name]
        given = step.zones.get(name, _NOTHING)
        names, ahead = measured_names(control.zone), forecast_names(control.zone, mpc.settings)
        _check_names(given.measured, names, f"zones.{name}.measured")
        _check_names(given.measured_at, names, f"zones.{name}.measured_at")
        for key in (key for key in HOUSE_FORECASTS if key in given.forecast and key not in ahead):
            message = "this is a forecast of the house. Send it in `forecast`, beside `zones`."
            raise InputError(message, key=f"zones.{name}.forecast.{key}")
        _check_names(given.forecast, (*ahead, CARBON), f"zones.{name}.forecast")
        measured[name] = values = _current_values(given, control.zone, time, mpc.settings.sensors)
        series: dict[str, Any] = {
            key: given.forecast.get(key) or step.forecast.get(key, ()) for key in ahead
        }
        series |= {key: values for key, values in shared.items() if key not in series}
        # An absent window is left out, so that a request stored before there were any repeats.
        sent = (key for key in names if key != WINDOW or key in (*control.zone.columns, *values))
        said.append(([values.get(key) for key in sent], series))
        if layout.temperature_unit == "degF":
            measured[name], series = _in_celsius(values, series, control.zone)
        forecasts[name] = Forecast.of(series)
    _share_room_temperatures(measured, mpc)
    _check_names(step.house, HOUSE_MEASUREMENTS, "house")
    if meters := {name: step.house[name] for name in sorted(step.house)}:
        said.append(([*meters.values()], dict.fromkeys(meters)))
    digest = hashlib.blake2b(to_json(said, inf_nan_mode="null"), digest_size=12).hexdigest()
    if is_in_fahrenheit(layouts):
        meters |= {key: _celsius(value) for key, value in meters.items() if key.endswith("_c")}
    own_prices = frozenset(
        name
        for name, given in step.zones.items()
        if given.forecast.get("price") and step.forecast.get("price")
    )
    return Question(Measurement(time, measured, meters), forecasts, digest, step.advice, own_prices)


def _share_room_temperatures(measured: Mapping[str, dict[str, float | None]], mpc: Mpc) -> None:
    """A neighbour that is a zone too need not be sent twice."""
    rooms_c = {neighbour(name).name: values.get("room_c") for name, values in measured.items()}
    for name, values in measured.items():
        for signal in mpc.zones[name].zone.inputs:
            if signal.role == "neighbour" and signal.name in rooms_c:
                values.setdefault(signal.name, rooms_c[signal.name])


def is_in_fahrenheit(layouts: Iterable[ZoneLayout]) -> bool:
    """Whether the house's own temperatures are in °F, because those of all its zones are."""
    return all(layout.temperature_unit == "degF" for layout in layouts)


def _celsius(value_f: float | None) -> float | None:
    return None if value_f is None else round(find_unit("degF").convert(value_f), 6)


def _in_celsius(
    measured: Mapping[str, float | None], forecast: Mapping[str, Any], zone: Zone
) -> tuple[dict[str, float | None], dict[str, Any]]:
    """Every temperature converted from °F. A set point that is only possible in °C stays."""
    inputs = (signal.name for signal in zone.inputs if signal.unit == "degC")
    temperatures = {"room_c", "inlet_c", "outlet_c", "setpoint_c", *inputs}
    temperatures |= set(BOUNDS if zone.has_bounds else ())

    def convert(name: str, value: float | None) -> float | None:
        if value is None or name not in temperatures:
            return value
        if name == "setpoint_c" and value <= PLAUSIBLE["setpoint"][1]:
            return value
        return _celsius(value)

    return (
        {name: convert(name, value) for name, value in measured.items()},
        {name: [convert(name, value) for value in values] for name, values in forecast.items()},
    )


def _current_values(
    given: ZoneStep, zone: Zone, time: datetime, sensors: SensorSettings
) -> dict[str, float | None]:
    """The measured values, with None for those whose sensor has been silent for too long.

    A sensor's rhythm does not depend on the length of a step. The limit always lets an hourly
    sensor through. Many thermometers report only on change, so a room's has no limit: the
    controller finds it stuck once the room should have moved.
    """
    limit = max(timedelta(hours=sensors.stuck_h / 2), timedelta(hours=1) + 2 * _TOLERANCE)
    values = dict(given.measured)
    for name, reported in given.measured_at.items():
        # A switch, another room or the sun at night has no change to report for many hours.
        rests = name in (*_RESTING, *zone.instants) or (
            values.get(name) == 0 and not name.endswith("_c")
        )
        is_silent = reported and time - reported >= (max(limit, _LONGEST_REST) if rests else limit)
        if is_silent and name != "room_c":
            values[name] = None
    return values


def _check_names(given: Iterable[str], known: Iterable[str], place: str) -> None:
    for name in given:
        if name not in known:
            raise InputError(f"unknown key. {suggest(name, known)}", key=f"{place}.{name}")
