"""The open-loop study: every predictor on the same thermostat season, or on the same log."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gotl.config.loading import Config, listed, load_config, overrides
from gotl.config.run import RunConfig
from gotl.config.signal_houses import LogHouse
from gotl.config.sources import label
from gotl.core.errors import InputError
from gotl.core.recording import Recording
from gotl.learning.predictors.catalogue import PERSISTENCE
from gotl.learning.predictors.cold_starts import EVERY_DAYS
from gotl.learning.predictors.scoring import (
    Replay,
    coverage,
    on_shared_intervals,
    replay,
    rmse_summary,
)
from gotl.reports import predict as report
from gotl.reports.blocks import Block
from gotl.reports.first_days import CHART
from gotl.reports.html import Page, chart_files
from gotl.reports.result import Result
from gotl.simulation import cautions
from gotl.simulation.loop import Progress, silent
from gotl.simulation.tables import scored
from gotl.simulation.thermostat_runs import ThermostatRuns
from gotl.studies import first_days, output, own_files, provenance, sources
from gotl.studies.contenders import Contenders
from gotl.studies.plugins import Plugin, blamed, choices

PAPERS_FOUR = ("source", "target", "ensemble", "gotl")
STARTS_FILE = "starts.csv"
_OPTIONAL = (STARTS_FILE, *chart_files(CHART))
FILES = (
    "config.yaml",
    "errors.csv",
    "predictions.csv",
    *chart_files("errors", "forecasts"),
    *_OPTIONAL,
    "report.html",
    output.SUMMARY,
)
FORMAT_VERSION = 1


@dataclass(repr=False, eq=False)
class PredictResult(Result):
    """The forecast errors of several predictors on the same data.

    Attributes:
        summary: Contents of `summary.json`, with each predictor's error under `rmse_k`.
        errors: DataFrame with a row per predictor and learning interval.
        predictions: DataFrame with a row per step: the room temperature, and each prediction.
        starts: DataFrame with a row per cold start, predictor and learning interval.
        folder: Folder that the result was written to, or None.
    """

    summary: dict[str, Any]
    errors: pd.DataFrame
    predictions: pd.DataFrame
    starts: pd.DataFrame
    _config: RunConfig
    folder: Path | None = field(default=None, init=False)

    def save(self, out: str | Path, *, overwrite: bool = False, pdf: bool = False) -> Path:
        """Write the result's files.

        Args:
            out: Output folder.
            overwrite: Replace an earlier result in `out`.
            pdf: Also write each chart as a PDF file.

        Returns:
            The folder that was written: `out`, or one beside it if other files are in the way.

        Raises:
            InputError: `out` is taken or cannot be made.
            RunError: Writing failed.
        """
        own_files.check(Path(out), FILES, overwrite, pdf, _OPTIONAL)
        return self._write(Path(out), overwrite, pdf)

    def _write(self, out: Path, overwrite: bool, pdf: bool) -> Path:
        files = self._page().files(pdf) | {
            "config.yaml": output.yaml_text(self._config.dump()),
            "errors.csv": output.csv_text(self.errors),
            "predictions.csv": output.csv_text(self.predictions),
            output.SUMMARY: output.json_text(self.summary),
        }
        if len(self.starts):
            files[STARTS_FILE] = output.csv_text(self.starts)
        own = own_files.of_result(out, FILES)
        if b'"every_days"' not in own_files.contents(out / output.SUMMARY):
            own.discard(STARTS_FILE)  # the earlier result had no cold starts
        self.folder = own_files.save(out, files, overwrite, own)
        return self.folder

    def _overview(self) -> list[Block]:
        return report.overview(self._config, self.summary)

    def _page(self) -> Page:
        config = output.yaml_text(self._config.dump())
        tables = self.errors, self.predictions, self.starts
        return report.page(self._config, config, self.summary, *tables)


def predict(
    config: Config = "exp3",
    *,
    target: object = None,
    source: object = None,
    days: int | None = None,
    predictor: object = None,
    start_every: float | None = None,
    runtime: str | None = None,
    seed: int | None = None,
    settings: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    pdf: bool = False,
    progress: Progress | None = None,
) -> PredictResult:
    """Score predictors in open loop, on the target's season under a thermostat or on its log.

    An argument that is None keeps the config's setting.

    Args:
        config: A shipped config's name, such as `exp3` or `heat-pump`, the path of a YAML file,
            or that file's keys as a dict.
        target: The house or log to predict: a shipped name, the path of a house file, or its keys.
        source: What the predictor starts from, in place of the config's sources: a house, a model
            file, a run's folder, `"fleet"`, or a list of these to combine.
        days: Stop after this many days.
        predictor: One predictor or a list, each in a form that `run` takes. Default: `source`,
            `target`, `ensemble`, `gotl` and the config's. `persistence` is always added.
        start_every: Days between cold starts, at each of which all predictors begin afresh. By
            default 3.25 in a log, and 0, which means none, in a simulated season.
        runtime: Library that runs the FMU: `auto`, `pyfmi` or `fmpy`.
        seed: Random seed of the households' presence and of the noise.
        settings: Any other settings by dotted key, as in `{"mpc.horizon": 24}`.
        out: Output folder. Without it, nothing is written.
        overwrite: Replace an earlier result in `out`.
        pdf: Also write each chart as a PDF file.
        progress: Function that is called as `progress(task, done, total)` while the work runs.

    Returns:
        Each predictor's errors and predictions.

    Raises:
        InputError: A setting or an input file is wrong, or `out` is taken or cannot be made.
        RunError: The plant or your own predictor failed, or writing did.
    """
    first_days.check_spacing(start_every)
    changes = overrides(
        settings, target=target, source=source, days=days, runtime=runtime, seed=seed
    )
    loaded = load_config(config, changes)
    wanted = listed(predictor) or dict.fromkeys([*PAPERS_FOUR, loaded.predictor])
    others = [one for one in wanted if not (isinstance(one, str) and one == PERSISTENCE)]
    plugins = choices(lambda more: load_config(config, changes | more), "predictor", others)
    if out is not None:
        own_files.check(Path(out), FILES, overwrite, pdf, _OPTIONAL)
    runs = ThermostatRuns(loaded.runtime, progress or silent)
    result = _study(loaded, plugins, start_every, runs)
    if out is not None:
        result._write(Path(out), overwrite, pdf)
    return result


def _study(
    config: RunConfig,
    plugins: Mapping[str, Plugin | None],
    every_days: float | None,
    runs: ThermostatRuns,
) -> PredictResult:
    contenders = Contenders(config, plugins)
    seen, learning = _target_season(config, runs), config.learning
    is_log = isinstance(config.target, LogHouse)
    every_days = EVERY_DAYS * is_log if every_days is None else every_days
    starts = first_days.starts_in(seen, config, every_days)
    contenders.fit(seen.zone, runs)
    names, notes = contenders.names, [*seen.notes]
    if config.uncertainty.model_dump(exclude_defaults=True):
        notes.append("The `uncertainty` settings are not used: they act in closed loop only.")
    if is_log and (config.season.start or config.season.end):
        notes.append(
            "A log is used from its first row: the dates in `season` are ignored, and only "
            "`season.days` applies."
        )

    replays = {}
    for done, name in enumerate(names):
        runs.progress("Predictors", done, len(names))
        with blamed(plugins.get(name)):
            replays[name] = replay(contenders.make(name), seen.rows(), learning.interval_steps)
    runs.progress("Predictors", len(names), len(names))
    cold = first_days.study(contenders, seen, starts, config, every_days, runs.progress)

    errors, columns, figures = [], {"room_c": seen.table["room_c"]}, {}
    first = _first_scored(config)
    for name, results in on_shared_intervals(replays, first).items():
        table, predicted_c, spread_k = _scored(results, seen, learning.interval_steps)
        notes += cautions.failed_forecasts(name, table["rmse_k"].to_numpy())
        errors.append(table.assign(predictor=name))
        columns[f"{name}_c"] = predicted_c
        if not np.isnan(spread_k).all():
            columns[f"{name}_spread_k"] = spread_k
            figures[name] = coverage(predicted_c - seen.table["room_c"].to_numpy(), spread_k)
    interval_h = learning.interval_steps * config.step_h
    summary = {
        "format_version": FORMAT_VERSION,
        "steps": len(seen.table),
        "rmse_k": {
            name: rmse_summary(table["rmse_k"].to_numpy()[first:], interval_h)
            for name, table in zip(names, errors, strict=True)
        },
        "coverage_90": figures,
        "cold_starts": cold.summary,
        "sources": contenders.used_sources(),
        "with_source": contenders.with_source(),
        "notes": list(dict.fromkeys(notes + contenders.notes() + cold.notes)),
        "versions": provenance.versions(config),
        "hashes": provenance.hashes(config, *plugins),
    }
    long = pd.concat(errors, ignore_index=True)[["time", "predictor", "rmse_k", "alpha"]]
    predictions = pd.DataFrame(columns).rename_axis("time").reset_index()
    return PredictResult(output.plain(summary), long, predictions, cold.table, config)


def _target_season(config: RunConfig, runs: ThermostatRuns) -> Recording:
    seen = sources.PreparedSource(config.target, config, config.season).recordings(runs)[0]
    if config.season.days:  # a log knows nothing of the season's settings
        steps = config.season.days * 1440 // config.step_minutes
        seen = replace(seen, table=seen.table.iloc[:steps])
    if len(seen.table) <= config.learning.interval_steps:
        raise InputError(
            f"{label(config.target)}: the data are shorter than one forecast interval, "
            "`learning.interval_steps`."
        )
    if len(seen.table) <= (_first_scored(config) + 1) * config.learning.interval_steps:
        raise InputError("the burn-in leaves no interval to score.", key="season.burn_in_days")
    return seen


def _first_scored(config: RunConfig) -> int:
    """The first interval that starts after the burn-in."""
    steps = config.season.burn_in_days * 1440 // config.step_minutes
    return -(-steps // config.learning.interval_steps)


def _scored(
    results: Replay, seen: Recording, interval: int
) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
    """Each interval's error and α, stamped at its end, and then each step's forecast and spread."""
    scores = {n * interval: score for n, (score, _) in enumerate(results, 1) if score}
    steps = scored(scores, len(seen.table))
    columns = {
        "time": seen.table.index[interval::interval],
        "rmse_k": steps["rmse_k"][interval::interval],
        "alpha": [alpha for _, alpha in results],
    }
    return pd.DataFrame(columns), steps["predicted_c"], steps["predicted_spread_k"]
