"""Wires a model's radiant floors, and what a controller measures, to an FMU's variables."""

from collections.abc import Collection
from dataclasses import dataclass

from gotl.building import erl
from gotl.building.model import Fields, Model, add
from gotl.building.wiring import Actuator, Input, Output, Term, Wiring
from gotl.building.zones import ZoneSurvey
from gotl.core import signals

UNIT = "ZoneHVAC:LowTemperatureRadiant:VariableFlow"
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
    emitter: str = "hot water floor"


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
    model: Model, zones: dict[str, ZoneSurvey], first: str | None, programmed: Collection[str] = ()
) -> tuple[Wiring, list[HeatedZone]]:
    """Changes `model`, in which every flow must be a number. The zone `first` is listed first.

    The `programmed` zones, by their labels, get no inputs.
    """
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
        if zone.label not in programmed:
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
        *sun_and_presence(zone),
    ]
    return {output.name.rpartition(".")[2]: output for output in outputs}


def sun_and_presence(zone: ZoneSurvey) -> list[Output]:
    """A zone's `solar_w`, and its `presence` if it has people."""
    z = zone.label
    sun = [Term(name, "Surface Window Transmitted Solar Radiation Rate") for name in zone.windows]
    outputs = [
        Output(f"{z}.solar_w", "W", "Sun through the windows, mean of the step", "mean", sun)
    ]
    if zone.has_people:
        people = [Term(zone.name, "Zone People Occupant Count")]
        about = "1 if anyone was there for at least half of the step, else 0"
        outputs.append(Output(f"{z}.presence", "1", about, "any", people))
    return outputs


def add_inputs(wiring: Wiring, zone: str, full_kg_s: float) -> tuple[str, str]:
    """Add a valve's command and its switch. Returns their names."""
    command, switch = command_name(zone), override_name(zone)
    wiring.variables += [
        Input(command, "kg/s", "Flow in the next step, under override", min=0.0, max=full_kg_s),
        Input(switch, "", "Whether the command replaces the zone's own thermostat", "switch"),
    ]
    return command, switch


def _add_override(
    model: Model, wiring: Wiring, zone: str, flows_kg_s: dict[str, float], full_kg_s: float
) -> None:
    command, switch = add_inputs(wiring, zone, full_kg_s)
    for name, flow_kg_s in flows_kg_s.items():
        share = flow_kg_s / sum(flows_kg_s.values())
        valve = ("Hydronic Low Temp Radiant", "Water Mass Flow Rate", name)
        wiring.actuators.append(Actuator(*valve, command, switch, gain=share))
        # Other units may share the design object and its schedules, so this one gets copies.
        unit = model[UNIT][name]
        design = erl.private_copy(model, unit, "design_object", f"{name} design", f"{UNIT}:Design")
        for key, lifted in _LIFTED.items():
            owner = unit if key.startswith("availability") else design[2] if design else {}
            original = owner.get(key, "")
            if schedule := erl.private_copy(model, owner, key, f"{name} {key[:7]}", *erl.SCHEDULES):
                _lift(model, wiring, schedule[:2], original, switch, lifted)


def _lift(
    model: Model, wiring: Wiring, copy: tuple[str, str], original: str, switch: str, value: float
) -> None:
    """Hold a schedule's copy, given by type and name, at `value` while `switch` is on."""
    kind, name = copy
    if erl.own_actuator(model, erl.SCHEDULE_VALUE, original):
        # A program must pass the model's values on to the copy, and would undo the FMU's. So the
        # FMU only tells that program when to hold it.
        flag = f"{name} override"
        add(model, "Schedule:Constant", flag, hourly_value=0)
        erl.override_copy(model, kind, name, original, f"{erl.sensor(model, flag)} > 0", f"{value}")
        kind, name, value = "Schedule:Constant", flag, 1.0
    wiring.actuators.append(Actuator(kind, erl.SCHEDULE_VALUE, name, switch=switch, offset=value))
