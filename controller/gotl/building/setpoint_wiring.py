"""Wires the zones that a set point heats to an FMU's variables."""

import numpy as np

from gotl.building import erl, radiant
from gotl.building.emitters.base import AIR
from gotl.building.model import Model
from gotl.building.setpoint_override import Acted, add_override
from gotl.building.thermostats import SetpointZone
from gotl.building.trial import Trial
from gotl.building.wiring import Actuator, Input, Output, Term, Wiring
from gotl.building.zones import ZoneSurvey
from gotl.core import signals
from gotl.core.actuators import COOLING_SETPOINT, SETPOINT

_GAINS = "Zone Total Internal Total Heating Rate"
_SENSED = "sensed_c"
_NET_HEAT = "Zone Air System Sensible Heating Rate"
# A zone that takes next to no heat in the trial is given the size of an ordinary heater.
_LEAST_W_M2, _USUAL_W_M2 = 5.0, 50.0


def command_name(zone: str) -> str:
    return f"{zone}.setpoint_command_c"


def trial_variables(zones: list[SetpointZone]) -> set[str]:
    """What the wiring needs to know from the trial."""
    heat = {term.variable for zone in zones for unit in zone.units for term in unit.heat_terms}
    return heat | {_GAINS, _NET_HEAT}


def wire(
    model: Model, wiring: Wiring, zone: SetpointZone, survey: ZoneSurvey, trial: Trial
) -> radiant.HeatedZone:
    """Add a zone's override to `model`, and its variables to `wiring`.

    Its neighbours are no inputs: they follow the same set points, so a model could not tell their
    effect from the room's own.
    """
    acted = add_override(model, zone)
    label = survey.label
    heat = [term for unit in zone.units for term in unit.heat_terms if trial.reports(term)]
    heat = heat or [Term(zone.name, _NET_HEAT)]
    full_w = _full_output_w(heat, trial, trial.floor_m2.get(zone.name, 0.0))
    mean, sensed = ", mean of the step", [Term(zone.name, zone.sensed)]
    outputs = [
        Output(f"{label}.heat_kw", "kW", "Heat delivered" + mean, "mean", heat, "system", 1e-3),
        Output(
            f"{label}.heating",
            "1",
            "Share of full output" + mean,
            "mean",
            heat,
            "system",
            1 / full_w,
        ),
        *_set_points(zone, label, acted),
        *radiant.sun_and_presence(survey),
        *(own_gains := gains(survey, trial)),
        Output(f"{label}.{signals.MEAN_ROOM}", "degC", zone.sensed + mean, "mean", sensed),
        *sensed_room(survey, zone.sensed),
    ]
    inputs = [signals.HEATING, signals.OUTDOOR, signals.SOLAR]
    inputs += [signals.PRESENCE] * survey.has_people + [signals.GAINS] * len(own_gains)
    command, switch = command_name(label), radiant.override_name(label)
    about = "Heating set point in the next step, under override"
    wiring.variables += [
        *outputs,
        Input(command, "degC", about, start=21.0, min=SETPOINT.low, max=SETPOINT.high),
        Input(switch, "", "Whether the command replaces the zone's own set point", "switch"),
    ]
    wiring.actuators.append(
        Actuator("Schedule:Constant", erl.SCHEDULE_VALUE, zone.command, command, switch)
    )
    columns = {"room_c": f"{label}.room_c", "outdoor_c": "outdoor_c"} | columns_of(outputs)
    own = signals.Zone(label, tuple(inputs), None, (SETPOINT,), full_w / 1000)
    return radiant.HeatedZone(own, columns, " and ".join(sorted({u.label for u in zone.units})))


def _full_output_w(heat: list[Term], trial: Trial, floor_m2: float) -> float:
    """The most heat that the zone took in an hour of the trial, to three digits."""
    hours_w = np.sum([trial.hourly_values(term) or [0.0] for term in heat], axis=0)
    peak_w, floor_m2 = float(hours_w.max()), max(floor_m2, 1.0)
    return float(f"{peak_w if peak_w >= _LEAST_W_M2 * floor_m2 else _USUAL_W_M2 * floor_m2:.3g}")


def _set_points(zone: SetpointZone, label: str, acted: Acted) -> list[Output]:
    about = "{} set point that acted, mean of the step".format
    outputs = [
        Output(f"{label}.{SETPOINT.name}", "degC", about("Heating"), "mean", [acted.heating])
    ]
    if zone.thermostat and (zone.thermostat.cooling or zone.thermostat.by_comfort):
        name = f"{label}.{COOLING_SETPOINT}"
        outputs.append(Output(name, "degC", about("Cooling"), "mean", [acted.cooling]))
    return outputs


def gains(survey: ZoneSurvey, trial: Trial) -> list[Output]:
    """A zone's `gains_w`, if it has any."""
    name, term = f"{survey.label}.{signals.GAINS.name}", Term(survey.name, _GAINS)
    about = "Heat of people, lights and appliances, mean of the step"
    return [Output(name, "W", about, "mean", [term])] if trial.reports(term) else []


def sensed_room(survey: ZoneSurvey, variable: str) -> list[Output]:
    """The temperature that a zone's controls follow, unless that is the air's."""
    name, terms = f"{survey.label}.{_SENSED}", [Term(survey.name, variable)]
    return [] if variable == AIR else [Output(name, "degC", f"{variable} now", "last", terms)]


def columns_of(outputs: list[Output]) -> dict[str, str]:
    """The variable behind each column. A sensed temperature takes the place of the air's."""
    names = {output.name.rpartition(".")[2]: output.name for output in outputs}
    return {"room_c" if column == _SENSED else column: name for column, name in names.items()}
