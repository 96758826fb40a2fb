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
from gotl.simulation.scenario import Scenario
from gotl.simulation.supply import with_supply
from gotl.studies.closed_loop import ClosedLoop
from gotl.studies.plugins import Plugin, choices
from gotl.studies.sweep.jobs import Job, Packed

KAPPAS = (10.0, 20.0, 30.0, 50.0, 100.0, 300.0, 1000.0)
MAX_RUNS = 100_000
# The room swings above a thermostat's set point, so its best one lies below that of `comfort`.
_OFFSETS_K = (-2.0, -1.5, -1.0, -0.5, 0.0)
_PROGRAMMED_OFFSETS_K = (-1.0, -0.5, 0.0)
_SETBACKS_K = (1.0, 4.0)
_PREHEATS_H = (0.0, 1.0, 3.0)
SETTING_COLUMNS = ("kappa", "setpoint_c", "setback_k", "preheat_h")
COLUMNS = ("controller", "predictor", *SETTING_COLUMNS, "target", "source", "seed", "curve")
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


@dataclass(frozen=True)
class Point:
    row: Mapping[str, Any]  # `COLUMNS`
    job: Job


def points(load: Load, grid: Grid) -> list[Point]:
    """Every distinct run, checked. Seeds vary fastest, so that workers fill different caches."""
    swaps = [{"target": one} for one in grid.target] or [{}]
    names = _names([[load(swap).target] for swap in swaps], [[one] for one in grid.target])
    seeds = [load(swaps[0] | {"seed": one}).seed for one in grid.seed] or [load(swaps[0]).seed]
    found: dict[str, Point] = {}
    for swap, name in zip(swaps, names, strict=True):
        curves = list(_curves(functools.partial(_load_with, load, swap), grid))
        if len(swaps) * len(seeds) * sum(len(curve.configs) for curve in curves) > MAX_RUNS:
            raise InputError(f"The grid has more than {MAX_RUNS:,} runs.")
        for row, configs, plugin in curves:
            packed = Packed.of(plugin) if plugin else None
            ClosedLoop(
                configs[0].model_copy(update={"seed": seeds[0]}), plugin
            )  # checks the inputs
            for config, seed in itertools.product(configs, seeds):
                job = Job.of(config.model_copy(update={"seed": seed}), packed)
                cells = row | _setting_cells(config) | {"target": name, "seed": seed}
                found.setdefault(job.key, Point({c: cells.get(c) for c in COLUMNS}, job))
    return list(found.values())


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
    controllers = grid.controller or [base.controller, "thermostat", "programmable"]
    predictors = grid.predictor or [base.predictor]
    for controller, own in choices(load, "controller", controllers).items():
        row = {"controller": controller}
        if controller != "mpc":
            configs = kappas if own else list(map(load, _thermostats(controller, base, grid)))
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
    if config.prices or config.heat_pump:
        scenario = Scenario(config)
        price = abs(scenario.prices).mean() or 1.0
        if pump := with_supply(config, scenario.layout.supply_c).heat_pump:
            price /= cop(pump, pump.supply_c, 0.0)
    return [float(f"{kappa * price:.2g}") for kappa in KAPPAS]


def _thermostats(kind: str, base: RunConfig, grid: Grid) -> list[Changes]:
    if kind == "thermostat":
        setpoints = grid.setpoint or [_usual_setpoint_c(base) + offset for offset in _OFFSETS_K]
        return [{"thermostat.setpoint_c": value} for value in setpoints]
    keys = ("thermostat.offset_k", "thermostat.setback_k", "thermostat.preheat_h")
    lists = (_PROGRAMMED_OFFSETS_K, grid.setback or _SETBACKS_K, grid.preheat or _PREHEATS_H)
    return [dict(zip(keys, values, strict=True)) for values in itertools.product(*lists)]


def _usual_setpoint_c(config: RunConfig) -> float:
    comfort_c = max(config.comfort.schedule.values(), default=config.comfort.setpoint_c)
    return config.thermostat.setpoint_c or comfort_c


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
