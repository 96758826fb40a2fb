"""The actuators that an agent owns, as one vector in their own units."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from gotl.config.base import brief
from gotl.control.types import Decision
from gotl.core.actuators import VALVE, Actuator, Commands
from gotl.core.errors import InputError
from gotl.core.signals import Array, Zone

_ROUNDING = 1e-5  # of an actuator's range: what scaling an action in float32 may overshoot


class Actions:
    """Each zone's actuators, named as `living.heating`, and then those of the house."""

    def __init__(self, zones: Sequence[Zone], house: Sequence[Actuator]) -> None:
        self.zones = tuple(zone.name for zone in zones)
        self._open_loops = {zone.name for zone in zones if zone.is_open_loop}
        self._entries: list[tuple[str | None, Actuator]] = [
            (zone.name, actuator) for zone in zones for actuator in zone.actuators
        ]
        self._entries += [(None, actuator) for actuator in house]
        self.names = tuple(f"{zone or 'house'}.{one.name}" for zone, one in self._entries)
        self.low = np.array([actuator.low for _, actuator in self._entries])
        self.high = np.array([actuator.high for _, actuator in self._entries])

    def _commands(self, action: ArrayLike) -> Commands:
        """An action's commands. Raises `InputError` if it is outside the space."""
        commands = Commands({zone: {} for zone in self.zones}, {})
        for (zone, actuator), value in zip(self._entries, self._numbers(action), strict=True):
            if not actuator.low <= value <= actuator.high:
                value = _at_bound(value, zone, actuator)
            (commands.zones[zone] if zone else commands.house)[actuator.name] = value
        return commands

    def decisions(self, action: ArrayLike) -> dict[str, Decision]:
        """An action as a controller's decisions."""
        commands, decisions = self._commands(action), {}
        for zone, own in commands.zones.items():
            further = own | commands.house
            heating = further.pop(VALVE.name, float(zone in self._open_loops))
            decisions[zone] = Decision(heating, "agent", commands=further)
        return decisions

    def action(self, commands: Commands) -> Array:
        """The action that gives these commands. Raises `InputError` if there is none."""
        groups = [*commands.zones.items(), ("house", commands.house)]
        given = {f"{place}.{name}": value for place, own in groups for name, value in own.items()}
        if not given:
            raise InputError(
                "this controller leaves the house to its own controls, which no action can do.",
                key="controller",
            )
        if given.keys() != set(self.names):
            raise InputError(
                f"this controller sets {', '.join(given)}, but the actions are "
                f"{', '.join(self.names)}. `mpc.supply` and `tank` say whether the supply and the "
                "tank are among them.",
                key="controller",
            )
        return np.array([given[name] for name in self.names])

    def _numbers(self, action: ArrayLike) -> list[float]:
        try:
            array = np.asarray(action, np.float64)
            values = (array if array.ndim == 1 else array.ravel()).tolist()
        except (TypeError, ValueError):
            values = []
        if len(values) != len(self.names):
            raise InputError(
                f"found {brief(action)}, but an action needs a number for each of "
                f"{', '.join(self.names)}.",
                key="action",
            )
        return values


def _at_bound(value: float, zone: str | None, actuator: Actuator) -> float:
    bound = actuator.low if value < actuator.low else actuator.high
    if abs(value - bound) <= _ROUNDING * (actuator.high - actuator.low):
        return bound
    raise InputError(
        f"{zone or 'house'}.{actuator.name} is {value:g}, but must be a number from "
        f"{actuator.low:g} to {actuator.high:g}. Gymnasium's wrappers RescaleAction and ClipAction "
        "can keep actions in that range.",
        key="action",
    )
