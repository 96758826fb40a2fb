"""What is forecast for the house as a whole: its solar power, and when it may not heat."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gotl.config.controller import LONGEST_BLOCK_H, ControllerSettings
from gotl.control.daily import blocked_shares
from gotl.control.types import Forecast
from gotl.core.signals import BLOCKED, FEED_IN, HOUSE_FORECASTS, PLAUSIBLE, SURPLUS, Array, Zone
from gotl.core.state import Stateful


class HouseOutlook(NamedTuple):
    """A value for each step from now to the horizon's end, or None if the house has no such thing.

    Attributes:
        surplus_kw: The solar power that the household leaves.
        feed_in: What an exported kWh earns.
        blocked: Whether the heat pump may not run in some part of the step.
    """

    surplus_kw: Array | None = None
    feed_in: Array | None = None
    blocked: NDArray[np.bool_] | None = None

    @property
    def is_blocked(self) -> bool:
        """In the coming step."""
        return self.blocked is not None and self.blocked.item(0)

    @property
    def has_surplus(self) -> bool:
        return self.surplus_kw is not None and bool(self.surplus_kw.any())


class HouseForecast(Stateful):
    """Reads the house's series from the first zone whose forecast has them.

    Where a series ends or is impossible, there is no surplus and no block. A forecast that has
    blocked the heat pump for longer than any utility does is not believed, until it lets go.

    Attributes:
        is_blocking: Whether the forecast blocks the step in force.
        blocked_steps: For how many steps before that it has done so.
    """

    STATE = {"is_blocking": "is_blocking", "blocked_steps": "blocked_steps"}

    def __init__(self, zones: Sequence[Zone], settings: ControllerSettings) -> None:
        self._count, self._step_minutes = settings.mpc.horizon + 1, settings.step_minutes
        self._daily = settings.heat_pump.blocked if settings.heat_pump else {}
        self._feed_in = settings.feed_in
        # A user's further input may have one of these names, and is then only an input.
        self._names = set(HOUSE_FORECASTS).difference(*(zone.columns for zone in zones))
        self._most_steps = round(LONGEST_BLOCK_H / settings.step_h)
        self.is_blocking, self.blocked_steps = False, 0
        self.faults: list[str] = []

    def pass_step(self) -> None:
        self.blocked_steps = self.blocked_steps + 1 if self.is_blocking else 0

    def read(self, forecasts: Mapping[str, Forecast], time: datetime) -> HouseOutlook:
        series: dict[str, Array] = {}
        for forecast in forecasts.values():
            for name in self._names.intersection(forecast.names).difference(series):
                values = forecast[name][: self._count]
                if (is_possible := np.abs(values) <= PLAUSIBLE["price"][1]).any():
                    series[name] = np.where(is_possible, values, np.nan)
        self.is_blocking = BLOCKED in series and series[BLOCKED].item(0) > 0
        self.faults = []
        if self.is_blocking and self.blocked_steps >= self._most_steps:
            self.faults.append(f"{BLOCKED} is stuck")
            del series[BLOCKED]
        if SURPLUS in series and (series[SURPLUS] > PLAUSIBLE["surplus"][1]).any():
            self.faults.append(f"the forecast of {SURPLUS} is out of range")
            del series[SURPLUS]  # in watts, its small values are wrong too
        if not (series or self._daily):
            return HouseOutlook()
        given = Forecast.of(series)
        blocked = given.filled(BLOCKED, self._count, 0.0, hold=False) > 0
        if self._daily:
            blocked |= blocked_shares(self._daily, time, self._count, self._step_minutes) > 0
        outlook = HouseOutlook(blocked=blocked if blocked.any() else None)
        if SURPLUS not in series:
            return outlook
        return outlook._replace(
            surplus_kw=np.maximum(given.filled(SURPLUS, self._count, 0.0, hold=False), 0.0),
            feed_in=given.filled(FEED_IN, self._count, self._feed_in),
        )
