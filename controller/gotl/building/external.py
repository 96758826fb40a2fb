"""Models made for BCVTB or EnergyPlusToFMU: their interface objects become plain ones.

Every input gets a constant schedule, which holds its initial value during warm-up and which the
FMU then overrides. An Erl variable is a sensor on that schedule, and an actuator is set from one.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from gotl.building.model import Fields, Model, add, find, objects
from gotl.building.wiring import Actuator
from gotl.core.errors import InputError

EXPORT = "ExternalInterface:FunctionalMockupUnitExport:"
_EMS = "EnergyManagementSystem:"
_RUNNING = "gotl_warmed_up"
# Switches on the actuators that have no initial value.
WARMED_UP = Actuator("Schedule:Constant", "Schedule Value", _RUNNING, offset=1.0)


@dataclass(frozen=True)
class Inlet:
    """Something in the model that a master sets."""

    kind: Literal["schedule", "actuator", "variable"]
    name: str  # in the model
    fmu_name: str
    schedule: str  # the constant schedule that carries it
    initial: float | None
    unit: str


@dataclass(frozen=True)
class Outlet:
    """An output variable that a master reads."""

    fmu_name: str
    key: str
    variable: str


def interface_tool(model: Model, origin: Path) -> Literal["BCVTB", "EnergyPlusToFMU"] | None:
    kinds = [kind for kind in model if kind.startswith("ExternalInterface") and model[kind]]
    if any("UnitImport" in kind for kind in kinds):
        raise InputError(
            f"{origin}: the model imports an FMU (ExternalInterface:FunctionalMockupUnitImport), "
            "which gotl cannot run. Remove those objects, and couple the two FMUs in a master."
        )
    switches = model.get("ExternalInterface", {}).values()
    if any("ptolemy" in str(f.get("name_of_external_interface")).lower() for f in switches):
        return "BCVTB"
    if any(kind.startswith(EXPORT) for kind in kinds):
        return "EnergyPlusToFMU"
    return "BCVTB" if set(kinds) - {"ExternalInterface"} else None


def detach(model: Model, tool: str, drive_actuators: bool) -> list[Inlet | Outlet]:
    """Take the interface out of `model`, and return the ports that `tool` would have used.

    Unless `drive_actuators`, the interface's actuators exist but never act.
    """
    ports: list[Inlet | Outlet] = []
    program: list[str] = []
    for kind, name, fields in objects(model, "ExternalInterface:"):
        if kind.endswith("From:Variable"):
            keys = ("fmu_variable_name", "output_variable_index_key_name", "output_variable_name")
            port: Inlet | Outlet = Outlet(*(str(fields.get(key, "")) for key in keys))
        else:
            port = _inlet(model, kind, name, fields)
            if port.kind == "actuator" and drive_actuators:
                line = f"SET {name} = {port.schedule}"
                unset = port.initial is None
                program += [f"IF {_RUNNING} > 0", line, "ENDIF"] if unset else [line]
        if kind.startswith(EXPORT) == (tool == "EnergyPlusToFMU"):
            ports.append(port)
    for kind in [kind for kind in model if kind.startswith("ExternalInterface")]:
        del model[kind]
    add(model, "Schedule:Constant", _RUNNING, hourly_value=0)
    if program:
        _add_sensor(model, _RUNNING, _RUNNING)
        add(model, f"{_EMS}Program", "gotl_inputs", lines=[{"program_line": p} for p in program])
        first = {
            "energyplus_model_calling_point": "BeginZoneTimestepBeforeSetCurrentWeather",
            "programs": [{"program_name": "gotl_inputs"}],
        }
        managers = f"{_EMS}ProgramCallingManager"  # they run by place in IDF, and else by name
        model[managers] = {"0 gotl inputs": first} | model.get(managers, {})
    return ports


def _inlet(model: Model, kind: str, name: str, fields: Fields) -> Inlet:
    initial = fields.get("initial_value", fields.get("optional_initial_value"))
    initial = float(initial) if isinstance(initial, int | float) else None
    name = str(fields.get("schedule_name", name))
    fmu_name = str(fields.get("fmu_variable_name", name))
    if kind.endswith("Schedule"):
        named = fields.get("schedule_type_limits_name", fields.get("schedule_type_limits_names"))
        limits = find(model, named, "ScheduleTypeLimits")
        unit = "degC" if limits and limits[1].get("unit_type") == "Temperature" else ""
        inlet = Inlet("schedule", name, fmu_name, name, initial, unit)
    elif kind.endswith("Variable"):
        inlet = Inlet("variable", name, fmu_name, f"gotl_{name}", initial, "")
        _add_sensor(model, name, inlet.schedule)
    else:
        inlet = Inlet("actuator", name, fmu_name, f"gotl_{name}", initial, "")
        _add_sensor(model, inlet.schedule, inlet.schedule)
        target = {key: value for key, value in fields.items() if key.startswith("actuated_")}
        add(model, f"{_EMS}Actuator", name, **target)
    add(model, "Schedule:Constant", inlet.schedule, hourly_value=initial or 0.0)
    return inlet


def _add_sensor(model: Model, name: str, schedule: str) -> None:
    add(
        model,
        f"{_EMS}Sensor",
        name,
        output_variable_or_output_meter_index_key_name=schedule,
        output_variable_or_output_meter_name="Schedule Value",
    )
