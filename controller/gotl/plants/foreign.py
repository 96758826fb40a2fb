"""Anyone's FMI 2.0 or 3.0 co-simulation FMU as a house, through a signal map."""

from collections.abc import Mapping, Sequence

from gotl.cache import code_digest, digest, file_digest
from gotl.config.dates import TYPICAL_YEAR, SeasonSettings
from gotl.config.signal_houses import FmuHouse
from gotl.errors import InputError, RunError, suggest
from gotl.plants.base import Layout, Plant
from gotl.plants.foreign_description import describe
from gotl.plants.foreign_presence import scheduled_presence
from gotl.plants.foreign_run import FmuRun
from gotl.plants.foreign_wiring import wire
from gotl.signal_map import MEASURED, inputs_of, unit_of, wrong_unit
from gotl.signals import WATER_KJ_KG_K, Zone

ZONE = "room"
# These jump when the heating is set, so their value from before a substep says nothing of it.
_FOLLOW_THE_HEATING = ("heat", "flow", "inlet", "outlet")
_CODE = ("description", "presence", "run", "runtimes", "wiring")


class ForeignSimulator:
    """Reads and checks the FMU. None of its code runs before `start`."""

    def __init__(self, house: FmuHouse, dates: SeasonSettings, step_minutes: int) -> None:
        season = dates.in_year(dates.year or TYPICAL_YEAR, step_minutes)
        self.house, self.description = house, describe(house.fmu)
        self.wiring = wire(house, self.description, season)
        self.presence = scheduled_presence(house.presence, season)
        signals, heating_unit = self.wiring.signals, unit_of(self.wiring.signals["heating"])
        self.full_flow_kg_s = house.full_flow_kg_s
        if self.full_flow_kg_s is None and heating_unit.canonical == "kg/s":
            self.full_flow_kg_s = heating_unit.convert(self.wiring.off_on[1])
        sizes = {key: abs(v.nominal) for key, v in self.wiring.variables.items() if v.nominal}
        inputs = inputs_of(signals, sizes, presence=True)
        measured = set(signals) | ({"flow"} if self.full_flow_kg_s else set())
        if heating_unit.canonical == "W" or {"flow", "inlet", "outlet"} <= measured:
            measured.add("heat")
        names = {"room": "room_c"} | {key: signal.name for key, signal in inputs.items()}
        names |= {key: name for key, (name, _) in MEASURED.items() if key in measured}
        self.keys = tuple(names)
        notes, sha256 = list(self.wiring.notes), file_digest(house.fmu)
        if "heat" not in measured:
            notes.append("No heat is measured, so energy is unknown. Map `heat` to a heat rate.")
        code = code_digest(
            "plants/foreign.py",
            *(f"plants/foreign_{part}.py" for part in _CODE),
            "signal_map.py",
            "units.py",
        )
        tool = self.description.tool
        self.layout = Layout(
            key=digest(sha256, house.model_dump(mode="json", exclude={"fmu"}), season, code),
            season=season,
            zones=(Zone(ZONE, tuple(inputs.values()), self.full_flow_kg_s),),
            columns={ZONE: {name: place for place, name in enumerate(names.values())}},
            floor_m2=house.floor_m2,
            whole_house=False,
            versions={"fmi": f"{self.description.fmi_version}.0"}
            | ({"fmu_tool": tool} if tool else {}),
            notes=tuple(notes),
        )

    def start(self, controlled: Sequence[str], runtime: str) -> Plant:
        """The FMU has no thermostat of its own: if its zone is not controlled, heating is off."""
        for zone in controlled:
            if zone != ZONE:
                raise InputError(f"{self.house.fmu}: has no zone {zone!r}. {suggest(zone, [ZONE])}")
        season = self.layout.season
        step_s = season.step.total_seconds()
        try:
            run = FmuRun(self.description, self.wiring, runtime, season.forecast_steps * step_s)
        except RunError:  # it may refuse a stop time beyond its data
            run = FmuRun(self.description, self.wiring, runtime, season.steps * step_s)
        return _ForeignPlant(self, run)


class _ForeignPlant:
    def __init__(self, simulator: ForeignSimulator, run: FmuRun) -> None:
        self._simulator, self._run = simulator, run
        self.versions: Mapping[str, str] = run.versions
        signals = simulator.wiring.signals
        self._units = {key: unit_of(signal) for key, signal in signals.items()}
        instants = {"room"} | {key for key in signals if signals[key].role == "neighbour"}
        self._averaged = [key for key in run.outputs if key not in instants]
        self._trapezoids = {
            key
            for key in self._averaged
            if simulator.house.outputs == "instant" and key not in _FOLLOW_THE_HEATING
        }
        self._steps, self._ended = 0, False
        self._reading = self._lay_out(dict(run.outputs), 0.0)

    def read(self) -> Sequence[float]:
        return list(self._reading)

    def step(self, heating: Sequence[float]) -> Sequence[float]:
        if not self._ended:
            try:
                self._reading = self._advance(float(heating[0]) if len(heating) else 0.0)
            except RunError:
                if self._steps < self._simulator.layout.season.steps:
                    raise
                self._ended = True  # its data ends with the season; forecasts hold the last values
        self._steps += 1
        if self._steps == 1:  # not at the start, where some FMUs have only zeros to show
            self._check_units()
        return self.read()

    def _advance(self, fraction: float) -> list[float]:
        wiring, run = self._simulator.wiring, self._run
        count, step_s = wiring.substeps, self._simulator.layout.season.step_minutes * 60
        applied = [fraction] * count
        if not wiring.variables["heating"].continuous:  # a switch stays on for part of the step
            applied = [float(i < round(fraction * count)) for i in range(count)]
        points = [run.outputs]
        for i, share in enumerate(applied):
            run.advance(share, (self._steps * count + i) * step_s / count, step_s / count)
            points.append(run.outputs)
        values = dict(run.outputs)
        for key in self._averaged:
            curve = [point[key] for point in points]
            if key == "presence":  # it may be a number of people
                curve = [float(value > 0) for value in curve]
            ends = (curve[0] - curve[-1]) / 2 if key in self._trapezoids else 0.0
            values[key] = (sum(curve[1:]) + ends) / count
        if "outlet" in values:
            flows = [point["flow"] for point in points[1:]] if "flow" in values else applied
            if sum(flows) > 0:
                weighted = (p["outlet"] * flow for p, flow in zip(points[1:], flows, strict=True))
                values["outlet"] = sum(weighted) / sum(flows)
        return self._lay_out(values, sum(applied) / count)

    def _lay_out(self, raw: dict[str, float], heating: float) -> list[float]:
        simulator = self._simulator
        values = {key: self._units[key].convert(float(value)) for key, value in raw.items()}
        values["heating"] = heating
        if "presence" in raw:
            values["presence"] = float(raw["presence"] >= 0.5)
        else:
            values["presence"] = simulator.presence[self._steps % len(simulator.presence)]
        if (full := simulator.full_flow_kg_s) and "flow" in raw:
            values["heating"] = values["flow"] / full  # models learn from what really flowed
        elif full:
            values["flow"] = heating * full
        if "heat" in simulator.keys and "heat" not in raw:
            if (unit := self._units["heating"]).canonical == "W":
                off, on = simulator.wiring.off_on
                values["heat"] = unit.convert(off * (1 - heating) + on * heating)
            else:
                cooling_k = values["inlet"] - values["outlet"]
                values["heat"] = 1000 * WATER_KJ_KG_K * values["flow"] * cooling_k
        return [
            values[key] * (MEASURED[key][1] if key in MEASURED else 1) for key in simulator.keys
        ]

    def _check_units(self) -> None:
        wiring = self._simulator.wiring
        for key, value in self._run.outputs.items():
            if problem := wrong_unit(key, wiring.signals[key], value):
                raise InputError(f"{self._simulator.house.fmu}: {problem}")

    def close(self) -> None:
        self._run.close()
