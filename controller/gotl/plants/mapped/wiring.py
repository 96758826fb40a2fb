"""Checks a house file's signal map against what the FMU declares."""

import math
from dataclasses import replace

from gotl.config.base import brief
from gotl.config.quantities import seconds
from gotl.config.signal_houses import FmuHouse, FmuSignal, unit_problem
from gotl.core.actuators import VALVE
from gotl.core.errors import InputError, suggest
from gotl.core.signals import Zone
from gotl.core.timeline import Season
from gotl.core.units import find_unit, units_of
from gotl.core.wording import WARNING, duration
from gotl.plants.fmi.description import Description, Variable
from gotl.plants.fmi.master import Assignments
from gotl.plants.mapped.clock import Clock
from gotl.plants.mapped.heat_source import HeatSource
from gotl.readers.signal_map import MEASURED, inputs_of, misspelt, unit_of

ZONE = "room"
DEFAULT_SUBSTEP_S = 300.0
_MIN_SUBSTEP_S = 0.1


class Wiring:
    """How one FMU serves as a house. Signals are keyed as in the house file.

    `signals` have the units that the FMU declares filled in. Making it raises `InputError` for a
    map that does not fit the FMU.
    """

    def __init__(self, house: FmuHouse, fmu: Description, clock: Clock) -> None:
        self.house, self.fmu, self.clock = house, fmu, clock
        self.variables = {key: _variable(fmu, key, one) for key, one in house.signals.items()}
        self.signals = {
            key: _with_unit(fmu, key, house.signals[key], v) for key, v in self.variables.items()
        }
        self._heating = heating = self.variables["heating"]
        self.off_on = _off_on(house, fmu, heating)
        self.parameters = [_parameter(fmu, *item) for item in house.parameters.items()]
        if heating.name in house.parameters:
            raise InputError(
                f"{fmu.path}: `parameters` sets {heating.name!r}, which is the heating input that "
                "gotl controls. Remove it from `parameters`."
            )
        self.source = source = HeatSource(fmu, self.signals, self.variables)
        of_room = {key: one for key, one in self.signals.items() if key not in source.keys}
        self.zone, self.columns = _zone(house, of_room, self.variables, self.off_on[1])
        self.notes = [*_notes(house, fmu, self.columns, source), *clock.notes]
        self.substeps = _substeps(house, fmu, clock.season)
        self.own_control, self.take_over = (_enable(house, fmu, on) for on in (0, 1))
        self.first_heating = self._first_heating()

    def _first_heating(self) -> list[Assignments]:
        """What to write before the season, in the order to try. Nothing leaves the FMU's own."""
        signal, heating = self.house.signals["heating"], self._heating
        if signal.start is not None:
            return [[(heating, _typed(self.fmu, heating, signal.start, "signals.heating.start"))]]
        if signal.enable or self.clock.warm_up_s:
            return [[]]
        off = [self.heating(0.0)]
        return [off] if heating.start in (None, self.off_on[0]) else [off, []]

    def heating(self, share: float) -> tuple[Variable, float]:
        """The FMU's input, and its value for a share of full output."""
        value = self.off_on[0] * (1 - share) + self.off_on[1] * share
        return self._heating, value if self._heating.continuous else round(value)


def _off_on(house: FmuHouse, fmu: Description, heating: Variable) -> tuple[float, float]:
    values = house.signals["heating"].values
    for value in values or ():
        _typed(fmu, heating, value, "signals.heating.values")
    if not values and heating.unit not in (None, "", "1"):
        raise InputError(
            f"{fmu.path}: {heating.name!r} is in {heating.unit}. Say what to write for off and "
            "on, such as `signals.heating.values: [0, 5000]`."
        )
    return values or (0.0, 1.0)


def _enable(house: FmuHouse, fmu: Description, on: int) -> Assignments:
    """The switch between the FMU's own control and gotl's, if the map names one."""
    if (name := house.signals["heating"].enable) is None:
        return []
    switch = fmu.find(name, "signals.heating.enable", "input")
    taken = name in (house.signals["heating"].name, *house.parameters)
    if taken or switch.causality != "input" or not switch.numeric:
        raise InputError(
            f"{fmu.path}: `signals.heating.enable`: found {name!r}, but this key must name an "
            "input of the FMU that is neither the heating nor among `parameters`."
        )
    return [(switch, _typed(fmu, switch, on, "signals.heating.enable"))]


def _notes(
    house: FmuHouse, fmu: Description, columns: dict[str, str], source: HeatSource
) -> list[str]:
    notes = [WARNING + text for text in misspelt(house.signals)] + source.notes
    written = [house.signals[key].name for key in ("heating", *source.keys)]
    written += [house.signals["heating"].enable or "", *house.parameters]
    inputs = [v.name for v in fmu.variables.values() if v.causality == "input"]
    if loose := [name for name in inputs if name not in written]:
        notes.append(
            f"These inputs keep their start values: {', '.join(loose[:10])}"
            f"{' and more' * (len(loose) > 10)}. `parameters` sets them."
        )
    if not house.presence and "presence" not in house.signals:
        notes.append("Somebody is taken to be always at home. `presence` gives a schedule.")
    if "heat" not in columns:
        unknown = "the heat use" if "electricity" in source.keys else "the energy use"
        notes.append(f"No heat is measured, so {unknown} is unknown. Map `heat` to a heat rate.")
    return notes


def _zone(
    house: FmuHouse, signals: dict[str, FmuSignal], variables: dict[str, Variable], on: float
) -> tuple[Zone, dict[str, str]]:
    """The zone, and its column for each signal that is mapped or follows from those."""
    heating_unit, full_flow_kg_s = unit_of(signals["heating"]), house.full_flow_kg_s
    if full_flow_kg_s is None and heating_unit.canonical == "kg/s":
        full_flow_kg_s = heating_unit.convert(on)
    sizes = {key: abs(v.nominal) for key, v in variables.items() if v.nominal}
    inputs = inputs_of(signals, sizes, presence=True)
    measured = set(signals) | ({"flow"} if full_flow_kg_s else set())
    if heating_unit.canonical == "W" or {"flow", "inlet", "outlet"} <= measured:
        measured.add("heat")
    columns = {"room": "room_c"} | {key: signal.name for key, signal in inputs.items()}
    columns |= {key: name for key, (name, _) in MEASURED.items() if key in measured}
    valve = VALVE if variables["heating"].continuous else replace(VALVE, kind="on-off")
    return Zone(ZONE, tuple(inputs.values()), full_flow_kg_s, (valve,)), columns


def _variable(fmu: Description, key: str, signal: FmuSignal) -> Variable:
    setting = f"signals.{key}.name"
    variable = fmu.find(signal.name, setting, "input" if key == "heating" else None)
    if not variable.numeric:
        kind = f"a {variable.type}" if variable.scalar else "an array"
        raise InputError(f"{fmu.path}: {signal.name!r} is {kind}, but `{setting}` takes a number.")
    if key == "heating" and variable.causality != "input":
        inputs = [v.name for v in fmu.variables.values() if v.causality == "input"]
        raise InputError(
            f"{fmu.path}: {signal.name!r} has the causality {variable.causality}, but `{setting}` "
            f"takes an input. {suggest(signal.name, inputs) or 'This FMU has none.'}"
        )
    return variable


def _with_unit(fmu: Description, key: str, signal: FmuSignal, variable: Variable) -> FmuSignal:
    if variable.unit and not signal.unit:
        signal = signal.model_copy(update={"unit": variable.unit})
    elif variable.unit and signal.unit:
        declared = find_unit(variable.unit)
        known = declared.canonical != "1" and declared in units_of(declared.canonical)
        if known and declared != find_unit(signal.unit):
            raise InputError(
                f"{fmu.path}: the FMU declares {signal.name!r} in {variable.unit}, but "
                f"`signals.{key}.unit` says {signal.unit}. Correct that, or leave it out."
            )
    if problem := unit_problem(key, signal):
        raise InputError(f"{fmu.path}: `signals.{key}.unit`: {problem}")
    return signal


def _parameter(fmu: Description, name: str, value: object) -> tuple[Variable, object]:
    variable = fmu.find(name, "parameters")
    if not variable.settable or not variable.scalar:
        settable = [v.name for v in fmu.variables.values() if v.settable and v.scalar]
        raise InputError(
            f"{fmu.path}: `parameters`: {name!r} cannot be set. {suggest(name, settable)}".strip()
        )
    return variable, _typed(fmu, variable, value, f"parameters.{name}")


def _typed(fmu: Description, variable: Variable, value: object, setting: str) -> object:
    """`value` as the variable's type takes it."""
    if variable.type == "String":
        return str(value)
    if isinstance(value, int | float) and variable.numeric:
        if variable.continuous:
            return float(value)
        if variable.type == "Boolean" and value in (0, 1):
            return bool(value)
        if variable.type != "Boolean" and value == int(value) and abs(value) < 2**31:
            return int(value)
    raise InputError(
        f"{fmu.path}: `{setting}`: found {brief(value)}, but {variable.name!r} has the type "
        f"{variable.type}."
    )


def _substeps(house: FmuHouse, fmu: Description, season: Season) -> int:
    step_s = season.step_minutes * 60
    if house.substep is None:
        # A tool's default step is often its solver's, far finer than anything needed here.
        own = fmu.step_s is not None and fmu.step_s >= 60 and step_s % fmu.step_s == 0
        return round(step_s / (fmu.step_s if own and fmu.step_s else DEFAULT_SUBSTEP_S))
    size_s = seconds(house.substep)
    if size_s < _MIN_SUBSTEP_S or not math.isclose(step_s / size_s, round(step_s / size_s)):
        raise InputError(
            f"{fmu.path}: `substep`: found {house.substep}, but a substep must last at least "
            f"{duration(_MIN_SUBSTEP_S)}, and divide the step of {season.step_minutes} min."
        )
    return round(step_s / size_s)
