"""Which of EnergyPlus's end uses count as bought: those of the HVAC, and any that heats rooms."""

from collections.abc import Callable

from gotl.building import water_loop
from gotl.building.model import Model, objects
from gotl.building.trial import Trial
from gotl.building.wiring import Term

# Cooling counts too, so that a plan cannot hide heat that has to be taken out again.
HVAC = ("Heating", "Cooling", "Fans", "Pumps", "HeatRecovery", "HeatRejection", "Humidifier")
WATER = "WaterSystems"  # EnergyPlus meters every water heater here, whatever it heats
OTHERS = ("Refrigeration", "Cogeneration", "InteriorEquipment", "ExteriorEquipment")
ALL = (*HVAC, WATER, *OTHERS)
RESOURCES = {
    "electricity": ["Electricity"],
    "natural_gas": ["NaturalGas"],
    "district_heating": ["DistrictHeatingWater", "DistrictHeatingSteam"],
    "district_cooling": ["DistrictCooling"],
    "oil": ["FuelOilNo1", "FuelOilNo2"],
    "propane": ["Propane"],
    "other_fuel": ["Coal", "Diesel", "Gasoline", "OtherFuel1", "OtherFuel2"],
}
# Without one of these, no other end use can depend on the rooms' temperature.
_COUPLED = ("Refrigeration:", "Generator:", "EnergyManagementSystem:Actuator")
_NOTICED = 0.02  # of all the fuel that a higher set point takes


def bought(model: Model, raised: Trial, usual: Callable[[], Trial]) -> tuple[list[str], list[str]]:
    """The end uses, and notes on those beside the HVAC's.

    `raised` is the trial with raised set points, and `usual` runs the same day without.
    """
    uses, notes = list(HVAC), []
    if heaters := water_loop.heaters_of_rooms(model):
        uses.append(WATER)
        shared = " That meter also includes the fuel for tap water, in every run." * _has_tap_water(
            model, heaters
        )
        notes.append(
            f"The water heater {', '.join(heaters)} heats rooms, so the fuel of the meter {WATER} "
            f"counts as bought energy.{shared}"
        )
    if any(objects(model, *_COUPLED)):
        trial = usual()
        change_j = {
            use: abs(_fuel_j(raised, use) - _fuel_j(trial, use)) for use in (*uses, *OTHERS)
        }
        for use in (use for use in OTHERS if change_j[use] > _NOTICED * sum(change_j.values())):
            uses.append(use)
            notes.append(
                f"The meter {use} changes with the set point, so it counts as bought energy."
            )
    return uses, notes


def _fuel_j(trial: Trial, use: str) -> float:
    meters = [f"{use}:{resource}" for own in RESOURCES.values() for resource in own]
    return sum(sum(trial.hourly_values(Term("", meter))) for meter in meters)


def _has_tap_water(model: Model, heaters: list[str]) -> bool:
    tanks = [fields for _, _, fields in objects(model, "WaterHeater:Mixed", "WaterHeater:Strat")]
    is_tapped = any(tank.get("peak_use_flow_rate") for tank in tanks)
    return is_tapped or len(tanks) > len(heaters) or any(objects(model, "WaterUse:Equipment"))
