"""The entities that gotl operates: each room's heater, and the heat pump's supply temperature."""

import asyncio
import logging
from abc import ABC, abstractmethod
from datetime import datetime, timedelta
from typing import Any

from homeassistant.components.valve import ValveEntityFeature
from homeassistant.const import ATTR_SUPPORTED_FEATURES
from homeassistant.core import HomeAssistant, State, split_entity_id
from homeassistant.util import dt as dt_util
from homeassistant.util.unit_conversion import TemperatureConverter

from . import readings

_LOGGER = logging.getLogger(__name__)
_TIMEOUT_S = 10
_REPEAT = timedelta(minutes=5)  # a device on a battery may take minutes to confirm a command
_PUSH_K = 4.0  # a thermostat is set this far from the set point, so that it does as it is told


class Device:
    """An entity that takes commands. One that fails is logged, and tried again later."""

    def __init__(self, hass: HomeAssistant, entity_id: str) -> None:
        self._hass, self.entity_id = hass, entity_id
        self._domain = split_entity_id(entity_id)[0]
        self._pending: tuple[str, dict[str, Any], datetime] | None = None

    @property
    def state(self) -> State | None:
        """None while the entity is unavailable."""
        state = self._hass.states.get(self.entity_id)
        return state if state and state.state != "unavailable" else None

    def _attribute(self, name: str, otherwise: float) -> float:
        value = readings.number(self.state.attributes.get(name)) if self.state else None
        return otherwise if value is None else value

    def _insist(self) -> None:
        """Send the next command even if it was just sent, because there is no later try."""
        self._pending = self._pending and ("", {}, self._pending[2])

    async def _command(self, is_shown: bool, action: str, **data: Any) -> None:
        """Call the entity's action, unless its state shows the result or it was just called.

        After another command that is still unconfirmed, the state says nothing.
        """
        now, pending = dt_util.utcnow(), self._pending
        is_same = pending is not None and pending[:2] == (action, data)
        if is_shown and (is_same or not pending):
            self._pending = None
        elif self.state and not (pending and is_same and now - pending[2] < _REPEAT):
            self._pending = action, data, now
            try:
                async with asyncio.timeout(_TIMEOUT_S):
                    await self._hass.services.async_call(
                        self._domain, action, {"entity_id": self.entity_id, **data}, blocking=True
                    )
            except Exception as error:  # another integration's code, and other rooms must go on
                _LOGGER.warning("%s failed for %s: %r", action, self.entity_id, error)

    async def _set_temperature(self, wanted_c: float) -> None:
        """In the entity's own unit, limits and resolution."""
        if not (state := self.state):
            return
        unit = readings.temperature_unit(self._hass, state)
        wanted = TemperatureConverter.convert(wanted_c, readings.CELSIUS, unit)
        if self._domain in ("number", "input_number"):
            await self._set_number(wanted)
            return
        step = self._attribute("target_temp_step", 0.5 if unit == readings.CELSIUS else 1.0) or 1.0
        low, high = self._attribute("min_temp", wanted), self._attribute("max_temp", wanted)
        if unit != readings.CELSIUS:  # a converted limit is shown rounded, and may be refused
            low, high = low + 1, high - 1
        wanted = min(max(round(round(wanted / step) * step, 2), low), high)
        is_shown = abs(self._attribute("temperature", -1e3) - wanted) <= 0.6 * step
        await self._command(is_shown, "set_temperature", temperature=wanted)

    async def _set_number(self, wanted: float) -> None:
        low, high = self._attribute("min", 0.0), self._attribute("max", 100.0)
        step = self._attribute("step", 1.0) or 1.0
        wanted = min(max(round(low + round((wanted - low) / step) * step, 6), low), high)
        shown = readings.number(self.state.state) if self.state else None
        is_shown = shown is not None and abs(shown - wanted) < step / 2
        await self._command(is_shown, "set_value", value=wanted)


class Heater(Device, ABC):
    """What heats a room."""

    @property
    def modulates(self) -> bool:
        """Whether it takes any share of full output. Else it takes 0 and 1."""
        return False

    @abstractmethod
    def output(self, state: State) -> float | None:
        """The share of full output that a state shows, whoever set it."""

    @abstractmethod
    async def heat(self, output: float, setpoint_c: float) -> None:
        """Give this share of full output, in a room with this set point."""

    def as_found(self) -> Any:
        """What `release` needs to know of the time before gotl took over, as JSON data."""
        return None

    async def release(self, as_found: Any, setpoint_c: float, leave_open: bool) -> None:
        """Leave it in a state that is safe without gotl."""
        self._insist()
        await self.heat(float(leave_open), setpoint_c)


class Switch(Heater):
    def output(self, state: State) -> float | None:
        return readings.is_on(state)

    async def heat(self, output: float, setpoint_c: float) -> None:
        is_shown = self.state is not None and self.output(self.state) == output
        await self._command(is_shown, "turn_on" if output else "turn_off")


class Valve(Heater):
    @property
    def modulates(self) -> bool:
        features = int(self._attribute(ATTR_SUPPORTED_FEATURES, 0))
        return bool(features & ValveEntityFeature.SET_POSITION)

    def output(self, state: State) -> float | None:
        if state.state in readings.ABSENT:
            return None
        percent = readings.number(state.attributes.get("current_position"))
        return float(state.state in ("open", "opening")) if percent is None else percent / 100

    async def heat(self, output: float, setpoint_c: float) -> None:
        shown = self.output(self.state) if self.state else None
        is_shown = shown is not None and abs(shown - output) < 0.015
        if self.modulates:
            await self._command(is_shown, "set_valve_position", position=round(100 * output))
        else:
            await self._command(is_shown, "open_valve" if output else "close_valve")


class Opening(Heater):
    """A number that is a valve's opening, from its least to its greatest value."""

    @property
    def modulates(self) -> bool:
        return True

    def output(self, state: State) -> float | None:
        value, (low, high) = readings.number(state.state), self._range()
        return None if value is None or high <= low else (value - low) / (high - low)

    async def heat(self, output: float, setpoint_c: float) -> None:
        low, high = self._range()
        await self._set_number(low + output * (high - low))

    def _range(self) -> tuple[float, float]:
        """From the present state, because the recorder does not keep it."""
        return self._attribute("min", 0.0), self._attribute("max", 100.0)


class Thermostat(Heater):
    """It is switched by its set point, so it still limits the room if Home Assistant fails."""

    def output(self, state: State) -> float | None:
        if state.state in readings.ABSENT:
            return None
        if state.state in ("off", "cool", "dry", "fan_only"):
            return 0.0
        if action := state.attributes.get("hvac_action"):
            return float(action in ("heating", "preheating"))
        wanted = readings.number(state.attributes.get("temperature"))
        actual = readings.number(state.attributes.get("current_temperature"))
        return None if wanted is None or actual is None else float(actual < wanted)

    async def heat(self, output: float, setpoint_c: float) -> None:
        # In another mode it would follow its own schedule, or cool down to the low set point.
        if self.state and self.state.state != "heat":
            await self._command(False, "set_hvac_mode", hvac_mode="heat")
        if self.state and self.state.state == "heat":
            await self._set_temperature(round(setpoint_c + (_PUSH_K if output else -_PUSH_K)))

    def as_found(self) -> Any:
        return self.state and self.state.state

    async def release(self, as_found: Any, setpoint_c: float, leave_open: bool) -> None:
        self._insist()
        await self._set_temperature(setpoint_c)
        if as_found == "auto":
            await self._command(False, "set_hvac_mode", hvac_mode=as_found)


class Supply(Device):
    """The heat pump's set point for the water."""

    def as_found(self) -> float | None:
        return readings.temperature_c(self._hass, self.state) if self.state else None

    async def set(self, supply_c: float) -> None:
        await self._set_temperature(supply_c)


HEATERS: dict[str, type[Heater]] = {
    "switch": Switch,
    "input_boolean": Switch,
    "valve": Valve,
    "number": Opening,
    "input_number": Opening,
    "climate": Thermostat,
}


def heater_for(hass: HomeAssistant, entity_id: str) -> Heater:
    return HEATERS[split_entity_id(entity_id)[0]](hass, entity_id)
