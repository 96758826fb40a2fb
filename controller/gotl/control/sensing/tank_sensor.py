"""Decides whether to believe the tank's thermometer."""

import math

from gotl.config.controller import ControllerSettings
from gotl.core.state import Stateful

POSSIBLE_C = (2.0, 99.0)
_STUCK_H = 18.0  # even a tank that nobody draws from loses a few kelvins in this time


class TankSensor(Stateful):
    """`last_c` is the last possible reading, and 0 before the first. It is `age` steps old."""

    STATE = {"last_c": "last_c", "age": "age", "same_steps": "same_steps"}

    def __init__(self, settings: ControllerSettings) -> None:
        self._bridge_steps = round(settings.sensors.bridge_h / settings.step_h)
        self._stuck_steps = round(_STUCK_H / settings.step_h)
        self.last_c, self.age, self.same_steps = 0.0, 0, 0
        self.fault = ""

    def read(self, tank_c: float | None) -> None:
        if tank_c is None or not POSSIBLE_C[0] <= tank_c <= POSSIBLE_C[1]:
            is_missing = tank_c is None or math.isnan(tank_c)
            self.fault = f"tank_c is {'missing' if is_missing else 'out of range'}"
            self.age += 1
            return
        self.same_steps = self.same_steps + 1 if tank_c == self.last_c else 0
        self.last_c, self.age = float(tank_c), 0
        self.fault = "tank_c is stuck" if self.same_steps >= self._stuck_steps else ""

    @property
    def believed_c(self) -> float:
        """The last reading bridges a short gap. After that, the temperature is NaN."""
        is_lost = self.age > self._bridge_steps or self.same_steps >= self._stuck_steps
        return math.nan if is_lost or not self.last_c else self.last_c

    @property
    def is_fresh(self) -> bool:
        return not (self.age or math.isnan(self.believed_c))
