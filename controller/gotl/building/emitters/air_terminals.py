"""The terminals of a central air system, be that a furnace, a heat pump or a VAV unit."""

from gotl.building.emitters.base import Equipment, Unit
from gotl.building.model import Model, find, same
from gotl.building.wiring import Term


def unit(model: Model, equipment: Equipment) -> Unit | None:
    """A reheat coil's own heat is taken, since the terminal's is net of its cold supply air."""
    if equipment.kind != "ZoneHVAC:AirDistributionUnit":
        return None
    kinds = [kind for kind in model if same(kind, equipment.fields.get("air_terminal_object_type"))]
    _, terminal = find(model, equipment.fields.get("air_terminal_name"), *kinds) or ("", {})
    if coil := terminal.get("reheat_coil_name") or terminal.get("heating_coil_name"):
        return Unit(equipment, "air system with reheat", Term(coil, "Heating Coil Heating Rate"))
    heat = Term(equipment.name, "Zone Air Terminal Sensible Heating Rate")
    return Unit(equipment, "air system", heat)
