"""Decides whether to believe a room's thermometer."""

import math

from gotl.config.controller import ControllerSettings
from gotl.core.signals import PLAUSIBLE
from gotl.core.state import Stateful
from gotl.core.units import find_unit

_LOW_C, _HIGH_C = PLAUSIBLE["room"]
_DEAD_C = 0.0  # what many sensors and gateways report when they fail
_RESET_C = 85.0  # what a DS18B20 reports after a loss of power
_FAST_K = 2.0  # a step of heating that lifts the room by more makes it a fast room
_BRISK_K = 1.5  # enough for that, once it has been measured
_LEAP_K = 2.5
_MARGIN = 1.5  # on the changes that this room has shown
_FAR = 3  # a jump of so many times the limit needs more than a flicker to be believed
_FLICKER_K = 1.0
_PACE_HALF_LIFE_H = 48.0
_FAHRENHEIT = find_unit("degF")
_ROOM_DEGF = (50.0, 95.0)  # no room is so warm in °C
_NO_LONGER_DEGF = 38.0
# The expected change, beyond the sensor's step, that a live sensor would show. Less than the most
# is enough with a fine sensor and a good model.
_LEAST_STUCK_K, _STUCK_K = 0.3, 2.0
_UNSEEN_K = 0.2  # the same, beside a second step, from which on the stretch is not learned from
_FINE_K = 0.05  # a sensor with finer steps has no reason to repeat itself for hours
_SLOWEST_COOLING_H, _MOST_FREE_HEAT_K = 100.0, 8.0  # a heavy room, well lived in
_REGROWTH = 1.02  # of the resolution with each change, in case the sensor has been replaced
_IDLE, _FULL = 0.05, 0.75  # of full heating; between them, heat may hold a room still
_SOONEST_STUCK_H = 1.25  # a sensor that reports hourly repeats itself for less

MISSING, OUT_OF_RANGE = "room_c is missing", "room_c is out of range"
JUMPED, STUCK = "room_c jumped", "room_c is stuck"
FAHRENHEIT = "room_c looks like Fahrenheit: give the zone `temperature_unit: degF`"


class RoomSensor(Stateful):
    """Keeps the last believed reading, and learns how fast the room and the sensor move.

    Attributes:
        last_c: The last believed reading.
        age: Steps since then.
        fault: What is wrong with the latest reading, or nothing.
        reported_c: The latest reading in °C, believed or not. NaN if it is no temperature at all.
        suspect_c, first_suspect_c, suspects: The latest and the first of a series of jumped
            readings that agree with each other, and how many there are.
        pace_k: The largest recent change in one step.
        heated_rise_k: The largest recent rise in a step with heating.
        resolution_k: The smallest change that the sensor has shown.
        same_steps: For how many steps the reading has not changed.
        expected_k: How far the model says that the room has moved in those steps.
        drift_k: The same without the model, which may be wrong: the rise that heating used to
            bring, or the least fall of an unheated room.
    """

    STATE = {
        "last_c": "last_c",
        "age": "age",
        "seen": "seen",
        "fahrenheit": "fahrenheit",
        "suspect_c": "suspect_c",
        "first_suspect_c": "first_suspect_c",
        "suspects": "suspects",
        "pace_k": "pace_k",
        "heated_rise_k": "heated_rise_k",
        "resolution_k": "resolution_k",
        "same_steps": "same_steps",
        "expected_k": "expected_k",
        "drift_k": "drift_k",
        "stuck": "stuck",
    }

    def __init__(self, settings: ControllerSettings) -> None:
        limits, step_h = settings.sensors, settings.step_h
        self._jump_k, self._step_h = limits.max_jump_k, step_h
        self._fading = 0.5 ** (step_h / _PACE_HALF_LIFE_H)
        self._soonest_steps = math.ceil(_SOONEST_STUCK_H / step_h)
        self.bridge_steps = round(limits.bridge_h / step_h)
        self.stuck_steps = round(limits.stuck_h / step_h)
        self.last_c, self.age, self.seen = 21.0, self.bridge_steps + 1, False
        self.suspect_c, self.first_suspect_c, self.suspects = 0.0, 0.0, 0
        self.pace_k, self.heated_rise_k, self.resolution_k = 0.0, _FAST_K, 1.0
        self.same_steps, self.expected_k, self.drift_k = 0, 0.0, 0.0
        self.fahrenheit = self.stuck = False
        self.fault, self.reported_c = "", math.nan

    def restored(self) -> None:
        """The verdict on the latest reading, as far as the guard needs it until the next."""
        if not self.age:
            self.fault, reading_c = STUCK if self.stuck else "", self.last_c
        elif self.suspects:
            self.fault, reading_c = FAHRENHEIT if self.fahrenheit else JUMPED, self.suspect_c
        else:
            self.fault, reading_c = MISSING, math.nan
        self.reported_c = math.nan if self.fault and reading_c == _DEAD_C else reading_c

    @property
    def is_fast(self) -> bool:
        """Whether one step of heating lifts this room by more than a thermostat's swing."""
        return self.heated_rise_k > _FAST_K or min(self.heated_rise_k, self.pace_k) > _BRISK_K

    @property
    def leaps(self) -> bool:
        """Whether it is so fast that a jolt is more likely its own than its sensor's."""
        return self.heated_rise_k > _LEAP_K

    @property
    def unseen_k(self) -> float:
        """How far the room should have moved since its reading last did, beyond one sensor step."""
        return max(abs(self.expected_k), abs(self.drift_k)) - self.resolution_k

    @property
    def is_flat(self) -> bool:
        """Whether the reading is too steady to learn from. That comes sooner than `stuck`."""
        is_long = 2 * self.same_steps >= self.stuck_steps * max(self.resolution_k / _FINE_K, 1.0)
        return self.same_steps > 0 and (is_long or self.unseen_k > _UNSEEN_K + self.resolution_k)

    @property
    def suspect_is_frozen(self) -> bool:
        return self.suspects > 1 and self.suspect_c == self.first_suspect_c

    def read(
        self, reading_c: float | None, heated: bool, airing: bool, rise_k: float = 0.0
    ) -> None:
        """Take in a step's reading. `heated` and `airing` say what may explain a change.

        `rise_k` is the most that the step's heat can have added, where that is known.
        """
        self.reported_c = math.nan
        if reading_c is None or math.isnan(reading_c):
            self.fault = MISSING
        elif self._is_fahrenheit(reading_c):
            self._suspect(_FAHRENHEIT.convert(reading_c), FAHRENHEIT)
        elif _HIGH_C < reading_c < 2 * _HIGH_C:
            self._suspect(reading_c, OUT_OF_RANGE)
        elif not _LOW_C <= reading_c <= _HIGH_C:
            self.fault = OUT_OF_RANGE
        elif self._is_reachable(reading_c, heated, airing, rise_k) or self._confirms(reading_c):
            self._believe(float(reading_c), heated, airing)
            return
        else:
            if heated and not self.age and reading_c > self.last_c:
                self.heated_rise_k += 1.0  # a stronger heater is believed after a few tries
            self._suspect(reading_c, JUMPED)
        self.age += 1

    def expect(
        self, change_k: float, steps: int, heating: float, outdoor_c: float, error_k: float
    ) -> None:
        """Compare an unchanged reading with the model's change over the last `steps` steps."""
        if heating > _FULL:
            usual_k = min(self.heated_rise_k, self.pace_k) - _MARGIN * self.resolution_k
            self.drift_k = max(self.drift_k, 0.0) + max(usual_k, 0.0)
        elif heating <= _IDLE:
            lift_k = max(self.last_c - outdoor_c - _MOST_FREE_HEAT_K, 0.0)
            self.drift_k -= lift_k * self._step_h / _SLOWEST_COOLING_H
        if steps == self.same_steps:
            self.expected_k = change_k
        else:
            self.expected_k += change_k / steps
        unseen_k = self.unseen_k
        limit_k = min(_LEAST_STUCK_K + self.resolution_k + 2 * error_k, _STUCK_K)
        if (self.same_steps >= self.stuck_steps and unseen_k > limit_k) or (
            self.same_steps >= self._soonest_steps and unseen_k > 2 * self._jump_k
        ):
            self.stuck, self.fault = True, STUCK

    def _is_fahrenheit(self, reading: float) -> bool:
        if self.fahrenheit:
            self.fahrenheit = _NO_LONGER_DEGF < reading < 120
        elif _ROOM_DEGF[0] < reading < _ROOM_DEGF[1] and reading != _RESET_C:
            # A room that was hot already, or was heated by a stuck reading, may really be so warm.
            overheated = self.stuck and self.suspects <= self.stuck_steps
            self.fahrenheit = self.last_c < _NO_LONGER_DEGF and not overheated
        return self.fahrenheit

    def _limit_k(self) -> float:
        return max(self._jump_k, _MARGIN * self.pace_k)

    def _is_reachable(self, reading_c: float, heated: bool, airing: bool, rise_k: float) -> bool:
        change_k = reading_c - self.last_c
        if abs(change_k) <= self._jump_k or not self.seen or self.stuck:
            return True
        if reading_c == _DEAD_C:
            return False
        if self.suspects:
            return abs(change_k) <= self._limit_k()
        if heated and 0 < change_k <= self._jump_k + _MARGIN * max(self.heated_rise_k, rise_k):
            return True
        if airing or self.age > self.bridge_steps:
            return True
        return abs(change_k) <= self._limit_k() * (1 + self.age)

    def _confirms(self, reading_c: float) -> bool:
        """A real room goes on moving after a jump. A sensor that has failed stays where it is."""
        if not self.suspects or reading_c == _DEAD_C or self.first_suspect_c == self.last_c:
            return False
        jump_k, limit_k = self.first_suspect_c - self.last_c, self._limit_k()
        since_k = reading_c - self.first_suspect_c
        goes_on = self.suspects == 1 and 0 < since_k / jump_k <= 2
        stays_near = abs(reading_c - self.suspect_c) <= limit_k
        least_k = _FLICKER_K if abs(jump_k) > _FAR * limit_k else 0.0
        return (goes_on or stays_near) and abs(since_k) > least_k

    def _suspect(self, reading_c: float, fault: str) -> None:
        if not self.suspects or abs(reading_c - self.suspect_c) > self._limit_k():
            self.first_suspect_c, self.suspects = reading_c, 0
        self.suspect_c, self.suspects = reading_c, self.suspects + 1
        self.fault = fault
        self.reported_c = math.nan if reading_c == _DEAD_C else reading_c

    def _believe(self, reading_c: float, heated: bool, airing: bool) -> None:
        change_k, was_stuck = reading_c - self.last_c, self.stuck
        if self.seen and not change_k:
            self.same_steps += 1
        else:
            self.same_steps, self.stuck = 0, False
            self.expected_k = self.drift_k = 0.0
            if self.seen:
                self.resolution_k = min(_REGROWTH * self.resolution_k, abs(change_k), 1.0)
        if self.seen and self.age <= 1 and change_k and not airing and not was_stuck:
            step_k = change_k / (1 + self.age)
            self.pace_k = max(self._fading * self.pace_k, abs(step_k))
            if heated:
                self.heated_rise_k = max(0.9 * self.heated_rise_k, step_k)
        self.last_c, self.age, self.seen, self.suspects = reading_c, 0, True, 0
        self.fault = STUCK if self.stuck else ""
        self.reported_c = math.nan if self.stuck and reading_c == _DEAD_C else reading_c
