"""The names of output variables and meters that EnergyPlus has changed since 8.9."""

import re

from gotl.building.model import Model, find

# A pattern in an old name, and what it became. No name of 25.2 matches one.
_RENAMED = (
    (r"^Generator Produced Electric ", "Generator Produced AC Electric "),
    (r"\bElectric( Demand| Loss)? Power\b", r"Electricity\1 Rate"),
    (r"\bElectric( Loss| Loss Decrement)? Energy\b", r"Electricity\1 Energy"),
    (r"(?<!Natural )\bGas (?:Use )?(Rate|Energy|Mass Flow Rate)$", r"NaturalGas \1"),
    (r"Impact Natural Gas ", "Impact NaturalGas "),
    (r"(^|:)Gas(:|$)", r"\1NaturalGas\2"),
    (r"Fuel ?Oil ?#(\d)", r"FuelOilNo\1"),
    (r"^ElectricEmissions:", "ElectricityEmissions:"),
    (r"(^|:)DistrictHeating(:|$)", r"\1DistrictHeatingWater\2"),
    (r"(^|:)Steam(:|$)", r"\1DistrictHeatingSteam\2"),
    (
        r"^District (Heating|Cooling) (Hot Water |Chilled Water )?(?!Water|Steam)",
        r"District \1 Water ",
    ),
    (r"^Zone ((?:Exterior |Interior )?Windows Total Transmitted )", r"Enclosure \1"),
    (r"^((?:Zone )?Infiltration|Zone Ventilation) Air Change", r"\1 Current Density Air Change"),
    (r"^(Zone Opaque Surface Inside Faces) Total ", r"\1 "),
)
_OWN_NAMES = (
    "EnergyManagementSystem:OutputVariable",
    "EnergyManagementSystem:MeteredOutputVariable",
    "Meter:Custom",
    "Meter:CustomDecrement",
)


def current_name(name: str, model: Model) -> str:
    """What an output variable or a meter is called now. Those that `model` defines keep theirs."""
    if not find(model, name, *_OWN_NAMES):
        for pattern, new in _RENAMED:
            name = re.sub(pattern, new, name, flags=re.IGNORECASE)
    return name
