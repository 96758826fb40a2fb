"""The runs that a sweep's lists stand for."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from gotl.config.building_houses import ShippedHouse
from gotl.config.loading import listed
from gotl.config.run import RunConfig
from gotl.config.sources import Source, labels
from gotl.control.terms.kappa import kappa_of
from gotl.core.errors import InputError
from gotl.learning.equipment.heat_pump import cop
from gotl.simulation.baselines import suiting
from gotl.simulation.scenario import Scenario
from gotl.simulation.supply import with_supply
from gotl.studies.closed_loop import ClosedLoop
from gotl.studies.plugins import Plugin, choices, term_plugins, uses_sources
from gotl.studies.sweep import variants
from gotl.studies.sweep.jobs import Job, Packed
from gotl.studies.sweep.tuning import Tuning, value_of
from gotl.studies.sweep.variants import LISTS, Variant

KAPPAS = (10.0, 20.0, 30.0, 50.0, 100.0, 300.0, 1000.0)
_PAPERS_KAPPA = 100.0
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
    cases: Mapping[str, Sequence[Any]]  # varied keys whose values are each a target
    variants: Mapping[str, Sequence[Any]]  # and those whose values are each a curve

    @classmethod
    def of(
        cls,
        lists: Mapping[str, Sequence[Any]],
        varied: Mapping[str, Sequence[Any]],
        pinned: Sequence[str],
        comfort: str,
    ) -> "Grid":
        """`lists` are the fields from `kappa` to `preheat`, and `varied` has more by dotted key."""
        own = dict(lists) | {name: varied[key] for key, name in LISTS.items() if key in varied}
        own["source_sets"] = [listed(one) for one in own["source_sets"]]
        rest = {key: values for key, values in varied.items() if key not in LISTS}
        cases = {key: rest.pop(key) for key in list(rest) if variants.changes_case(key, comfort)}
        return cls(**own, pinned=[*pinned, *varied], cases=cases, variants=rest)

    def first(self) -> Changes:
        """The first target, and the first value of each varied key."""
        lists = {"target": self.target, **self.cases, **self.variants}
        return {key: values[0] for key, values in lists.items() if values}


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
    terms: Sequence[Packed]


def points(load: Load, grid: Grid, own_terms: Sequence[Plugin] = ()) -> list[Point | Tuned]:
    """Every distinct run, checked. Seeds vary fastest, so that workers fill different caches."""
    cases = list(_cases(load, grid))
    first_load = _varied(cases[0][1], variants.combinations(grid.variants)[0])
    seeds = [first_load({"seed": one}).seed for one in grid.seed] or [first_load({}).seed]
    found: dict[tuple[str, str, str], Point | Tuned] = {}
    for of_case, load_case in cases:
        curves = list(_curves(load_case, grid))
        if len(cases) * len(seeds) * sum(len(curve.configs) for curve in curves) > MAX_RUNS:
            raise InputError(f"The grid has more than {MAX_RUNS:,} runs.")
        for cells, configs, plugin, load_curve in curves:
            terms, row = term_plugins(configs[0], own_terms), cells | of_case
            packed = [Packed.of(one) for one in (plugin, *terms) if one]
            first = configs[0].model_copy(update={"seed": seeds[0]})
            ClosedLoop(first, plugin, *terms)  # checks the inputs
            names = row["target"], row["curve"]
            if first.controller in TUNED:
                found[*names, ""] = Tuned(
                    row, first, seeds, _given(load_curve, first, grid), packed
                )
                continue
            for config, seed in itertools.product(configs, seeds):
                job = Job.of(config.model_copy(update={"seed": seed}), *packed)
                found[*names, job.key] = Point(row | _setting_cells(config) | {"seed": seed}, job)
    for key in grid.variants:
        if not any(key in one.row for one in found.values()):
            raise InputError("none of this sweep's controllers uses this setting.", key=key)
    return list(found.values())


def _cases(load: Load, grid: Grid) -> Iterator[tuple[dict[str, Any], Load]]:
    """The cells and the settings of each target, within which curves are compared."""
    swaps = [{"target": one} for one in grid.target] or [{}]
    usual = variants.combinations({**grid.cases, **grid.variants})[0]
    # A house is named as it is without the varied values.
    houses = [[_with_rest(load, swap, swap | usual)({}).target] for swap in swaps]
    for swap, name in zip(swaps, _names(houses, [[one] for one in grid.target]), strict=True):
        for case in variants.combinations(grid.cases):
            cells = {"target": variants.named(name, case), **variants.cells(case)}
            yield cells, _varied(load, swap | case)


def _varied(load: Load, variant: Variant) -> Load:
    """`load` with these values, which hold over those of a baseline's own grid."""
    return lambda changes: load(changes | variant)


def _with_rest(load: Load, variant: Variant, usual: Variant) -> Load:
    """`load` for a curve that reads only the keys of `variant`, out of those of `usual`.

    The others keep the config's values, so that finished runs serve any sweep of that config.
    If it is not valid without them, they get their `usual` ones.
    """
    if usual.keys() - variant.keys():
        try:
            load(variant)
        except InputError:
            variant = usual | variant
    return _varied(load, variant)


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
    row = {**tuned.row, "curve": tuned.row["curve"] + tuning.parts.suffix}
    kept, found = tuning.kept(), []
    for setting in sorted(tuning.tried, key=lambda setting: setting not in kept):
        config, trial = tuning.config.applied(setting), setting not in kept
        cells = {key.partition(".")[2]: value for key, value in setting.items()}
        cells["setpoint_c"] = config.comfort.highest_c + cells.pop("offset_k")
        for seed in tuned.seeds[:1] if trial else dict.fromkeys(tuned.seeds):
            job = Job.of(config.model_copy(update={"seed": seed}), *tuned.terms)
            found.append(Point(row | cells | {"seed": seed, "trial": trial}, job))
    return found


class _Curve(NamedTuple):
    cells: dict[str, Any]
    configs: list[RunConfig]
    plugin: Plugin | None
    load: Load


def _curves(load: Load, grid: Grid) -> Iterator[_Curve]:
    """Each kind of curve, once for each combination of the varied keys that it reads."""
    usual = variants.combinations(grid.variants)[0]
    for row, own, sources in _kinds(_varied(load, usual), grid):
        controller, predictor = row["controller"], row.get("predictor", "target")
        read = {
            key: values
            for key, values in grid.variants.items()
            if variants.reads(key, controller, has_source=sources is not None)
        }
        # What it does not use must not make it a new run.
        fixed: Changes = {"controller": controller, "predictor": predictor}
        fixed |= {"sources": ()} if sources is None else {}
        for variant in variants.combinations(read):
            load_here = _varied(_with_rest(load, variant, usual), sources or {})
            if controller == "mpc" or own:
                kappas = (own and own.kappas) or grid.kappa or _usual_kappas(load_here({}))
                settings = [{"mpc.kappa": kappa} for kappa in kappas]
            else:
                settings = _settings(controller, load_here({}), grid)
            cells = row | variants.cells(variant) | {"curve": variants.named(row["curve"], variant)}
            yield _Curve(cells, _changed(list(map(load_here, settings)), fixed), own, load_here)


def _kinds(
    load: Load, grid: Grid
) -> Iterator[tuple[dict[str, str], Plugin | None, Changes | None]]:
    """Each controller, predictor and source. The change to `sources` is None if it needs none."""
    base = load({})
    swaps = [{"sources": one} for one in grid.source_sets] or [{}]
    names = _names([load(swap).sources for swap in swaps], grid.source_sets)
    for kappa in grid.kappa:
        load({"mpc.kappa": kappa})  # wrong even if only baselines run
    controllers = grid.controller or [base.controller, *suiting(Scenario(base).layout, base)]
    for controller, own in choices(load, "controller", controllers).items():
        if controller != "mpc":
            yield {"controller": controller, "curve": controller}, own, None
            continue
        predictors = choices(load, "predictor", grid.predictor or [base.predictor])
        for predictor, own in predictors.items():
            row = {"controller": controller, "predictor": predictor}
            if not uses_sources(predictor, own):
                yield row | {"source": "", "curve": predictor}, own, None
                continue
            for name, swap in zip(names, swaps, strict=True):
                curve = f"{predictor} from {name}" if name and len(swaps) > 1 else predictor
                yield row | {"source": name, "curve": curve}, own, swap


def _changed(configs: Sequence[RunConfig], checked: Changes) -> list[RunConfig]:
    return [config.model_copy(update=checked) for config in configs]


def _usual_kappas(config: RunConfig) -> list[float]:
    """κ is in the unit of the cost, so the useful range follows the price of a kWh of heat."""
    unset = config.mpc.model_copy(update={"kappa": None})
    scenario = Scenario(config.model_copy(update={"mpc": unset}))
    pump = with_supply(config, scenario.layout.supply_c).heat_pump
    heat_per_kwh = cop(pump, pump.supply_c, 0.0) if pump else 1.0
    # Rounded before the price comes in, so that every currency gives the same runs.
    shares = [float(f"{kappa / _PAPERS_KAPPA / heat_per_kwh:.2g}") for kappa in KAPPAS]
    return [float(f"{share * kappa_of(scenario.config.mpc):.12g}") for share in shares]


def _settings(kind: str, base: RunConfig, grid: Grid) -> list[Changes]:
    """A baseline's fixed grid."""
    if kind in (*TUNED, "own"):
        return [{}]
    if kind == "thermostat":
        setpoints = grid.setpoint or [_usual_setpoint_c(base) + offset for offset in _OFFSETS_K]
        return [{"thermostat.setpoint_c": value} for value in setpoints]
    keys = ("thermostat.offset_k", "thermostat.setback_k", "thermostat.preheat_h")
    lists = (_PROGRAMMED_OFFSETS_K, grid.setback or _SETBACKS_K, grid.preheat or _PREHEATS_H)
    return [dict(zip(keys, values, strict=True)) for values in itertools.product(*lists)]


def _usual_setpoint_c(config: RunConfig) -> float:
    return config.thermostat.setpoint_c or config.comfort.highest_c


def _setting_cells(config: RunConfig) -> dict[str, float]:
    thermostat = config.thermostat
    if config.controller == "own":
        return {}
    if config.controller not in ("thermostat", "programmable"):
        return {"kappa": kappa_of(config.mpc)}
    cells = {"setpoint_c": _usual_setpoint_c(config) + thermostat.offset_k}
    if config.controller == "programmable":
        cells |= {"setback_k": thermostat.setback_k, "preheat_h": thermostat.preheat_h}
    return cells


def _names(groups: Sequence[Sequence[Source]], given: Sequence[Sequence[object]]) -> list[str]:
    """The user's own words for each group of houses, where there are any. No two are equal."""
    names, own = list[str](), iter(labels([house for group in groups for house in group]))
    for i, group in enumerate(groups):
        said = given[i] if given else group
        name = " + ".join(_name(*pair, next(own)) for pair in zip(group, said, strict=True))
        names.append(f"{name} ({i + 1})" if name in names else name)
    return names


def _name(house: Source, said: object, label: str) -> str:
    if isinstance(said, str | Path):
        return str(said).removesuffix(".yaml")
    if isinstance(said, Mapping) and isinstance(house, ShippedHouse):
        return ", ".join(f"{key} {value}" for key, value in said.items()) or label
    return label
