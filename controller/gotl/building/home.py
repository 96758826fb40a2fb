"""Wires the shipped house's options: programmed circuits, the tank and solar power."""

from dataclasses import replace

from gotl.building import radiant
from gotl.building.erl import SCHEDULE_VALUE
from gotl.building.wiring import Actuator, Input, Output, Term, Wiring
from gotl.config.building_houses import ShippedHouse
from gotl.core import signals
from gotl.core.actuators import TANK

TANK_COMMAND, TANK_OVERRIDE = "tank_command_c", "tank_override"
TANK_SETPOINT_C = 50.0  # the tank's own
_MEAN = ", mean of the step"


def wire_circuit(
    house: ShippedHouse, wiring: Wiring, heated: radiant.HeatedZone
) -> radiant.HeatedZone:
    """Wire a storey of `idf/circuits.idf`, whose `heating` is the opening and not the flow."""
    zone = heated.zone
    name, opening = heated.columns["heating"], [Term("EMS", f"{zone.name} opening")]
    output = Output(name, "1", "The valve's opening" + _MEAN, "fraction", opening)
    wiring.variables[wiring.references()[name]] = output
    if zone.name in house.open_loops:
        return replace(heated, zone=replace(zone, actuators=()))
    assert zone.full_flow_kg_s
    command, switch = radiant.add_inputs(wiring, zone.name, zone.full_flow_kg_s)
    schedule = ("Schedule:Constant", SCHEDULE_VALUE, f"{zone.name} command")
    wiring.actuators.append(Actuator(*schedule, command, switch, gain=1 / zone.full_flow_kg_s))
    return heated


def wire_tank(wiring: Wiring) -> list[str]:
    """Add the variables of `idf/tank.idf`. Returns the names of its outputs."""

    def power(name: str, about: str, variable: str, scale: float = 1e-3) -> Output:
        terms = [Term("Tank", f"Water Heater {variable} Rate")]
        return Output(name, "kW", about + _MEAN, "mean", terms, "system", scale)

    share = [Term("EMS", "Hot Water Share")]
    now = [Term("Tank", "Water Heater Final Tank Temperature")]
    outputs = [
        Output(signals.HOT_WATER, "1", "Share of the step spent on the tank", "fraction", share),
        Output(signals.TANK_C, "degC", "The tank's temperature now", "last", now),
        power(signals.TANK_HEAT, "Heat into the tank", "Heating"),
        power(signals.TAP_HEAT, "Heat drawn from the tank", "Use Side Heat Transfer", -1e-3),
        power(signals.TANK_ELECTRICITY, "The part of `electricity_kw` for the tank", "Electricity"),
    ]
    about = "The tank's set point in the next step, under override"
    wiring.variables += [
        *outputs,
        Input(TANK_COMMAND, "degC", about, start=TANK_SETPOINT_C, min=TANK.low, max=TANK.high),
        Input(TANK_OVERRIDE, "", "Whether the command replaces the tank's own", "switch"),
    ]
    schedule = ("Schedule:Constant", SCHEDULE_VALUE, "Tank Set Point")
    wiring.actuators.append(Actuator(*schedule, TANK_COMMAND, TANK_OVERRIDE))
    return [output.name for output in outputs]


def wire_solar(wiring: Wiring) -> list[str]:
    """Add the outputs of `idf/solar.idf`. Returns their names."""
    sources = {
        signals.PV: ("Solar power", Term("Inverter", "Inverter AC Output Electricity Rate")),
        signals.HOUSEHOLD: (
            "The load besides heating and hot water",
            Term("EMS", "Household Load"),
        ),
        signals.SURPLUS: ("Solar power that this load leaves", Term("EMS", "Solar Surplus")),
    }
    wiring.variables += [
        Output(name, "kW", about + _MEAN, "mean", [term], scale=1e-3)
        for name, (about, term) in sources.items()
    ]
    return list(sources)
