"""Finds the zones that a set point heats, and what kind of thermostat each has."""

from dataclasses import dataclass, field

from gotl.building import emitters
from gotl.building.emitters.base import AIR, Unit
from gotl.building.model import Fields, Model, find, objects, same
from gotl.building.zones import zone_groups

PLAIN = "ZoneControl:Thermostat"
STAGED, _COMFORT = f"{PLAIN}:StagedDualSetpoint", f"{PLAIN}:ThermalComfort"
DUAL, HEATING_ONLY = "ThermostatSetpoint:DualSetpoint", "ThermostatSetpoint:SingleHeating"
EITHER = "ThermostatSetpoint:SingleHeatingOrCooling"
# By type of object, the fields that name the schedules of its set points.
HEATING_FIELD = {
    HEATING_ONLY: "setpoint_temperature_schedule_name",
    EITHER: "setpoint_temperature_schedule_name",
    DUAL: "heating_setpoint_temperature_schedule_name",
    STAGED: "heating_temperature_setpoint_schedule_name",
}
COOLING_FIELD = {
    EITHER: "setpoint_temperature_schedule_name",
    DUAL: "cooling_setpoint_temperature_schedule_name",
    STAGED: "cooling_temperature_setpoint_base_schedule_name",
}
_OPERATIVE = f"{PLAIN}:OperativeTemperature"
_MODIFIERS = (_OPERATIVE, f"{PLAIN}:TemperatureAndHumidity", "FaultModel:ThermostatOffset")


@dataclass
class Thermostat:
    """A zone's heating thermostat.

    Attributes:
        names: Its objects' names, by type. A staged or comfort control may lie over a plain one.
        heating, cooling: The schedules of its set points, by the type of object that names them.
        shifted: Whether something moves the cooling set point away from those schedules.
        cutout_k: It heats from its set point up to so much above it.
        radiant_share: Of an operative one, the surfaces' share in what it senses, or its schedule.
        by_comfort: Whether its set points follow from a wished PMV.
    """

    names: dict[str, str] = field(default_factory=dict)
    heating: dict[str, str] = field(default_factory=dict)
    cooling: dict[str, str] = field(default_factory=dict)
    shifted: bool = False
    cutout_k: float = 0.0
    radiant_share: float | str = 0.0
    by_comfort: bool = False

    @property
    def ignores_actuator(self) -> bool:
        """Whether EnergyPlus takes its set points from their schedules, whatever EMS says."""
        return bool(self.cutout_k) or STAGED in self.names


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

    @property
    def follows_thermostat(self) -> bool:
        """Whether any of its units does. Radiant ones have set points of their own."""
        return any(not unit.heating_fields for unit in self.units)

    @property
    def sensed(self) -> str:
        """The output variable of the temperature that its set point stands for."""
        if not (self.thermostat and self.follows_thermostat):
            return self.units[0].sensed
        return "Zone Thermostat Operative Temperature" if self.thermostat.radiant_share else AIR


def setpoint_zones(model: Model) -> dict[str, SetpointZone]:
    """By the zone's name in upper case."""
    thermostats, zones = _thermostats(model), {}
    for name, units in emitters.heating_units(model).items():
        if usable := [unit for unit in units if name in thermostats or unit.heating_fields]:
            zones[name] = SetpointZone(name, usable, thermostats.get(name))
    return zones


def controls(model: Model, plain: Fields) -> dict[str, tuple[str, Fields]]:
    """A plain thermostat's set points that heat. By type: the field that names one, and its own."""
    return {
        kind: (key, control[1])
        for number in range(1, 5)
        for kind in (DUAL, HEATING_ONLY, EITHER)
        if same(plain.get(f"control_{number}_object_type"), kind)
        and (control := find(model, plain.get(key := f"control_{number}_name"), kind))
    }


def _thermostats(model: Model) -> dict[str, Thermostat]:
    groups, found = zone_groups(model), dict[str, Thermostat]()
    for kind in (PLAIN, STAGED, _COMFORT):
        for name, fields in model.get(kind, {}).items():
            for zone in groups.get(str(fields.get("zone_or_zonelist_name")).upper(), []):
                thermostat = found.setdefault(zone, Thermostat())
                thermostat.names[kind] = name
                if kind == PLAIN:
                    _read_plain(model, thermostat, fields, (name, f"{zone} {name}"))
                elif kind == STAGED:
                    _read_schedules(thermostat, STAGED, fields)
                else:
                    types = [str(v).lower() for key, v in fields.items() if key.endswith("_type")]
                    thermostat.by_comfort = any("heating" in t or "dual" in t for t in types)
    return {zone: one for zone, one in found.items() if one.heating or one.by_comfort}


def _read_plain(
    model: Model, thermostat: Thermostat, fields: Fields, aliases: tuple[str, str]
) -> None:
    """`aliases` are the names by which other objects may mean this zone's thermostat."""
    for kind, (_, control) in controls(model, fields).items():
        _read_schedules(thermostat, kind, control)
    if thermostat.heating.keys() - {EITHER}:  # to which EnergyPlus applies no cutout
        cutout_k = fields.get("temperature_difference_between_cutout_and_setpoint")
        thermostat.cutout_k = cutout_k if isinstance(cutout_k, int | float) else 0.0
    thermostat.shifted = EITHER in thermostat.heating
    for kind, _, modifier in objects(model, *_MODIFIERS):
        if any(same(modifier.get("thermostat_name"), alias) for alias in aliases):
            thermostat.shifted = True
            if kind == _OPERATIVE and not thermostat.cutout_k:  # a cutout goes by the air
                is_fixed = same(modifier.get("radiative_fraction_input_mode"), "Constant")
                key = "fixed_radiative_fraction" if is_fixed else "radiative_fraction_schedule_name"
                thermostat.radiant_share = modifier.get(key, 0.0)


def _read_schedules(thermostat: Thermostat, kind: str, fields: Fields) -> None:
    for found, keys in ((thermostat.heating, HEATING_FIELD), (thermostat.cooling, COOLING_FIELD)):
        if schedule := fields.get(keys.get(kind, "")):
            found[kind] = schedule
