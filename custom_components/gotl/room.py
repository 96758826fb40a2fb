"""One room: what its people want, what is measured in it, and what its heater does now."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from homeassistant.config_entries import ConfigSubentry
from homeassistant.const import CONF_NAME
from homeassistant.core import HomeAssistant

from . import const, presence, readings
from .const import STEP
from .devices import Thermostat, heater_for
from .journal import Journal
from .timeline import Timeline, step_start, steps_ahead

FROST_C = 7.0  # the set point of a room that is off
COLDEST_C = 12.0  # how far an empty room may cool
HIGHEST_C = 28.0
BOOST_K, BOOST = 2.0, timedelta(hours=1)
SHORTEST_RUN = timedelta(minutes=5)
_DEFAULT_C = 21.0
_HYSTERESIS_K = 0.3
_STILL = timedelta(hours=6)  # so long at full output, or at none in the cold, moves any room
_COLD_K = 10.0  # below the room
_POSSIBLE_C = (-30.0, 50.0)
_TOUCH = timedelta(hours=1)
_FREE_HEAT_K, _DESIGN_LIFT_K, _UNKNOWN_OUTDOOR_C = 3.0, 35.0, 5.0


@dataclass
class Wish:
    """What was set on a room's thermostat. Times are in seconds since 1970, to be stored."""

    setpoint_c: float = _DEFAULT_C
    on: bool = True
    away: bool = False
    boost_until: float = 0.0
    touched: float = 0.0


class Room:
    """`name` is its zone in the service. `stored` is its `Wish`, if it has had one."""

    def __init__(
        self,
        hass: HomeAssistant,
        journal: Journal,
        subentry: ConfigSubentry,
        away_drop_k: float,
        stored: Mapping[str, Any] | None,
    ) -> None:
        self._hass, self._away_drop_k = hass, away_drop_k
        self.id, self.title, self.config = subentry.subentry_id, subentry.title, subentry.data
        self.name: str = self.config[CONF_NAME]
        self.heater = heater_for(hass, self.config[const.HEATER])
        self.wish = Wish(**stored) if stored else Wish(self._first_setpoint_c())
        self._room_c = journal.watch(
            self.config[const.THERMOMETER], partial(readings.temperature_c, hass)
        )
        self.heating = journal.watch(self.heater.entity_id, self.heater.output)
        self._window = journal.watch(self.config.get(const.WINDOW), readings.is_on)
        self._present = journal.watch(self.config.get(const.PRESENCE), readings.is_on)
        self._commanded = Timeline()
        self._calls_for_heat = False
        self._stuck_at: datetime | None = None  # when its reading should have moved

    @property
    def window_open(self) -> bool:
        return bool(self._window.latest)

    def room_c(self) -> float | None:
        """None while the thermometer is unavailable, has failed, or is stuck.

        Silence is no failure, because many thermometers report only on change.
        """
        room_c = self._room_c.latest
        if self._stuck_at and not self._room_c.changed_after(self._stuck_at):
            return None
        # Exactly 0 is what many sensors and gateways report when they fail.
        return room_c if room_c and _POSSIBLE_C[0] < room_c < _POSSIBLE_C[1] else None

    def is_boosted(self, time: datetime) -> bool:
        return self.wish.on and time.timestamp() < self.wish.boost_until

    def is_neglected(self, now: datetime) -> bool:
        """Whether it is colder than any control that works would leave it."""
        room_c = self.room_c()
        return room_c is not None and room_c < min(COLDEST_C, self.setpoint_c(now) - 2)

    def setpoint_c(self, time: datetime) -> float:
        """The set point that counts at `time`, with the mode and the preset."""
        if not self.wish.on:
            return FROST_C
        if self.is_boosted(time):
            return self.wish.setpoint_c + BOOST_K
        return max(self.wish.setpoint_c - self.wish.away * self._away_drop_k, FROST_C)

    def measured(self, end: datetime) -> dict[str, float | None]:
        """What a step needs to know of the one that ends at `end`."""
        return {
            "room_c": self._room_c.at(end),
            "heating": self.heating.mean(end - STEP, end),
            "window_open": float(self._window.integral(end - STEP, end) > 0),
        }

    def forecast(self, now: datetime) -> dict[str, list[float]]:
        """The set point and the presence in each step, from the one that holds `now`."""
        start = step_start(now)
        forecast = {"setpoint_c": [self.setpoint_c(max(t, now)) for t in steps_ahead(start)]}
        if const.PRESENCE in self.config:
            touched = now.timestamp() - self.wish.touched < _TOUCH.total_seconds()
            forecast["presence"] = presence.expected(self._present, start, now, touched)
        return forecast

    def overruled(self, now: datetime) -> tuple[float, str] | None:
        """The output and its reason, where the people's word counts more than any plan."""
        room_c = self.room_c()
        if self.window_open or not self.wish.on:
            if room_c is not None and self._thermostat(room_c, FROST_C):
                return 1.0, "heating against frost"
            if self.window_open:
                return 0.0, "a window is open"
            # Without a thermometer, the service or the weather must keep the frost out.
            return None if room_c is None else (0.0, "the room is switched off")
        if self.is_boosted(now) and room_c is not None:
            return float(self._thermostat(room_c, self.setpoint_c(now))), "boost"
        return None

    def by_thermostat(self, now: datetime, outdoor_c: float | None) -> float:
        """The output without the service. Without a thermometer too, it follows the weather."""
        if self._should_have_moved(now, outdoor_c):
            self._stuck_at = now
        room_c, setpoint_c = self.room_c(), self.setpoint_c(now)
        if room_c is not None:
            return float(self._thermostat(room_c, setpoint_c))
        lift_k = setpoint_c - (_UNKNOWN_OUTDOOR_C if outdoor_c is None else outdoor_c)
        return min(max((lift_k - _FREE_HEAT_K) / _DESIGN_LIFT_K, 0.0), 1.0)

    async def heat(self, share: float, now: datetime) -> None:
        """Give this share of full output in the present step. It is called every minute."""
        output = share if self.heater.modulates else float(self._is_due(share, now))
        self._commanded.add(now, output)
        self._commanded.forget(now - STEP)
        await self.heater.heat(output, self.setpoint_c(now))

    async def release(self, as_found: Any, now: datetime) -> None:
        """Leave the heater in a state that is safe without gotl."""
        self._commanded.add(now, None)
        leave_open = self.config.get(const.OPEN_WHEN_STOPPED, False)
        await self.heater.release(as_found, self.setpoint_c(now + BOOST), leave_open)

    def _should_have_moved(self, now: datetime, outdoor_c: float | None) -> bool:
        """The service has a model for this. Without it, only a heater that never switches tells."""
        room_c, heating = self._room_c.latest, self.heating.mean(now - _STILL, now)
        if room_c is None or heating is None or self._room_c.changed_after(now - _STILL):
            return False
        is_cold = outdoor_c is not None and outdoor_c < room_c - _COLD_K
        return heating > 0.99 or (heating < 0.01 and is_cold)

    def _is_due(self, share: float, now: datetime) -> bool:
        """An on/off heater runs until it has had its share of the step, and never briefly."""
        if (1 - share) * STEP < SHORTEST_RUN:
            return True
        start = step_start(now)
        owed = share * STEP - timedelta(seconds=self._commanded.integral(start, now))
        return owed > (timedelta(seconds=30) if self._commanded.latest else 0.9 * SHORTEST_RUN)

    def _thermostat(self, room_c: float, setpoint_c: float) -> bool:
        margin_k = _HYSTERESIS_K if self._calls_for_heat else -_HYSTERESIS_K
        self._calls_for_heat = room_c < setpoint_c + margin_k
        return self._calls_for_heat

    def _first_setpoint_c(self) -> float:
        """That of the room's own thermostat, if it has one."""
        state = self.heater.state if isinstance(self.heater, Thermostat) else None
        found_c = readings.temperature_c(self._hass, state) if state else None
        return found_c if found_c and FROST_C < found_c <= HIGHEST_C else _DEFAULT_C
