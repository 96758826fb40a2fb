"""Carries every field to the new schema: under its new name, in its new spelling, or not at all.

Rules apply only where the new schema lacks the old word and has the new one. A field or a choice
that no rule places is refused.
"""

import re
from typing import Any

from gotl.building.model import Fields
from gotl.building.upgrade.schemas import Kind, Spec, choices, typed
from gotl.building.upgrade.state import Upgrade
from gotl.config.base import brief

_ZONES = "zone_or_zonelist_or_space_or_spacelist_name"
# A pattern in a field's old name, and what may have replaced it.
_RENAMED = (
    (r"^zone_(or_zonelist_)?name$", _ZONES),
    (r"zone_name$", "zone_or_space_name"),
    (r"^zone_name$", "zone_or_zonelist_name"),
    (r"^zone_(\d+)_name$", r"zone_or_space_name_\1"),
    (r"zone_floor_area", "floor_area"),
    (r"^flow_per_(zone_)?", "flow_rate_per_"),
    (r"imum_zone_temperature", "imum_receiving_temperature"),
    (r"source_zone_temperature", "source_temperature"),
    (r"fraction_of_zone_controlled", "fraction_of_lights_controlled"),
    (r"through_zone_", "through_inlet_"),
    (r"^(.*rated_\w+_fan_power_per_volume_flow_rate)$", r"2017_\1"),
    (r"parasitic_electric_load", "on_cycle_parasitic_electric_load"),
    (r"parasitic_(fuel|gas)_load", r"off_cycle_parasitic_\1_load"),
    (r"outdoor_temperature_in_", "condenser_inlet_node_temperature_in_"),
    (r"^free_convection_", "free_convection_regime_"),
    (r"^calculation_method$", "shading_calculation_update_frequency_method"),
    (r"^calculation_frequency$", "shading_calculation_update_frequency"),
    (r"^external_shading_calculation_method$", "shading_calculation_method"),
    (r"^external_shading_fraction_", "sunlit_fraction_"),
    (r"charging_curve_object_type", "charging_curve_variable_specifications"),
    (r"_for_zone_air_mass_flow", "_and_return_for_air_mass_flow"),
    (r"^heat_pump_time_constant$", "latent_capacity_time_constant"),
    (r"^start_year$", "begin_year"),
    (r"^fuel_type$", "resource_type"),
    (r"^district_heating_efficiency$", "district_heating_water_efficiency"),
    (r"^steam_conversion", "district_heating_steam_conversion"),
    (r"^source_present", "thermal_source_present"),
    (r"^coefficient3_c(\d)$", r"coefficient\1_c\1"),
    (r"^layer_3_material$", "layer_3_name"),
    (r"unit_condenser_(air_)?flow_rate$", "unit_rated_condenser_air_flow_rate"),
    (r"_heating_capacity_function", "_total_heating_capacity_function"),
    (r"rated_air_flow$", "rated_air_flow_rate"),
    (r"^(.*)_at_(speed_\d+)$", r"\2_\1"),
    (r"tempeature", "temperature"),
    (r"absoptance", "absorptance"),
    (r"_$", ""),
)
# The words that a choice, in lower case and without spaces, may have become.
_SYNONYMS = {
    word: new.split()
    for words, new in {
        "electric elec": "Electricity",
        "gas naturalgas": "NaturalGas",
        "propanegas lpg": "Propane",
        "fueloil#1 fueloil distillateoil": "FuelOilNo1",
        "fueloil#2 residualoil": "FuelOilNo2",
        "steam": "DistrictHeatingSteam",
        "districtheating": "DistrictHeatingWater",
        "ulc": "UpperLeftCorner",
        "llc": "LowerLeftCorner",
        "lrc": "LowerRightCorner",
        "urc": "UpperRightCorner",
        "ccw": "Counterclockwise",
        "cw": "Clockwise",
        "absolute wcs worldcoordinatesystem": "World",
        "rel local": "Relative",
        "averageoverdaysinfrequency": "Periodic",
        "timestepfrequency": "Timestep",
        "internalcalculation": "PolygonClipping",
        "scheduledshading": "Scheduled",
        "importedshading": "Imported",
        "ventilationrateprocedure": "Standard62.1VentilationRateProcedure",
        "zoneaveraged": "EnclosureAveraged",
        "venetian": "VenetianHorizontal",
        "fixed": "Space",
        "power": "Demand",
        "quadraticlinear": "FractionDischargedLMTD FractionChargedLMTD",
        "cubiclinear": "LMTDMassFlow",
    }.items()
    for word in words.split()
}
# EnergyPlus read these and did nothing with them, or they set only the length of a run.
UNUSED = {
    "AirLoopHVAC:OutdoorAirSystem": ("availability_manager_list_name",),
    "AirLoopHVAC:UnitaryHeatPump:AirToAir:MultiSpeed": (
        "minimum_outdoor_dry_bulb_temperature_for_compressor_operation",
    ),
    "Boiler:HotWater": ("design_water_outlet_temperature",),
    "ComfortViewFactorAngles": ("zone_name",),
    "FuelFactors": ("units_of_measure", "energy_per_unit_factor"),
    "HVACTemplate:Zone:WaterToAirHeatPump": ("fraction_of_on_cycle_power_use",),
    "RunPeriod": ("number_of_times_runperiod_to_be_repeated", "increment_day_of_week_on_repeat"),
    "ZoneHVAC:HybridUnitaryHVAC": ("number_of_operating_modes",),
}


def new_name(key: str, specs: dict[str, Spec]) -> str | None:
    """What the field `key` is called among `specs`, if it is there."""
    candidates = (re.sub(pattern, new, key) for pattern, new in _RENAMED)
    return key if key in specs else next((name for name in candidates if name in specs), None)


def place_in_group(key: str, kind: Kind) -> tuple[int, str] | None:
    """Where a numbered field, such as `start_day_3`, lies in a list that has replaced those."""
    found = re.fullmatch(r"(.+?)_(\d{1,3})(_.+)?", key)
    if found and (name := found[1] + (found[3] or "")) in kind.group_fields and int(found[2]):
        return int(found[2]) - 1, name
    return None


def new_value(value: Any, spec: Spec) -> Any:
    """The value as a field of the new schema takes it, or None."""
    candidates = (value, *_SYNONYMS.get(str(value).lower().replace(" ", ""), ()))
    return next((new for one in candidates if (new := typed(one, spec)) is not None), None)


def carry_fields(up: Upgrade) -> None:
    """Rewrite each object by the new schema, and refuse what has no place in it."""
    model, up.model = up.model, {}
    for kind, named in model.items():
        if not (new := up.new.get(kind.upper())):
            for name in named:
                up.refuse(kind, name, "this type of object does not exist in that version")
            continue
        defaults = _lost_defaults(up.old.get(kind.upper(), new), new)
        for name, fields in named.items():
            carried = _carry_object(up, new, name, fields)
            for key, value in defaults.items():
                if key not in carried:
                    carried[key] = value
                    up.say(kind, f"a blank {key} keeps its former default, {value}")
            up.model.setdefault(new.name, {})[name] = carried


def _carry_object(up: Upgrade, kind: Kind, name: str, fields: Fields) -> Fields:
    carried: Fields = {}
    entries: list[Fields] = []

    def carry(key: str, value: Any, specs: dict[str, Spec], into: Fields) -> None:
        if not (new_key := new_name(key, specs)):
            up.refuse(kind.name, name, f"the field {brief(key)} does not exist in that version")
        elif (new := new_value(value, specs[new_key])) is None:
            takes = ", ".join(choices(specs[new_key]).values())[:300] or "a number"
            up.refuse(kind.name, name, f"found {brief(value)} in {key}, which takes {takes}")
        else:
            into[new_key] = new
            if new_key != key:
                up.say(kind.name, re.sub(r"_\d+(?!\d)", "_N", f"{key} is now {new_key}"))
            if isinstance(new, str) and new.lower() != str(value).lower() and "Auto" not in new:
                up.say(kind.name, f"{value} is now {new}")

    for key, value in fields.items():
        if value == "" or key in ("idf_order", "idf_max_fields", "idf_max_extensible_fields"):
            continue
        if key == kind.group and isinstance(value, list):
            entries = [{} for _ in value]
            for old, entry in zip(value, entries, strict=True):
                for inner in (inner for inner in old if old[inner] != ""):
                    carry(inner, old[inner], kind.group_fields, entry)
        elif key not in kind.fields and key in UNUSED.get(kind.name, ()):
            up.say(kind.name, f"{key} had no effect here, and was removed")
        elif key not in kind.fields and (place := place_in_group(key, kind)):
            entries += [{} for _ in range(place[0] + 1 - len(entries))]
            carry(place[1], value, kind.group_fields, entries[place[0]])
            up.say(kind.name, "the numbered fields are now a list")
        else:
            carry(key, value, kind.fields, carried)
    return carried | ({str(kind.group): entries} if entries else {})


def _lost_defaults(old: Kind, new: Kind) -> Fields:
    """The old defaults that a blank field would no longer mean."""
    defaults = {}
    for key in old.fields:
        if old.default(key) is not None and (name := new_name(key, new.fields)):
            before = new_value(old.default(key), spec := new.fields[name])
            allowed = before is not None and before != spec.get("exclusiveMinimum")
            if allowed and before != typed(new.default(name), spec):
                defaults[name] = before
    return defaults
