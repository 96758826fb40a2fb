"""Units in the zone that blow air over a coil."""

from gotl.building.emitters.base import Equipment, Unit, with_coils
from gotl.building.model import Model

# By type: what it is called, and how its variable of heat begins.
_KINDS = {
    "ZoneHVAC:FourPipeFanCoil": ("fan coil", "Fan Coil"),
    "ZoneHVAC:UnitHeater": ("unit heater", "Zone Unit Heater"),
    "ZoneHVAC:UnitVentilator": ("unit ventilator", "Zone Unit Ventilator"),
    "ZoneHVAC:PackagedTerminalAirConditioner": (
        "packaged unit",
        "Zone Packaged Terminal Air Conditioner Sensible",
    ),
    "ZoneHVAC:HybridUnitaryHVAC": ("hybrid unit", "Zone Hybrid Unitary HVAC Zone Sensible"),
    "AirLoopHVAC:UnitarySystem": ("unitary system", "Unitary System Sensible"),
}


def unit(model: Model, equipment: Equipment) -> Unit | None:
    if equipment.kind not in _KINDS:
        return None
    label, variable = _KINDS[equipment.kind]
    return with_coils(equipment, label, f"{variable} Heating Rate")
