"""The outdoor temperature and the sun, as they were and as they are forecast."""

import math
from bisect import bisect_right
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from statistics import median
from typing import Any

from astral.sun import elevation
from homeassistant.core import HomeAssistant
from homeassistant.helpers.sun import get_astral_observer

from . import actions, readings
from .const import STEP
from .journal import Journal
from .timeline import steps_ahead

_USUAL_CLOUD_PERCENT = 60.0
_CLOUD_PERCENT = {
    **dict.fromkeys(("sunny", "clear-night"), 10.0),
    **dict.fromkeys(("partlycloudy", "windy"), 60.0),
    **dict.fromkeys(("cloudy", "windy-variant", "lightning"), 90.0),
    **dict.fromkeys(("fog", "hail", "lightning-rainy", "pouring", "rainy"), 100.0),
    **dict.fromkeys(("snowy", "snowy-rainy"), 100.0),
}
_UNKNOWN_OUTDOOR_C, _POSSIBLE_C = 5.0, 60.0
_LATELY, _STUCK, _DAY = timedelta(hours=3), timedelta(hours=12), timedelta(days=1)

Points = list[tuple[datetime, float]]


class Weather:
    """A weather entity, whose last forecast serves on while no new one comes.

    The house's own outdoor thermometer goes first, and the entity is shifted to agree with it.
    """

    def __init__(
        self, hass: HomeAssistant, journal: Journal, entity_id: str, thermometer: str | None = None
    ) -> None:
        self._hass, self._entity_id = hass, entity_id
        self._reported_c = journal.watch(entity_id, partial(readings.temperature_c, hass))
        self._own_c = journal.watch(thermometer, partial(readings.temperature_c, hass))
        self._cover = journal.watch(
            entity_id, lambda state: readings.number(state.attributes.get("cloud_coverage"))
        )
        self._by_condition = journal.watch(entity_id, lambda state: _CLOUD_PERCENT.get(state.state))
        self._cloud_percent, self._shift_k = self._by_condition, 0.0
        self._coming_c: Points = []
        self._coming_cloud_percent: Points = []

    async def refresh(self, start: datetime) -> None:
        """Fetch the hourly forecast, in the step that begins at `start`.

        The models must be planned with the sun that they have learned from. So the cloud cover
        counts only if the state and the forecast both have it, and else the condition does.
        """
        self._compare(start)
        state = self._hass.states.get(self._entity_id)
        if not state or state.state in readings.ABSENT:
            return
        response = await actions.ask(
            self._hass, "weather", "get_forecasts", entity_id=self._entity_id, type="hourly"
        )
        hours = response.get(self._entity_id, {}).get("forecast") or []
        in_celsius = partial(readings.celsius, unit=readings.temperature_unit(self._hass, state))
        degrees = _points(hours, "temperature", in_celsius)
        if degrees or not self._coming_c:
            cover = _points(hours, "cloud_coverage", readings.number)
            has_cover = self._cover.latest is not None and len(cover) >= len(degrees) / 2
            conditions = _points(hours, "condition", _CLOUD_PERCENT.get)
            self._coming_c, self._coming_cloud_percent = degrees, cover if has_cover else conditions
            self._cloud_percent = self._cover if has_cover else self._by_condition

    def outdoor_c(self, start: datetime, end: datetime) -> float | None:
        """The mean over a period."""
        if (own_c := self._own_mean_c(start, end)) is not None:
            return own_c
        reported_c = self._reported_c.mean(start, end)
        return None if reported_c is None else reported_c + self._shift_k

    def lately_c(self, time: datetime) -> float:
        """The outdoor temperature for a heating curve. There always is one."""
        candidates = (
            self.outdoor_c(time - _LATELY, time),
            self._present_c(time),
            _interpolated(self._coming_c, time),
            _UNKNOWN_OUTDOOR_C,
        )
        return next(value for value in candidates if value is not None)

    def measured(self, end: datetime) -> dict[str, float | None]:
        """The means over the step that ends at `end`."""
        start = end - STEP
        return {
            "outdoor_c": self.outdoor_c(start, end),
            "solar_w_m2": self._solar_w_m2(start + STEP / 2, self._cloud_percent.mean(start, end)),
        }

    def forecast(self, start: datetime) -> dict[str, list[float | None]]:
        """The values in the middle of each step from `start` on."""
        middles = [time + STEP / 2 for time in steps_ahead(start)]
        coming_c = [(time, value + self._shift_k) for time, value in self._coming_c]
        outdoor_c = _from_now(start, self._present_c(start), coming_c)
        cloud = _from_now(start, self._cloud_percent.at(start), self._coming_cloud_percent)
        return {
            "outdoor_c": [_interpolated(outdoor_c, time) for time in middles],
            "solar_w_m2": [self._solar_w_m2(time, _interpolated(cloud, time)) for time in middles],
        }

    def _own_mean_c(self, start: datetime, end: datetime) -> float | None:
        own_c = self._own_c.mean(start, end)
        return own_c if self._is_sound(own_c, end) else None

    def _is_sound(self, own_c: float | None, time: datetime) -> bool:
        is_possible = own_c is not None and abs(own_c) < _POSSIBLE_C
        return is_possible and self._own_c.changed_between(time - _STUCK, time)

    def _present_c(self, time: datetime) -> float | None:
        if self._is_sound(own_c := self._own_c.at(time), time):
            return own_c
        reported_c = self._reported_c.at(time)
        return None if reported_c is None else reported_c + self._shift_k

    def _compare(self, now: datetime) -> None:
        """A day's median passes over the hours in which the sun shines on the thermometer."""
        ends = (now - k * STEP for k in range(_DAY // STEP))
        # A thermometer counts as stuck only after hours, and those must not count here either.
        periods = [(t - STEP, t) for t in ends if self._own_c.changed_between(t - 2 * STEP, t)]
        pairs = [(self._own_mean_c(*period), self._reported_c.mean(*period)) for period in periods]
        shifts_k = [own - other for own, other in pairs if own is not None and other is not None]
        if shifts_k:
            self._shift_k = median(shifts_k)

    def _solar_w_m2(self, time: datetime, cloud_percent: float | None) -> float:
        """On the horizontal: Haurwitz's clear sky, dimmed by Kasten and Czeplak's cloud factor."""
        height = math.sin(math.radians(elevation(get_astral_observer(self._hass), time)))
        if height <= 0:
            return 0.0
        cloud = _USUAL_CLOUD_PERCENT if cloud_percent is None else min(max(cloud_percent, 0), 100)
        return 1098 * height * math.exp(-0.057 / height) * (1 - 0.75 * (cloud / 100) ** 3.4)


def _points(hours: list[dict[str, Any]], key: str, read: Callable[[Any], float | None]) -> Points:
    found = ((readings.time(hour.get("datetime")), read(hour.get(key))) for hour in hours)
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
