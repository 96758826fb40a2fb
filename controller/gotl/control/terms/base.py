"""What a term is, and what it is told."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from gotl.control.terms.costs import Cost
from gotl.core.signals import Array
from gotl.core.state import Stateful


@dataclass(slots=True)
class Steps:
    """What a term's `costs(steps)` is given: consecutive steps of some zones.

    They are the steps of a plan, of a whole season, or a single step. An array is indexed
    `[zone, step]`, unless its description says otherwise.

    Attributes:
        step_h: Length of a step, in hours.
        zones: Names of the zones.
        kappa: κ, the weight of comfort against cost, as `[zone, 1]`.
        price: Price of a bought kWh.
        carbon_g_kwh: Emissions of a bought kWh, or 0 without a `carbon` section.
        setpoint_c: Room set point.
        presence: Whether somebody is in, from 0 to 1.
        low_c: Lowest room temperature without a comfort error.
        high_c: Highest room temperature without a comfort error.
        comfort_share: Weight of the comfort error in each step. It equals `presence`, unless the
            comfort band holds at all times.
        house: Series that only some houses have, by name, each as `[step]`. With solar power,
            `surplus_kw` is what the household leaves unused, and `feed_in` what an exported kWh
            earns. With a `tank` section, `drawing` is the probability that hot water is drawn.
    """

    start: datetime  # of the first step, on the house's clock
    step_h: float
    zones: tuple[str, ...]
    kappa: Array
    price: Array
    carbon_g_kwh: Array
    setpoint_c: Array
    presence: Array
    low_c: Array
    high_c: Array
    comfort_share: Array
    is_plan: bool = False  # whether the steps are still to come
    # A plan with a tank also has `reserve_k`: how far above `tank.comfort_c` the tank should be.
    house: Mapping[str, Array] = field(default_factory=dict)

    @property
    def times(self) -> NDArray[np.datetime64]:
        """Start of each step on the house's clock, as NumPy times, `[step]`."""
        step = np.timedelta64(round(60 * self.step_h), "m")
        first = np.datetime64(self.start.replace(tzinfo=None), "m")
        return first + step * np.arange(self.price.shape[1])

    @property
    def hour(self) -> Array:
        """Time of day at which each step starts, as `[step]`: 17.5 is 17:30."""
        times = self.times
        return (times - times.astype("datetime64[D]")) / np.timedelta64(1, "h")


class Term(Stateful):
    """One part of the objective. Its `costs` value a plan, book a season and reward an agent.

    Attributes:
        name: Its key in a summary's `objective_terms`.
        is_money: Whether it is on the bill, and so a part of `cost`.
        remembers: Whether it needs `record`.
    """

    name: str
    is_money = remembers = False

    def costs(self, steps: Steps) -> Iterable[Cost]:
        """The costs of these steps, which follow those that were recorded."""
        raise NotImplementedError

    def record(self, start: datetime, bought_kw: float, other_kw: float) -> None:
        """Take in a step's power from the grid. `other_kw` of that is not the plans' doing."""

    def amounts(self, steps: Steps, flows: Mapping[str, Array]) -> dict[str, Array]:
        """What a summary adds up besides, as `[zone, step]`: under its name, and as `house_…`."""
        return {}
