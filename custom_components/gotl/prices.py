"""The price of a kWh in each coming step, from a price sensor or a fixed figure."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from statistics import fmean
from typing import Any

from homeassistant.core import HomeAssistant, State
from homeassistant.util import dt as dt_util

from . import const, readings
from .const import STEP
from .journal import Journal
from .price_lists import Period, PriceSource
from .timeline import Timeline, steps_ahead

_HUNDREDTHS = re.compile(
    r"(€|\$|euro?)?-?(c|ct|cts|cent\w*|¢|snt|sent\w*|p|pence|gbx|öre|øre|ore|rp|rappen|gr)\.?[€$]?"
)
_FACTORS = (1, 0.001, 0.01, 0.1, 100, 1000, 10)  # from a list's unit to its sensor's
_TOLERANCE = 0.03
_MOST_RATES = 6  # a tariff with more prices in a day does not repeat itself
_DAY, _HOUR = timedelta(days=1), timedelta(hours=1)


class Prices:
    """The fixed price counts without a sensor, and until the sensor has shown one.

    Attributes:
        problem: The translation key of why the coming prices are guessed, if they should not be.
        known_until: The end of the published prices.
    """

    def __init__(self, hass: HomeAssistant, journal: Journal, options: Mapping[str, Any]) -> None:
        chosen = options.get(const.PRICE_SENSOR)
        self._hass, self._source = hass, PriceSource(hass, chosen) if chosen else None
        self.entity_id = self._source.entity_id if self._source else None
        self._last, self._surcharge = options[const.FIXED_PRICE], options.get(const.SURCHARGE, 0.0)
        self._taxed = 1 + options.get(const.TAX_PERCENT, 0.0) / 100
        self._shown = journal.watch(self.entity_id, lambda state: self._paid(state.state, state))
        self._published = Timeline()
        self._factor: float | None = None
        self.problem: str | None = None
        self.known_until: datetime | None = None

    async def refresh(self) -> None:
        if self._source:
            await self._source.refresh()

    def forecast(self, start: datetime) -> list[float]:
        """A price for each step from `start` on. One that is not published is the day before's."""
        self._read_list(start)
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
        if not self._source:
            return self._last
        published = self._published.mean(start, start + STEP)
        return self._shown.mean(start, start + STEP) if published is None else published

    def _read_list(self, start: datetime) -> None:
        """Take the first list that agrees with the sensor. Else the last one serves on."""
        if not self._source:
            return
        state, lists = self._hass.states.get(self._source.entity_id), self._source.candidates()
        lists = [periods for periods in lists if periods[-1].end > start]
        for periods in lists:
            if state and (factor := self._checked_factor(periods, state)):
                self._factor, self.known_until = factor, periods[-1].end
                self._published = Timeline()
                for period in periods:
                    self._published.add(period.start, self._paid(factor * period.price, state))
                    self._published.add(period.end, None)
                break
        rates = {self._shown.at(time - _DAY) for time in steps_ahead(start)} - {None}
        if self.known_until and self.known_until > start:
            self.problem = None
        elif self._shown.latest is None:
            self.problem = "no_prices"
        elif lists:
            self.problem = "prices_disagree"
        else:
            is_dynamic = self._source.has_lists or self._factor or len(rates) > _MOST_RATES
            self.problem = "no_prices" if is_dynamic else None

    def _checked_factor(self, periods: Sequence[Period], state: State) -> float | None:
        """What makes the list agree with the state, which may be late, or an hour's or day's mean.

        A state of 0 agrees in any unit, and so proves none.
        """
        if not (shown := readings.number(state.state)):
            return self._factor if shown == 0 else None
        now = dt_util.now()
        listed = [p.price for p in periods if p.start <= now and p.end > now - _HOUR]
        hour = now.replace(minute=0, second=0, microsecond=0)
        for first, length in ((hour, _HOUR), (dt_util.start_of_local_day(), _DAY)):
            if some := [p.price for p in periods if first <= p.start < first + length]:
                listed.append(fmean(some))
        rounding = 0.5 * 10 ** min(int(Decimal(state.state).as_tuple().exponent), -2)
        tolerance = _TOLERANCE * abs(shown) + rounding
        for factor in (self._factor or 1, *_FACTORS):
            if any(abs(factor * price - shown) <= tolerance for price in listed):
                return factor
        return None

    def _paid(self, value: Any, state: State) -> float | None:
        """`value`, which is in the sensor's unit, in whole currency for a kWh, with the fees."""
        if (price := readings.number(value)) is None:
            return None
        money, _, energy = readings.unit_of(state).lower().replace(" ", "").partition("/")
        kwh = {"mwh": 1000.0, "wh": 0.001}.get(energy, 1.0)
        price /= kwh * (100 if _HUNDREDTHS.fullmatch(money) else 1)
        return (price + self._surcharge) * self._taxed
