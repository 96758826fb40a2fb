"""Radiators, convectors and baseboards, on water, steam or electricity."""

from gotl.building.emitters.base import Equipment, Unit
from gotl.building.model import Model
from gotl.building.wiring import Term


def unit(model: Model, equipment: Equipment) -> Unit | None:
    if not equipment.kind.startswith("ZoneHVAC:Baseboard:"):
        return None
    if "Radiant" not in equipment.kind:
        return Unit(equipment, "baseboard", Term(equipment.name, "Baseboard Total Heating Rate"))
    # A radiator's "total" is only what reaches the air within the step.
    convective, radiant = (
        Term(equipment.name, f"Baseboard {part} Heating Rate") for part in ("Convective", "Radiant")
    )
    return Unit(equipment, "radiator", convective, further_heat=radiant)
