"""Wires a model's radiant floors, and what a controller measures, to an FMU's variables."""

import copy
from dataclasses import dataclass

from gotl.building.model import Fields, Model, add, find
from gotl.building.wiring import Actuator, Input, Output, Term, Wiring
from gotl.building.zones import ZoneSurvey
from gotl.core import signals

UNIT = "ZoneHVAC:LowTemperatureRadiant:VariableFlow"
SCHEDULES = ("Schedule:Constant", "Schedule:Compact", "Schedule:Year", "Schedule:File")
SIZING_KG_M3 = 983.2  # EnergyPlus turns hot water's design volumes into mass at 60 °C

_FLOW = "Zone Radiant HVAC Mass Flow Rate"
# The flow actuator acts only while a unit is available and its own thermostat calls for heat, and
# a heating set point above the cooling one is fatal. An override holds the schedules at these.
_LIFTED = {
    "availability_schedule_name": 1.0,
    "heating_control_temperature_schedule_name": 80.0,
    "cooling_control_temperature_schedule_name": 150.0,
}


@dataclass(frozen=True)
class HeatedZone:
    zone: signals.Zone
    columns: dict[str, str]  # the FMU variable behind each of the zone's columns


def command_name(zone: str) -> str:
    return f"{zone}.flow_command_kg_s"


def override_name(zone: str) -> str:
    return f"{zone}.override"


def heating_units(model: Model) -> dict[str, dict[str, Fields]]:
    """Each zone's radiant units that have hot water, by the zone's name in upper case."""
    units: dict[str, dict[str, Fields]] = {}
    for name, fields in model.get(UNIT, {}).items():
        if fields.get("heating_water_inlet_node_name") and fields.get("maximum_hot_water_flow"):
            units.setdefault(str(fields.get("zone_name")).upper(), {})[name] = fields
    return units


def wire(
    model: Model, zones: dict[str, ZoneSurvey], first: str | None
) -> tuple[Wiring, list[HeatedZone]]:
    """Changes `model`, in which every flow must be a number. The zone `first` is listed first."""
    outdoor = [Term("Environment", "Site Outdoor Air Drybulb Temperature")]
    wiring = Wiring([Output("outdoor_c", "degC", "Outdoor air, mean of the step", "mean", outdoor)])
    for zone in zones.values():
        air = [Term(zone.name, "Zone Air Temperature")]
        wiring.variables.append(
            Output(f"{zone.label}.room_c", "degC", "Air temperature now", "last", air)
        )
    units = heating_units(model)
    heated = []
    for key in sorted(units, key=lambda key: (key != first, key)):
        zone = zones[key]
        flows_kg_s = {
            name: fields["maximum_hot_water_flow"] * SIZING_KG_M3
            for name, fields in units[key].items()
        }
        full_kg_s = float(f"{sum(flows_kg_s.values()):.12g}")
        outputs = _outputs(zone, list(flows_kg_s), full_kg_s)
        wiring.variables += outputs.values()
        _add_override(model, wiring, zone.label, flows_kg_s, full_kg_s)
        neighbours = {signals.neighbour(zones[z].label): zones[z].label for z in zone.neighbours}
        inputs = [signals.HEATING, signals.INLET, *neighbours, signals.OUTDOOR, signals.SOLAR]
        inputs += [signals.PRESENCE] * zone.has_people
        columns = {"room_c": f"{zone.label}.room_c", "outdoor_c": "outdoor_c"}
        columns |= {signal.name: f"{label}.room_c" for signal, label in neighbours.items()}
        columns |= {column: output.name for column, output in outputs.items()}
        heated.append(HeatedZone(signals.Zone(zone.label, tuple(inputs), full_kg_s), columns))
    return wiring, heated


def _outputs(zone: ZoneSurvey, units: list[str], full_kg_s: float) -> dict[str, Output]:
    def water(variable: str, weight: str = "") -> list[Term]:
        return [Term(unit, variable, weight) for unit in units]

    z, flow = zone.label, water(_FLOW)
    inlet = water("Zone Radiant HVAC Inlet Temperature", _FLOW)
    outlet = water("Zone Radiant HVAC Outlet Temperature", _FLOW)
    heat = water("Zone Radiant HVAC Heating Rate")
    sun = [Term(name, "Surface Window Transmitted Solar Radiation Rate") for name in zone.windows]
    mean, by_flow = ", mean of the step", ", weighted by flow over the step"
    outputs = [
        Output(f"{z}.flow_kg_s", "kg/s", "Delivered flow" + mean, "mean", flow, "system"),
        Output(
            f"{z}.heating",
            "1",
            "Share of full flow" + mean,
            "fraction",
            flow,
            "system",
            1 / full_kg_s,
        ),
        Output(f"{z}.inlet_c", "degC", "Supply water" + by_flow, "weighted", inlet, "system"),
        Output(f"{z}.outlet_c", "degC", "Return water" + by_flow, "weighted", outlet, "system"),
        Output(f"{z}.heat_kw", "kW", "Heat from the water" + mean, "mean", heat, "system", 1e-3),
        Output(f"{z}.solar_w", "W", "Sun through the windows" + mean, "mean", sun),
    ]
    if zone.has_people:
        people = [Term(zone.name, "Zone People Occupant Count")]
        about = "1 if anyone was there for at least half of the step, else 0"
        outputs.append(Output(f"{z}.presence", "1", about, "any", people))
    return {output.name.rpartition(".")[2]: output for output in outputs}


def _add_override(
    model: Model, wiring: Wiring, zone: str, flows_kg_s: dict[str, float], full_kg_s: float
) -> None:
    command, switch = command_name(zone), override_name(zone)
    wiring.variables += [
        Input(command, "kg/s", "Flow in the next step, under override", min=0.0, max=full_kg_s),
        Input(switch, "", "Whether the command replaces the zone's own thermostat", "switch"),
    ]
    for name, flow_kg_s in flows_kg_s.items():
        share = flow_kg_s / sum(flows_kg_s.values())
        valve = ("Hydronic Low Temp Radiant", "Water Mass Flow Rate", name)
        wiring.actuators.append(Actuator(*valve, command, switch, gain=share))
        # Other units may share the design object and its schedules, so this one gets copies.
        unit = model[UNIT][name]
        design = _private_copy(model, unit, "design_object", f"{name} design", f"{UNIT}:Design")
        for key, lifted in _LIFTED.items():
            owner = unit if key.startswith("availability") else design[2] if design else {}
            if schedule := _private_copy(model, owner, key, f"{name} {key[:7]}", *SCHEDULES):
                kind, copied, _ = schedule
                wiring.actuators.append(
                    Actuator(kind, "Schedule Value", copied, switch=switch, offset=lifted)
                )


def _private_copy(
    model: Model, owner: Fields, key: str, name: str, *kinds: str
) -> tuple[str, str, Fields] | None:
    """Copy the object that `owner[key]` names, and point `owner` at the copy."""
    if not (found := find(model, owner.get(key), *kinds)):
        return None
    kind, owner[key] = found[0], f"gotl {name}"
    add(model, kind, owner[key], **copy.deepcopy(found[1]))
    return kind, owner[key], model[kind][owner[key]]
