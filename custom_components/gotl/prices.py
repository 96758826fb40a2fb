"""The price of a kWh in each coming step, from a price sensor or a fixed figure."""

import re
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

from homeassistant.core import HomeAssistant, State

from . import readings
from .const import STEP
from .journal import Journal
from .timeline import Timeline, steps_ahead

# Price integrations list their periods in an attribute, under these keys.
_STARTS = ("start", "start_time", "startsAt", "starts_at", "valid_from", "from", "time", "hour")
_ENDS = ("end", "end_time", "valid_to", "till")
_PRICES = ("value", "price", "price_per_kwh", "per_kwh", "value_inc_vat", "total")
_HUNDREDTHS = re.compile(r"(c|ct|(euro?)?cents?|¢|p|pence|gbx|öre|øre|ore|rp|gr)\.?")
_DAY, _HOUR = timedelta(days=1), timedelta(hours=1)


class Prices:
    """`fixed` is the price without a sensor, and until the sensor has shown one."""

    def __init__(
        self, hass: HomeAssistant, journal: Journal, entity_id: str | None, fixed: float
    ) -> None:
        self._hass, self._entity_id, self._last = hass, entity_id, fixed
        self._shown = journal.watch(entity_id, lambda state: _per_kwh(state.state, state))
        self._published = Timeline()

    def forecast(self, start: datetime) -> list[float]:
        """A price for each step from `start` on. One that is not published is the day before's."""
        state = self._hass.states.get(self._entity_id) if self._entity_id else None
        if state and (changes := list(_published(state))):
            self._published = Timeline(changes)
        if self._shown.latest is not None:
            self._last = self._shown.latest
        prices: dict[datetime, float] = {}
        for time in steps_ahead(start):
            candidates = (
                self._published.mean(time, time + STEP),
                self._shown.latest if time == start else None,
                prices.get(time - _DAY),
                self.past(time - _DAY),
                self._last,
            )
            prices[time] = next(price for price in candidates if price is not None)
        return list(prices.values())

    def past(self, start: datetime) -> float | None:
        """The price in the step that began at `start`, if it is known."""
        published = self._published.mean(start, start + STEP)
        return self._shown.mean(start, start + STEP) if published is None else published


def _per_kwh(value: Any, state: State) -> float | None:
    """`value`, which is in the sensor's unit, in whole currency for a kWh."""
    if (price := readings.number(value)) is None:
        return None
    money, _, energy = readings.unit_of(state).lower().replace(" ", "").partition("/")
    kwh = {"mwh": 1000.0, "wh": 0.001}.get(energy, 1.0)
    return price / kwh / (100 if _HUNDREDTHS.fullmatch(money) else 1)


def _published(state: State) -> Iterator[tuple[datetime, float | None]]:
    """Each period's start with its price, and its end with None."""
    periods = {}
    for rows in state.attributes.values():
        for row in rows if isinstance(rows, list | tuple) else ():
            if isinstance(row, Mapping) and (start := readings.time(_first(row, _STARTS))):
                price = _per_kwh(_first(row, _PRICES), state)
                if price is not None:
                    periods[start] = price, readings.time(_first(row, _ENDS))
    starts = sorted(periods)
    for before, start in zip([None, *starts], starts, strict=False):
        price, end = periods[start]
        yield start, price
        if not end or end <= start:
            # The next period cuts it short. The last lasts as long as the one before.
            end = start + (min(start - before, _HOUR) if before and start == starts[-1] else _HOUR)
        yield end, None


def _first(row: Mapping[str, Any], keys: tuple[str, ...]) -> Any:
    return next((row[key] for key in keys if key in row), None)
