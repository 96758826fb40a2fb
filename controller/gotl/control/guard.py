"""When the MPC must not decide, and what is done instead."""

from gotl.config.controller import ControllerSettings
from gotl.core.state import Stateful

_MEMORY_H = 72.0
_FREE_HEAT_K = 3.0  # what people and sun add without heating


class Guard(Stateful):
    STATE = ("cold",)

    def __init__(self, settings: ControllerSettings) -> None:
        self._limits = settings.guard
        horizon_h = settings.mpc.horizon * settings.step_h
        self._max_change_k = settings.guard.max_change_k * max(1.0, horizon_h / 6)
        self.cold = False

    def check_room(self, room_c: float) -> str:
        """Why the thermostat must take over, or nothing."""
        self.cold = room_c < self._limits.minimum_c + self.cold * self._limits.release_k
        return "the room is too cold" if self.cold else ""

    def check_model(self, room_c: float, free_c: list[float], gain_k: float, peak_k: float) -> str:
        """`gain_k` is the effect of six hours of heating, and `peak_k` its largest in the plan."""
        if not abs(sum(free_c) + gain_k + peak_k) < 1e100:
            return "the model is not finite"
        if max(max(free_c) - room_c, room_c - min(free_c), peak_k / 2) > self._max_change_k:
            return "the model diverges"
        if gain_k < self._limits.min_gain_k:
            return "the model says that heating does not warm the room"
        return ""


class HeatingCurve(Stateful):
    """Heats with no room temperature: the share of time that this weather has needed lately."""

    STATE = ("heating", "degrees_k", "owed")

    def __init__(self, step_h: float) -> None:
        self._rate = step_h / _MEMORY_H
        self.heating = self.degrees_k = self.owed = 0.0

    def learn(self, heating: float, lift_k: float) -> None:
        """`lift_k` is the room less the outdoor temperature."""
        self.heating += self._rate * (heating - self.heating)
        self.degrees_k += self._rate * (max(lift_k - _FREE_HEAT_K, 0.0) - self.degrees_k)

    def decide(self, lift_k: float) -> bool:
        # The constants stand for a house that needs full output 35 K above the outdoors.
        per_k = (self.heating + 0.02) / (self.degrees_k + 0.7)
        self.owed += min(max(per_k * (lift_k - _FREE_HEAT_K), 0.0), 1.0)
        on = self.owed >= 0.5
        self.owed -= on
        return on
