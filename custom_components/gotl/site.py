"""All that belongs to the house as a whole: its weather, prices, heat source, tank and panels."""

import asyncio
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import partial
from typing import Any

from homeassistant.core import HomeAssistant

from . import const, readings
from .const import STEP
from .journal import Journal
from .meter import Meter
from .prices import Prices
from .solar import Solar
from .supply import Supply
from .tank import Tank
from .timeline import steps_ahead
from .timetable import Timetable
from .weather import Weather


class Site:
    """Its values have the service's names, and are in °C."""

    def __init__(self, hass: HomeAssistant, journal: Journal, options: Mapping[str, Any]) -> None:
        self.weather = Weather(
            hass, journal, options[const.WEATHER], options.get(const.OUTDOOR_SENSOR)
        )
        self.prices = Prices(hass, journal, options)
        self.blocked = Timetable(hass, journal, options.get(const.BLOCKED))
        self._has_supply_sensor = const.SUPPLY_SENSOR in options
        self._supply_c = journal.watch(
            options.get(const.SUPPLY_SENSOR), partial(readings.temperature_c, hass)
        )
        self.supply: Supply | None = None
        if const.SUPPLY in options:
            self.supply = Supply(hass, journal, options, self.weather, self._supply_c)
        self.tank = Tank(hass, journal, options) if const.TANK in options else None
        self.solar = Solar(hass, journal, options) if options.get(const.SOLAR_KWP) else None
        makes_hot_water = options.get(const.TANK_HEATING)
        self._hot_water = makes_hot_water and journal.watch(makes_hot_water, readings.is_on)
        meters = {"electricity_kw": const.ELECTRICITY_METER, "heat_kw": const.HEAT_METER}
        self._meters = {
            name: Meter(journal, options[key]) for name, key in meters.items() if key in options
        }

    async def refresh(self, start: datetime) -> None:
        """Fetch the forecasts, once in the step that begins at `start`."""
        solar = [self.solar.refresh()] if self.solar else []
        await asyncio.gather(self.weather.refresh(start), self.prices.refresh(), *solar)

    def for_rooms(self, end: datetime) -> dict[str, float | None]:
        """What each room is told of the step that ends at `end`."""
        if self.supply and not self._has_supply_sensor:
            inlet_c = self.supply.asked_c(end)
        else:
            inlet_c = self._supply_c.mean(end - STEP, end)
        return self.weather.measured(end) | {"inlet_c": inlet_c}

    def measured(self, end: datetime) -> dict[str, float | None]:
        """The house's own values of the step that ends at `end`."""
        values = {name: meter.mean_kw(end) for name, meter in self._meters.items()}
        if self._hot_water:
            values["hot_water"] = self._hot_water.mean(end - STEP, end)
        if self.tank:
            values["tank_c"] = self.tank.tank_c.at(end)
        if self.solar:
            values["surplus_kw"] = self.solar.measured_kw(end)
        return values

    def forecast(
        self, start: datetime, sun_w_m2: Sequence[float | None]
    ) -> dict[str, Sequence[float]]:
        """The house's own series, from the step that begins at `start`."""
        series: dict[str, Sequence[float]] = {"price": self.prices.forecast(start)}
        if self.solar:
            series["surplus_kw"] = self.solar.forecast_kw(start, sun_w_m2)
        if self.blocked.is_known:
            series["blocked"] = [float(self.blocked.touches(time)) for time in steps_ahead(start)]
        return series
