"""The shapes that a cost can have. A term is written in these, and every solver reads them.

Each names a flow, and `value` gives its cost in each step of that flow. A zone's flow is
`[zone, step]`, and a `house_` flow is `[step]`. The rest have the flow's shape, or `[step]`.
"""

from typing import Any, NamedTuple

import numpy as np

from gotl.core.signals import Array

HOUSE = "house_"  # begins the name of a flow's sum over all zones
FLOWS = ("room_c", "heat_kw", "bought_kw", "house_heat_kw", "house_bought_kw")


class Linear(NamedTuple):
    """A cost of `price × flow` in each step, for a term's `costs` to return.

    Args:
        flow: Quantity that is priced. `room_c` is a zone's temperature at the step's start,
            `heat_kw` its heat, and `bought_kw` the power bought for it, with the pump's.
            `house_heat_kw` and `house_bought_kw` are sums over the zones. The latter includes hot
            water and own solar power.
        price: Cost per unit of the flow and per step: one number, an array `[step]`, or for a
            zone's flow also `[zone, step]`.
    """

    flow: str
    price: Any

    def value(self, flow: Array) -> Array:
        """The cost in each step."""
        return self.price * flow

    def over(self, steps: slice) -> "Linear":
        """The same cost in only these steps."""
        return Linear(self.flow, self.price[..., steps])


class Distance(NamedTuple):
    """A cost on leaving a range: `weight × distance(flow, [low, high])²` in each step.

    `low`, `high` and `weight` each take the same shapes as the `price` of `Linear`.

    Args:
        flow: Quantity to keep in the range, with the same names as for `Linear`.
        low: Lower end of the range.
        high: Upper end of the range.
        weight: Cost per squared unit of the flow and per step.
    """

    flow: str
    low: Any = -np.inf
    high: Any = np.inf
    weight: Any = 1.0

    def value(self, flow: Array) -> Array:
        """The cost in each step."""
        return self.weight * (flow - np.minimum(np.maximum(flow, self.low), self.high)) ** 2

    def over(self, steps: slice) -> "Distance":
        """The same cost in only these steps."""
        flow, low, high, weight = self
        return type(self)(flow, low[..., steps], high[..., steps], weight[..., steps])


class Band(Distance):
    """A distance of a temperature whose range changes slowly. Far ahead, plans check it hourly."""


class Highest(NamedTuple):
    """`price` times the most by which a flow of the house exceeds `above` in any step.

    A step pays for what it adds to that.
    """

    flow: str
    above: Array
    price: float

    def value(self, flow: Array) -> Array:
        excess = np.maximum.accumulate(np.maximum(flow - self.above, 0.0))
        return self.price * np.diff(excess, prepend=0.0)

    def over(self, steps: slice) -> "Highest":
        return self._replace(above=self.above[steps])


class UpTo(NamedTuple):
    """`price · min(flow, limit)` in each step, for a flow of the house.

    A negative price is a discount on the first units, which is convex. A positive one is not.
    """

    flow: str
    limit: Array
    price: Array

    def value(self, flow: Array) -> Array:
        return self.price * np.minimum(flow, self.limit)

    def over(self, steps: slice) -> "UpTo":
        return UpTo(self.flow, self.limit[steps], self.price[steps])


Cost = Linear | Distance | Highest | UpTo
