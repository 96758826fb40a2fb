"""Wires the shipped house's heat source: its supply temperature, its meter and its blocking."""

from gotl.building.wiring import Actuator, Input, Output, Term, Wiring
from gotl.config.building_houses import ShippedHouse
from gotl.core.actuators import SUPPLY

SUPPLY_COMMAND, SUPPLY_OVERRIDE = "supply_command_c", "supply_override"
SOURCE_BLOCKED = "source_blocked"


def wire(house: ShippedHouse, wiring: Wiring) -> list[str]:
    """Add the source's variables to `wiring`. Returns the names of its outputs."""
    outputs = [_supply(house)]
    if house.heat_source == "heat-pump":
        meter = [Term("Heat Source", "Heat Pump Electricity Rate")]
        meter += [Term("Tank", "Water Heater Electricity Rate")] * bool(house.tank_l)
        about = "The heat pump's electricity, mean of the step"
        outputs.append(Output("electricity_kw", "kW", about, "mean", meter, "system", 1e-3))
    about = "Supply temperature in the next step, under override"
    wiring.variables += [
        *outputs,
        Input(SUPPLY_COMMAND, "degC", about, start=house.supply_c, min=SUPPLY.low, max=SUPPLY.high),
        Input(SUPPLY_OVERRIDE, "", "Whether the command replaces the house's own", "switch"),
        Input(SOURCE_BLOCKED, "", "Whether the source may not run in the next step", "switch"),
    ]
    schedule = ("Schedule:Constant", "Schedule Value")
    supply = "Supply Command" if house.open_loops else "Supply Temperature"
    wiring.actuators += [
        Actuator(*schedule, supply, SUPPLY_COMMAND, SUPPLY_OVERRIDE),
        Actuator(*schedule, "Source Released", switch=SOURCE_BLOCKED),
    ]
    return [output.name for output in outputs]


def _supply(house: ShippedHouse) -> Output:
    if not house.tank_l:
        leaving = [Term("Supply Outlet", "System Node Temperature")]
        about = "Water leaving the source, mean of the step"
        return Output("supply_c", "degC", about, "mean", leaving, "system")
    # The loop cools while the tank is heated, and no room gets that water.
    side = "Heat Pump Load Side"
    leaving = [Term("Heat Source", f"{side} Outlet Temperature", f"{side} Heat Transfer Rate")]
    about = "Water leaving the source for the rooms, weighted by heat over the step"
    return Output("supply_c", "degC", about, "weighted", leaving, "system")
