"""Finds when a heat pump heats its tank and not the rooms: by its report, or by its supply."""

import math

from gotl.core.signals import HOT_WATER
from gotl.core.state import Stateful

_JUMP_K = 5.0  # a compressor that cycles overshoots by less
_KNOWN_JUMP_K, _KNOWN_SHARE = 2.5, 0.01  # enough where a tank is known, for a run's first minutes
_TANK_MIN_C, _TANK_MAX_C, _TANK_LIFT_K = 48.0, 55.0, 8.0  # the supply in a whole step of hot water
_TANK_FADING_K = 0.25
_ROUNDED_SHARE, _LONGEST_REPORT_H = 1.05, 4.0
_LONGEST_H = 3.0  # of one run, with a legionella cycle
_MOST_SHARE, _MEMORY_H = 0.3, 24.0  # of the time
# These settle at the upper quartile. So the end of a night set-back is no jump, and a run of the
# tank that was missed does not hide the next.
_RISING_K_H, _FALLING_K_H = 1.2, 0.4


class ReportedRuns(Stateful):
    """Checks the house's own report of hot water.

    Attributes:
        steps, run_h: Of the present run, and the time in them in which hot water was made.
        misled_steps: In the step that shows the report to be stuck, for how many it was believed.
    """

    STATE = {"steps": "steps", "run_h": "run_h"}

    def __init__(self, step_h: float) -> None:
        self._step_h = step_h
        self.steps, self.run_h, self.misled_steps, self.fault = 0, 0.0, 0, ""

    def read(self, share: float | None) -> float | None:
        """The share of the last step in which hot water was made, or None if that is not known."""
        self.fault, self.misled_steps = "", 0
        if share is None or math.isnan(share):
            return None
        if not 0 <= share <= _ROUNDED_SHARE:
            self.fault = f"{HOT_WATER} is out of range"
            return None
        self.run_h = self.run_h + share * self._step_h if share else 0.0
        if self.run_h > _LONGEST_REPORT_H:  # believed, it would hide all the rooms' heat
            self.fault, self.misled_steps, self.steps = f"{HOT_WATER} is stuck", self.steps, 0
            return None
        self.steps = self.steps + 1 if share else 0
        return min(float(share), 1.0)


class HotWater(Stateful):
    """Water that is suddenly much warmer than it was, and than was asked for, goes to a tank.

    If it stays so warm for longer than a tank takes, it is the rooms' new supply.

    Attributes:
        supply_c: The temperature of the rooms' water in the latest step, or 0 before the first.
        usual_c: The warm end of its recent range, which stands in for another control's command.
        excess_k: How much warmer than commanded it was.
        tank_c: The supply in the hottest steps of recent runs.
        steps: How many steps the present run has lasted.
        mean_share: The running share of time in which hot water was made.
    """

    STATE = {
        "supply_c": "supply_c",
        "usual_c": "usual_c",
        "excess_k": "excess_k",
        "tank_c": "tank_c",
        "steps": "steps",
        "mean_share": "mean_share",
    }

    def __init__(self, step_h: float, stated_c: float) -> None:
        """Another control may give the rooms water of `stated_c` at any time."""
        self._step_h, self._stated_c = step_h, stated_c
        self.supply_c = self.usual_c = self.excess_k = self.mean_share = 0.0
        self.tank_c, self.steps = _TANK_MIN_C, 0

    def share(self, inlet_c: float, commanded_c: float | None) -> float:
        """The share of a step that went to the tank. `inlet_c` is the mean over that step."""
        if commanded_c is None:
            rooms_c = self.supply_c
            limit_c = max(max(self.usual_c, rooms_c) + _JUMP_K, self._stated_c + _KNOWN_JUMP_K)
        else:
            rooms_c = commanded_c + self.excess_k
            jump_k = _KNOWN_JUMP_K if self.mean_share > _KNOWN_SHARE else _JUMP_K
            limit_c = max(rooms_c, self.supply_c) + jump_k
        may_last = self.steps * self._step_h < _LONGEST_H and self.mean_share < _MOST_SHARE
        share = 0.0
        if self.supply_c and inlet_c >= limit_c and may_last:
            self.tank_c = min(max(self.tank_c - _TANK_FADING_K, inlet_c, _TANK_MIN_C), _TANK_MAX_C)
            share = min((inlet_c - rooms_c) / max(self.tank_c - rooms_c, _TANK_LIFT_K), 1.0)
            self.supply_c, self.steps = rooms_c, self.steps + 1
        else:
            self.supply_c, self.steps = inlet_c, 0
            low_c, high_c = (self.usual_c + k * self._step_h for k in (-_FALLING_K_H, _RISING_K_H))
            self.usual_c = min(max(inlet_c, low_c), high_c) if self.usual_c else inlet_c
            self.excess_k = 0.0 if commanded_c is None else max(inlet_c - commanded_c, 0.0)
        self.mean_share += self._step_h / _MEMORY_H * (share - self.mean_share)
        return share

    def rooms_c(self, inlet_c: float, commanded_c: float | None, share: float) -> float:
        """In place of `share`, where that is reported: the temperature of the rooms' water."""
        if not share:
            self.supply_c = self.usual_c = inlet_c
        elif commanded_c is not None or self.supply_c:
            self.supply_c = min(inlet_c, commanded_c or self.supply_c)
        return self.supply_c or min(inlet_c, self._stated_c)
