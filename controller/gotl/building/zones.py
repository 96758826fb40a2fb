"""What a model says about each zone: its neighbours, windows and people."""

from dataclasses import dataclass, field

from gotl.building.model import Fields, Model, objects

_SURFACES = ("BuildingSurface:", "Wall:", "RoofCeiling:", "Floor:", "Ceiling:", "Roof")
_GLAZED = ("WINDOW", "GLASSDOOR")
# A neighbour's column is its name and `_c`, and these columns are taken.
_RESERVED = {"room", "outdoor", "inlet", "outlet", "setpoint", "supply", "predicted"}


@dataclass
class ZoneSurvey:
    name: str  # in the model
    label: str  # in the FMU and in tables
    neighbours: list[str] = field(default_factory=list)
    windows: list[str] = field(default_factory=list)
    has_people: bool = False


def survey(model: Model) -> dict[str, ZoneSurvey]:
    """The zones, by their names in upper case."""
    zones: dict[str, ZoneSurvey] = {}
    for name in model["Zone"]:
        label = name
        while label.lower() in _RESERVED or (label != name and label in model["Zone"]):
            label += "_zone"
        zones[name.upper()] = ZoneSurvey(name, label)
    groups = zone_groups(model)
    surfaces = {
        name.upper(): (kind, fields)
        for kind, name, fields in objects(model, *_SURFACES)
        if _upper(fields, "zone_name") in zones
    }
    for _, fields in surfaces.values():
        here, beyond = (
            _upper(fields, "zone_name"),
            _upper(fields, "outside_boundary_condition_object"),
        )
        by_surface = _upper(fields, "outside_boundary_condition") not in ("ZONE", "SPACE")
        if by_surface and beyond in surfaces:
            beyond = _upper(surfaces[beyond][1], "zone_name")
        elif by_surface and "outside_boundary_condition" in fields:
            continue
        for there in set(groups.get(beyond, [])) & zones.keys() - {here}:
            for a, b in ((here, there), (there, here)):
                zones[a].neighbours = sorted({*zones[a].neighbours, b})
    for kind, name, fields in objects(model, "FenestrationSurface:", "Window", "GlazedDoor"):
        glazed = kind in ("Window", "GlazedDoor") or _upper(fields, "surface_type") in _GLAZED
        wall_kind, wall = surfaces.get(_upper(fields, "building_surface_name"), ("", {}))
        outside = _upper(wall, "outside_boundary_condition") == "OUTDOORS"
        if glazed and (outside or wall_kind in ("Wall:Exterior", "Roof")):
            zones[_upper(wall, "zone_name")].windows.append(name)
    for fields in model.get("People", {}).values():
        place = _upper(fields, "zone_or_zonelist_or_space_or_spacelist_name")
        for zone in set(groups.get(place, [])) & zones.keys():
            zones[zone].has_people = True
    return zones


def _upper(fields: Fields, key: str) -> str:
    return str(fields.get(key, "")).upper()


def zone_groups(model: Model) -> dict[str, list[str]]:
    """The zones that the name of a zone, a space or a list of either stands for."""
    spaces = {name.upper(): _upper(f, "zone_name") for name, f in model.get("Space", {}).items()}
    groups = {name: [zone] for name, zone in spaces.items()}
    for name, fields in model.get("SpaceList", {}).items():
        members = [_upper(entry, "space_name") for entry in fields.get("spaces", [])]
        groups[name.upper()] = [spaces.get(space, space) for space in members]
    for name, fields in model.get("ZoneList", {}).items():
        groups[name.upper()] = [_upper(entry, "zone_name") for entry in fields.get("zones", [])]
    return groups | {name.upper(): [name.upper()] for name in model["Zone"]}
