"""Comfort–cost curves: a grid of closed-loop seasons, compared at equal comfort."""

import contextlib
import math
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from gotl.config.loading import Config, listed, load_config, overrides
from gotl.config.run import RunConfig
from gotl.core.errors import InputError, suggest
from gotl.reports import sweep as report
from gotl.reports import transfer_findings
from gotl.reports.blocks import Block
from gotl.reports.html import Page, chart_files
from gotl.reports.result import Result
from gotl.reports.sweep_findings import COMFORTS, Findings
from gotl.simulation.loop import Progress, silent
from gotl.simulation.prices import currency_of
from gotl.studies import matching, output
from gotl.studies.plugins import split_terms
from gotl.studies.search import together
from gotl.studies.sweep import store, transfer, tuning, variants
from gotl.studies.sweep.advice import advice
from gotl.studies.sweep.grid import Grid, Point, Tuned, points, tuned_points
from gotl.studies.sweep.jobs import Job
from gotl.studies.sweep.pool import Workers, cores, workers_here
from gotl.studies.sweep.runner import Runner
from gotl.studies.sweep.table import runs_table
from gotl.studies.sweep.used_sources import as_used

FILES = (
    "config.yaml",
    "sweep.csv",
    "savings.csv",
    *chart_files("curves"),
    "report.html",
    output.SUMMARY,
)
_TRANSFER_FILES = (transfer_findings.FILE, *chart_files(*transfer_findings.CHARTS))
FORMAT_VERSION = 1


@dataclass(repr=False, eq=False)
class SweepResult(Result):
    """The comfort–cost curves of a sweep, and the savings between them.

    Attributes:
        summary: Contents of `summary.json`, with the number of `failed` runs and advice on κ.
        runs: DataFrame with a row per run: its settings and figures.
        savings: DataFrame with a row per pair of curves and kind of cost.
        folder: Folder that the result was written to, or None.
    """

    summary: dict[str, Any]
    runs: pd.DataFrame
    savings: pd.DataFrame
    _findings: Findings
    folder: Path | None = field(default=None, init=False)

    @property
    def transfer(self) -> pd.DataFrame | None:
        """DataFrame of each source's gain, or None if the sweep is not a transfer study."""
        return self._findings.transfer.table if self._findings.transfer else None

    def _overview(self) -> list[Block]:
        return report.overview(self._findings)

    def _page(self) -> Page:
        return report.page(self._findings, output.yaml_text(self._findings.config.dump()))


def sweep(
    config: Config = "exp3",
    *,
    kappa: float | Iterable[float] | None = None,
    predictor: object = None,
    controller: object = None,
    target: object = None,
    source: object = None,
    source_sets: Iterable[object] | None = None,
    seed: int | Iterable[int] | None = None,
    start: str | Iterable[str] | None = None,
    setpoint: float | Iterable[float] | None = None,
    setback: float | Iterable[float] | None = None,
    preheat: float | Iterable[float] | None = None,
    vary: Mapping[str, Iterable[Any]] | None = None,
    comfort: str = "comfort_mse_k2",
    at: float | Iterable[float] | None = None,
    days: int | None = None,
    terms: object = None,
    solver: str | None = None,
    runtime: str | None = None,
    settings: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    pdf: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float = 300,
    progress: Progress | None = None,
) -> SweepResult:
    """Run every combination of the lists, and compare the curves at equal comfort.

    Each option from `kappa` to `preheat`, but `source`, takes one value or a list. A run that fails
    does not raise: its row has the cause in `error`. With several sources, targets or starts, and
    `target` among the predictors, the sweep is also a transfer study.

    Args:
        config: A shipped config's name, such as `exp3` or `heat-pump`, the path of a YAML file,
            or that file's keys as a dict.
        kappa: Weights of comfort against cost. Default: seven from 10 to 1,000, times the usual
            cost of a kWh of heat.
        predictor: Predictors, each in a form that `run` takes. Default: the config's.
        controller: Controllers, each in a form that `run` takes. Default: the config's, and the
            baselines that suit the house.
        target: Houses to control. Default: the config's.
        source: One source, or a list that is combined into one model, as in `run`.
        source_sets: Alternative sources, each with its own curve, as in `[["a"], ["a", "b"]]`.
        seed: Random seeds of the households' presence and of the noise.
        start: First days of the season, as month-day. A transfer study pools its gains over them.
        setpoint: Set points of the baseline `thermostat`, in °C.
        setback: Set-backs of `programmable`, `pi` and `curve` while nobody is in, in K.
        preheat: Pre-heating times of `programmable`, `pi` and `curve`, in hours.
        vary: Values for any other settings by dotted key, as in `{"mpc.horizon": [12, 48]}`. Each
            key is a column of `runs`. Each value of a key of the house, season, prices or comfort
            counts as a separate target. Any other key gives a curve for each value.
        comfort: Measure of comfort at which costs are compared: `comfort_mse_k2`, `band_mse_k2`,
            `too_cold_kh` or `house_comfort_mse_k2`.
        at: Values of that measure at which to compare. Default: the mean over the range that both
            curves cover. The result also names the κ that gives each.
        days: Stop after this many days.
        terms: Your own terms of the objective: objects, factories or `module:factory`s.
        solver: Solver for on/off plans: `auto`, `enumerate` or `milp`.
        runtime: Library that runs the FMU: `auto`, `pyfmi` or `fmpy`.
        settings: Any other settings by dotted key, as in `{"mpc.horizon": 24}`.
        out: Output folder. Finished runs in it are not repeated. Without it, nothing is kept.
        pdf: Also write each chart as a PDF file.
        jobs: Number of runs in parallel. Default: one per CPU core.
        scheduler: The address of a Dask scheduler, whose workers then do the runs.
        timeout: Seconds without progress after which a run counts as hung.
        progress: Function that is called as `progress(task, done, total)` while the work runs.

    Returns:
        The figures of every run, and the savings at equal comfort.

    Raises:
        InputError: A setting or an input file is wrong, or `out` is taken or cannot be made.
        RunError: The cluster's workers cannot be used, or writing failed.
    """
    levels = listed(at)
    _check(comfort, levels, jobs, timeout)
    term_names, own_terms = split_terms(terms)
    changes = overrides(
        settings, source=source, days=days, terms=term_names, solver=solver, runtime=runtime
    )
    lists = {
        "kappa": listed(kappa) or listed(changes.get("mpc.kappa")),
        "predictor": listed(predictor),
        "controller": listed(controller),
        "target": listed(target),
        "source_sets": listed(source_sets),
        "seed": listed(seed),
        "setpoint": listed(setpoint),
        "setback": listed(setback),
        "preheat": listed(preheat),
    }
    taken = [key for key, name in variants.LISTS.items() if lists[name]]
    varied = variants.checked(vary, [*changes, *taken])
    if starts := listed(start):
        if transfer.START in (*changes, *varied):
            raise InputError(
                "--start and another option both set this key. Keep one.", key=transfer.START
            )
        varied |= variants.checked({transfer.START: starts}, ())
    grid = Grid.of(lists, varied, list(changes), comfort)
    changes |= {"sources": grid.source_sets[0]} if grid.source_sets else {}

    def load(more: Mapping[str, Any]) -> RunConfig:
        return load_config(config, variants.sections_first({**changes, **more}))

    base, wanted = load(grid.first()), points(load, grid, own_terms)
    of_curves = list(grid.variants)
    is_study = transfer.is_study(wanted, of_curves)
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()) if out is None else out)
        targets = {one.row["target"] for one in wanted}
        names = (*store.further_charts(len(targets)), *_TRANSFER_FILES * is_study, *FILES)
        store.claim(folder, "sweep", names, pdf)
        workers = _workers(jobs or cores(), scheduler, timeout)
        runner = Runner(folder, workers, stack, progress or silent)
        done, warnings = _run(wanted, runner, comfort)
        done, of_sources = as_used(done, runner.summaries, of_curves)
        study = transfer.study(done, runner, base, of_curves) if is_study else None
    runs, notes = runs_table(done, runner, list(varied))
    notes += warnings + of_sources + transfer.hints(done, base, of_curves)
    if base.mpc.track == "band" and comfort.endswith("comfort_mse_k2"):
        notes.append(
            "The MPC keeps to a band, but comfort is here the distance from the set point. "
            "`--comfort band_mse_k2` compares by the band."
        )
    notes = list(dict.fromkeys(notes))
    curves = runs[~runs["trial"]]
    findings = Findings(
        runs,
        _with_varied(
            matching.savings(curves, comfort, levels), runs, [*grid.cases, *grid.variants]
        ),
        matching.at_levels(curves, comfort, levels),
        comfort,
        notes,
        base,
        currency_of(base.prices) if base.prices else None,
        folder=None if out is None else "",
        transfer=study,
    )
    findings = replace(findings, advice=advice(findings, levels))
    summary = {
        "format_version": FORMAT_VERSION,
        "runs": len(runs),
        "failed": len(runner.errors),
        "comfort": comfort,
        "advice": [one._asdict() for one in findings.advice],
        "notes": [*(study.notes if study else ()), *notes],
    }
    result = SweepResult(summary, runs, findings.savings, findings)
    if out is not None:
        files = result._page().files(pdf) | {
            "config.yaml": output.yaml_text(base.dump()),
            "sweep.csv": output.csv_text(runs),
            "savings.csv": output.csv_text(findings.savings),
            output.SUMMARY: output.json_text(summary),
        }
        if study:
            files[transfer_findings.FILE] = output.csv_text(study.table)
        store.publish(folder, "sweep", files)
        result.folder = folder
    return result


def _check(comfort: str, levels: Sequence[Any], jobs: int | None, timeout: float) -> None:
    if comfort not in COMFORTS:
        raise InputError(f"found {comfort!r}. {suggest(comfort, COMFORTS)}", key="--comfort")
    if not all(isinstance(level, int | float) and 0 <= level < math.inf for level in levels):
        raise InputError(
            f"found {levels}, but each level of comfort must be a number of at least 0.", key="--at"
        )
    if jobs is not None and jobs < 1:
        raise InputError(f"found {jobs}, but the number of jobs must be at least 1.", key="--jobs")
    if not 0 < timeout <= 1e6:
        raise InputError(
            f"found {timeout}, but the timeout must be above 0 and at most 1,000,000 seconds.",
            key="--timeout",
        )


def _workers(
    at_once: int, scheduler: str | None, timeout_s: float
) -> contextlib.AbstractContextManager[Workers]:
    if scheduler:
        from gotl.studies.sweep.cluster import workers_there

        return workers_there(scheduler, timeout_s)
    return workers_here(at_once, timeout_s)


def _run(
    wanted: Sequence[Point | Tuned], runner: Runner, comfort: str
) -> tuple[list[Point], list[str]]:
    """Do the fixed runs, tune the baselines, and run those. Gives every point, and warnings."""

    tuned = {place: one for place, one in enumerate(wanted) if isinstance(one, Tuned)}
    terms = {one.config.terms: one.terms for one in tuned.values()}

    def job(config: RunConfig) -> Job:
        return Job.of(config, *terms[config.terms])

    def figures(config: RunConfig) -> tuning.Figures:
        return runner.summaries[job(config).key]

    runner.run((one.job for one in wanted if isinstance(one, Point)), "Runs")
    searches = {
        place: tuning.tunings(one.config, one.given, comfort, figures)
        for place, one in tuned.items()
    }
    for batch in together(map(tuning.in_turn, searches.values())):
        runner.run(map(job, batch), "Tuning the baselines")
    done, warnings = list[Point](), list[str]()
    for place, one in enumerate(wanted):
        if isinstance(one, Point):
            done.append(one)
            continue
        for search in searches[place]:
            done += tuned_points(one, search)
            warnings += search.at_edge(f"in “{one.row['target']}”, {one.row['curve']}")
    if searches:
        runner.run((point.job for point in done), "Runs of the tuned baselines")
    return done, list(dict.fromkeys(warnings))


def _with_varied(savings: pd.DataFrame, runs: pd.DataFrame, keys: Sequence[str]) -> pd.DataFrame:
    """The savings, with each curve's values of the varied keys."""
    values = runs[["target", "curve", *keys]].drop_duplicates(["target", "curve"])
    return savings.merge(values, how="left") if keys else savings
