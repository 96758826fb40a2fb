"""Heating without a room temperature."""

from collections.abc import Iterable

from gotl.core.state import Stateful

_MEMORY_H = 72.0
_STORAGE_H = 10.0  # the time constant of a light room; heavier ones change less
_FREE_HEAT_K = 3.0  # what people and sun add without heating
_DESIGN_LIFT_K = 35.0  # until the house has shown otherwise, it needs full output at this lift
_PRIOR_K, _LEAST_PRIOR_K = 0.7, 0.02  # the weight of that guess, which fades within a day
_CATCH_UP_H, _MOST_OWED_H = 6.0, 2.0


class WeatherFallback(Stateful):
    """Gives a room the heat that such weather has needed lately.

    Attributes:
        heating, degrees_k: Running means of the heat that arrived, and of the lift that needed it.
        needed: What the weather calls for in the coming step, or 0 while the room is not blind.
        owed: The sum of what was needed and did not arrive, as while a tank was heated.
    """

    STATE = {"heating": "heating", "degrees_k": "degrees_k", "needed": "needed", "owed": "owed"}

    def __init__(self, step_h: float) -> None:
        self._step_h = step_h
        self.heating = self.degrees_k = self.needed = self.owed = 0.0
        self._guess_per_k = 1 / _DESIGN_LIFT_K

    def learn(self, heating: float, lift_k: float, change_k: float) -> None:
        """Take in a step. `lift_k` is the room less the outdoors, and `change_k` the room's rise.

        A room that cools lives on its stored heat, so that step must not count as a cheap one.
        """
        needed_k = max(lift_k - _FREE_HEAT_K, 0.0) + _STORAGE_H * change_k / self._step_h
        rate = self._step_h / _MEMORY_H
        self.heating += rate * (heating - self.heating)
        self.degrees_k += rate * (needed_k - self.degrees_k)

    def book(self, heating: float) -> None:
        """End a step in which this much arrived."""
        most = self.needed * _MOST_OWED_H / self._step_h
        self.owed, self.needed = min(max(self.owed + self.needed - heating, -most), most), 0.0

    def guess_from(self, rooms: Iterable["WeatherFallback"]) -> None:
        """Emitters are sized alike in one house, so all its rooms give a better first guess."""
        heating, degrees_k = _PRIOR_K / _DESIGN_LIFT_K, _PRIOR_K
        for room in rooms:
            heating, degrees_k = heating + room.heating, degrees_k + max(room.degrees_k, 0.0)
        self._guess_per_k = heating / degrees_k

    def usual(self, lift_k: float) -> float:
        """The heating that such weather has needed. `lift_k` is the aim less the outdoors."""
        degrees_k = max(self.degrees_k, 0.0)
        prior_k = max(_PRIOR_K - degrees_k / 4, _LEAST_PRIOR_K)
        per_k = (self.heating + prior_k * self._guess_per_k) / (degrees_k + prior_k)
        return min(max(per_k * (lift_k - _FREE_HEAT_K), 0.0), 1.0)

    def wanted(self, lift_k: float) -> float:
        """The heating for the coming step, with what is owed."""
        self.needed = self.usual(lift_k)
        return min(max(self.needed + self.owed * self._step_h / _CATCH_UP_H, 0.0), 1.0)
