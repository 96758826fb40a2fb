"""Wires the shipped house's heat source: its supply temperature, and its meter."""

from gotl.building.wiring import Actuator, Input, Output, Term, Wiring
from gotl.config.building_houses import ShippedHouse
from gotl.core.actuators import SUPPLY

SUPPLY_COMMAND, SUPPLY_OVERRIDE = "supply_command_c", "supply_override"


def wire(house: ShippedHouse, wiring: Wiring) -> list[str]:
    """Add the source's variables to `wiring`. Returns the names of its outputs."""
    leaving = [Term("Supply Outlet", "System Node Temperature")]
    outputs = [
        Output(
            "supply_c",
            "degC",
            "Water leaving the source, mean of the step",
            "mean",
            leaving,
            "system",
        )
    ]
    if house.heat_source == "heat-pump":
        meter = [Term("Heat Source", "Heat Pump Electricity Rate")]
        about = "The heat pump's electricity, mean of the step"
        outputs.append(Output("electricity_kw", "kW", about, "mean", meter, "system", 1e-3))
    about = "Supply temperature in the next step, under override"
    wiring.variables += [
        *outputs,
        Input(SUPPLY_COMMAND, "degC", about, start=house.supply_c, min=SUPPLY.low, max=SUPPLY.high),
        Input(SUPPLY_OVERRIDE, "", "Whether the command replaces the house's own", "switch"),
    ]
    schedule = ("Schedule:Constant", "Schedule Value", "Supply Temperature")
    wiring.actuators.append(Actuator(*schedule, SUPPLY_COMMAND, SUPPLY_OVERRIDE))
    return [output.name for output in outputs]
