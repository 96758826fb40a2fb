"""Finds the zones that a set point heats, and lets a command replace that set point."""

import copy
from dataclasses import dataclass, field

from gotl.building import emitters, erl
from gotl.building.emitters.base import Unit
from gotl.building.model import Model, add, find, objects, same
from gotl.building.zones import zone_groups

_CONTROL = "Zone Temperature Control"
_DUAL, _HEATING_ONLY = "ThermostatSetpoint:DualSetpoint", "ThermostatSetpoint:SingleHeating"
_EITHER = "ThermostatSetpoint:SingleHeatingOrCooling"
# With these, the cooling set point of the air is not that of the thermostat's schedule.
_MODIFIERS = (
    "ZoneControl:Thermostat:OperativeTemperature",
    "ZoneControl:Thermostat:TemperatureAndHumidity",
)
_PULSE = (
    *("Through: 12/31", "For: SummerDesignDay WinterDesignDay", "Until: 24:00", 0),
    *("For: AllOtherDays", "Until: 09:00", 0, "Until: 13:00", 30, "Until: 24:00", 0),
)
_COOLING, _NO_COOLING_C = "gotl_cooling", 60


@dataclass
class Thermostat:
    """A zone's heating thermostat.

    Attributes:
        cooling: The schedules of its cooling set point.
        shifted: Whether something moves that set point away from those schedules.
        single: Whether one set point serves for heating and for cooling, at times.
    """

    cooling: list[str] = field(default_factory=list)
    shifted: bool = False
    single: bool = False


@dataclass(frozen=True)
class SetpointZone:
    """A zone that is heated up to a set point: its thermostat's, or that of its radiant units."""

    name: str  # in upper case
    units: list[Unit]
    thermostat: Thermostat | None

    @property
    def command(self) -> str:
        """The schedule that carries the commanded set point, and is 0 without a command."""
        return f"gotl {self.name} set point"


def setpoint_zones(model: Model) -> dict[str, SetpointZone]:
    """By the zone's name in upper case."""
    thermostats, zones = _thermostats(model), {}
    for name, units in emitters.heating_units(model).items():
        if usable := [unit for unit in units if name in thermostats or unit.heating_fields]:
            zones[name] = SetpointZone(name, usable, thermostats.get(name))
    return zones


def _thermostats(model: Model) -> dict[str, Thermostat]:
    groups, found = zone_groups(model), {}
    modified = [str(f.get("thermostat_name")).upper() for _, _, f in objects(model, *_MODIFIERS)]
    for name, fields in model.get("ZoneControl:Thermostat", {}).items():
        controls = [
            control
            for number in range(1, 5)
            for kind in (_DUAL, _HEATING_ONLY, _EITHER)
            if same(fields.get(f"control_{number}_object_type"), kind)
            and (control := find(model, fields.get(f"control_{number}_name"), kind))
        ]
        key = "cooling_setpoint_temperature_schedule_name"
        for zone in groups.get(str(fields.get("zone_or_zonelist_name")).upper(), []):
            if controls:
                found[zone] = Thermostat(
                    [own[key] for _, own in controls if own.get(key)],
                    name.upper() in modified or f"{zone} {name.upper()}" in modified,
                    any(kind == _EITHER for kind, _ in controls),
                )
    return found


def add_override(model: Model, zone: SetpointZone, lift_cooling: bool = False) -> None:
    """Let the schedule `zone.command` replace the zone's heating set points, while it is above 0.

    EnergyPlus ends the run if a heating set point lies above the cooling one, and that may change
    within a control step. So the command is capped here, in each zone step. With `lift_cooling`,
    the thermostat's cooling gives way instead.
    """
    add(model, "Schedule:Constant", zone.command, hourly_value=0)
    command = erl.sensor(model, zone.command)
    capped = erl.shared_variable(model)
    thermostat = zone.thermostat
    cooling = [
        name for unit in zone.units if (name := unit.equipment.fields.get(unit.cooling_field))
    ]
    cooling += thermostat.cooling if thermostat and not lift_cooling else []
    lines = [f"SET {_COOLING} = {_NO_COOLING_C}"]
    for schedule in cooling:
        lines += _at_most(model, _COOLING, schedule)
    lines.append(f"SET {capped} = @Min {command} {_COOLING}")
    if thermostat:
        values = {"Heating Setpoint": capped}
        if thermostat.cooling and (lift_cooling or thermostat.shifted):
            values["Cooling Setpoint"] = _COOLING
        names = {erl.actuator(model, _CONTROL, key, zone.name): v for key, v in values.items()}
        # They are released once only, since the model's own programs may set them too.
        lines = [f"SET gotl_before = {capped}", *lines, f"IF {command} > 0"]
        lines += [f"SET {name} = {value}" for name, value in names.items()]
        lines += ["ELSEIF gotl_before > 0", *(f"SET {name} = Null" for name in names), "ENDIF"]
    erl.run_last(model, lines)
    for unit in zone.units:
        _override_schedules(model, unit, command, capped)


def _at_most(model: Model, variable: str, schedule: str) -> list[str]:
    """A sensor shows a program's value for a schedule one step late, so its actuator is read."""
    lowered = f"SET {variable} = @Min {variable} "
    lines = [lowered + erl.sensor(model, schedule)]
    if theirs := erl.own_actuator(model, erl.SCHEDULE_VALUE, schedule):
        lines += [f"IF {theirs} > 0", lowered + theirs, "ENDIF"]
    return lines


def _override_schedules(model: Model, unit: Unit, command: str, capped: str) -> None:
    """Other units may share this one's schedules, so it gets copies."""
    fields = unit.equipment.fields
    for key, offset_k in unit.heating_fields:
        original, name = fields[key], f"{unit.equipment.name} {key}"
        if copied := erl.private_copy(model, fields, key, name, *erl.SCHEDULES):
            value = f"{capped} - {-offset_k}" if offset_k else capped
            erl.override_copy(model, *copied[:2], original, f"{command} > 0", value)


def with_pulse(model: Model, names: list[str]) -> Model:
    """A copy in which these zones are set to 30 °C for four hours a day, to show their output."""
    model = copy.deepcopy(model)
    zones = setpoint_zones(model)
    for zone in (zones[name] for name in names):
        add_override(model, zone, lift_cooling=True)
        del model["Schedule:Constant"][zone.command]
        add(model, "Schedule:Compact", zone.command, data=[{"field": cell} for cell in _PULSE])
    return model
