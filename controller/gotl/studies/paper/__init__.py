"""All of the paper's studies, with a verdict on each of its claims."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from gotl.config.loading import listed, load_config, overrides
from gotl.core.errors import InputError
from gotl.reports import paper as report
from gotl.reports.blocks import Block
from gotl.reports.html import Page, chart_files
from gotl.reports.result import Result
from gotl.reports.sweep_findings import Findings
from gotl.simulation.loop import Progress, silent
from gotl.studies import output
from gotl.studies.paper import claims
from gotl.studies.paper.open_loop import run_experiments
from gotl.studies.sweep import store, sweep

FILES = (
    "claims.csv",
    "scores.csv",
    "crossovers.csv",
    *chart_files(*report.CHARTS),
    "report.html",
    output.SUMMARY,
)
FORMAT_VERSION = 1


@dataclass(repr=False, eq=False)
class ReproduceResult(Result):
    """The paper's claims, and the figures by which they were judged.

    Attributes:
        summary: Contents of `summary.json`, with each claim's verdict under `verdicts`.
        claims: DataFrame with a row per claim: what was found, and the verdict.
        scores: DataFrame of open-loop errors, with a row per experiment, seed and predictor.
        crossovers: DataFrame of the weeks after which the target model beats the source model,
            with a row per experiment, seed and initial covariance.
        runs: DataFrame with a row per closed-loop run.
        folder: Folder that the result was written to, or None.
    """

    summary: dict[str, Any]
    claims: pd.DataFrame
    scores: pd.DataFrame
    crossovers: pd.DataFrame
    runs: pd.DataFrame
    _errors: pd.DataFrame
    _sweeps: tuple[Findings, Findings]
    folder: Path | None = field(default=None, init=False)

    def _overview(self) -> list[Block]:
        return report.overview(self.claims, self.summary)

    def _page(self) -> Page:
        return report.page(
            self.claims, self.summary, self._errors, self.scores, self.crossovers, self._sweeps
        )


def reproduce(
    *,
    seeds: int = 5,
    kappa: float | Iterable[float] | None = None,
    days: int | None = None,
    solver: str | None = None,
    runtime: str | None = None,
    settings: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    pdf: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> ReproduceResult:
    """Run the paper's studies, and give a verdict on each of its claims.

    They are experiments 1 to 4 in open loop, and the κ sweep without and with the guard.

    Args:
        seeds: Number of random seeds of the households' presence, from 1 to 1,000.
        kappa: Weights of comfort against cost. Default: those of `sweep`.
        days: Stop after this many days.
        solver: Solver for on/off plans: `auto`, `enumerate` or `milp`.
        runtime: Library that runs the FMU: `auto`, `pyfmi` or `fmpy`.
        settings: Any other settings by dotted key, as in `{"mpc.horizon": 24}`.
        out: Output folder. Finished runs in it are not repeated. Without it, nothing is kept.
        pdf: Also write each chart as a PDF file.
        jobs: Number of runs in parallel. Default: one per CPU core.
        scheduler: The address of a Dask scheduler, whose workers then do the runs.
        progress: Function that is called as `progress(task, done, total)` while the work runs.

    Returns:
        The verdict on each claim, and the figures behind it.

    Raises:
        InputError: A setting or an input file is wrong, or `out` is taken or cannot be made.
        RunError: An open-loop season failed, the cluster cannot be used, or writing failed.
    """
    if not 1 <= seeds <= 1000:
        raise InputError(
            f"found {seeds}, but the number of seeds must be from 1 to 1,000.", key="--seeds"
        )
    changes, kappas = overrides(settings, days=days, solver=solver, runtime=runtime), listed(kappa)
    config = load_config("exp3", changes)
    if out is not None:
        store.claim(Path(out), "reproduce", FILES, pdf)
    bare, guarded = (
        sweep(
            "exp3",
            kappa=kappas,
            predictor=["gotl", *claims.RIVALS],
            controller=["mpc", "thermostat", "programmable"] if guard else "mpc",
            seed=range(seeds),
            settings=changes | {"mpc.guard": guard},
            out=out and Path(out, "guarded" if guard else "unguarded"),
            pdf=pdf,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
        for guard in (False, True)
    )
    opened = run_experiments(seeds, changes, progress or silent)
    usual = opened.crossovers[opened.crossovers["covariance"] == opened.covariance]
    rows = [
        (*one, "", "") for one in (*claims.of_crossovers(usual), *claims.of_errors(opened.scores))
    ]
    pairs = zip(claims.of_closed_loop(bare.runs), claims.of_closed_loop(guarded.runs), strict=True)
    rows += [(*without, *with_guard[1:]) for without, with_guard in pairs]
    table = pd.DataFrame(rows, columns=[*claims.Claim._fields, "guarded", "guarded_verdict"])
    summary = {
        "format_version": FORMAT_VERSION,
        "seeds": seeds,
        "days": config.season.days,
        "failed": bare.summary["failed"] + guarded.summary["failed"],
        "rules": claims.RULES,
        "verdicts": dict(zip(table["claim"], table["verdict"], strict=True)),
        "notes": opened.notes,
    }
    runs = pd.concat([bare.runs.assign(guard=False), guarded.runs.assign(guard=True)])
    runs = runs.reset_index(drop=True)
    sweeps = (
        replace(bare._findings, folder=None if out is None else "unguarded/"),
        replace(guarded._findings, folder=None if out is None else "guarded/"),
    )
    scores, crossovers = opened.scores, opened.crossovers
    result = ReproduceResult(summary, table, scores, crossovers, runs, opened.errors, sweeps)
    if out is not None:
        files = result._page().files(pdf) | {
            "claims.csv": output.csv_text(table),
            "scores.csv": output.csv_text(scores),
            "crossovers.csv": output.csv_text(crossovers),
            output.SUMMARY: output.json_text(summary),
        }
        store.publish(Path(out), "reproduce", files)
        result.folder = Path(out)
    return result
