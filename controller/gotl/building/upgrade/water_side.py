"""Conversions of radiant units, radiators, water-source heat pumps and district heating."""

import math

from gotl.building.model import find
from gotl.building.upgrade.state import Upgrade

_WITH_DESIGN = (
    "ZoneHVAC:LowTemperatureRadiant:VariableFlow",
    "ZoneHVAC:LowTemperatureRadiant:ConstantFlow",
    "ZoneHVAC:Baseboard:RadiantConvective:Water",
    "ZoneHVAC:Baseboard:RadiantConvective:Steam",
)
_EQUATION_FITS = (
    "Coil:Cooling:WaterToAirHeatPump:EquationFit",
    "Coil:Heating:WaterToAirHeatPump:EquationFit",
    "HeatPump:WaterToWater:EquationFit:Cooling",
    "HeatPump:WaterToWater:EquationFit:Heating",
)
_CYCLING_UNITS = (
    "AirLoopHVAC:UnitarySystem",
    "AirLoopHVAC:UnitaryHeatPump:WaterToAir",
    "ZoneHVAC:WaterToAirHeatPump",
)
_PART_LOAD = "part_load_fraction_correlation_curve_name"
_CURVE_LIMIT = 100  # far beyond the ratios of temperature and flow that these curves take


def renamed_plant(up: Upgrade) -> None:
    """Types of plant equipment that changed only their name."""
    if up.version < (23, 2):
        up.retype("DistrictHeating", "DistrictHeating:Water")
    if up.version < (9, 3):
        for use in ("Heating", "Cooling"):
            up.retype(f"HeatPump:WaterToWater:EIR:{use}", f"HeatPump:PlantLoop:EIR:{use}")


def design_objects(up: Upgrade) -> None:
    """Since 9.5, the fields that several units could share are an object of their own."""
    for kind, name, fields in up.each(*_WITH_DESIGN):
        if up.version < (9, 5) and "design_object" not in fields:
            shared = up.new[f"{kind}:Design".upper()].fields
            design = {key: up.take(kind, fields, key) for key in shared}
            fields["design_object"] = up.add(f"{kind}:Design", f"{name} Design Object", **design)
            up.say(kind, "some fields moved to a design object")


def coefficient_curves(up: Upgrade) -> None:
    """Since 9.5, a heat pump's coefficients are those of a linear curve."""
    for kind, name, fields in up.each(*_EQUATION_FITS):
        old = up.old[kind.upper()].fields
        for stem in [key.removesuffix("_1") for key in old if key.endswith("_coefficient_1")]:
            values = [up.take(kind, fields, key) or 0 for key in old if key.startswith(stem)]
            curve = up.new["CURVE:QUADLINEAR" if len(values) == 5 else "CURVE:QUINTLINEAR"]
            limits = [-_CURVE_LIMIT, _CURVE_LIMIT] * (len(values) - 1)
            filled = dict(zip(curve.fields, values + limits, strict=False))
            key = stem.replace("coefficient", "curve_name")
            fields[key] = up.add(curve.name, f"{name} {stem}s", **filled)
            up.say(kind, "the coefficients are now curves")


def cycling_losses(up: Upgrade) -> None:
    """Since 23.2 a coil holds its cycling data, and its loss is a line in the part-load ratio."""
    if up.version >= (23, 2):
        return
    for kind, name, fields in up.each(*_CYCLING_UNITS):
        moved = {
            "maximum_cycling_rate": up.take(kind, fields, "maximum_cycling_rate"),
            "latent_capacity_time_constant": up.take(kind, fields, "heat_pump_time_constant"),
            "fan_delay_time": up.take(kind, fields, "heat_pump_fan_delay_time"),
        }
        fields.pop("fraction_of_on_cycle_power_use", None)
        for use in ("heating", "cooling"):
            coil_kind = up.new.get(str(fields.get(f"{use}_coil_object_type")).upper())
            coil = coil_kind and find(up.model, fields.get(f"{use}_coil_name"), coil_kind.name)
            if not coil_kind or not coil:
                continue
            if "fan_delay_time" in coil_kind.fields:
                coil[1].update(moved)
                up.say(kind, "the cycling rate, time constant and fan delay moved to the coil")
            if "WaterToAir" in coil_kind.name and _PART_LOAD in coil_kind.fields:
                loss = degradation(*list(moved.values())[:2])
                coil[1][_PART_LOAD] = up.add(
                    "Curve:Linear",
                    f"{name} {use} part load",
                    coefficient1_constant=1 - loss,
                    coefficient2_x=loss,
                    minimum_value_of_x=0,
                    maximum_value_of_x=1,
                )
                up.say(
                    kind,
                    "the cycling loss is now EnergyPlus's linear approximation, which leaves out "
                    "fraction_of_on_cycle_power_use",
                )


def degradation(cycles_per_h: float, time_constant_s: float) -> float:
    """Cd in PLF = 1 − Cd·(1 − PLR), from EnergyPlus's transition rules for 23.2."""
    share = 4 * time_constant_s * cycles_per_h / 3600
    return share * -math.expm1(-1 / share) if share > 0 else 0.0
