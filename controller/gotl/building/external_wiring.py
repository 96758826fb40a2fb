"""Wires the ports of a BCVTB or EnergyPlusToFMU model to an FMU's variables."""

from collections import Counter
from pathlib import Path

from gotl.building.external import WARMED_UP, Inlet, Outlet
from gotl.building.model import same
from gotl.building.trial import Trial
from gotl.building.wiring import Actuator, Input, Output, Wiring
from gotl.core.errors import InputError, suggest


def wire_ports(ports: list[Inlet | Outlet], trial: Trial, origin: Path) -> Wiring:
    for name, times in Counter(port.fmu_name for port in ports).items():
        if times > 1 or not name.strip() or not name.isprintable():
            raise InputError(f"{origin}: each variable needs a name of its own; found {name!r}.")
    wiring = Wiring(actuators=[WARMED_UP])
    for port in ports:
        if isinstance(port, Outlet):
            wiring.variables.append(_output(port, trial, origin))
            continue
        about = f"The {port.kind} {port.name}, in the next step"
        wiring.variables.append(Input(port.fmu_name, port.unit, about, start=port.initial or 0.0))
        wiring.actuators.append(
            Actuator("Schedule:Constant", "Schedule Value", port.schedule, port.fmu_name)
        )
    return wiring


def _output(port: Outlet, trial: Trial, origin: Path) -> Output:
    if not (found := trial.variables.get(port.variable.upper())):
        names = [variable.name for variable in trial.variables.values()]
        raise InputError(
            f"{origin}: the model has no output variable {port.variable!r}. "
            + suggest(port.variable, names)
        )
    if not any(same(key, port.key) for key in found.keys):
        raise InputError(
            f"{origin}: the model has no {found.name!r} for {port.key!r}. "
            + suggest(port.key, found.keys)
        )
    return found.output(port.fmu_name, port.key)
