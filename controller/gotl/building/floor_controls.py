"""What a user's model tells about a hot water floor beyond its water: its own control and gains."""

from dataclasses import replace

from gotl.building import erl, radiant, setpoint_wiring
from gotl.building.emitters.base import AIR, sensed_by
from gotl.building.model import Fields, Model, find, same
from gotl.building.trial import Trial
from gotl.building.wiring import Output, Term, Wiring
from gotl.building.zones import ZoneSurvey
from gotl.core import signals

_USUAL_RANGE_K = 0.5  # EnergyPlus's default


def designs(model: Model) -> dict[str, Fields]:
    """The design of each zone's first floor, before an override replaces its schedules."""
    found = {}
    for zone, units in radiant.heating_units(model).items():
        name = next(iter(units.values())).get("design_object")
        found[zone] = dict((find(model, name, f"{radiant.UNIT}:Design") or ("", {}))[1])
    return found


def wire(
    model: Model,
    wiring: Wiring,
    floor: radiant.HeatedZone,
    survey: ZoneSurvey,
    designs: dict[str, Fields],
    trial: Trial,
) -> radiant.HeatedZone:
    """The floor with its zone's gains, and its own set point if that is one for the room."""
    design, outputs = designs[survey.name.upper()], setpoint_wiring.gains(survey, trial)
    zone = replace(floor.zone, inputs=floor.zone.inputs + (signals.GAINS,) * len(outputs))
    sensed = sensed_by(design.get("temperature_control_type"))
    if sensed and (schedule := design.get("heating_control_temperature_schedule_name")):
        name, terms = f"{survey.label}.{signals.OWN_SETPOINT}", [_middle(model, schedule, design)]
        outputs.append(Output(name, "degC", "The floor's own set point", "mean", terms))
    outputs += setpoint_wiring.sensed_room(survey, sensed or AIR)
    wiring.variables += outputs
    return replace(floor, zone=zone, columns=floor.columns | setpoint_wiring.columns_of(outputs))


def _middle(model: Model, schedule: str, design: Fields) -> Term:
    """The temperature at which the floor's valve is half open."""
    lines = erl.read_schedule(model, "gotl_own", schedule)
    if same(design.get("setpoint_control_type"), "ZeroFlowPower"):
        range_k = design.get("heating_control_throttling_range", _USUAL_RANGE_K)
        lines.append(f"SET gotl_own = gotl_own - {range_k / 2}")
    return Term("EMS", *erl.report(model, lines, ["gotl_own"]))
