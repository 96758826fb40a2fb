"""The equipment that heats a zone up to a set point. Each kind of emitter is a module."""

from gotl.building.emitters import (
    air_terminals,
    baseboards,
    fan_units,
    heat_pumps,
    ideal_loads,
    radiant_units,
)
from gotl.building.emitters.base import Emitter, Equipment, Unit
from gotl.building.model import Model, find, objects, same

EMITTERS: tuple[Emitter, ...] = (
    air_terminals.unit,
    baseboards.unit,
    fan_units.unit,
    heat_pumps.unit,
    ideal_loads.unit,
    radiant_units.unit,
)


def zone_equipment(model: Model) -> dict[str, list[Equipment]]:
    """What each zone's equipment list names, by the zone's name in upper case."""
    found: dict[str, list[Equipment]] = {}
    for _, _, connections in objects(model, "ZoneHVAC:EquipmentConnections"):
        name = connections.get("zone_conditioning_equipment_list_name")
        _, listed = find(model, name, "ZoneHVAC:EquipmentList") or ("", {})
        for entry in listed.get("equipment", []):
            kinds = [kind for kind in model if same(kind, entry.get("zone_equipment_object_type"))]
            if one := find(model, entry.get("zone_equipment_name"), *kinds):
                equipment = Equipment(one[0], entry["zone_equipment_name"], one[1])
                found.setdefault(str(connections.get("zone_name")).upper(), []).append(equipment)
    return found


def heating_units(model: Model) -> dict[str, list[Unit]]:
    """The units that can heat each zone, by its name in upper case. A list may be empty."""
    return {
        zone: [unit for one in equipment for kind in EMITTERS if (unit := kind(model, one))]
        for zone, equipment in zone_equipment(model).items()
    }
