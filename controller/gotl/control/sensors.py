"""Decides which measured values to believe."""

import math
from collections.abc import Mapping

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.types import Forecast
from gotl.core.signals import Array, Input, Zone
from gotl.core.state import Stateful
from gotl.learning.features import centres
from gotl.native import kernels

SETPOINTS_C = (5.0, 35.0)
_INDOORS = (-30.0, 60.0)
_OUTDOOR_JUMP_K = 15.0
_RANGE_BY_ROLE = {
    "heating": (-0.05, 1.5),
    "presence": (0.0, 1.0),
    "neighbour": (-50.0, 80.0),
    "outdoor": (-70.0, 60.0),
    "inlet": (0.0, 110.0),
}
_RANGE_OF_SOLAR = {"W": (-100.0, 2e5), "W/m2": (-50.0, 2000.0)}
_RANGE_OF_WISHES = {"setpoint_c": SETPOINTS_C, "price": (-1e6, 1e6), "presence": (0.0, 1.0)}
_DARK = 20.0  # in W or W/m²
_MAX_DROP_K = 80.0
_OF_WATER = ("flow_kg_s", "inlet_c", "outlet_c", "heat_kw")


def measured_names(zone: Zone) -> tuple[str, ...]:
    """Every name that the controller reads in a zone's measurement."""
    return tuple(dict.fromkeys((*zone.columns, *_OF_WATER)))


def _plausible(signal: Input) -> tuple[float, float]:
    wide = 1e4 * (signal.scale or 1e3)
    solar = _RANGE_OF_SOLAR.get(signal.unit) if signal.role == "solar" else None
    return _RANGE_BY_ROLE.get(signal.role) or solar or (-wide, wide)


class Sensors(Stateful):
    """Keeps the last believed value of each of a zone's columns in `values`.

    A value is refused if it is missing, out of range, or a jump. A jump is believed once the
    next reading repeats it. A room reading that never changes is stuck, and so is a sun that has
    stopped setting.
    """

    STATE = ("values", "ages", "suspects", "same_steps", "sun_peak", "sun_has_set", "same_sun")

    def __init__(self, zone: Zone, settings: ControllerSettings) -> None:
        jumps = {"neighbour": 2 * settings.sensors.max_jump_k, "outdoor": _OUTDOOR_JUMP_K}
        self._checks = [(0, "room_c", *_INDOORS, settings.sensors.max_jump_k)] + [
            (i, signal.name, *_plausible(signal), jumps.get(signal.role, math.inf))
            for i, signal in enumerate(zone.inputs, 1)
        ]
        self.bridge_steps = round(settings.sensors.bridge_h / settings.step_h)
        self.stuck_steps = round(settings.sensors.stuck_h / settings.step_h)
        self.values: list[float] = centres(zone.inputs).tolist()
        self.ages = [self.bridge_steps + 1] * len(self.values)  # steps since one was believed
        self.suspects = [-1e6] * len(self.values)
        self.same_steps = 0
        suns = (i for i, signal in enumerate(zone.inputs, 1) if signal.role == "solar")
        self._sun = next(suns, 0)
        self.sun_peak, self.sun_has_set, self.same_sun = 0.0, False, 0
        self.restored()

    def restored(self) -> None:
        """Windows differ too much for a fixed limit on the sun's jumps."""
        if self._sun:
            i, name, low, high, _ = self._checks[self._sun]
            self._checks[i] = i, name, low, high, max(high / 20, 2000.0) + 3 * self.sun_peak

    def read(self, measured: Mapping[str, float | None]) -> dict[int, str]:
        """Update `values`. Returns what is wrong, by column."""
        values, ages, faults = self.values, self.ages, {}
        before_c, sun_before = values[0], values[self._sun]
        for i, name, low, high, jump in self._checks:
            value = measured.get(name)
            if value is None or not low <= value <= high:
                missing = value is None or math.isnan(value)
                faults[i] = f"{name} is {'missing' if missing else 'out of range'}"
            elif -jump <= value - values[i] <= jump or self._confirmed(i, value, jump):
                values[i], ages[i] = value, 0
                continue
            else:
                faults[i], self.suspects[i] = f"{name} jumped", value
            ages[i] += 1
        if not ages[0]:
            self.same_steps = self.same_steps + 1 if values[0] == before_c else 0
            if self.same_steps >= self.stuck_steps:
                faults[0] = "room_c is stuck"
        if self._sun and not ages[self._sun] and self._sun_is_stuck(sun_before):
            faults[self._sun] = f"{self._checks[self._sun][1]} is stuck"
        return faults

    def _sun_is_stuck(self, before: float) -> bool:
        value = self.values[self._sun]
        if value < _DARK:
            self.sun_has_set, self.same_sun = True, 0
            return False
        if value > self.sun_peak:
            self.sun_peak = value
            self.restored()
        self.same_sun = self.same_sun + 1 if value == before else 0
        return self.sun_has_set and self.same_sun >= self.stuck_steps

    def _confirmed(self, i: int, value: float, jump: float) -> bool:
        repeated = self.ages[i] > 0 and abs(value - self.suspects[i]) <= jump
        if confirmed := repeated or self.ages[i] > self.bridge_steps:
            self.suspects[i] = -1e6
        return confirmed

    def skip(self, steps: int) -> None:
        self.ages = [age + steps for age in self.ages]


class Jolts(Stateful):
    """Finds changes of the room that may be real, but are too sudden for it to learn from.

    A radiator moves a room further than a slab, and most just after it switches. So a change is
    compared with the running median of its kind. People who come or go explain any change.
    """

    STATE = ("medians_k",)

    def __init__(self, zone: Zone, settings: ControllerSettings) -> None:
        self._least_k = settings.sensors.max_jump_k / 2
        self._people = [i for i, s in enumerate(zone.inputs, 1) if s.role == "presence"]
        self.medians_k = [self._least_k / 3] * 2

    def is_jolt(self, before: list[float], now: list[float]) -> bool:
        change_k, switched = abs(now[0] - before[0]), 1 if abs(now[1] - before[1]) > 0.5 else 0
        median_k = self.medians_k[switched]
        self.medians_k[switched] = median_k * (1.05 if change_k > median_k else 0.95) + 1e-4
        sudden = change_k > self._least_k and change_k > 6 * median_k
        return sudden and all(now[i] == before[i] for i in self._people)


class ForecastScreen:
    """Makes impossible values of a forecast unknown, so that the planner fills them in."""

    def __init__(self, zone: Zone) -> None:
        self._ranges = {signal.name: _plausible(signal) for signal in zone.inputs}
        self._ranges |= _RANGE_OF_WISHES
        self._names: tuple[str, ...] = ()
        self._low: Array = np.empty(0)
        self._high: Array = np.empty(0)
        self._limits = b""

    def read(self, forecast: Forecast) -> tuple[Forecast, tuple[str, ...]]:
        """The forecast to believe, and what was wrong."""
        names, values = forecast.names, forecast.values
        if names != self._names:
            ranges = [self._ranges.get(name, (-math.inf, math.inf)) for name in names]
            self._names, (self._low, self._high) = names, np.reshape(ranges, (-1, 2)).T.copy()
            self._limits = self._low.tobytes() + self._high.tobytes()
        if kernels.within(values, self._limits):
            return forecast, ()
        wrong = (values < self._low) | (values > self._high)
        if not np.count_nonzero(wrong):
            return forecast, ()
        faults = [
            f"the forecast of {names[i]} is out of range" for i in np.unique(wrong.nonzero()[1])
        ]
        return Forecast(names, np.where(wrong, np.nan, values)), tuple(faults)


def water_drop_k(measured: Mapping[str, float | None], beta_kw_k: float) -> float:
    """The water's inlet less its outlet temperature while it flowed, or NaN.

    Without water temperatures, it is the drop that would carry the measured heat.
    """
    inlet_c, outlet_c = measured.get("inlet_c"), measured.get("outlet_c")
    if inlet_c is not None and outlet_c is not None:
        drop_k = inlet_c - outlet_c
    else:
        heat_kw, heating = measured.get("heat_kw"), measured.get("heating")
        drop_k = heat_kw / heating / beta_kw_k if heat_kw is not None and heating else math.nan
    return drop_k if 0 <= drop_k <= _MAX_DROP_K else math.nan
