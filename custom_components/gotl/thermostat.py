"""A room's own thermostat, which gotl leads along the plan with a few set points a day."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from homeassistant.const import EntityCategory
from homeassistant.core import HomeAssistant, State, split_entity_id
from homeassistant.helpers import entity_registry
from homeassistant.util import dt as dt_util

from . import readings
from .client import Json
from .const import STEP
from .devices import Device
from .heaters import Opening

LOOK_AHEAD = timedelta(hours=3)
_CALLS_OF_ONE, _CALLS_OF_ALL = 12, 60  # in a day. A cloud may allow 100 for the whole home.
_DAY, _LONGEST_PAUSE = timedelta(days=1), timedelta(hours=6)
_HYSTERESIS_K = 0.3  # a thermostat starts about so far below its set point
_TOO_LOW_K, _TOO_HIGH_K = 0.3, 0.5  # a set point that is nearer to the wanted one stays
_IDLE, _FULL = 0.1, 0.8  # shares of full output
_RANGE = ("target_temp_low", "target_temp_high")
_HEATING_MODES = ("heat", "auto", "heat_cool")


def operated_entity(hass: HomeAssistant, entity_id: str) -> str:
    """The entity itself, or the thermostat of a radiator valve of which it is only a setting.

    A Sonoff TRVZB's "opening degree" is how far it opens while its own thermostat calls for heat.
    """
    registry = entity_registry.async_get(hass)
    entry = registry.async_get(entity_id)
    if not entry or entry.domain != "number" or not entry.device_id:
        return entity_id
    is_setting = entry.entity_category == EntityCategory.CONFIG or "_degree" in entry.unique_id
    siblings = entity_registry.async_entries_for_device(registry, entry.device_id)
    thermostats = [other.entity_id for other in siblings if other.domain == "climate"]
    return thermostats[0] if is_setting and len(thermostats) == 1 else entity_id


def is_thermostat(hass: HomeAssistant, entity_id: str) -> bool:
    return split_entity_id(operated_entity(hass, entity_id))[0] == "climate"


def daily_calls(thermostats: int) -> int:
    """How many calls a day each of so many thermostats may get for the plan's sake."""
    return min(_CALLS_OF_ONE, _CALLS_OF_ALL // max(thermostats, 1))


def planned_setpoint_c(zone: Json) -> float:
    """The set point at which a thermostat heats about as the plan in a `zone`'s answer does.

    That is the peak of the next hours, or of a run at full output. In a pause it is where heating
    resumes, and no more than is wished, in case the room cools faster than planned.
    """
    plan = zone["plan"]
    heating, room_c = plan["heating"][plan["step"] :], plan["room_c"][plan["step"] :]
    if max(heating[:2]) < _IDLE:
        resumes = next((k for k, share in enumerate(heating) if share >= _IDLE), len(heating))
        return min(min(room_c[:resumes]) + _HYSTERESIS_K, zone["setpoint_c"])
    run = next((k for k, share in enumerate(heating) if share < _FULL), len(heating))
    return max(room_c[: max(run, LOOK_AHEAD // STEP)]) + _HYSTERESIS_K


class Thermostat(Device):
    """`chosen_id` is the entity in the room's form, and `budget` comes from `daily_calls`."""

    def __init__(self, hass: HomeAssistant, chosen_id: str, budget: int) -> None:
        super().__init__(hass, operated_entity(hass, chosen_id))
        self._limit = Opening(hass, chosen_id) if chosen_id != self.entity_id else None
        self._budget, self._pause = budget, min(2 * _DAY / budget, _LONGEST_PAUSE)
        self._wish_c: float | None = None
        self._target_c = 0.0

    def output(self, state: State) -> float | None:
        """1 if a state shows that it heats."""
        if state.state in readings.ABSENT:
            return None
        if state.state not in _HEATING_MODES:
            return 0.0
        if action := state.attributes.get("hvac_action"):
            return float(action in ("heating", "preheating"))
        attributes = state.attributes
        wanted = readings.number(attributes.get("temperature") or attributes.get(_RANGE[0]))
        actual = readings.number(attributes.get("current_temperature"))
        return None if wanted is None or actual is None else float(actual < wanted)

    async def hold(self, wish_c: float, planned_c: float | None, error_k: float) -> None:
        """Keep the room at `planned_c` while calls are left, and else at what the people wish.

        `error_k` is by how much its own sensor reads too warm. A new wish is sent at once.
        """
        calls, is_new = self.calls_in_a_day, wish_c != self._wish_c
        wanted_c = (wish_c if planned_c is None else planned_c) + error_k
        if is_new or self._misses(wanted_c):
            # The last call is kept for the way back from a preheating or a pause.
            wanted_c = wanted_c if calls < self._budget - 1 else wish_c + error_k
            if is_new or self._misses(wanted_c):
                self._target_c = wanted_c
        self._wish_c = wish_c
        if is_new:
            self.insist()
        elif calls > self._budget and dt_util.utcnow() - self._calls[-1] < self._pause:
            return  # it ignores its commands, or something else keeps setting it
        await self._open_limit()
        # In another mode it would follow its own schedule, or cool down to the set point.
        if self.state and self.state.state != "heat":
            await self._command(False, "set_hvac_mode", hvac_mode="heat")
        if self.state and self.state.state == "heat":
            await self._set_temperature(self._target_c)

    def as_found(self) -> Json | None:
        if not self.state or self.state.state in readings.ABSENT:
            return None
        attributes = self.state.attributes
        found = {name: readings.number(attributes.get(name)) for name in _RANGE}
        return found | {
            "mode": self.state.state,
            "setpoint_c": readings.temperature_c(self._hass, self.state),
            "preset": attributes.get("preset_mode"),
        }

    async def release(self, found: Mapping[str, Any], setpoint_c: float, for_good: bool) -> None:
        """Give it what it had. Until Home Assistant is back, it heats to the room's set point."""
        self._wish_c, mode = None, found["mode"]
        await self._open_limit()
        if self.state and self.state.state == "heat":
            await self._set_temperature((for_good and found.get("setpoint_c")) or setpoint_c)
        attributes: Mapping[str, Any] = self.state.attributes if self.state else {}
        modes = attributes.get("hvac_modes", ())
        if mode != "heat" and mode in modes and (for_good or mode in _HEATING_MODES):
            is_shown = self.state is not None and self.state.state == mode
            await self._command(is_shown, "set_hvac_mode", hvac_mode=mode)
            span = {name: found.get(name) for name in _RANGE}
            if mode in _HEATING_MODES and None not in span.values():
                await self._command(False, "set_temperature", **span)
        preset = found.get("preset")
        is_lost = preset in (attributes.get("preset_modes") or ()) and for_good
        if is_lost and preset != attributes.get("preset_mode"):
            await self._command(False, "set_preset_mode", preset_mode=preset)

    def _misses(self, wanted_c: float) -> bool:
        """The fewer calls are left, the longer a set point that is too high stays."""
        spent = min(self.calls_in_a_day / self._budget, 1.0)
        return not -_TOO_LOW_K <= self._target_c - wanted_c <= _TOO_HIGH_K * (1 + spent)

    async def _open_limit(self) -> None:
        """At a limit of 0 the radiator would stay shut, whatever its thermostat wants."""
        if (limit := self._limit) and limit.state and limit.output(limit.state) == 0:
            await limit.heat(1.0)
