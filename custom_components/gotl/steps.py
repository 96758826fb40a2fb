"""Writes the bodies of steps from the timelines, for the present and the past alike."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from . import const, readings
from .client import Json
from .const import STEP
from .journal import Journal
from .prices import Prices
from .room import Room
from .timeline import step_start
from .weather import Weather

_METER_MEMORY = timedelta(hours=6)  # a power meter may report every second


class Meter:
    """A sensor of power or of energy."""

    def __init__(self, journal: Journal, entity_id: str) -> None:
        self._kw = journal.watch(entity_id, readings.power_kw, _METER_MEMORY)
        self._kwh = journal.watch(entity_id, readings.energy_kwh, _METER_MEMORY)

    def mean_kw(self, end: datetime) -> float | None:
        """Over the step that ends at `end`. None if the counter was reset in it."""
        before, after = self._kwh.at(end - STEP), self._kwh.at(end)
        if before is None or after is None:
            return self._kw.mean(end - STEP, end)
        return (after - before) / (STEP / timedelta(hours=1)) if after >= before else None


class Steps:
    """Knows the sensors of the house as a whole, and asks each of `rooms` for its own."""

    def __init__(
        self,
        hass: HomeAssistant,
        journal: Journal,
        options: Mapping[str, Any],
        rooms: Sequence[Room],
    ) -> None:
        self._rooms = rooms
        is_celsius = hass.config.units.temperature_unit == readings.CELSIUS
        self.temperature_unit = "degC" if is_celsius else "degF"
        self.weather = Weather(hass, journal, options[const.WEATHER])
        self.prices = Prices(
            hass, journal, options.get(const.PRICE_SENSOR), options[const.FIXED_PRICE]
        )
        supply = options.get(const.SUPPLY_SENSOR) or options.get(const.SUPPLY)
        self._supply_c = journal.watch(supply, partial(readings.temperature_c, hass))
        meters = {"electricity_kw": const.ELECTRICITY_METER, "heat_kw": const.HEAT_METER}
        self._meters = {
            name: Meter(journal, options[key]) for name, key in meters.items() if key in options
        }

    def past(self, time: datetime) -> Json | None:
        """The step at `time` without forecasts, or None if no thermometer reaches so far back."""
        step = self._measured(time)
        zones = step["zones"].values()
        return step if any(zone["measured"]["room_c"] is not None for zone in zones) else None

    def present(self, now: datetime, revision: Json) -> Json:
        """The step that holds `now`, with what its `revision` says."""
        step = self._measured(step_start(now))
        for room in self._rooms:
            zone = step["zones"][room.name]
            zone["forecast"] = revision["zones"][room.name]["forecast"]
            zone["measured"]["window_open"] = room.window_open
            if (room_c := room.room_c()) is None or zone["measured"]["room_c"] is None:
                zone["measured"]["room_c"] = self._sent("room_c", room_c)
        return step | {"advice": revision["advice"]}

    def revision(self, now: datetime, prices: Sequence[float], advice: bool) -> Json:
        """All that may change during the step that holds `now`."""
        start = step_start(now)
        shared = self._series_sent({**self.weather.forecast(start), "price": prices})
        zones = {
            room.name: {
                "forecast": shared | self._series_sent(room.forecast(now)),
                "window_open": room.window_open,
            }
            for room in self._rooms
        }
        return {"time": dt_util.as_local(start).isoformat(), "zones": zones, "advice": advice}

    def _measured(self, time: datetime) -> Json:
        shared = self.weather.measured(time) | {"inlet_c": self._supply_c.mean(time - STEP, time)}
        zones = {
            room.name: {"measured": self._all_sent(shared | room.measured(time))}
            for room in self._rooms
        }
        house = self._all_sent({name: meter.mean_kw(time) for name, meter in self._meters.items()})
        return {"time": dt_util.as_local(time).isoformat(), "zones": zones, "house": house}

    def _sent(self, name: str, value: float | None) -> float | None:
        """In the owner's unit, which the service's reasons then use. Few digits keep it small."""
        if value is not None and name.endswith("_c") and self.temperature_unit == "degF":
            value = 1.8 * value + 32
        return None if value is None else round(value, 4)

    def _all_sent(self, values: Mapping[str, float | None]) -> dict[str, float | None]:
        return {name: self._sent(name, value) for name, value in values.items()}

    def _series_sent(self, series: Mapping[str, Sequence[float | None]]) -> Json:
        return {name: [self._sent(name, one) for one in values] for name, values in series.items()}
