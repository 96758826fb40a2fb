"""Erl programs that let a command replace a zone's heating set point, and tell which one acted.

A command means what the same number would in the thermostat's schedule: an operative temperature
for an operative thermostat, and the bottom of the swing for one with a cutout difference.
"""

import copy
from typing import NamedTuple

from gotl.building import erl, thermostats
from gotl.building.model import Fields, Model, add, same
from gotl.building.thermostats import (
    COOLING_FIELD,
    DUAL,
    EITHER,
    HEATING_FIELD,
    HEATING_ONLY,
    PLAIN,
    STAGED,
    SetpointZone,
    Thermostat,
)
from gotl.building.wiring import Term
from gotl.building.zones import zone_groups

USED_HEATING = "Zone Thermostat Heating Setpoint Temperature"
CONTROL_TYPE = "Zone Thermostat Control Type"
MODES = {HEATING_ONLY: 1, EITHER: 3, DUAL: 4}  # the control types that heat

_USED_COOLING = "Zone Thermostat Cooling Setpoint Temperature"
_NO_COOLING_C = 60
_COMFORT_GAP_K = 0.5  # a cooling set point that follows the PMV is known only from the last step


class Acted(NamedTuple):
    """The set points of a zone step. Each is 0 while the zone is not heated, or not cooled."""

    heating: Term
    cooling: Term


class _Names(NamedTuple):
    """A zone's Erl variables. `capped` is the command, at most `cooling`.

    `heating` is what the thermostat gets, which is less if a radiant unit's set point lies above.
    """

    command: str
    capped: str
    cooling: str
    heating: str


def add_override(model: Model, zone: SetpointZone, lift_cooling: bool = False) -> Acted:
    """Let the schedule `zone.command` replace the zone's heating set points, while it is above 0.

    EnergyPlus ends the run if a heating set point lies above the cooling one, and that may change
    within a control step. So the command is capped here, in each zone step. With `lift_cooling`,
    the thermostat's cooling gives way instead.
    """
    add(model, "Schedule:Constant", zone.command, hourly_value=0)
    capped, cooling = erl.shared_variable(model), erl.shared_variable(model)
    names = _Names(erl.sensor(model, zone.command), capped, cooling, capped)
    before = [f"SET gotl_before = {names.capped}", *_cap(model, zone, names, lift_cooling)]
    after = ["SET gotl_heating = 0", "SET gotl_cooling = 0"]
    moved: dict[str, str] = {}
    if radiant := [unit for unit in zone.units if unit.heating_fields]:
        highest_c, moved = _move_together(model, zone, names, before)
    if thermostat := zone.thermostat:
        own = [moved[one] for one in thermostat.heating.values() if one in moved]
        if own and not lift_cooling:
            names = names._replace(heating=own[0])
        share, surfaces_c = _operative_parts(model, zone.name, thermostat, before)
        before += _actuate(model, zone.name, thermostat, names, lift_cooling, share, surfaces_c)
        after += _used(model, zone.name, thermostat, names, share, surfaces_c)
        after += ["SET gotl_heating = 0"] * (not zone.follows_thermostat)
    if radiant:
        after += [f"SET gotl_heating = @Max gotl_heating {highest_c}"]
    erl.run_last(model, before)
    if thermostat and thermostat.ignores_actuator:
        _override_thermostat_schedules(model, zone.name, thermostat, names, lift_cooling)
    if thermostat and EITHER in thermostat.heating:
        _make_dual(model, zone.name, thermostat, names)
    for unit in radiant:
        fields, owner = unit.equipment.fields, unit.equipment.name
        for key in unit.heating_fields:
            _override_schedule(model, fields, key, owner, names, moved[fields[key]])
    keys = erl.report(model, after, ["gotl_heating", "gotl_cooling"])
    return Acted(*(Term("EMS", key) for key in keys))


def _cap(model: Model, zone: SetpointZone, names: _Names, lift_cooling: bool) -> list[str]:
    thermostat = None if lift_cooling else zone.thermostat
    schedules = [unit.equipment.fields.get(unit.cooling_field) for unit in zone.units]
    schedules += thermostat.cooling.values() if thermostat else []
    lowered = f"SET {names.cooling} = @Min {names.cooling} gotl_value"
    lines = [f"SET {names.cooling} = {_NO_COOLING_C}"]
    for schedule in filter(None, schedules):
        lines += [*erl.read_schedule(model, "gotl_value", schedule), lowered]
    if thermostat and thermostat.by_comfort:
        mode, used_c = (erl.sensor(model, zone.name, v) for v in (CONTROL_TYPE, _USED_COOLING))
        lines += [f"IF {mode} == {MODES[DUAL]}", f"SET gotl_value = {used_c} - {_COMFORT_GAP_K}"]
        lines += [lowered, "ENDIF"]
    # The top of the heating's swing must stay below the bottom of the cooling's.
    gap_k = 2 * thermostat.cutout_k + 0.01 if thermostat and thermostat.cutout_k else 0
    lines += [f"SET gotl_value = {names.cooling} - {gap_k}"]
    return [*lines, f"SET {names.capped} = @Min {names.command} gotl_value"]


def _move_together(
    model: Model, zone: SetpointZone, names: _Names, before: list[str]
) -> tuple[str, dict[str, str]]:
    """The highest of a zone's set points becomes the command, and the others keep their distances.

    So a backup heater stays one. Returns the Erl variable of that highest one, and by schedule that
    of its moved value.
    """
    schedules = [unit.equipment.fields[key] for unit in zone.units for key in unit.heating_fields]
    if zone.thermostat and zone.follows_thermostat:
        schedules += zone.thermostat.heating.values()
    moved = {schedule: erl.shared_variable(model) for schedule in dict.fromkeys(schedules)}
    highest_c = erl.shared_variable(model)
    before.append(f"SET {highest_c} = 0")
    for schedule, variable in moved.items():
        before += erl.read_schedule(model, variable, schedule)
        before.append(f"SET {highest_c} = @Max {highest_c} {variable}")
    before.append(f"IF {names.command} > 0")
    before += [f"SET {own} = {own} + {names.capped} - {highest_c}" for own in moved.values()]
    before += [f"SET {highest_c} = {names.capped}", "ENDIF"]
    return highest_c, moved


def _operative_parts(
    model: Model, zone: str, thermostat: Thermostat, before: list[str]
) -> tuple[str, str]:
    """The surfaces' share and their temperature in Erl, as the thermostat sees them in a step."""
    if not (share := thermostat.radiant_share):
        return "0", "0"
    surfaces_c = erl.shared_variable(model)
    before.append(f"SET {surfaces_c} = {erl.sensor(model, zone, 'Zone Mean Radiant Temperature')}")
    return erl.sensor(model, share) if isinstance(share, str) else f"{share}", surfaces_c


def _actuate(
    model: Model,
    zone: str,
    thermostat: Thermostat,
    names: _Names,
    lift_cooling: bool,
    share: str,
    surfaces_c: str,
) -> list[str]:
    """The actuators take air temperatures."""
    if thermostat.names.keys() == {STAGED}:  # which has none
        return []
    values = {"Heating Setpoint": names.heating}
    if lift_cooling or (thermostat.cooling and thermostat.shifted and not thermostat.by_comfort):
        values["Cooling Setpoint"] = names.cooling
    component = "Zone Temperature Control" if PLAIN in thermostat.names else "Zone Comfort Control"
    actuators = {erl.actuator(model, component, key, zone): value for key, value in values.items()}
    return [
        f"IF {names.command} > 0",
        *(
            f"SET {a} = ({v} - {share} * {surfaces_c}) / (1 - {share})"
            for a, v in actuators.items()
        ),
        "ELSEIF gotl_before > 0",  # only once, since the model's own programs may set them too
        *(f"SET {actuator} = Null" for actuator in actuators),
        "ENDIF",
    ]


def _used(
    model: Model, zone: str, thermostat: Thermostat, names: _Names, share: str, surfaces_c: str
) -> list[str]:
    """Sets `gotl_heating` and `gotl_cooling` at the end of a step."""
    mode, lines = erl.sensor(model, zone, CONTROL_TYPE), []
    for name, variable, other_mode in (
        ("gotl_heating", USED_HEATING, 2),
        ("gotl_cooling", _USED_COOLING, 1),
    ):
        air_c = erl.sensor(model, zone, variable)
        lines += [f"IF ({mode} > 0) && ({mode} <> {other_mode})"]
        lines += [f"SET {name} = (1 - {share}) * {air_c} + {share} * {surfaces_c}", "ENDIF"]
    if not thermostat.ignores_actuator:
        return lines
    # What EnergyPlus reports for these jumps between the ends of their swing.
    for kind, schedule in thermostat.heating.items():
        lines += [f"IF {mode} == {MODES[kind]}" if kind != STAGED else "IF 1 > 0"]
        lines += _heating_of(model, schedule, names)
        lines += ["SET gotl_heating = gotl_value"]
        if cooling := thermostat.cooling.get(kind):
            lines += erl.read_schedule(model, "gotl_cooling", cooling)
        lines += ["ENDIF"]
    return lines


def _heating_of(model: Model, schedule: str, names: _Names) -> list[str]:
    """Sets `gotl_value` to the command, or without one to the schedule's set point."""
    return [
        *erl.read_schedule(model, "gotl_value", schedule),
        *(f"IF {names.command} > 0", f"SET gotl_value = {names.heating}", "ENDIF"),
    ]


def _override_thermostat_schedules(
    model: Model, zone: str, thermostat: Thermostat, names: _Names, lift_cooling: bool
) -> None:
    owners = {}
    if STAGED in thermostat.names:
        owners[STAGED] = _own_object(model, STAGED, thermostat.names[STAGED], zone)
    if thermostat.cutout_k:
        plain = _own_object(model, PLAIN, thermostat.names[PLAIN], zone)
        for kind, (key, _) in thermostats.controls(model, plain).items():
            if kind != EITHER and (own := erl.private_copy(model, plain, key, zone, kind)):
                owners[kind] = own[2]
    for kind, fields in owners.items():
        owner = f"{zone} {kind.rpartition(':')[2]}"
        _override_schedule(model, fields, HEATING_FIELD[kind], owner, names, names.heating)
        if lift_cooling and kind in COOLING_FIELD:
            _override_schedule(model, fields, COOLING_FIELD[kind], owner, names, names.cooling)


def _make_dual(model: Model, zone: str, thermostat: Thermostat, names: _Names) -> None:
    """Under a command, part a set point for heating and cooling, or a low one would cool."""
    plain = _own_object(model, PLAIN, thermostat.names[PLAIN], zone)
    if DUAL not in thermostat.heating:
        both = dict.fromkeys((HEATING_FIELD[DUAL], COOLING_FIELD[DUAL]), thermostat.heating[EITHER])
        add(model, DUAL, f"gotl {zone}", **both)
        free = next(n for n in range(1, 5) if not plain.get(f"control_{n}_name"))
        plain |= {f"control_{free}_object_type": DUAL, f"control_{free}_name": f"gotl {zone}"}
    key = "control_type_schedule_name"
    is_single = f"({erl.sensor(model, original := plain[key])} == {MODES[EITHER]})"
    if copied := erl.private_copy(model, plain, key, f"{zone} control type", *erl.SCHEDULES):
        condition = f"({names.command} > 0) && {is_single}"
        erl.override_copy(model, *copied[:2], original, condition, f"{MODES[DUAL]}")


def _own_object(model: Model, kind: str, name: str, zone: str) -> Fields:
    """A zone's thermostat. One of a zone list is split, under the names that EnergyPlus gives."""
    key = "zone_or_zonelist_name"
    if name in model[kind] and not same(model[kind][name][key], zone):
        shared = model[kind].pop(name)
        members = zone_groups(model)[shared[key].upper()]
        model[kind] |= {f"{member} {name}": shared | {key: member} for member in members}
        for other in (f"{PLAIN}:OperativeTemperature", f"{PLAIN}:TemperatureAndHumidity"):
            for label, fields in copy.copy(model.get(other, {})).items():
                if kind == PLAIN and same(fields.get("thermostat_name"), name):
                    del model[other][label]
                    for member in members:
                        own = fields | {"thermostat_name": f"{member} {name}"}
                        add(model, other, f"{member} {label}", **own)
    return model[kind].get(name) or model[kind][f"{zone} {name}"]


def _override_schedule(
    model: Model, fields: Fields, key: str, owner: str, names: _Names, value: str
) -> None:
    """Others may share the schedule that `fields[key]` names, so its owner gets a copy."""
    original = fields[key]
    if copied := erl.private_copy(model, fields, key, f"{owner} {key[:12]}", *erl.SCHEDULES):
        erl.override_copy(model, *copied[:2], original, f"{names.command} > 0", value)
