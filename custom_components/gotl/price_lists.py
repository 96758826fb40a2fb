"""Finds the coming prices that belong to a price sensor, wherever its integration keeps them."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry
from homeassistant.util import dt as dt_util

from . import actions, readings

# Price integrations list their periods under these keys.
_STARTS = ("start", "start_time", "startsAt", "starts_at", "valid_from", "from", "time", "hour")
_ENDS = ("end", "end_time", "valid_to", "till")
_PRICES = ("value", "price", "price_per_kwh", "per_kwh", "value_inc_vat", "total")
# By the integration, how the unique ids end: of the present price, and of entities with lists.
_PRESENT = {
    "entsoe": "current_price",
    "nordpool": "-current_price",
    "octopus_energy": "_current_rate",
}
_LISTS = {"entsoe": ("avg_price",), "octopus_energy": ("_current_day_rates", "_next_day_rates")}
_MARKET_ZONE, _AUCTION_HOUR = "Europe/Oslo", 13  # Nord Pool's days, and when tomorrow's is known
_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)


class Period(NamedTuple):
    start: datetime
    end: datetime
    price: float


class PriceSource:
    """The integration behind the sensor that the owner chose.

    Attributes:
        entity_id: The sensor of the present price. The chosen one may be its average.
        has_lists: Whether the integration is known to publish coming prices.
    """

    def __init__(self, hass: HomeAssistant, entity_id: str) -> None:
        self._hass, self._entry = hass, entity_registry.async_get(hass).async_get(entity_id)
        self._platform = platform = self._entry.platform if self._entry else ""
        present = self._siblings((_PRESENT[platform],)) if platform in _PRESENT else []
        self.entity_id = present[0] if present else entity_id
        self.has_lists = platform in (*_PRESENT, "tibber")
        self._fetched: list[list[Any]] = []

    async def refresh(self) -> None:
        """Fetch the lists that only an action gives. The last ones stay if that fails."""
        if self._platform == "nordpool":
            self._fetched = await self._from_nord_pool() or self._fetched
        elif self._platform == "tibber":
            self._fetched = await self._from_tibber() or self._fetched

    def candidates(self) -> list[list[Period]]:
        """The lists that may be the sensor's, each in an unknown unit. Tibber has one a home."""
        holders = [self.entity_id, *self._siblings(_LISTS.get(self._platform, ()))]
        rows = [
            row
            for state in filter(None, map(self._hass.states.get, holders))
            for value in state.attributes.values()
            if isinstance(value, list | tuple)
            for row in value
        ]
        return [periods for some in (*self._fetched, rows) if (periods := _periods(some))]

    def _siblings(self, endings: tuple[str, ...]) -> list[str]:
        if not self._entry or not self._entry.device_id:
            return []
        registry = entity_registry.async_get(self._hass)
        entries = entity_registry.async_entries_for_device(registry, self._entry.device_id)
        return [entry.entity_id for entry in entries if entry.unique_id.endswith(endings)]

    async def _from_nord_pool(self) -> list[list[Any]]:
        """Home Assistant's own integration. The custom one of that name lists in attributes."""
        assert self._entry
        area = self._entry.unique_id.rpartition("-")[0]
        now = dt_util.now(await dt_util.async_get_time_zone(_MARKET_ZONE))
        rows = []
        for day in (now, now + _DAY) if now.hour >= _AUCTION_HOUR else (now,):
            response = await actions.ask(
                self._hass,
                "nordpool",
                "get_prices_for_date",
                config_entry=self._entry.config_entry_id,
                date=day.date().isoformat(),
                areas=[area],
            )
            rows += response.get(area, [])
        return [rows] if rows else []

    async def _from_tibber(self) -> list[list[Any]]:
        """Its answer goes by the homes' names. The sensor's own comes first, if it is known."""
        end = dt_util.start_of_local_day() + 2 * _DAY
        response = await actions.ask(self._hass, "tibber", "get_prices", end=end.isoformat())
        homes, state = response.get("prices", {}), self._hass.states.get(self.entity_id)
        own = homes.get(state.attributes.get("app_nickname")) if state else None
        return [own] if own else [rows for rows in homes.values() if rows]


def _periods(rows: Iterable[Any]) -> list[Period]:
    found = {}
    for row in rows:
        if isinstance(row, Mapping) and (start := readings.time(_first(row, _STARTS))):
            price = readings.number(_first(row, _PRICES))
            if price is not None:
                found[start] = price, readings.time(_first(row, _ENDS))
    starts, periods = sorted(found), []
    for before, start, after in zip([None, *starts], starts, [*starts[1:], None], strict=False):
        price, end = found[start]
        if not end or end <= start:  # the last lasts as long as the one before
            end = start + (min(start - before, _HOUR) if before and not after else _HOUR)
        periods.append(Period(start, min(end, after or end), price))
    return periods


def _first(row: Mapping[str, Any], keys: tuple[str, ...]) -> Any:
    return next((row[key] for key in keys if key in row), None)
