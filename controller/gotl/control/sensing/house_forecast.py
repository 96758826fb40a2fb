"""What is forecast for the house as a whole: its solar power, and when it may not heat."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gotl.config.controller import ControllerSettings
from gotl.control.daily import blocked_shares
from gotl.control.types import Forecast
from gotl.core.signals import BLOCKED, FEED_IN, HOUSE_FORECASTS, PLAUSIBLE, SURPLUS, Array, Zone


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


class HouseForecast:
    """Reads the house's series from the first zone whose forecast has them.

    Where a series ends or is impossible, there is no surplus and no block.
    """

    def __init__(self, zones: Sequence[Zone], settings: ControllerSettings) -> None:
        self._count, self._step_minutes = settings.mpc.horizon + 1, settings.step_minutes
        self._daily = settings.heat_pump.blocked if settings.heat_pump else {}
        self._feed_in = settings.prices.feed_in if settings.prices else 0.0
        # A user's further input may have one of these names, and is then only an input.
        self._names = set(HOUSE_FORECASTS).difference(*(zone.columns for zone in zones))

    def read(self, forecasts: Mapping[str, Forecast], time: datetime) -> HouseOutlook:
        series: dict[str, Array] = {}
        for forecast in forecasts.values():
            for name in self._names.intersection(forecast.names).difference(series):
                values = forecast[name][: self._count]
                if (is_possible := np.abs(values) <= PLAUSIBLE["price"][1]).any():
                    series[name] = np.where(is_possible, values, np.nan)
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
