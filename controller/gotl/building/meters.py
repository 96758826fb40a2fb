"""Wires a user's model's meters, and the outputs that its house file records."""

from pathlib import Path

from gotl.building.end_uses import RESOURCES, WATER
from gotl.building.model import Model, add, same
from gotl.building.trial import Trial
from gotl.building.wiring import Output, Term
from gotl.core.errors import InputError, suggest
from gotl.core.signals import BOUGHT, FUELS

_HEATING = ("Heating:", f"{WATER}:", "Cogeneration:")
_FIRST_METER = "gotl first meter"


def fuel_outputs(model: Model, trial: Trial, uses: list[str], zone_step_s: int) -> list[Output]:
    """The power that these end `uses` buy: of each fuel that the model uses, and of all of them."""
    terms = {
        f"{fuel}_kw": [
            _meter(model, f"{use}:{resource}", trial)
            for resource in resources
            for use in uses
            if f"{use}:{resource}".upper() in trial.meters
        ]
        for fuel, resources in RESOURCES.items()
    }
    terms[BOUGHT] = [term for own in terms.values() for term in own]
    heating = {
        f"{fuel}_heating_kw": [t for t in terms[f"{fuel}_kw"] if t.variable.startswith(_HEATING)]
        for fuel in FUELS
    }
    groups = {"heating, cooling, fans and pumps": terms, "heating": heating}
    scale = 1e-3 / zone_step_s
    return [
        Output(name, "kW", f"Bought for {use}, mean of the step", "mean", own, scale=scale)
        for use, outputs in groups.items()
        for name, own in outputs.items()
        if own
    ]


def variable_of(entry: str) -> str:
    """The output variable that an entry of `record` names, if it is not a meter."""
    return entry.rpartition(":")[2].strip()


def recorded_outputs(
    model: Model, entries: tuple[str, ...], trial: Trial, origin: Path
) -> list[Output]:
    """An output for each meter, and for each key of each variable, under EnergyPlus's names.

    Raises `InputError` for a name that the model does not report.
    """
    outputs = {}
    for entry in entries:
        if meter := trial.meters.get(entry.upper()):
            terms = [_meter(model, meter.name, trial)]
            outputs[meter.name] = Output(meter.name, meter.unit, "Sum of the step", "sum", terms)
            continue
        if not (found := trial.variables.get(variable_of(entry).upper())) or not found.keys:
            known = [one.name for one in (*trial.variables.values(), *trial.meters.values())]
            raise InputError(
                f"{origin}: `record` names {entry!r}, which is not an output variable or meter of "
                f"this model. {suggest(entry, known)}"
            )
        wanted = entry.rpartition(":")[0].strip()
        if not (keys := [key for key in found.keys if wanted in ("", "*") or same(key, wanted)]):
            raise InputError(
                f"{origin}: `record` names {entry!r}, but the model has no {found.name!r} for "
                f"{wanted!r}. {suggest(wanted.upper(), found.keys)}"
            )
        for key in keys:
            outputs[f"{key}:{found.name}"] = found.output(f"{key}:{found.name}", key)
    return list(outputs.values())


def _meter(model: Model, name: str, trial: Trial) -> Term:
    """EnergyPlus's API takes its first meter for a missing one, so that is read through another."""
    if not same(name, next(iter(trial.meters))):
        return Term("", name)
    parts = [{"output_variable_or_meter_name": name}]
    add(model, "Meter:Custom", _FIRST_METER, resource_type="Generic", variable_details=parts)
    return Term("", _FIRST_METER)
