"""An entity of another integration that gotl operates, and how commands reach it."""

import asyncio
import logging
from collections import deque
from datetime import datetime, timedelta
from typing import Any

from homeassistant.core import HomeAssistant, State, split_entity_id
from homeassistant.util import dt as dt_util
from homeassistant.util.unit_conversion import TemperatureConverter

from . import readings

_LOGGER = logging.getLogger(__name__)
_TIMEOUT_S = 10
_REPEAT = timedelta(minutes=5)  # a device on a battery may take minutes to confirm a command
_LONGEST_WAIT = timedelta(hours=3)
_DAY = timedelta(days=1)


class Device:
    """A command that fails or has no effect is repeated, after a wait that doubles each time.

    Attributes:
        has_failed: Whether the last call raised an error.
    """

    _backs_off = True  # its calls may count against a cloud's quota, or wear out its memory

    def __init__(self, hass: HomeAssistant, entity_id: str) -> None:
        self._hass, self.entity_id = hass, entity_id
        self._domain = split_entity_id(entity_id)[0]
        self._last: tuple[str, dict[str, Any]] | None = None
        self._wait, self._next_try = _REPEAT, dt_util.utcnow()
        self._calls: deque[datetime] = deque()
        self._state_before: State | None = None  # as it was when the last command went out
        self._is_unconfirmed = self.has_failed = False

    @property
    def state(self) -> State | None:
        """None while the entity is unavailable."""
        state = self._hass.states.get(self.entity_id)
        return state if state and state.state != "unavailable" else None

    @property
    def has_obeyed(self) -> bool:
        """Whether the last command arrived, as far as can be told."""
        return not self.has_failed

    @property
    def calls_in_a_day(self) -> int:
        """Of the last 24 hours."""
        while self._calls and self._calls[0] <= dt_util.utcnow() - _DAY:
            self._calls.popleft()
        return len(self._calls)

    def as_found(self) -> Any:
        """What must be known of the time before gotl, to give the device back, as JSON data.

        None while the entity does not show it.
        """
        return self.state and self.state.state

    def insist(self) -> None:
        """Send the next command without any wait."""
        self._next_try = dt_util.utcnow()

    def _attribute(self, name: str, otherwise: float) -> float:
        value = readings.number(self.state.attributes.get(name)) if self.state else None
        return otherwise if value is None else value

    async def _command(self, is_shown: bool, action: str, **data: Any) -> None:
        """Call the entity's action, unless its state shows the result or it is too soon.

        After another command that is still unconfirmed, the state says nothing.
        """
        now, is_same = dt_util.utcnow(), self._last == (action, data)
        if is_shown and (is_same or not self._is_unconfirmed):
            self._is_unconfirmed = self.has_failed = False
            return
        if self._backs_off:
            is_retry = is_same or self.has_failed
        else:
            is_retry = is_same and self._is_unconfirmed
        if not self.state or (is_retry and now < self._next_try):
            return
        doubles = self._backs_off and is_retry and now - self._next_try < _LONGEST_WAIT
        self._wait = min(2 * self._wait, _LONGEST_WAIT) if doubles else _REPEAT
        self._last, self._is_unconfirmed, self._next_try = (action, data), True, now + self._wait
        self._state_before = self.state
        self._calls.append(now)
        _LOGGER.debug("Call %d in a day for %s: %s", self.calls_in_a_day, self.entity_id, action)
        try:
            async with asyncio.timeout(_TIMEOUT_S):
                await self._hass.services.async_call(
                    self._domain, action, {"entity_id": self.entity_id, **data}, blocking=True
                )
        except Exception as error:  # another integration's code, and other rooms must go on
            _LOGGER.warning("%s failed for %s: %r", action, self.entity_id, error)
            self.has_failed = True
        else:
            self.has_failed = False

    async def _set_temperature(self, wanted_c: float) -> None:
        if state := self.state:
            unit = readings.temperature_unit(self._hass, state)
            await self._set_value(TemperatureConverter.convert(wanted_c, readings.CELSIUS, unit))

    async def _set_value(self, wanted: float) -> None:
        """A number's value or a thermostat's set point, in its own unit, limits and resolution."""
        if not (state := self.state):
            return
        low, high = readings.limits(state)
        if self._domain in readings.NUMBERS:
            step = self._attribute("step", 1.0) or 1.0
            wanted = min(max(round(low + round((wanted - low) / step) * step, 6), low), high)
            shown = readings.number(state.state)
            is_shown = shown is not None and abs(shown - wanted) < step / 2
            await self._command(is_shown, "set_value", value=wanted)
            return
        is_celsius = readings.temperature_unit(self._hass, state) == readings.CELSIUS
        step = self._attribute("target_temp_step", 0.5 if is_celsius else 1.0) or 1.0
        if not is_celsius:  # a converted limit is shown rounded, and may be refused
            low, high = low + 1, high - 1
        wanted = min(max(round(round(wanted / step) * step, 2), low), high)
        is_shown = abs(self._attribute("temperature", -1e3) - wanted) <= 0.6 * step
        await self._command(is_shown, "set_temperature", temperature=wanted)
