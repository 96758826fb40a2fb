"""Ideal loads: air that is as warm as the zone needs it."""

from gotl.building.emitters.base import Equipment, Unit
from gotl.building.model import Model
from gotl.building.wiring import Term


def unit(model: Model, equipment: Equipment) -> Unit | None:
    if equipment.kind != "ZoneHVAC:IdealLoadsAirSystem":
        return None
    heat = Term(equipment.name, "Zone Ideal Loads Zone Sensible Heating Rate")
    return Unit(equipment, "ideal loads", heat)
