"""The limits that hold whatever the plan says, and the checks that a model must pass."""

import math
from enum import StrEnum

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.learner import Learner
from gotl.control.planning.response import WEAK_GAIN_K, Response
from gotl.control.sensing.forecast_reader import Outlook
from gotl.control.sensing.room_sensor import FAHRENHEIT
from gotl.core.signals import PLAUSIBLE, Array
from gotl.core.state import Stateful

FROST_C = 5.0
CLEAR_K = 0.2  # a thermostat is kept so far above the floor, to hold it before the guard must
STAYS_COLD = "the room stays far below its comfort band"
_FAR_BELOW_K, _STAYS_H = 1.75, 1.5  # so that 2 K are noticed through a coarse thermometer
_CEILING_C = 26.0
_SWING_K = 0.75
_COOLING_H = 40.0  # the time constant of a fairly light room, in case the model is wrong
_LONGEST_HOLD_H = 72.0  # a last reading that is older says nothing of the room
_HOLD_UNTIL_C = 10.0  # well above frost, because it is compared with an estimate


class Limit(StrEnum):
    """Why the guard decides in place of the plan."""

    COLD = "the room is too cold"
    WARM = "the room is too warm"
    BELOW_BAND = "the room is below the comfort band"
    WARM_ENOUGH = "the room is above its set point, and heats up fast"
    WINDOW = "a window is open"
    BLIND = "there is no room temperature, so the heating follows the weather"
    LAST_WARM = "the last room reading was above the comfort band"


class Guard(Stateful):
    """`cold` and `frost` latch, so that the heating does not chatter at a limit.

    `neglected_steps` count from when the room falls far below its band, until it is back in it.
    """

    STATE = {"cold": "cold", "frost": "frost", "neglected_steps": "neglected_steps"}

    def __init__(self, settings: ControllerSettings, has_thermostat: bool = False) -> None:
        self._clear_k = CLEAR_K * has_thermostat
        self._modulates = settings.mpc.heating == "modulating"
        self._horizon = settings.mpc.horizon
        self._limits, self._comfort = settings.guard, settings.comfort
        self._enabled = settings.mpc.guard
        self._frost_c = min(FROST_C, settings.guard.minimum_c)
        self._step_h = settings.step_h
        horizon_h = settings.mpc.horizon * settings.step_h
        self._max_change_k = settings.guard.max_change_k * max(1.0, horizon_h / 6)
        self.lowest_ceiling_c = self.ceiling_c(-math.inf) if self._enabled else math.inf
        self.highest_floor_c = self.floor_c(math.inf) if self._enabled else -math.inf
        self.cold = self.frost = False
        self.neglected_steps, self.fault = 0, ""

    def ceiling_c(self, setpoint_c: float) -> float:
        """The temperature above which there is no heating."""
        if self._limits.maximum_c is not None:
            return self._limits.maximum_c
        return max(_CEILING_C, setpoint_c + self._comfort.above_k)

    def floor_c(self, setpoint_c: float) -> float:
        """The temperature below which the room is too cold. A low set point takes it down."""
        limits = self._limits
        if setpoint_c >= limits.minimum_c + self._clear_k:
            return limits.minimum_c
        return max(self._frost_c, setpoint_c - self._comfort.below_k - limits.release_k)

    def watch(self, seen: Learner, low_c: float, is_occupied: bool) -> None:
        """Follow how long the room has been far below `low_c`. It is called once a step."""
        below_k = low_c - seen.room_c if is_occupied and not seen.is_blind else -math.inf
        is_far = below_k > _FAR_BELOW_K
        if is_far or (self._is_neglected and below_k > 0):
            self.neglected_steps += 1
        else:
            self.neglected_steps = 0
        self.fault = STAYS_COLD if is_far and self._is_neglected else ""

    @property
    def _is_neglected(self) -> bool:
        return self.neglected_steps * self._step_h > _STAYS_H

    def most_heating(self, seen: Learner, target_c: float) -> float:
        """The most that suits the heater's size, on the way to `target_c`. It may be infinite."""
        if not (self._enabled and self._modulates) or seen.is_blind:
            return math.inf
        return seen.heater.most_heating(target_c, seen.delivery.offered[-1])

    def check_room(self, seen: Learner, setpoint_c: float) -> Limit | None:
        """The limit that decides this step, if any. It is called once a step."""
        if not self._enabled:
            return Limit.WINDOW if seen.airing.is_open else Limit.BLIND if seen.is_blind else None
        room, release_k = seen.room, self._limits.release_k
        self.frost = room.reported_c < self._frost_c + self.frost * release_k
        room_c = math.nan if seen.is_blind else seen.room_c
        if room.fault == FAHRENHEIT:
            room_c = math.nan if room.suspect_is_frozen else room.reported_c
        elif room.suspects > 1:
            # Heating for a low reading in doubt is safe only until the room must be warm.
            failed = room.suspect_is_frozen or room.suspects > room.stuck_steps
            self.frost &= not failed and seen.room_c < setpoint_c + self._comfort.above_k
        self.cold = room_c < self.floor_c(setpoint_c) + self.cold * release_k
        if self.frost:
            return Limit.COLD
        if seen.airing.is_open:
            return Limit.WINDOW
        if self.cold:
            return Limit.COLD
        return Limit.BLIND if seen.is_blind else None

    def check_swing(self, room_c: float, on: bool, outlook: Outlook) -> Limit | None:
        """Why a fast room must do the opposite of its plan.

        Where one step of heating lifts the room by several kelvins, the best plan swings evenly
        about the set point, and a small error of the model moves that swing a long way.
        """
        if not self._enabled:
            return None
        setpoint_c, below_k = outlook.setpoint_c, self._comfort.below_k
        if on:
            return Limit.WARM_ENOUGH if room_c > setpoint_c.max() + _SWING_K else None
        occupied = outlook.presence.item(1) >= 0.5
        return Limit.BELOW_BAND if occupied and room_c < setpoint_c[:2].min() - below_k else None

    def forbids_heating(self, seen: Learner, setpoint_c: float) -> Limit | None:
        """Why the heating must stay off, whoever wants it on."""
        room = seen.room
        if not self._enabled or self.frost:
            return None
        if not room.fault:
            return Limit.WARM if room.reported_c > self.ceiling_c(setpoint_c) else None
        top_c = min(setpoint_c + self._comfort.above_k, self.ceiling_c(setpoint_c))
        # A reading in doubt may still be true, until it has stood for as long as a dead one.
        doubted_c = room.suspect_c if room.suspects else math.nan
        is_live = room.fault == FAHRENHEIT and not room.suspect_is_frozen
        if room.reported_c > top_c and (is_live or 0 < room.suspects <= room.stuck_steps):
            return Limit.WARM
        if _HOLD_UNTIL_C < doubted_c <= top_c:
            return None
        if PLAUSIBLE["setpoint"][1] < doubted_c <= PLAUSIBLE["room"][1]:  # a valve may be stuck
            return self._hold(seen, doubted_c)
        return self._hold(seen, room.last_c) if room.seen and room.last_c > top_c else None

    def _hold(self, seen: Learner, last_c: float) -> Limit | None:
        """No blind heating after a warm reading, until the room may be in danger of frost."""
        hours = seen.estimate.steps * self._step_h
        cooled_c = seen.outdoor_c + (last_c - seen.outdoor_c) * math.exp(-hours / _COOLING_H)
        may_wait = min(cooled_c, seen.room_c) > _HOLD_UNTIL_C and hours < _LONGEST_HOLD_H
        return Limit.LAST_WARM if may_wait else None

    def check_model(self, seen: Learner, response: Response) -> str:
        """Why the model must not plan, or nothing."""
        if not self._enabled:
            return ""
        free, (_, gain_k, peak_k) = response.free_c.tolist(), response.gain
        if not abs(sum(free) + gain_k + peak_k) < 1e100:
            return "the model is not finite"
        room_c = seen.room_c
        fall_k = room_c - min(free)
        if self._modulates:
            # Its plans command neither full output nor none, so only what cannot be is divergence.
            fall_k = min(room_c, seen.outdoor_c) - min(free)
            peak_k -= seen.heater.most_rise_k * max(self._horizon, 6 / self._step_h)
        if max(max(free) - room_c, fall_k, peak_k / 2) > self._max_change_k:
            return "the model diverges"
        if gain_k < self._limits.min_gain_k:
            return "the model says that heating does not warm the room"
        if gain_k < WEAK_GAIN_K and self._is_neglected:
            return "the room is cold, and the model says that heating hardly warms it"
        return ""

    def ceilings_c(self, setpoints_c: Array) -> Array:
        """`ceiling_c` for each step of a plan."""
        return np.array([self.ceiling_c(setpoint_c) for setpoint_c in setpoints_c.tolist()])

    def floors_c(self, setpoints_c: Array) -> Array:
        """`floor_c` for each step of a plan."""
        return np.array([self.floor_c(setpoint_c) for setpoint_c in setpoints_c.tolist()])
