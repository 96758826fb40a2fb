"""The transfer study of a sweep: which source helps which target, and for how long."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gotl.config.run import RunConfig
from gotl.core.signals import Array
from gotl.core.wording import WARNING, count
from gotl.reports.transfer_findings import ALL_STARTS, COLUMNS, TransferFindings
from gotl.studies.plugins import unused_sources
from gotl.studies.sweep import variants
from gotl.studies.sweep.gains import Gains, Pair
from gotl.studies.sweep.grid import Point, Tuned
from gotl.studies.sweep.runner import Runner

START = "season.start"
NO_SOURCE = "target"  # the predictor that all others are measured against


class _Cell(NamedTuple):
    """The runs that differ only in seed and start. `variant` has their varied keys' values."""

    target: str
    source: str
    predictor: str
    kappa: float
    variant: tuple[tuple[str, Any], ...]


def _of_mpc(points: Iterable[Point | Tuned]) -> list[Point]:
    return [one for one in points if isinstance(one, Point) and one.row["controller"] == "mpc"]


def _cell(row: Mapping[str, Any], keys: Sequence[str]) -> _Cell:
    """A varied key of the sources makes another source, and any other key another predictor."""
    values = {key: row[key] for key in keys if key in row}
    of_source = {key: values.pop(key) for key in list(values) if key.startswith("sources.")}
    return _Cell(
        row["target"].replace(f", {START}={row.get(START)}", ""),
        variants.named(row["source"], of_source),
        row["predictor"],
        row["kappa"],
        tuple(values.items()),
    )


def is_study(points: Sequence[Point | Tuned], keys: Sequence[str]) -> bool:
    """Whether these runs answer it: several sources or targets, and `target` beside them."""
    rows = [point.row for point in _of_mpc(points)]
    pairs = {(row["target"], _cell(row, keys).source) for row in rows if row["source"]}
    return len(pairs) > 1 and any(row["predictor"] == NO_SOURCE for row in rows)


def hints(points: Sequence[Point | Tuned], base: RunConfig, keys: Sequence[str]) -> list[str]:
    """Notes for a sweep whose sources do less than its user may think."""
    rows = [point.row for point in _of_mpc(points)]
    own = (row["predictor"] for row in rows if ":" in row["predictor"] and not row["source"])
    notes = [unused_sources(name) for name in dict.fromkeys(own) if base.sources]
    if is_study(points, keys):
        return notes
    sources = {_cell(row, keys).source for row in rows if row["source"]}
    if len(sources) > 1:
        notes.append(
            "Two sources can be equal at equal comfort, and still differ much in the objective. "
            f"Add `{NO_SOURCE}` to the predictors to see what each gains, and for how long."
        )
    elif sources and any(row["predictor"] == NO_SOURCE for row in rows):
        notes.append(
            f"For a study of the gain over `{NO_SOURCE}` by day, add a second source, target or "
            "start."
        )
    return notes


def study(
    points: Sequence[Point], runner: Runner, base: RunConfig, keys: Sequence[str]
) -> TransferFindings:
    """Of the `points` that `runner` has done. `keys` are the varied keys that make curves."""
    runs = _of_mpc(points)
    objectives = {run.job.key: runner.daily_objective(run.job) for run in runs}
    cells, unpaired = _pairs(runs, objectives, keys)
    rows, shown, by_day = list[dict[str, Any]](), [], []
    kappas = _shown_kappas(cells, base)
    of_itself = {_cell(run.row, keys) for run in runs if _is_own_source(run)}
    for cell, pairs in cells.items():
        starts = dict.fromkeys(pair.start for pair in pairs)
        groups = {start: [pair for pair in pairs if pair.start == start] for start in starts}
        groups |= {ALL_STARTS: pairs} if len(starts) > 1 else {}
        labels = {
            "target": cell.target,
            "source": cell.source,
            "source_is_target": cell in of_itself,
            "predictor": variants.named(cell.predictor, dict(cell.variant)),
        }
        for start, group in groups.items():
            gains = Gains(group)
            names = labels | cell._asdict() | dict(cell.variant) | {"start": start}
            rows += (own := [names | row for row in gains.rows()])
            if cell.kappa == kappas[cell.target]:
                is_whole = len(group) == len(pairs)
                shown += [row | labels | {"is_whole": is_whole} for row in own]
                if is_whole:
                    by_day.append(gains.by_day().assign(**labels))
    varied = list(dict.fromkeys(key for cell in cells for key, _ in cell.variant))
    return TransferFindings(
        pd.DataFrame(rows, columns=[*COLUMNS, *varied]),
        pd.DataFrame(shown, columns=[*COLUMNS, "is_whole"]),
        pd.concat(by_day, ignore_index=True) if by_day else pd.DataFrame(),
        [*_notes(runs, keys, unpaired), *_guard_notes(runs, runner)],
        is_cut=bool(base.season.days),
    )


def _is_own_source(run: Point) -> bool:
    return bool(run.row["source"]) and run.job.config.target in run.job.config.sources


def _pairs(
    runs: Sequence[Point], objectives: Mapping[str, Array | None], keys: Sequence[str]
) -> tuple[dict[_Cell, list[Pair]], int]:
    """Each run beside its twin with no source, and the number of runs for which one is lacking."""

    def place(run: Point) -> tuple[object, ...]:
        return run.row["target"], run.row["kappa"], run.row["seed"], _cell(run.row, keys).variant

    twins = {place(run): run.job.key for run in runs if run.row["predictor"] == NO_SOURCE}
    cells, unpaired = dict[_Cell, dict[str, Pair]](), 0
    for run in (run for run in runs if run.row["predictor"] != NO_SOURCE):
        ours, theirs = objectives.get(run.job.key), objectives.get(twins.get(place(run), ""))
        if ours is None or theirs is None:
            unpaired += 1
            continue
        pair = Pair(run.row["seed"], run.job.config.season.start or "", ours, theirs)
        cells.setdefault(_cell(run.row, keys), {})[run.job.key] = pair  # 1-5 and 01-05 are one
    return {cell: list(pairs.values()) for cell, pairs in cells.items()}, unpaired


def _shown_kappas(cells: Iterable[_Cell], base: RunConfig) -> dict[str, float]:
    """For each target, the κ that is nearest to the config's, or else the middle one."""
    swept: dict[str, set[float]] = {}
    for cell in cells:
        swept.setdefault(cell.target, set()).add(cell.kappa)

    def chosen(kappas: list[float]) -> float:
        if not (wanted := base.mpc.kappa):
            return kappas[len(kappas) // 2]
        return min(kappas, key=lambda kappa: abs(math.log(kappa / wanted)) if kappa else math.inf)

    return {target: chosen(sorted(kappas)) for target, kappas in swept.items()}


def _guard_notes(runs: Sequence[Point], runner: Runner) -> Iterator[str]:
    """Hours under the guard count in the objective, and can be most of a gain or a loss."""
    guarded: dict[str, list[tuple[float, float]]] = {}
    for run in runs:
        if "fallback_hours" in (summary := runner.summaries[run.job.key]):
            hours = summary["steps"] * run.job.config.step_h
            guarded.setdefault(run.row["predictor"], []).append((summary["fallback_hours"], hours))
    for name, found in guarded.items():
        under_h, all_h = np.mean(found, axis=0).tolist()
        if under_h >= 1:
            yield (
                f"{WARNING * (under_h > all_h / 2)}`{name}` had no usable plan for {under_h:.0f} "
                f"of {all_h:.0f} hours per run on average, and the guard controlled the heating "
                "instead. The gains include those hours."
            )


def _notes(runs: Sequence[Point], keys: Sequence[str], unpaired: int) -> list[str]:
    """What a reader of the gains must know."""
    notes = []
    if unpaired:
        notes.append(
            f"{WARNING}the gains leave out {count(unpaired, 'run')}, since the run or its "
            "counterpart with no source failed, or has no objective."
        )
    kappas: dict[str, dict[object, set[float]]] = {}  # by target and start
    for run in runs:
        config, cell = run.job.config, _cell(run.row, keys)
        kappas.setdefault(cell.target, {}).setdefault(run.row.get(START), set()).add(cell.kappa)
        if _is_own_source(run):
            notes.append(
                "A source that is the target itself has seen the very days that are scored, so its "
                "gain does not measure transfer."
            )
        uses_fleet = config.predictor == "bayes" and config.learning.bayes_fleet
        if uses_fleet and "fleet" not in config.sources:
            notes.append(
                "`bayes` uses the shipped fleet as well as each source, and learns differently "
                "from `target`. To see what a source itself adds, compare its gain with that of "
                "`--source fleet`."
            )
        if days := config.season.burn_in_days:
            notes.append(f"The gains count from the end of a burn-in of {count(days, 'day')}.")
    if any(len({frozenset(one) for one in starts.values()}) > 1 for starts in kappas.values()):
        notes.append(
            f"{WARNING}κ follows each start's prices, and gains are pooled only at equal κ. "
            "Give `--kappa` to pool all starts."
        )
    return list(dict.fromkeys(notes))
