"""Which zone of a user's model is the main one."""

from gotl.building import emitters, radiant
from gotl.building.model import Model, same
from gotl.building.trial import Trial
from gotl.building.zones import ZoneSurvey
from gotl.config.building_houses import ModelHouse
from gotl.core.errors import InputError, suggest

_NEEDS = "a hot water floor, a radiant unit, or a ZoneControl:Thermostat and equipment that heats"


def main_zone(house: ModelHouse, model: Model, others: list[str]) -> str | None:
    """Its name in upper case, or None if the house file leaves it open.

    `others` are the zones that a set point heats. Raises `InputError` if the zone is unknown or
    unheated, or if a setting does not suit its heating, or could mean several floors.
    """
    floors, zones = radiant.heating_units(model), list(model["Zone"])
    heated = [name for name in zones if name.upper() in floors or name.upper() in others]
    if house.zone is not None and not any(same(house.zone, name) for name in zones):
        listed = f" Zones: {', '.join(zones[:200])}." if len(zones) > 20 else ""
        raise InputError(
            f"{house.idf}: there is no zone {house.zone!r}, which `zone` names. "
            f"{suggest(house.zone, zones)}{listed}"
        )
    if not heated:
        raise InputError(f"{house.idf}: no zone has {_NEEDS}.{_what_it_has(model)}")
    if house.zone is not None and not any(same(house.zone, name) for name in heated):
        raise InputError(
            f"{house.idf}: the zone {house.zone!r} has no heating that gotl can drive: {_NEEDS}. "
            f"These zones have such heating: {', '.join(heated)}."
        )
    candidates = list(floors) or others
    zone = house.zone.upper() if house.zone else candidates[0] if len(candidates) == 1 else None
    water = [key for key in ("flow_kg_s", "supply_c") if getattr(house, key)]
    if zone is None and floors and water:
        raise InputError(
            f"{house.idf}: `{water[0]}` applies to one zone. Set `zone` to one of: "
            f"{', '.join(heated)}."
        )
    if water and zone not in floors:
        raise InputError(
            f"{house.idf}: `{water[0]}` is for a zone with a hot water floor, a {radiant.UNIT}. "
            "Other heating is driven through its set point, and keeps the model's own water flow "
            "and temperature."
        )
    return zone


def largest_zone(names: list[str], zones: dict[str, ZoneSurvey], trial: Trial) -> str:
    """Of these zones, the largest that has people, or else the largest."""
    return max(names, key=lambda name: (zones[name].has_people, trial.floor_m2.get(name, 0.0)))


def _what_it_has(model: Model) -> str:
    kinds = {one.kind for own in emitters.zone_equipment(model).values() for one in own}
    kinds |= {kind for kind in model if kind.startswith("ZoneControl:")}
    return (
        f"{f' The model has {_listed(kinds)}.' if kinds else ''} For other heating, add "
        "ExternalInterface objects, export the model, and map that FMU's signals."
    )


def _listed(kinds: set[str]) -> str:
    return ", ".join(sorted(kinds))
