"""One room: what is measured in it, what the planner is told, and what its heater does now."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from functools import partial
from statistics import fmean
from typing import Any

from homeassistant.config_entries import ConfigSubentry
from homeassistant.const import CONF_NAME
from homeassistant.core import HomeAssistant, split_entity_id

from . import const, presence, readings, setpoints, thermostat
from .client import Json
from .const import STEP, Kind
from .heaters import HEATERS, Heater
from .journal import Journal
from .setpoints import FROST_C, Setpoints, Wish
from .thermostat import Thermostat
from .timeline import Timeline, step_start, steps_ahead
from .timetable import Timetable

COLDEST_C = 12.0  # below it, the service's guard heats
SHORTEST_RUN = timedelta(minutes=5)
_HYSTERESIS_K = 0.3
_STILL = timedelta(hours=6)  # so long at full output, or at none in the cold, moves any room
_COLD_K = 10.0  # below the room
_POSSIBLE_C = (-30.0, 50.0)
_TOUCH, _DAY, _SECOND = timedelta(hours=1), timedelta(days=1), timedelta(seconds=1)
_FREE_HEAT_K, _DESIGN_LIFT_K = 3.0, 35.0
_COMPARED, _MOST_SENSOR_ERROR_K = timedelta(hours=6), 5.0  # of a thermostat's own sensor


def needs_kind(hass: HomeAssistant, config: Mapping[str, Any]) -> bool:
    """Whether only the owner can say what the room's heater is, and has not."""
    heater = config.get(const.HEATER)
    if not heater or const.KIND in config or split_entity_id(heater)[0] == "valve":
        return False
    return not thermostat.is_thermostat(hass, heater)


class Room:
    """`name` is its zone in the service. `stored` is its `Wish`, if it has had one.

    A room without a `heater` has no valve, and the supply temperature heats it.
    """

    def __init__(
        self,
        hass: HomeAssistant,
        journal: Journal,
        subentry: ConfigSubentry,
        away_drop_k: float,
        stored: Mapping[str, Any] | None,
        daily_calls: int,
    ) -> None:
        self._hass, config = hass, subentry.data
        self.id, self.title, self.config = subentry.subentry_id, subentry.title, config
        self.name: str = config[CONF_NAME]
        self.heater: Heater | Thermostat | None = None
        self._own_c = Timeline()
        if (chosen := config.get(const.HEATER)) and thermostat.is_thermostat(hass, chosen):
            self.heater = Thermostat(hass, chosen, daily_calls)
            read = partial(readings.current_c, hass)
            self._own_c = journal.watch(self.heater.entity_id, read, _COMPARED)
        elif chosen:
            self.heater = HEATERS[split_entity_id(chosen)[0]](hass, chosen)
        heater = self.heater
        self.heating = journal.watch(heater.entity_id, heater.output) if heater else Timeline()
        self.setpoints = Setpoints(
            Wish(**stored) if stored else Wish(self._first_setpoint_c()),
            Timetable(hass, journal, config.get(const.SCHEDULE)),
            config.get(const.SETBACK, setpoints.SETBACK_K),
            away_drop_k,
        )
        self._room_c = journal.watch(
            config[const.THERMOMETER], partial(readings.temperature_c, hass)
        )
        self._window = journal.watch(config.get(const.WINDOW), readings.is_on)
        self._present = journal.watch(config.get(const.PRESENCE), readings.is_on)
        self._commanded = Timeline()
        self._calls_for_heat, self._sensor_error_k = False, 0.0
        self._stuck_at: datetime | None = None  # when its reading should have moved

    @property
    def window_open(self) -> bool:
        return bool(self._window.latest)

    @property
    def needs_kind(self) -> bool:
        return needs_kind(self._hass, self.config)

    @property
    def has_water(self) -> bool:
        """Whether the supply temperature may matter to it."""
        return self.config.get(const.KIND) != Kind.ELECTRIC

    def room_c(self) -> float | None:
        """None while the thermometer is unavailable, has failed, or is stuck.

        Silence is no failure, because many thermometers report only on change.
        """
        if self._stuck_at and not self._room_c.changed_after(self._stuck_at):
            return None
        return _believed(self._room_c.latest)

    def lack_k(self, now: datetime) -> tuple[float, float] | None:
        """How far it is below its set point, now and over the last day, if that means anything."""
        if (room_c := self.room_c()) is None or self.window_open:
            return None
        start = step_start(now)
        earlier = (start - k * STEP for k in range(_DAY // STEP))
        lacks_k = [
            self.setpoints.at(time) - then_c
            for time in earlier
            if (then_c := _believed(self._room_c.at(time))) is not None
        ]
        return self.setpoints.at(now) - room_c, fmean(lacks_k or [0.0])

    def is_neglected(self, now: datetime) -> bool:
        """Whether it is colder than any control that works would leave it."""
        room_c = self.room_c()
        return room_c is not None and room_c < min(COLDEST_C, self.setpoints.at(now) - 2)

    def measured(self, end: datetime) -> dict[str, float | None]:
        """What a step needs to know of the one that ends at `end`."""
        heating = {"heating": self.heating.mean(end - STEP, end)} if self.heater else {}
        window_open = float(self._window.integral(end - STEP, end) > 0)
        return {"room_c": self._room_c.at(end), **heating, "window_open": window_open}

    def forecast(self, now: datetime, below_k: float, above_k: float) -> dict[str, list[float]]:
        """The set point and the comfort band in each step, from the one that holds `now`.

        The band's top goes by the day's highest set point, or it would forbid preheating.
        """
        wanted, start = self.setpoints, step_start(now)
        times = steps_ahead(start)
        # A block that begins within a step counts from the step's start.
        wished_c = [wanted.at(now)]
        wished_c += [max(wanted.at(time), wanted.at(time + STEP - _SECOND)) for time in times[1:]]
        present = [1.0] * len(times)
        if const.PRESENCE in self.config:
            touched = now.timestamp() - wanted.wish.touched < _TOUCH.total_seconds()
            present = presence.expected(self._present, start, now, touched)
        steps = list(zip(wished_c, present, strict=True))
        setpoints_c = [c if is_in else min(c, wanted.away_c) for c, is_in in steps]
        top_c = max(map(wanted.scheduled_c, times))
        if self.heater:  # else a low top would take the supply from the other rooms
            top_c = min(top_c, max(setpoints_c))
        return {
            "setpoint_c": setpoints_c,
            "lowest_c": [
                c - below_k if is_in else min(c - below_k, wanted.away_c) for c, is_in in steps
            ],
            "highest_c": [max(c, top_c) + above_k for c in setpoints_c],
        }

    def overruled(self, now: datetime) -> tuple[float, str] | None:
        """The output and its reason, where the people's word counts more than any plan."""
        if not self.heater:
            return None
        room_c = self.room_c()
        if self.window_open or not self.setpoints.wish.on:
            if room_c is not None and self._thermostat(room_c, FROST_C):
                return 1.0, "heating against frost"
            if self.window_open:
                return 0.0, "a window is open"
            # Without a thermometer, the service or the weather must keep the frost out.
            return None if room_c is None else (0.0, "the room is switched off")
        if self.setpoints.is_boosted(now) and room_c is not None:
            return float(self._thermostat(room_c, self.setpoints.at(now))), "boost"
        return None

    def by_thermostat(self, now: datetime, outdoor_c: float) -> float:
        """The output without the service. Without a thermometer too, it follows the weather."""
        if not self.heater:
            return 1.0
        if self._should_have_moved(now, outdoor_c):
            self._stuck_at = now
        room_c, setpoint_c = self.room_c(), self.setpoints.at(now)
        if room_c is not None:
            return float(self._thermostat(room_c, setpoint_c))
        return min(max((setpoint_c - outdoor_c - _FREE_HEAT_K) / _DESIGN_LIFT_K, 0.0), 1.0)

    async def heat(self, share: float, zone: Json | None, now: datetime) -> None:
        """Give this share of full output. It is called every minute.

        A thermostat follows the plan instead, if `zone`, which is the room's answer, is given.
        """
        if isinstance(self.heater, Thermostat):
            await self.heater.hold(*self._aims_c(zone, now), self._own_sensor_error_k(now))
        elif self.heater:
            output = share if self.heater.modulates else float(self._is_due(share, now))
            self._commanded.add(now, output)
            self._commanded.forget(now - STEP)
            await self.heater.heat(output)

    async def release(self, found: Any, now: datetime, for_good: bool) -> None:
        """Leave the heater in a state that is safe without gotl."""
        self._commanded.add(now, None)
        if isinstance(self.heater, Thermostat):
            setpoint_c = self.setpoints.highest_c(now + setpoints.BOOST, _DAY)
            await self.heater.release(found, setpoint_c, for_good)
        elif self.heater:
            await self.heater.heat(float(self.has_water and not self.needs_kind))

    def _aims_c(self, zone: Json | None, now: datetime) -> tuple[float, float | None]:
        """For a thermostat: what is wished in the next hours, and what the plan wants."""
        if self.window_open:
            return FROST_C, None
        wish_c = self.setpoints.highest_c(now, thermostat.LOOK_AHEAD)
        return wish_c, thermostat.planned_setpoint_c(zone) if zone else None

    def _own_sensor_error_k(self, now: datetime) -> float:
        """By how much the thermostat reads warmer than the room's thermometer."""
        if self.room_c() is not None:
            own_c, room_c = (
                line.mean(now - _COMPARED, now) for line in (self._own_c, self._room_c)
            )
            if own_c is None or room_c is None:
                own_c, room_c = self._own_c.latest, self.room_c()
            if own_c is not None and room_c is not None:
                most_k = _MOST_SENSOR_ERROR_K
                self._sensor_error_k = min(max(own_c - room_c, -most_k), most_k)
        return self._sensor_error_k

    def _should_have_moved(self, now: datetime, outdoor_c: float) -> bool:
        """The service has a model for this. Without it, only a heater that never switches tells."""
        room_c, heating = self._room_c.latest, self.heating.mean(now - _STILL, now)
        if room_c is None or heating is None or self._room_c.changed_after(now - _STILL):
            return False
        return heating > 0.99 or (heating < 0.01 and outdoor_c < room_c - _COLD_K)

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
        is_possible = found_c and FROST_C < found_c <= setpoints.HIGHEST_C
        return found_c if found_c and is_possible else setpoints.DEFAULT_C


def _believed(room_c: float | None) -> float | None:
    """Exactly 0 is what many sensors and gateways report when they fail."""
    return room_c if room_c and _POSSIBLE_C[0] < room_c < _POSSIBLE_C[1] else None
