"""One run of a mapped FMU: its substeps, and their means in gotl's names and units."""

import math
from collections.abc import Mapping, Sequence

from gotl.core.actuators import SUPPLY, VALVE, Commands
from gotl.core.errors import InputError, RunError
from gotl.core.signals import WATER_KJ_KG_K
from gotl.plants.base import Layout, Reading
from gotl.plants.fmi.master import Assignments, FmuError, Master
from gotl.plants.mapped.heat_source import COLUMNS
from gotl.plants.mapped.presence import scheduled_presence
from gotl.plants.mapped.wiring import ZONE, Wiring
from gotl.readers.signal_map import MEASURED, unit_of, wrong_unit

# These jump when the heating is set, so their value from before a substep says nothing of it.
_FOLLOW_THE_HEATING = ("heat", "flow", "inlet", "outlet")


class FailedToStart(RunError):
    """The FMU refused its start values or its times, so others may do."""


class MappedPlant:
    """In the season, the FMU's heating is off without a command.

    Its supply temperature stays as it started, or as it was last commanded.

    Values are keyed as in the house file's `signals`, until `_reading_of` names them.
    """

    def __init__(
        self, layout: Layout, wiring: Wiring, runtime: str, first_heating: Assignments, steps: int
    ) -> None:
        self._layout = layout
        self._wiring, self._step_s = wiring, layout.season.step.total_seconds()
        self._presence = scheduled_presence(wiring.house.presence, layout.season)
        self._outputs = {key: v for key, v in wiring.variables.items() if key != "heating"}
        self._units = {key: unit_of(signal) for key, signal in wiring.signals.items()}
        self._averaged = [
            key
            for key in self._outputs
            if key != "room" and wiring.signals[key].role != "neighbour"
        ]
        self._jumping = (*_FOLLOW_THE_HEATING, *wiring.source.keys)
        self._supply: Assignments = ()
        self._steps, self._ended = 0, False
        clock = wiring.clock
        try:
            self._master = Master(
                wiring.fmu,
                runtime,
                list(self._outputs.values()),
                [*wiring.parameters, *wiring.own_control, *first_heating],
                clock.start_s - clock.warm_up_s,
                clock.start_s + steps * self._step_s,
            )
            self._latest = self._finite_outputs()
        except FmuError as error:
            settings = "`parameters`, `start_time` and `signals.heating.start`"
            raise FailedToStart(self._failure("could not start", error, settings)) from None
        self._warm_up()
        self.versions: Mapping[str, str] = self._master.versions
        self._reading = self._reading_of(self._latest, 0.0)

    def _warm_up(self) -> None:
        """Run up to the season's start, with the inputs as they were initialised."""
        clock, size_s = self._wiring.clock, self._step_s / self._wiring.substeps
        try:
            for left in range(round(clock.warm_up_s / size_s), 0, -1):
                self._master.step([], clock.start_s - left * size_s, size_s)
            self._latest = self._finite_outputs()
        except FmuError as error:
            self.close()
            settings = "`warm_up`, `start_time` and `signals.heating.start`"
            raise RunError(self._failure("failed in its warm-up", error, settings)) from None

    def read(self) -> Reading:
        return self._reading

    def step(self, commands: Commands) -> Reading:
        if (supply_c := commands.house.get(SUPPLY.name)) is not None:
            self._supply = [self._wiring.source.supply(supply_c)]
        if not self._ended:
            try:
                self._reading = self._advance(commands.zones.get(ZONE, {}).get(VALVE.name, 0.0))
            except RunError:
                if self._steps < self._layout.season.steps:
                    raise
                self._ended = True  # its data ends with the season; forecasts hold the last values
        self._steps += 1
        if self._steps == 1:  # not at the start, where some FMUs have only zeros to show
            self._check_units()
        return self.read()

    def _advance(self, heating: float) -> Reading:
        count = self._wiring.substeps
        applied = [heating] * count
        if not self._wiring.variables["heating"].continuous:  # on for a part of the step
            applied = [float(i < round(heating * count)) for i in range(count)]
        points = [self._latest]
        for i, share in enumerate(applied):
            self._substep(share, (self._steps * count + i) * self._step_s / count)
            points.append(self._latest)
        return self._reading_of(self._means(points, applied), sum(applied) / count)

    def _substep(self, heating: float, elapsed_s: float) -> None:
        wiring = self._wiring
        now_s, size_s = wiring.clock.start_s + elapsed_s, self._step_s / wiring.substeps
        try:
            inputs = [*wiring.take_over, wiring.heating(heating), *self._supply]
            self._master.step(inputs, now_s, size_s)
            self._latest = self._finite_outputs()
        except FmuError as error:
            what = f"failed on day {int(elapsed_s // 86400) + 1}, at its time {now_s:.10g} s"
            settings = f"`substep` (now {size_s:g}s), `start_time` and the season's length"
            raise RunError(self._failure(what, error, settings)) from None

    def _finite_outputs(self) -> dict[str, float]:
        found = dict(zip(self._outputs, self._master.values, strict=True))
        for key, value in found.items():
            if not math.isfinite(value):
                raise FmuError(f"{self._outputs[key].name!r} is {value}")
        return found

    def _means(
        self, points: Sequence[Mapping[str, float]], applied: Sequence[float]
    ) -> dict[str, float]:
        """Over a step. `points` are the outputs at its start, and after each substep."""
        values = dict(points[-1])
        for key in self._averaged:
            curve = [point[key] for point in points]
            if key == "presence":  # it may be a number of people
                curve = [float(value > 0) for value in curve]
            trapezoid = self._wiring.house.outputs == "instant" and key not in self._jumping
            ends = (curve[0] - curve[-1]) / 2 if trapezoid else 0.0
            values[key] = (sum(curve[1:]) + ends) / len(applied)
        if "outlet" in values:
            flows = [point["flow"] for point in points[1:]] if "flow" in values else applied
            if sum(flows) > 0:
                weighted = (p["outlet"] * flow for p, flow in zip(points[1:], flows, strict=True))
                values["outlet"] = sum(weighted) / sum(flows)
        return values

    def _reading_of(self, raw: Mapping[str, float], heating: float) -> Reading:
        """The zone's columns, with those that follow from others filled in."""
        wiring = self._wiring
        values = {key: self._units[key].convert(float(value)) for key, value in raw.items()}
        values["heating"] = heating
        if "presence" in raw:
            values["presence"] = float(raw["presence"] >= 0.5)
        else:
            values["presence"] = self._presence[self._steps % len(self._presence)]
        if (full := wiring.zone.full_flow_kg_s) and "flow" in raw:
            values["heating"] = values["flow"] / full  # models learn from what really flowed
        elif full:
            values["flow"] = heating * full
        if "heat" in wiring.columns and "heat" not in raw:
            if (unit := self._units["heating"]).canonical == "W":
                off, on = wiring.off_on
                values["heat"] = unit.convert(off * (1 - heating) + on * heating)
            else:
                cooling_k = values["inlet"] - values["outlet"]
                values["heat"] = 1000 * WATER_KJ_KG_K * values["flow"] * cooling_k
        columns = {
            column: values[key] * (MEASURED[key][1] if key in MEASURED else 1)
            for key, column in wiring.columns.items()
        }
        house = {COLUMNS[key][0]: values[key] * COLUMNS[key][1] for key in wiring.source.keys}
        return Reading.of(self._layout, {ZONE: columns}, house)

    def _check_units(self) -> None:
        if self._layout.actuators:
            self._wiring.source.check_supply(self._latest["supply"])
        for key, value in self._latest.items():
            if problem := wrong_unit(key, self._wiring.signals[key], value):
                raise InputError(f"{self._wiring.fmu.path}: {problem}")

    def _failure(self, what: str, error: FmuError, settings: str) -> str:
        said = " | ".join(" ".join(line.split())[:300] for line in error.log[-3:])
        log = f" Its log: {said.rstrip('.')}." if said else ""
        path = self._wiring.fmu.path
        return f"{path}: the FMU {what}: {error.reason}.{log} Check {settings}."

    def close(self) -> None:
        self._master.close()
