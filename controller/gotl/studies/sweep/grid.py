"""The runs that a sweep's lists stand for."""

import functools
import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from gotl.config.building_houses import ShippedHouse
from gotl.config.run import NEED_NO_SOURCE, RunConfig
from gotl.config.sources import Source, label
from gotl.core.errors import InputError
from gotl.equipment.heat_pump import cop
from gotl.simulation.baselines import suiting
from gotl.simulation.scenario import Scenario
from gotl.simulation.supply import with_supply
from gotl.studies.closed_loop import ClosedLoop
from gotl.studies.plugins import Plugin, choices
from gotl.studies.sweep.jobs import Job, Packed
from gotl.studies.sweep.tuning import Tuning, applied, value_of

KAPPAS = (10.0, 20.0, 30.0, 50.0, 100.0, 300.0, 1000.0)
MAX_RUNS = 100_000
# The room swings above a thermostat's set point, so its best one lies below that of `comfort`.
_OFFSETS_K = (-2.0, -1.5, -1.0, -0.5, 0.0)
_PROGRAMMED_OFFSETS_K = (-1.0, -0.5, 0.0)
_SETBACKS_K = (1.0, 4.0)
_PREHEATS_H = (0.0, 1.0, 3.0)
TUNED = ("pi", "curve")
Changes = dict[str, Any]
Load = Callable[[Changes], RunConfig]  # the user's config and settings, with these changes more


@dataclass(frozen=True)
class Grid:
    """The lists of a sweep's options. An empty list means the default."""

    kappa: Sequence[float]
    predictor: Sequence[object]
    controller: Sequence[object]
    target: Sequence[object]
    source_sets: Sequence[Sequence[object]]
    seed: Sequence[int]
    setpoint: Sequence[float]
    setback: Sequence[float]
    preheat: Sequence[float]
    pinned: Sequence[str]  # the keys that the caller has set, which are not tuned


@dataclass(frozen=True)
class Point:
    """A run. `row` has its cells in the table of runs."""

    row: Mapping[str, Any]
    job: Job


@dataclass(frozen=True)
class Tuned:
    """A baseline whose settings a search finds. `given` has the user's values by dotted key."""

    row: Mapping[str, Any]
    config: RunConfig  # with the first seed
    seeds: Sequence[int]
    given: Mapping[str, Sequence[float]]


def points(load: Load, grid: Grid) -> list[Point | Tuned]:
    """Every distinct run, checked. Seeds vary fastest, so that workers fill different caches."""
    swaps = [{"target": one} for one in grid.target] or [{}]
    names = _names([[load(swap).target] for swap in swaps], [[one] for one in grid.target])
    seeds = [load(swaps[0] | {"seed": one}).seed for one in grid.seed] or [load(swaps[0]).seed]
    found: dict[str, Point | Tuned] = {}
    for swap, name in zip(swaps, names, strict=True):
        load_here = functools.partial(_load_with, load, swap)
        curves = list(_curves(load_here, grid))
        if len(swaps) * len(seeds) * sum(len(curve.configs) for curve in curves) > MAX_RUNS:
            raise InputError(f"The grid has more than {MAX_RUNS:,} runs.")
        for row, configs, plugin in curves:
            packed, row = Packed.of(plugin) if plugin else None, row | {"target": name}
            first = configs[0].model_copy(update={"seed": seeds[0]})
            ClosedLoop(first, plugin)  # checks the inputs
            if first.controller in TUNED:
                tuned = Tuned(row, first, seeds, _given(load_here, first, grid))
                found.setdefault(Job.of(first, None).key, tuned)
                continue
            for config, seed in itertools.product(configs, seeds):
                job = Job.of(config.model_copy(update={"seed": seed}), packed)
                found.setdefault(job.key, Point(row | _setting_cells(config) | {"seed": seed}, job))
    return list(found.values())


def _given(load: Load, config: RunConfig, grid: Grid) -> dict[str, list[float]]:
    """The values that the user has chosen for a tuned baseline, checked."""
    keys = [key for key in grid.pinned if key.partition(".")[0] in TUNED and "." in key]
    given = {key: [value] for key in keys if (value := value_of(config, key)) is not None}
    for name, values in (("setback_k", grid.setback), ("preheat_h", grid.preheat)):
        key = f"{config.controller}.{name}"
        given |= {key: [value_of(load({key: value}), key) for value in values]} if values else {}
    return given


def tuned_points(tuned: Tuned, tuning: Tuning) -> list[Point]:
    """A finished search's curve for every seed, and then its other trials."""
    timed = any(key.endswith(".timer_k") for key in tuning.axes)
    row = {**tuned.row, "curve": tuned.row["curve"] + " with timer" * timed}
    kept, found = tuning.kept(), []
    for setting in sorted(tuning.tried, key=lambda setting: setting not in kept):
        config, trial = applied(tuning.config, setting), setting not in kept
        cells = {key.partition(".")[2]: value for key, value in setting.items()}
        cells["setpoint_c"] = _comfort_c(config) + cells.pop("offset_k")
        for seed in tuned.seeds[:1] if trial else dict.fromkeys(tuned.seeds):
            job = Job.of(config.model_copy(update={"seed": seed}), None)
            found.append(Point(row | cells | {"seed": seed, "trial": trial}, job))
    return found


def _load_with(load: Load, swap: Changes, changes: Changes) -> RunConfig:
    return load(swap | changes)


class _Curve(NamedTuple):
    cells: dict[str, str]
    configs: list[RunConfig]
    plugin: Plugin | None


def _curves(load: Load, grid: Grid) -> Iterator[_Curve]:
    base = load({})
    kappas = [load({"mpc.kappa": kappa}) for kappa in grid.kappa or _usual_kappas(base)]
    sets = [load({"sources": one}).sources for one in grid.source_sets] or [base.sources]
    named_sets = dict(zip(_names(sets, grid.source_sets), sets, strict=True))
    controllers = grid.controller or [base.controller, *suiting(Scenario(base).layout, base)]
    predictors = grid.predictor or [base.predictor]
    for controller, own in choices(load, "controller", controllers).items():
        row = {"controller": controller}
        if controller != "mpc":
            configs = kappas if own else list(map(load, _settings(controller, base, grid)))
            # What it does not use must not make it a new run.
            unused = {"predictor": "target", "sources": ()}
            yield _Curve(row | {"curve": controller}, _changed(configs, row | unused), own)
            continue
        for predictor, own in choices(load, "predictor", predictors).items():
            for name, sources in ({"": ()} if predictor in NEED_NO_SOURCE else named_sets).items():
                curve = f"{predictor} from {name}" if name and len(sets) > 1 else predictor
                both = row | {"predictor": predictor}
                configs = _changed(kappas, both | {"sources": sources})
                yield _Curve(both | {"source": name, "curve": curve}, configs, own)


def _changed(configs: Sequence[RunConfig], checked: Changes) -> list[RunConfig]:
    return [config.model_copy(update=checked) for config in configs]


def _usual_kappas(config: RunConfig) -> list[float]:
    """κ is in the unit of the cost, so the useful range follows the price of a kWh of heat."""
    price = 1.0
    scenario = Scenario(config)
    if config.prices or config.heat_pump or scenario.layout.heat_pump:
        price = abs(scenario.prices).mean() or 1.0
        if pump := with_supply(config, scenario.layout.supply_c).heat_pump:
            price /= cop(pump, pump.supply_c, 0.0)
    return [float(f"{kappa * price:.2g}") for kappa in KAPPAS]


def _settings(kind: str, base: RunConfig, grid: Grid) -> list[Changes]:
    """A baseline's fixed grid."""
    if kind in TUNED:
        return [{}]
    if kind == "thermostat":
        setpoints = grid.setpoint or [_usual_setpoint_c(base) + offset for offset in _OFFSETS_K]
        return [{"thermostat.setpoint_c": value} for value in setpoints]
    keys = ("thermostat.offset_k", "thermostat.setback_k", "thermostat.preheat_h")
    lists = (_PROGRAMMED_OFFSETS_K, grid.setback or _SETBACKS_K, grid.preheat or _PREHEATS_H)
    return [dict(zip(keys, values, strict=True)) for values in itertools.product(*lists)]


def _usual_setpoint_c(config: RunConfig) -> float:
    return config.thermostat.setpoint_c or _comfort_c(config)


def _comfort_c(config: RunConfig) -> float:
    return max(config.comfort.schedule.values(), default=config.comfort.setpoint_c)


def _setting_cells(config: RunConfig) -> dict[str, float]:
    thermostat = config.thermostat
    if config.controller not in ("thermostat", "programmable"):
        return {"kappa": config.mpc.kappa}
    cells = {"setpoint_c": _usual_setpoint_c(config) + thermostat.offset_k}
    if config.controller == "programmable":
        cells |= {"setback_k": thermostat.setback_k, "preheat_h": thermostat.preheat_h}
    return cells


def _names(groups: Sequence[Sequence[Source]], given: Sequence[Sequence[object]]) -> list[str]:
    """The user's own words for each group of houses, where there are any. No two are equal."""
    names: list[str] = []
    for i, group in enumerate(groups):
        said = given[i] if given else group
        name = " + ".join(_name(*pair) for pair in zip(group, said, strict=True))
        names.append(f"{name} ({i + 1})" if name in names else name)
    return names


def _name(house: Source, said: object) -> str:
    if isinstance(said, str | Path):
        return str(said).removesuffix(".yaml")
    if isinstance(said, Mapping) and isinstance(house, ShippedHouse):
        return ", ".join(f"{key} {value}" for key, value in said.items()) or label(house)
    return label(house)
