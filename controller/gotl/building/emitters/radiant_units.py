"""Radiant units that follow schedules of their own, and not the zone's thermostat.

A hot water floor with variable flow is driven through that flow instead, by `building/radiant.py`.
"""

from gotl.building.emitters.base import Equipment, Unit, sensed_by
from gotl.building.model import Model, find
from gotl.building.wiring import Term

_HEAT = "Zone Radiant HVAC Heating Rate"
_SETPOINT = ("heating_setpoint_temperature_schedule_name",)
# Such a unit is off above the high temperature, and its supply is warmest below the low one.
_RANGE = (
    "heating_high_control_temperature_schedule_name",
    "heating_low_control_temperature_schedule_name",
)
_KINDS = {
    "ZoneHVAC:HighTemperatureRadiant": ("radiant heater", _HEAT, _SETPOINT),
    "ZoneHVAC:LowTemperatureRadiant:Electric": ("electric radiant surface", _HEAT, _SETPOINT),
    "ZoneHVAC:LowTemperatureRadiant:ConstantFlow": ("constant-flow radiant surface", _HEAT, _RANGE),
    "ZoneHVAC:VentilatedSlab": ("ventilated slab", "Ventilated Slab Radiant Heating Rate", _RANGE),
}
_CONTROL = {  # EnergyPlus's defaults, where they are not the air
    "ZoneHVAC:HighTemperatureRadiant": "OperativeTemperature",
    "ZoneHVAC:VentilatedSlab": "OutdoorDryBulbTemperature",
}


def unit(model: Model, equipment: Equipment) -> Unit | None:
    if equipment.kind not in _KINDS:
        return None
    label, variable, fields = _KINDS[equipment.kind]
    found = find(model, equipment.fields.get("design_object"), f"{equipment.kind}:Design")
    design = found[1] if found else equipment.fields
    sensed = sensed_by(design.get("temperature_control_type") or _CONTROL.get(equipment.kind))
    # A set point for the weather or for a surface is none for the room.
    if not (sensed and all(equipment.fields.get(key) for key in fields)):
        return None
    cooling = "cooling_low_control_temperature_schedule_name"
    return Unit(equipment, label, Term(equipment.name, variable), fields, cooling, sensed=sensed)
