"""Writes the bodies of steps from the timelines, for the present and the past alike."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from . import readings
from .client import Json
from .room import Room
from .site import Site
from .timeline import step_start


class Steps:
    def __init__(self, hass: HomeAssistant, site: Site, rooms: Sequence[Room]) -> None:
        self._site, self._rooms = site, rooms
        is_celsius = hass.config.units.temperature_unit == readings.CELSIUS
        self.temperature_unit = "degC" if is_celsius else "degF"

    def past(self, time: datetime) -> Json | None:
        """The step at `time` with its price, or None if no thermometer is known then."""
        step = self._measured(time)
        if (price := self._site.prices.past(time)) is not None:
            step["forecast"] = self._series_sent({"price": [price]})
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
        if self._site.tank and step["house"]["tank_c"] is None:  # as after a start within the step
            step["house"]["tank_c"] = self._sent("tank_c", self._site.tank.tank_c.latest)
        return step | {"forecast": revision["forecast"], "advice": revision["advice"]}

    def revision(self, now: datetime, band_k: tuple[float, float], advice: bool) -> Json:
        """All that may change during the step that holds `now`."""
        start = step_start(now)
        weather = self._site.weather.forecast(start)
        shared = self._series_sent(weather)
        zones = {
            room.name: {
                "forecast": shared | self._series_sent(room.forecast(now, *band_k)),
                "window_open": room.window_open,
            }
            for room in self._rooms
        }
        return {
            "time": dt_util.as_local(start).isoformat(),
            "zones": zones,
            "forecast": self._series_sent(self._site.forecast(start, weather["solar_w_m2"])),
            "advice": advice,
        }

    def _measured(self, time: datetime) -> Json:
        shared = self._site.for_rooms(time)
        zones = {
            room.name: {"measured": self._all_sent(shared | room.measured(time))}
            for room in self._rooms
        }
        house = self._all_sent(self._site.measured(time))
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
