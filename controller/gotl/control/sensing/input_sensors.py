"""Decides which of a zone's measured inputs to believe."""

import math
from collections.abc import Mapping

from gotl.config.controller import ControllerSettings
from gotl.core.signals import Zone, plausible_range
from gotl.core.state import Stateful
from gotl.learning.features import centres

WINDOW = "window_open"
_OUTDOOR_JUMP_K = 15.0
_DARK = 20.0  # in W or W/m²
_NO_SUSPECT = -1e6
_OF_WATER = ("flow_kg_s", "inlet_c", "outlet_c", "heat_kw")


def measured_names(zone: Zone) -> tuple[str, ...]:
    """Every name that the controller reads in a zone's measurement."""
    return tuple(dict.fromkeys((*zone.columns, *_OF_WATER, WINDOW)))


class InputSensors(Stateful):
    """Keeps the last believed value of each of a zone's inputs in `values`.

    A value is refused if it is missing, out of range, or a jump. A jump is believed once the
    next reading repeats it. A sun that has stopped setting is stuck. A faultless zone's values are
    all believed.
    """

    STATE = {
        "values": "values",
        "ages": "ages",
        "suspects": "suspects",
        "sun_peak": "sun_peak",
        "sun_has_set": "sun_has_set",
        "same_sun": "same_sun",
    }

    def __init__(self, zone: Zone, settings: ControllerSettings) -> None:
        jumps = {"neighbour": 2 * settings.sensors.max_jump_k, "outdoor": _OUTDOOR_JUMP_K}
        self._limits = {
            signal.name: (*plausible_range(signal), jumps.get(signal.role, math.inf))
            for signal in zone.inputs
        }
        if zone.is_faultless:
            self._limits = dict.fromkeys(self._limits, (-math.inf, math.inf, math.inf))
        self._bridge_steps = round(settings.sensors.bridge_h / settings.step_h)
        self._stuck_steps = round(settings.sensors.stuck_h / settings.step_h)
        self.values = dict(zip(self._limits, centres(zone.inputs)[1:].tolist(), strict=True))
        self.ages = dict.fromkeys(self.values, self._bridge_steps + 1)  # since one was believed
        self.suspects = dict.fromkeys(self.values, _NO_SUSPECT)
        self._sun = next((signal.name for signal in zone.inputs if signal.role == "solar"), "")
        self.sun_peak, self.sun_has_set, self.same_sun = 0.0, False, 0
        self.restored()

    def restored(self) -> None:
        """Windows differ too much for a fixed limit on the sun's jumps."""
        if self._sun:
            low, high, _ = self._limits[self._sun]
            self._limits[self._sun] = low, high, max(high / 20, 2000.0) + 3 * self.sun_peak

    def read(self, measured: Mapping[str, float | None]) -> dict[str, str]:
        """Update `values`, and return what is wrong, by the input's name."""
        values, ages, faults = self.values, self.ages, {}
        sun_before = values.get(self._sun)
        for name, (low, high, jump) in self._limits.items():
            value = measured.get(name)
            if value is None or not low <= value <= high:
                missing = value is None or math.isnan(value)
                faults[name] = f"{name} is {'missing' if missing else 'out of range'}"
            elif -jump <= value - values[name] <= jump or self._confirmed(name, value, jump):
                values[name], ages[name] = float(value), 0  # it may be one of NumPy's
                continue
            else:
                faults[name], self.suspects[name] = f"{name} jumped", value
            ages[name] += 1
        if self._sun and not ages[self._sun] and self._sun_is_stuck(sun_before):
            faults[self._sun] = f"{self._sun} is stuck"
        return faults

    def skip(self, steps: int) -> None:
        self.ages = {name: age + steps for name, age in self.ages.items()}

    def _sun_is_stuck(self, before: float | None) -> bool:
        value = self.values[self._sun]
        if value < _DARK:
            self.sun_has_set, self.same_sun = True, 0
            return False
        if value > self.sun_peak:
            self.sun_peak = value
            self.restored()
        self.same_sun = self.same_sun + 1 if value == before else 0
        return self.sun_has_set and self.same_sun >= self._stuck_steps

    def _confirmed(self, name: str, value: float, jump: float) -> bool:
        repeated = self.ages[name] > 0 and abs(value - self.suspects[name]) <= jump
        if confirmed := repeated or self.ages[name] > self._bridge_steps:
            self.suspects[name] = _NO_SUSPECT
        return confirmed


class Jolts(Stateful):
    """Finds changes of the room that may be real, but are too sudden to learn from.

    A radiator moves a room further than a slab, and most just after it switches. So a change is
    compared with the running median of its kind: without a switch, and with one.
    """

    STATE = {"medians_k": "medians_k"}

    def __init__(self, settings: ControllerSettings) -> None:
        self._least_k = settings.sensors.max_jump_k / 2
        self.medians_k = [self._least_k / 3] * 2

    def is_jolt(self, change_k: float, switched: bool) -> bool:
        median_k = self.medians_k[switched]
        self.medians_k[switched] = median_k * (1.05 if change_k > median_k else 0.95) + 1e-4
        return change_k > self._least_k and change_k > 6 * median_k
