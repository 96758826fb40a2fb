"""Ideal loads: air that is as warm as the zone needs it."""

from gotl.building.emitters.base import Equipment, Unit
from gotl.building.model import Model
from gotl.building.wiring import Term


def unit(model: Model, equipment: Equipment) -> Unit | None:
    """The supply air's heat includes the warming of outdoor air, which the zone's leaves out."""
    if equipment.kind != "ZoneHVAC:IdealLoadsAirSystem":
        return None
    heat = Term(equipment.name, "Zone Ideal Loads Supply Air Sensible Heating Rate")
    return Unit(equipment, "ideal loads", heat)
