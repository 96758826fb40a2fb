"""A user's own term. What it returns is checked, so that a mistake gets a message and no plan."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import ArrayLike

from gotl.control.terms.base import Steps, Term
from gotl.control.terms.costs import FLOWS, HOUSE, Distance, Linear
from gotl.core.errors import RunError, suggest
from gotl.core.signals import Array

_MAX_FACTOR = 1e12


class OwnTerm(Term):
    def __init__(self, name: str, costs: Callable[[Steps], Iterable[object]]) -> None:
        self.name, self._costs = name, costs

    def costs(self, steps: Steps) -> list[Linear | Distance]:
        return [self._checked(cost, steps) for cost in self._costs(steps)]

    def _checked(self, cost: object, steps: Steps) -> Linear | Distance:
        if not isinstance(cost, Linear | Distance):
            raise self._error(
                f"gives {cost!r:.60}, but a cost must be a gotl.Linear or a gotl.Distance."
            )
        if cost.flow not in FLOWS:
            raise self._error(
                f"names the unknown flow {cost.flow!r:.60}. {suggest(cost.flow, FLOWS)}"
            )
        shape = steps.price.shape[cost.flow.startswith(HOUSE) :]
        parts = zip(cost._fields[1:], cost[1:], strict=True)
        arrays = {name: self._array(name, value, cost.flow, shape) for name, value in parts}
        if isinstance(cost, Linear):
            return Linear(cost.flow, **arrays)
        low, high, weight = arrays.values()
        if (weight < 0).any():
            raise self._error("gives a negative `weight`, which no plan could minimise.")
        if ((low > high) | (low > _MAX_FACTOR) | (high < -_MAX_FACTOR)).any():
            raise self._error(
                "gives an empty range: `low` is above `high`, or a bound is too large."
            )
        return Distance(cost.flow, low, high, weight)

    def _array(self, name: str, value: ArrayLike, flow: str, shape: tuple[int, ...]) -> Array:
        try:
            array = np.broadcast_to(np.asarray(value, np.float64), shape)
        except (TypeError, ValueError):
            axes = "[step]" if len(shape) == 1 else "[step] or [zone, step]"
            problem = (
                f"gives a `{name}` that does not fit {flow}. Give a number, or an array indexed by "
                f"{axes}"
            )
            raise self._error(f"{problem}, here of the shape {list(shape)}.") from None
        if not (np.abs(array) <= (np.inf if name in ("low", "high") else _MAX_FACTOR)).all():
            raise self._error(f"gives a `{name}` that is NaN or too large.")
        return array

    def _error(self, problem: str) -> RunError:
        return RunError(f"The term {self.name} {problem}")
