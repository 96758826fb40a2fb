"""Conversions of constructions, windows and the settings of a simulation."""

from collections import Counter, defaultdict

from gotl.building.model import find, objects, same
from gotl.building.upgrade.state import Upgrade

_SHADING = "WindowProperty:ShadingControl"
_SURFACES = ("BuildingSurface:Detailed", "Wall:", "Roof", "Ceiling:", "Floor:")


def shading_controls(up: Upgrade) -> None:
    """Up to 8.9 a window named its control. Now a control lists its windows, zone by zone."""
    if up.version > (8, 9):
        return
    zones = {name.upper(): f.get("zone_name") for _, name, f in objects(up.model, *_SURFACES)}
    windows: dict[tuple[str, str], list[str]] = defaultdict(list)
    for kind, name, fields in up.each("FenestrationSurface:Detailed", "Window", "GlazedDoor"):
        if control := fields.pop("shading_control_name", None):
            zone = zones.get(str(fields.get("building_surface_name")).upper())
            if zone and find(up.model, control, _SHADING):
                windows[str(control).upper(), str(zone).upper()].append(name)
            else:
                up.refuse(kind, name, "the window's shading control or base surface is missing")
    daylighting = {
        str(fields.get("zone_name")).upper(): name
        for _, name, fields in up.each("Daylighting:Controls")
    }
    controls = {name.upper(): fields for name, fields in up.model.pop(_SHADING, {}).items()}
    in_zone: Counter[str] = Counter()
    for (control, zone), names in windows.items():
        fields = controls[control]
        in_zone[zone] += 1
        dims_together = same(fields.get("shading_type"), "SwitchableGlazing") and same(
            fields.get("shading_control_type"), "MeetDaylightIlluminanceSetpoint"
        )
        up.add(
            "WindowShadingControl",
            f"{control}-{zone}",
            **fields,
            zone_name=zone,
            shading_control_sequence_number=in_zone[zone],
            daylighting_control_object_name=daylighting.get(zone),
            multiple_surface_control_type="Group" if dims_together else "Sequential",
            fenestration_surfaces=[{"fenestration_surface_name": name} for name in names],
        )
        up.say(_SHADING, "replaced by a WindowShadingControl for each zone")


def heated_constructions(up: Upgrade) -> None:
    """Since 9.5 the pipes in a construction are an object of their own."""
    kind, source = "Construction:InternalSource", "ConstructionProperty:InternalHeatSource"
    for name, fields in up.model.pop(kind, {}).items():
        layers = [key for key in fields if key in up.new["CONSTRUCTION"].fields]
        construction = up.add("Construction", name, **{key: fields.pop(key) for key in layers})
        up.add(source, f"{name} Heat Source", construction_name=construction, **fields)
        up.say(kind, f"replaced by a Construction and a {source}")


def air_boundaries(up: Upgrade) -> None:
    """Since 9.5 the zones on both sides always share their sunlight and their radiation."""
    for kind, name, fields in up.each("Construction:AirBoundary"):
        for key in ("solar_and_daylighting_method", "radiant_exchange_method"):
            if not same(method := fields.pop(key, None) or "GroupedZones", "GroupedZones"):
                up.refuse(
                    kind, name, f"{key} is {method}, but the new version has only GroupedZones"
                )


def run_periods(up: Upgrade) -> None:
    """Since 9.0 there is one type of run period, whose weekdays do not come from the weather."""
    up.retype("RunPeriod:CustomRange", "RunPeriod")
    for kind, _, fields in up.each("RunPeriod"):
        if same(fields.get("day_of_week_for_start_day"), "UseWeatherFile"):
            del fields["day_of_week_for_start_day"]
            up.say(kind, "UseWeatherFile no longer exists, so the year sets the weekdays")


def settings(up: Upgrade) -> None:
    """Choices that kept their name and changed their meaning, and objects that were merged."""
    for kind, _, fields in up.each("PerformancePrecisionTradeoffs"):
        before = mode = str(fields.get("override_mode")).title()
        if up.version < (9, 4) and mode == "Mode05":
            mode = "Mode06"
        if up.version < (9, 6):
            mode = {"Mode06": "Mode07", "Mode07": "Mode08"}.get(mode, mode)
        if mode != before:
            fields["override_mode"] = mode
            up.say(kind, f"{before} is now {mode}")
    key = "adjust_zone_mixing_for_zone_air_mass_flow_balance"
    for _, _, fields in up.each("ZoneAirMassFlowConservation"):
        if key in fields:
            fields[key] = "AdjustMixingOnly" if same(fields[key], "Yes") else "None"
    if up.version < (9, 4) and (several := up.model.pop("Output:Diagnostics", None)):
        keys = [one[key] for one in several.values() for key in ("key_1", "key_2") if one.get(key)]
        up.add("Output:Diagnostics", "All", diagnostics=[{"key": key} for key in keys])
