"""Heat pumps whose indoor unit is in the zone."""

from gotl.building.emitters.base import Equipment, Unit, with_coils
from gotl.building.model import Model

_VARIABLES = {
    "ZoneHVAC:PackagedTerminalHeatPump": "Zone Packaged Terminal Heat Pump Sensible Heating Rate",
    "ZoneHVAC:WaterToAirHeatPump": "Zone Water to Air Heat Pump Sensible Heating Rate",
    "ZoneHVAC:TerminalUnit:VariableRefrigerantFlow": "Zone VRF Air Terminal Sensible Heating Rate",
}


def unit(model: Model, equipment: Equipment) -> Unit | None:
    if equipment.kind not in _VARIABLES:
        return None
    return with_coils(equipment, "heat pump", _VARIABLES[equipment.kind])
