"""Small Erl programs, for overrides that must work beside a model's own EMS programs."""

import copy

from gotl.building.model import Fields, Model, add, find, same

SCHEDULES = ("Schedule:Constant", "Schedule:Compact", "Schedule:Year", "Schedule:File")
SCHEDULE_VALUE = "Schedule Value"
BEFORE_PREDICTOR = "BeginTimestepBeforePredictor"  # just before the set points are read

_EMS = "EnergyManagementSystem:"
_MANAGER = _EMS + "ProgramCallingManager"
_OURS = "gotl_"
_LAST = "~gotl "  # managers run in their order, which in epJSON is that of their names


def sensor(model: Model, key: str, variable: str = SCHEDULE_VALUE) -> str:
    """Add a sensor, and return its Erl name."""
    return _add(
        model,
        "Sensor",
        output_variable_or_output_meter_index_key_name=key,
        output_variable_or_output_meter_name=variable,
    )


def shared_variable(model: Model) -> str:
    """Add a variable that all programs share and that starts at 0, and return its Erl name."""
    name = _add(model, "GlobalVariable")
    model[_EMS + "GlobalVariable"][name]["variables"] = [{"erl_variable_name": name}]
    _call(model, [f"SET {name} = 0"], {"BeginNewEnvironment"})
    return name


def read_schedule(model: Model, variable: str, schedule: str) -> list[str]:
    """Lines that set `variable` to a schedule's value.

    A sensor shows a program's value for a schedule one step late, so its actuator is read too.
    """
    lines = [f"SET {variable} = {sensor(model, schedule)}"]
    if theirs := own_actuator(model, SCHEDULE_VALUE, schedule):
        lines += [f"IF {theirs} > 0", f"SET {variable} = {theirs}", "ENDIF"]
    return lines


def report(model: Model, lines: list[str], variables: list[str]) -> list[str]:
    """Run `lines` at the end of each zone step. Returns the names that show these variables."""
    program = _call(model, lines, {"EndOfZoneTimestepBeforeZoneReporting"})
    how = {"type_of_data_in_variable": "Averaged", "update_frequency": "ZoneTimestep"}
    how |= {"ems_program_or_subroutine_name": program, "units": "C"}
    return [_add(model, "OutputVariable", ems_variable_name=name, **how) for name in variables]


def actuator(model: Model, component: str, control: str, key: str) -> str:
    """The Erl name of an actuator: the model's own, since a second would undo it, or a new one."""
    return own_actuator(model, control, key) or _add(
        model,
        "Actuator",
        actuated_component_unique_name=key,
        actuated_component_type=component,
        actuated_component_control_type=control,
    )


def own_actuator(model: Model, control: str, key: object) -> str | None:
    """The Erl name of the model's actuator on this object, if it has one."""
    for name, fields in model.get(_EMS + "Actuator", {}).items():
        acts = same(fields.get("actuated_component_control_type"), control)
        if acts and same(fields.get("actuated_component_unique_name"), key):
            return name
    return None


def run_last(model: Model, lines: list[str], everywhere: bool = False) -> None:
    """Add a program that runs after the model's own: before the predictor, or wherever they do."""
    managers = model.get(_MANAGER, {}).values() if everywhere else ()
    points = {str(manager.get("energyplus_model_calling_point")) for manager in managers}
    _call(model, lines, points | {BEFORE_PREDICTOR})


def _call(model: Model, lines: list[str], points: set[str]) -> str:
    name = _add(model, "Program", lines=[{"program_line": line} for line in lines])
    managers = model.setdefault(_MANAGER, {})
    for point in sorted(points):
        if not same(point, "UserDefinedComponentModel"):  # those are called by name
            new = {"energyplus_model_calling_point": point, "programs": []}
            managers.setdefault(_LAST + point, new)["programs"].append({"program_name": name})
    return name


def private_copy(
    model: Model, owner: Fields, key: str, name: str, *kinds: str
) -> tuple[str, str, Fields] | None:
    """Copy the object that `owner[key]` names, and point `owner` at the copy.

    Returns the copy's type, name and fields, or None if there is no such object.
    """
    if not (found := find(model, owner.get(key), *kinds)):
        return None
    kind, owner[key] = found[0], f"gotl {name}"
    add(model, kind, owner[key], **copy.deepcopy(found[1]))
    return kind, owner[key], model[kind][owner[key]]


def override_copy(
    model: Model, kind: str, copied: str, original: str, condition: str, value: str
) -> None:
    """Hold a schedule's copy at `value` while `condition` holds. Both are Erl expressions.

    At other times the copy gets whatever the model's programs set in the original.
    """
    theirs = own_actuator(model, SCHEDULE_VALUE, original)
    ours = actuator(model, kind, SCHEDULE_VALUE, copied)
    lines = [f"IF {condition}", f"SET {ours} = {value}", "ELSE", f"SET {ours} = {theirs or 'Null'}"]
    run_last(model, [*lines, "ENDIF"], everywhere=bool(theirs))


def _add(model: Model, kind: str, /, **fields: object) -> str:
    name = f"{_OURS}{kind.lower()}_{len(model.get(_EMS + kind, ()))}"
    add(model, _EMS + kind, name, **fields)
    return name
