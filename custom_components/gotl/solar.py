"""The solar power that the household leaves for the heat pump."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry
from homeassistant.loader import IntegrationNotFound, async_get_integration

from . import actions, const, readings
from .const import STEP
from .journal import Journal
from .meter import Meter
from .timeline import Timeline, steps_ahead

_KW_PER_KWP_W_M2 = 0.85 / 1000  # of level panels, after their losses. Tilted ones give more.
_HOUR = timedelta(hours=1)


async def forecaster(hass: HomeAssistant, entity_id: str) -> tuple[Any, ConfigEntry] | None:
    """The entry behind a sensor and its `energy` platform, if that has a solar forecast.

    The energy dashboard gets its forecasts in the same way.
    """
    registered = entity_registry.async_get(hass).async_get(entity_id)
    entry = registered and hass.config_entries.async_get_entry(registered.config_entry_id or "")
    if not entry:
        return None
    try:
        integration = await async_get_integration(hass, entry.domain)
        platform = await integration.async_get_platform("energy")
    except (IntegrationNotFound, ImportError):
        return None
    return (platform, entry) if hasattr(platform, "async_get_solar_forecast") else None


class Solar:
    """Where no integration forecasts the panels' power, it follows the weather's sun."""

    def __init__(self, hass: HomeAssistant, journal: Journal, options: Mapping[str, Any]) -> None:
        self._hass, self._sensors = hass, options.get(const.SOLAR_FORECASTS, [])
        self._kwp, self._household_kw = options[const.SOLAR_KWP], options[const.HOUSEHOLD_KW]
        self._meter = Meter(journal, options.get(const.SOLAR_METER))
        self._coming_kw: dict[str, Timeline] = {}  # by the entry, of which each roof has one

    async def refresh(self) -> None:
        for sensor in self._sensors:
            if found := await forecaster(self._hass, sensor):
                platform, entry = found
                question = platform.async_get_solar_forecast(self._hass, entry.entry_id)
                if energies := (await actions.patiently(question, sensor)).get("wh_hours"):
                    self._coming_kw[entry.entry_id] = _power_kw(energies)

    def measured_kw(self, end: datetime) -> float | None:
        """The surplus in the step that ends at `end`."""
        made_kw = self._meter.mean_kw(end)
        return None if made_kw is None else self._surplus_kw(abs(made_kw))

    def forecast_kw(self, start: datetime, sun_w_m2: Sequence[float | None]) -> list[float]:
        """The surplus in each step from `start` on."""
        surplus_kw, roofs = [], self._coming_kw.values()
        for time, sun in zip(steps_ahead(start), sun_w_m2, strict=True):
            if any(roof.changed_after(time) for roof in roofs):
                made_kw = sum(roof.integral(time, time + STEP) for roof in roofs) / STEP.seconds
            else:
                made_kw = self._kwp * _KW_PER_KWP_W_M2 * (sun or 0.0)
            surplus_kw.append(self._surplus_kw(min(made_kw, self._kwp)))
        return surplus_kw

    def _surplus_kw(self, made_kw: float) -> float:
        return max(made_kw - self._household_kw, 0.0)


def _power_kw(energies_wh: Mapping[str, Any]) -> Timeline:
    """Each key is the start of a period, which lasts until the next, and at most an hour."""
    found = ((readings.time(key), readings.number(wh)) for key, wh in energies_wh.items())
    periods = sorted((start, wh) for start, wh in found if start and wh is not None)
    power_kw = Timeline()
    for k, (start, wh) in enumerate(periods):
        length = min(periods[k + 1][0] - start, _HOUR) if k + 1 < len(periods) else _HOUR
        if length:
            power_kw.add(start, wh / 1000 / (length / _HOUR))
            power_kw.add(start + length, None)
    return power_kw
