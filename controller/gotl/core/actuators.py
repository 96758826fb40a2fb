"""What a controller can set, and how its requests become a plant's commands."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Actuator:
    """One setting of a zone or of the house, with commands from `low` to `high` in `unit`.

    An `on-off` actuator knows only its two bounds. A command between them keeps it at `high` for
    that share of the step.
    """

    name: str
    unit: str
    low: float
    high: float
    kind: Literal["on-off", "continuous"]


VALVE = Actuator("heating", "1", 0.0, 1.0, "continuous")
SETPOINT = Actuator("heating_setpoint_c", "degC", 5.0, 35.0, "continuous")  # of a zone's thermostat
COOLING_SETPOINT = "cooling_setpoint_c"  # only read
SUPPLY = Actuator("supply_c", "degC", 20.0, 60.0, "continuous")  # of the house
# The set point of the heat pump's own tank thermostat, which also runs its legionella cycle.
TANK = Actuator("tank_setpoint_c", "degC", 10.0, 65.0, "continuous")


@dataclass(slots=True)
class Commands:
    """`zones[zone][name]` and `house[name]` for one step, by the actuators' names.

    An actuator that has no command stays under the plant's own control. Commands are never
    changed once they are made, so a plant may skip those that it has already applied.
    """

    zones: dict[str, dict[str, float]] = field(default_factory=dict)
    house: dict[str, float] = field(default_factory=dict)


class Actuators:
    """The actuators that a controller owns: those of its zones, and the house's own."""

    def __init__(self, zones: Mapping[str, Sequence[Actuator]], house: Sequence[Actuator]) -> None:
        self._of_house = {actuator.name for actuator in house}
        self._by_zone = {
            zone: {actuator.name: actuator for actuator in (*own, *house)}
            for zone, own in zones.items()
        }

    def commands(self, requests: Mapping[str, Mapping[str, float]]) -> Commands:
        """Check each zone's requests. For an actuator of the house, the highest one wins.

        Raises `ValueError` for an unknown actuator, and for a value outside its bounds.
        """
        commands = Commands({}, {})
        for zone, requested in requests.items():
            actuators = self._by_zone[zone]
            commands.zones[zone] = own = {}
            for name, value in requested.items():
                if (actuator := actuators.get(name)) is None:
                    raise ValueError(
                        f"zone {zone!r} has no actuator {name!r}, only {', '.join(actuators)}"
                    )
                if not actuator.low <= value <= actuator.high:
                    raise ValueError(
                        f"{name} of zone {zone!r} is {value}, but must be a number from "
                        f"{actuator.low:g} to {actuator.high:g}"
                    )
                if name in self._of_house:
                    commands.house[name] = max(float(value), commands.house.get(name, actuator.low))
                else:
                    own[name] = float(value)
        return commands
