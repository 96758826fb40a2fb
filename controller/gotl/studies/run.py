"""One closed-loop season, beside the baseline on the same house."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gotl.config.loading import Config, load_config, overrides
from gotl.config.run import RunConfig
from gotl.config.sources import MODEL_FILE, TIMESERIES_FILE, label
from gotl.core.errors import InputError
from gotl.core.recording import Recording
from gotl.learning.transfer.source import SourceModel
from gotl.plants.base import Layout
from gotl.reports import run as report
from gotl.reports.blocks import Block
from gotl.reports.html import Page, chart_files
from gotl.reports.result import Result
from gotl.simulation import accounts, cautions, tables, warmth
from gotl.simulation.loop import DecisionLog, Progress, silent
from gotl.simulation.scenario import Scenario, Scored
from gotl.simulation.stored_heat import stored_kwh
from gotl.studies import output, own_files, verdict
from gotl.studies.baseline_level import Level, baseline_level
from gotl.studies.closed_loop import ClosedLoop, Outcome
from gotl.studies.model_files import model_text
from gotl.studies.plugins import split_choice, split_terms
from gotl.studies.sources import source_house

BASELINE_FILE = "baseline.csv"
FILES = (
    *("config.yaml", TIMESERIES_FILE, BASELINE_FILE, "forecasts.csv", MODEL_FILE),
    *(*chart_files(*report.CHARTS), "report.html", output.SUMMARY),
)
_OPTIONAL = (MODEL_FILE, *chart_files(*report.OPTIONAL_CHARTS))
_NO_MODEL = "The run is too short to serve as a source."
_OF_CONTROLLER = ["alpha", "decided_by", "predicted_c", "predicted_spread_k", "rmse_k"]
_OF_ZONES = ["room_c", "setpoint_c", "heat_kwh"]  # what the chart of the zones shows


@dataclass(repr=False, eq=False)
class RunResult(Result):
    """One season in closed loop, and the baseline's season on the same house.

    Attributes:
        summary: Contents of `summary.json`: energy, cost, comfort and the verdict. The baseline's
            figures are under the key `thermostat`, whichever baseline it is.
        timeseries: DataFrame with a row per step.
        forecasts: DataFrame with a row per plan and zone.
        folder: Folder that the result was written to, or None.
    """

    summary: dict[str, Any]
    timeseries: pd.DataFrame
    forecasts: pd.DataFrame
    _config: RunConfig
    _baseline: pd.DataFrame
    _zones: report.ZoneSeries
    _model: SourceModel | None
    folder: Path | None = field(default=None, init=False)

    @property
    def config(self) -> dict[str, Any]:
        """Dict of every setting, with the defaults filled in."""
        return self._config.dump()

    @property
    def baseline(self) -> pd.DataFrame:
        """The baseline's `timeseries`, without the columns that describe a controller."""
        return self._baseline.reset_index()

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
            "config.yaml": output.yaml_text(self.config),
            TIMESERIES_FILE: output.csv_text(self.timeseries),
            BASELINE_FILE: output.csv_text(self.baseline),
            "forecasts.csv": output.csv_text(self.forecasts.round(self._digits())),
            output.SUMMARY: output.json_text(self.summary),
        }
        if self._model:
            files[MODEL_FILE] = model_text(self._model)
        own = own_files.of_result(out, FILES)
        if _NO_MODEL.encode() in own_files.contents(out / output.SUMMARY):
            own.discard(MODEL_FILE)
        self.folder = own_files.save(out, files, overwrite, own)
        return self.folder

    def _digits(self) -> dict[str, int]:
        return {name: 4 for name in self.forecasts if name.startswith("room_c_")}

    def _overview(self) -> list[Block]:
        return report.overview(self._config, self.summary)

    def _page(self) -> Page:
        config = output.yaml_text(self.config)
        series = self.timeseries, self._baseline, self._zones
        return report.page(self._config, config, self.summary, *series)


def run(
    config: Config = "exp3",
    *,
    target: object = None,
    source: object = None,
    days: int | None = None,
    kappa: float | None = None,
    predictor: object = None,
    controller: object = None,
    terms: object = None,
    solver: str | None = None,
    runtime: str | None = None,
    seed: int | None = None,
    tune_baseline: bool | None = None,
    settings: Mapping[str, Any] | None = None,
    via: str | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    pdf: bool = False,
    progress: Progress | None = None,
) -> RunResult:
    """Simulate a season in closed loop, and compare the controller with a tuned baseline.

    An argument that is None keeps the config's setting.

    Args:
        config: A shipped config's name, such as `exp3` or `heat-pump`, the path of a YAML file,
            or that file's keys as a dict.
        target: The house to control: a shipped name, the path of a house file, or its keys.
        source: What the predictor starts from, in place of the config's sources: a house, a model
            file, a run's folder, `"fleet"`, or a list of these to combine.
        days: Stop after this many days.
        kappa: κ, the weight of comfort against cost.
        predictor: A built-in predictor's name, `module:factory`, or your own object or factory.
        controller: `mpc`, a baseline (`thermostat`, `programmable`, `pi`, `curve`, `own`),
            `module:factory`, or your own object or factory.
        terms: Your own terms of the objective: objects, factories or `module:factory`s.
        solver: Solver for on/off plans: `auto`, `enumerate` or `milp`.
        runtime: Library that runs the FMU: `auto`, `pyfmi` or `fmpy`.
        seed: Random seed of the households' presence and of the noise.
        tune_baseline: `False` skips the search for the baseline's best set point and heating
            curve, which takes about 5 to 10 seasons the first time.
        settings: Any other settings by dotted key, as in `{"mpc.horizon": 24}`.
        via: URL of a running `gotl serve` that makes the decisions. Its token is read from
            `GOTL_TOKEN`.
        out: Output folder. Without it, nothing is written.
        overwrite: Replace an earlier result in `out`.
        pdf: Also write each chart as a PDF file.
        progress: Function that is called as `progress(task, done, total)` while the work runs.

    Returns:
        The figures and time series of the controller and of the baseline.

    Raises:
        InputError: A setting or an input file is wrong, or `out` is taken or cannot be made.
        RunError: The plant, the service or your own code failed, or writing did.
    """
    predictor_name, own_predictor = split_choice("predictor", predictor)
    controller_name, own_controller = split_choice("controller", controller)
    term_names, own_terms = split_terms(terms)
    changes = overrides(
        settings,
        target=target,
        source=source,
        days=days,
        kappa=kappa,
        predictor=predictor_name,
        controller=controller_name,
        terms=term_names,
        solver=solver,
        runtime=runtime,
        seed=seed,
        tune_baseline=tune_baseline,
    )
    loaded = load_config(config, changes)
    if out is not None:
        own_files.check(Path(out), FILES, overwrite, pdf, _OPTIONAL)
    loop = ClosedLoop(
        loaded, own_predictor, own_controller, *own_terms, progress=progress or silent
    )
    result = _result(loop, loop.run(via))
    if out is not None:
        result._write(Path(out), overwrite, pdf)
    return result


def _result(loop: ClosedLoop, outcome: Outcome) -> RunResult:
    config, scenario, decided = loop.config, loop.scenario, outcome.decided
    layout, ours, level = scenario.layout, outcome.season, baseline_level(scenario)
    task = "Own controls" if scenario.baseline_name == "own" else "Baseline"
    theirs = scenario.scored(scenario.baseline(level.settings, task))
    summary = _beside_baseline(scenario, outcome, theirs, level)
    try:
        zone = layout.zones[0]
        seen = Recording(zone, ours.whole[zone.name], config.step_minutes)
        house = source_house(label(config.target), seen, config)
        model = SourceModel((house,), config.step_minutes, final=outcome.final)
    except InputError:
        model = None
        summary["notes"].append(_NO_MODEL)
    return RunResult(
        summary,
        tables.timeseries(layout, ours.whole, decided, config),
        tables.plans(layout, decided, config.mpc.horizon),
        config,
        _baseline_series(layout, theirs.whole, config),
        {
            zone.name: (ours.whole[zone.name][_OF_ZONES], theirs.whole[zone.name][_OF_ZONES])
            for zone in scenario.zones
        },
        model,
    )


def _beside_baseline(
    scenario: Scenario, outcome: Outcome, theirs: Scored, level: Level
) -> dict[str, Any]:
    """The run's summary, with the baseline's figures and the verdict."""
    config, ours = scenario.config, outcome.season
    of_baseline = {
        "baseline": scenario.baseline_name,
        "baseline_level": {"how": level.how, "settings": level.settings},
        "thermostat": theirs.figures,
        "stored_heat_kwh": stored_kwh(
            ours.whole, theirs.whole, ours.figures["steps"], config.step_h
        ),
    }
    summary = output.plain(outcome.summary | of_baseline)
    untuned = theirs.whole  # a lower level would hide a small heater, and cooler water feign one
    if level.settings != level.untuned:
        untuned = scenario.ledgers(scenario.baseline(level.untuned))
    summary["notes"] += cautions.undersized(scenario.layout, untuned, config)
    summary["notes"] += [*level.notes, *verdict.store_notes(config, summary)]
    summary["notes"] += cautions.idle_thermostat_settings(config, scenario.baseline_name)
    controlled = [theirs.counted[zone.name] for zone in scenario.zones]
    setpoints_c = pd.concat(controlled)["setpoint_c"]
    season = verdict.Circumstances(
        setpoint_c=setpoints_c.iloc[0] if setpoints_c.nunique() == 1 else None,
        is_idle=warmth.NO_HEAT in summary["notes"] and warmth.needed_no_heat(controlled),
        has_tariff=bool(np.ptp(scenario.prices)),
    )
    return {"verdict": verdict.verdict(config, summary, season)} | summary


def _baseline_series(layout: Layout, ledgers: accounts.Ledgers, config: RunConfig) -> pd.DataFrame:
    steps = layout.season.steps
    blank = DecisionLog(decided_by=[""] * steps, alpha=[0.0] * steps)
    series = tables.timeseries(layout, ledgers, {layout.zones[0].name: blank}, config)
    return series.drop(columns=_OF_CONTROLLER).set_index("time")
