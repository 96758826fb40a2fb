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
    """Consecutive steps of some zones: those of a plan, of a whole season, or a single one.

    The arrays are `[zone, step]`.

    Attributes:
        start: When the first step begins, on the house's clock.
        step_h: The length of a step.
        zones: The zones' names.
        kappa: κ, as `[zone, 1]`.
        price: Of a kWh that is bought.
        carbon_g_kwh: The emissions of a kWh that is bought, or 0.
        setpoint_c: The wished temperature.
        presence: Whether somebody is in, from 0 to 1.
        low_c, high_c: The lowest and the highest temperature that cost no comfort.
        comfort_share: How much comfort counts. It is the presence, unless a limit always holds.
        is_plan: Whether the steps are still to come.
        house: What only some houses have, each as `[step]`. With solar power, `surplus_kw` is what
            the household leaves of it, and `feed_in` what an exported kWh earns. With a tank that
            is controlled, `drawing` is how likely hot water is drawn, and in a plan `reserve_k` is
            how far above `tank.comfort_c` the tank should then be.
    """

    start: datetime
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
    is_plan: bool = False
    house: Mapping[str, Array] = field(default_factory=dict)

    @property
    def times(self) -> NDArray[np.datetime64]:
        """When each step begins."""
        step = np.timedelta64(round(60 * self.step_h), "m")
        first = np.datetime64(self.start.replace(tzinfo=None), "m")
        return first + step * np.arange(self.price.shape[1])

    @property
    def hour(self) -> Array:
        """The time of day at which each step begins: 17.5 is half past five."""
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
