"""Heating without a room temperature."""

from gotl.core.state import Stateful

_MEMORY_H = 72.0
_STORAGE_H = 10.0  # the time constant of a light room; heavier ones change less
_FREE_HEAT_K = 3.0  # what people and sun add without heating
_DESIGN_LIFT_K = 35.0  # until the house has shown otherwise, it needs full output at this lift
_PRIOR_K, _LEAST_PRIOR_K = 0.7, 0.02  # the weight of that guess, which fades within a day


class WeatherFallback(Stateful):
    """Heats for the share of time that such weather has needed lately.

    `heating` and `degrees_k` are running means of the output and of the lift that needed it.
    `owed` carries the part of a step that an on/off valve could not give.
    """

    STATE = {"heating": "heating", "degrees_k": "degrees_k", "owed": "owed"}

    def __init__(self, step_h: float) -> None:
        self._step_h = step_h
        self.heating = self.degrees_k = self.owed = 0.0

    def learn(self, heating: float, lift_k: float, change_k: float) -> None:
        """Take in a step. `lift_k` is the room less the outdoors, and `change_k` the room's rise.

        A room that cools lives on its stored heat, so that step must not count as a cheap one.
        """
        needed_k = max(lift_k - _FREE_HEAT_K, 0.0) + _STORAGE_H * change_k / self._step_h
        rate = self._step_h / _MEMORY_H
        self.heating += rate * (heating - self.heating)
        self.degrees_k += rate * (needed_k - self.degrees_k)

    def decide(self, lift_k: float) -> bool:
        """Whether to heat in this step. `lift_k` is the set point less the outdoor temperature."""
        degrees_k = max(self.degrees_k, 0.0)
        prior_k = max(_PRIOR_K - degrees_k / 4, _LEAST_PRIOR_K)
        per_k = (self.heating + prior_k / _DESIGN_LIFT_K) / (degrees_k + prior_k)
        self.owed += min(max(per_k * (lift_k - _FREE_HEAT_K), 0.0), 1.0)
        on = self.owed >= 0.5
        self.owed -= on
        return on
