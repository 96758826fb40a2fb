"""Radiators, convectors and baseboards, on water, steam or electricity."""

from gotl.building.emitters.base import Equipment, Unit
from gotl.building.model import Model
from gotl.building.wiring import Term


def unit(model: Model, equipment: Equipment) -> Unit | None:
    if not equipment.kind.startswith("ZoneHVAC:Baseboard:"):
        return None
    label = "radiator" if "Radiant" in equipment.kind else "baseboard"
    return Unit(equipment, label, Term(equipment.name, "Baseboard Total Heating Rate"))
