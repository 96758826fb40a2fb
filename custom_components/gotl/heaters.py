"""The switches and valves that heat a room. Each takes a share of full output."""

from abc import ABC, abstractmethod

from homeassistant.components.valve import ValveEntityFeature
from homeassistant.const import ATTR_SUPPORTED_FEATURES
from homeassistant.core import State

from . import readings
from .devices import Device


class Heater(Device, ABC):
    _backs_off = False  # nothing else would end its heating

    @property
    def modulates(self) -> bool:
        """Whether it takes any share of full output. Else it takes 0 and 1."""
        return False

    @property
    def has_obeyed(self) -> bool:
        """A radio command can get lost without an error. Then the state stays as it was."""
        is_ignored = self._is_unconfirmed and self.state in (None, self._state_before)
        return not (self.has_failed or is_ignored)

    @abstractmethod
    def output(self, state: State) -> float | None:
        """The share of full output that a state shows, whoever set it."""

    @abstractmethod
    async def heat(self, output: float) -> None:
        """Give this share of full output."""


class Switch(Heater):
    def output(self, state: State) -> float | None:
        return readings.is_on(state)

    async def heat(self, output: float) -> None:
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

    async def heat(self, output: float) -> None:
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

    async def heat(self, output: float) -> None:
        low, high = self._range()
        await self._set_value(low + output * (high - low))

    def _range(self) -> tuple[float, float]:
        """From the present state, because the recorder does not keep it."""
        return self._attribute("min", 0.0), self._attribute("max", 100.0)


HEATERS: dict[str, type[Heater]] = {
    "switch": Switch,
    "input_boolean": Switch,
    "valve": Valve,
    "number": Opening,
    "input_number": Opening,
}
