"""The outdoor temperature and the sun, as they were and as they are forecast."""

import asyncio
import logging
import math
from bisect import bisect_right
from datetime import datetime
from functools import partial
from typing import Any

from astral.sun import elevation
from homeassistant.core import HomeAssistant
from homeassistant.helpers.sun import get_astral_observer

from . import readings
from .const import STEP
from .journal import Journal
from .timeline import steps_ahead

_LOGGER = logging.getLogger(__name__)
_USUAL_CLOUD_PERCENT = 60.0
_TIMEOUT_S = 10

Points = list[tuple[datetime, float]]


class Weather:
    """A weather entity. Its last forecast serves on while no new one comes."""

    def __init__(self, hass: HomeAssistant, journal: Journal, entity_id: str) -> None:
        self._hass, self._entity_id = hass, entity_id
        self.outdoor_c = journal.watch(entity_id, partial(readings.temperature_c, hass))
        self._cloud_percent = journal.watch(
            entity_id, lambda state: readings.number(state.attributes.get("cloud_coverage"))
        )
        self._coming_c: Points = []
        self._coming_cloud_percent: Points = []

    async def refresh(self) -> None:
        """Fetch the hourly forecast."""
        state = self._hass.states.get(self._entity_id)
        if not state or state.state in readings.ABSENT:
            return
        try:
            async with asyncio.timeout(_TIMEOUT_S):
                response: Any = await self._hass.services.async_call(
                    "weather",
                    "get_forecasts",
                    {"entity_id": self._entity_id, "type": "hourly"},
                    blocking=True,
                    return_response=True,
                )
            hours = response[self._entity_id]["forecast"]
        except Exception as error:  # another integration's code, which must not stop the heating
            _LOGGER.debug("%s gives no hourly forecast: %r", self._entity_id, error)
            return
        unit = readings.temperature_unit(self._hass, state)
        if degrees := _points(hours, "temperature"):
            self._coming_c = [
                (time, readings.celsius(value, unit) or 0.0) for time, value in degrees
            ]
            self._coming_cloud_percent = _points(hours, "cloud_coverage")

    def measured(self, end: datetime) -> dict[str, float | None]:
        """The means over the step that ends at `end`."""
        start = end - STEP
        return {
            "outdoor_c": self.outdoor_c.mean(start, end),
            "solar_w_m2": self._solar_w_m2(start + STEP / 2, self._cloud_percent.mean(start, end)),
        }

    def forecast(self, start: datetime) -> dict[str, list[float | None]]:
        """The values in the middle of each step from `start` on."""
        middles = [time + STEP / 2 for time in steps_ahead(start)]
        outdoor_c = _from_now(start, self.outdoor_c.at(start), self._coming_c)
        cloud = _from_now(start, self._cloud_percent.at(start), self._coming_cloud_percent)
        return {
            "outdoor_c": [_interpolated(outdoor_c, time) for time in middles],
            "solar_w_m2": [self._solar_w_m2(time, _interpolated(cloud, time)) for time in middles],
        }

    def _solar_w_m2(self, time: datetime, cloud_percent: float | None) -> float:
        """On the horizontal: Haurwitz's clear sky, dimmed by Kasten and Czeplak's cloud factor."""
        height = math.sin(math.radians(elevation(get_astral_observer(self._hass), time)))
        if height <= 0:
            return 0.0
        cloud = _USUAL_CLOUD_PERCENT if cloud_percent is None else min(max(cloud_percent, 0), 100)
        return 1098 * height * math.exp(-0.057 / height) * (1 - 0.75 * (cloud / 100) ** 3.4)


def _points(hours: list[dict[str, Any]], key: str) -> Points:
    found = (
        (readings.time(hour.get("datetime")), readings.number(hour.get(key))) for hour in hours
    )
    return sorted((time, value) for time, value in found if time and value is not None)


def _from_now(now: datetime, present: float | None, coming: Points) -> Points:
    """The forecast, with the present value in place of its hours that have passed."""
    if present is None:
        return coming
    return [(now, present), *(point for point in coming if point[0] > now)]


def _interpolated(points: Points, time: datetime) -> float | None:
    """Linear between the points, and held beyond them."""
    if not points:
        return None
    count = bisect_right(points, time, key=lambda point: point[0])
    if count in (0, len(points)):
        return points[max(count - 1, 0)][1]
    (before, low), (after, high) = points[count - 1 : count + 1]
    return low + (high - low) * ((time - before) / (after - before))
