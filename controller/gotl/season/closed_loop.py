"""One closed-loop season, from a config to its books."""

import contextlib
import functools
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gotl import plants
from gotl.config.controller import ControllerSettings
from gotl.config.run import RunConfig
from gotl.config.signal_houses import LogHouse
from gotl.control.daily import setpoints_c
from gotl.control.mpc import Mpc
from gotl.control.planner import forecast_names
from gotl.control.thermostat import Programmable, Thermostat
from gotl.control.types import Controller, Forecast
from gotl.errors import InputError, suggest
from gotl.learning.linear import LinearModel
from gotl.learning.scoring import coverage, rmse_summary
from gotl.learning.source import SourceModel, transfer
from gotl.season import accounts, cautions, provenance, sources, supply
from gotl.season.forecasts import make_forecaster
from gotl.season.loop import Progress, Trace, drive, silent
from gotl.season.noise import noisy_sensors
from gotl.season.plugins import Plugin, blamed, chosen
from gotl.season.prices import season_prices
from gotl.season.reference import Bench, zone_table
from gotl.season.tables import scored
from gotl.signals import Array, Zone

SUMMARY_VERSION = 1


@dataclass(frozen=True)
class Outcome:
    trace: Trace
    tables: accounts.Ledgers
    summary: dict[str, Any]
    final: LinearModel | None  # the main zone's model at the end


class ClosedLoop:
    """Making it checks every input, and simulates nothing."""

    def __init__(
        self,
        config: RunConfig,
        predictor: Plugin | None = None,
        controller: Plugin | None = None,
        progress: Progress = silent,
    ) -> None:
        if isinstance(config.target, LogHouse):
            raise InputError(
                f"target: {config.target.log.name} is a log, which cannot be controlled. "
                "Use it as a source, or as the target of `gotl predict`."
            )
        self.config, self._bench = config, Bench(config.runtime, progress)
        self._own_controller = chosen("controller", config.controller, controller)
        self._own_predictor = None
        self._teachers: list[sources.Teacher] = []
        if config.controller == "mpc":
            self._own_predictor = chosen("predictor", config.predictor, predictor)
            self._teachers = self._find_teachers()
        house = config.seeded(config.target)
        self._simulator = plants.prepare(house, config.season, config.step_minutes)
        self.layout = self._simulator.layout
        self.zones = sources.controlled_zones(self.layout, config)
        for name in config.comfort.zones.keys() - self.layout.columns.keys():
            raise InputError(
                f"comfort.zones: the house has no zone {name!r}. "
                + suggest(name, self.layout.columns)
            )
        if config.heat_pump and "outdoor_c" not in self.zones[0].columns:
            raise InputError("heat_pump: the house has no outdoor temperature.")
        self.prices, self._price_notes = season_prices(config.prices, self.layout.season)
        how = config.uncertainty
        self._noise = (how.sensor_noise_k, how.sensor_step_k, how.seed + config.seed)

    def _find_teachers(self) -> list[sources.Teacher]:
        config = self.config
        if config.predictor == "oracle":
            return [sources.oracle(config)]
        if config.predictor == "target":  # it starts from nothing, its outlet model too
            return []
        if not self._own_predictor:
            sources.require(config, config.predictor)
        return [sources.Teacher(source, config) for source in config.sources]

    def baseline(self) -> accounts.Ledgers:
        """The same house under the config's thermostat, with the same sensors."""
        readings = self._bench.readings(
            "Thermostat", self._simulator, self.zones, self.config, self._noise
        )
        return accounts.ledgers(self.layout, readings, self.prices, self.config)

    def run(self, via: str | None = None) -> Outcome:
        config, layout, season = self.config, self.layout, self.layout.season
        if via and (config.controller != "mpc" or self._own_predictor):
            raise InputError("--via: the service runs the MPC with a built-in predictor only.")
        taught = {
            zone.name: sources.teach(self._teachers, zone, config, self._bench).combined
            for zone in (self.zones if self._teachers else ())
        }
        first_run = self._bench.readings(
            "Thermostat", self._simulator, self.zones, sources.training_settings(config)
        )
        rows = 1 + max(config.mpc.horizon, round(config.thermostat.preheat_h / season.step_h))
        truth = {zone.name: self._truth(zone, first_run) for zone in self.zones}
        supply_c = supply.supply_c(layout, first_run)
        settings = supply.with_supply(config.controller_settings(), supply_c)
        with contextlib.ExitStack() as stack:
            controller = self._controller(settings, taught, via, stack)
            stack.enter_context(blamed(self._own_controller or self._own_predictor))
            trace = drive(
                self._simulator,
                self.zones,
                controller,
                make_forecaster(truth, season, rows, config.uncertainty, self._noise[2]),
                steps=season.steps,
                runtime=config.runtime,
                sense=noisy_sensors(layout, *self._noise),
                progress=functools.partial(self._bench.progress, "Season"),
            )
            models = controller.final_models() if hasattr(controller, "final_models") else {}
        tables = accounts.ledgers(layout, trace.readings, self.prices, config)
        main = self.zones[0].name
        scores = scored(trace.decided[main].scores, season.steps)
        notes = [*layout.notes, *sources.notes_of(self._teachers), *self._price_notes]
        for zone in self.zones if taught else ():
            notes += transfer(taught[zone.name], zone.inputs, config.learning.lags).notes
        notes += cautions.uncontrolled(layout, config) + cautions.coarse_sensors(config)
        notes += supply.overruled(config, supply_c) + cautions.unknown_pump(tables, config)
        notes += cautions.unscored(config.predictor, scores["rmse_k"])
        notes += cautions.disobeyed(tables, trace.decided)
        notes += cautions.drifted(layout, tables, first_run, config)
        summary = {
            "format_version": SUMMARY_VERSION,
            **accounts.figures(layout, tables, config),
            **self._of_the_controller(trace, tables[main], scores),
            "loop_seconds": trace.seconds,
            "notes": list(dict.fromkeys(notes)),
            "versions": provenance.versions(config) | dict(layout.versions) | dict(trace.versions),
            "hashes": provenance.hashes(config),
        }
        return Outcome(trace, tables, summary, models.get(main))

    def _truth(self, zone: Zone, first_run: Array) -> Forecast:
        season, steps = self.layout.season, self.layout.season.forecast_steps
        table = zone_table(self.layout, zone, first_run, steps)
        wish = self.config.comfort.of(zone.name)
        table["setpoint_c"] = setpoints_c(wish, season.start, steps, season.step_minutes)
        table["price"], table["presence"] = self.prices, table.get("presence", 1.0)
        return Forecast.of({name: table[name] for name in forecast_names(zone)})

    def _controller(
        self,
        settings: ControllerSettings,
        taught: Mapping[str, SourceModel],
        via: str | None,
        stack: contextlib.ExitStack,
    ) -> Controller:
        zones = self.zones
        if self._own_controller:
            return self._own_controller.make(zones, settings)
        if self.config.controller != "mpc":
            kind = Thermostat if self.config.controller == "thermostat" else Programmable
            return kind(zones, settings)
        if via:
            from gotl.service.client import RemoteController

            remote = RemoteController(via, zones, settings, taught, os.environ.get("GOTL_TOKEN"))
            return stack.enter_context(contextlib.closing(remote))
        own = self._own_predictor
        return Mpc(zones, settings, taught, (lambda z: own.make(z, settings)) if own else None)

    def _of_the_controller(
        self, trace: Trace, main: pd.DataFrame, scores: Mapping[str, Array]
    ) -> dict[str, Any]:
        records, step_h = list(trace.decided.values()), self.layout.season.step_h
        guarded = np.any([np.array(record.who) == "guard" for record in records], axis=0)
        reasons: dict[str, float] = {}
        for reason, steps in (item for record in records for item in record.reasons.items()):
            reasons[reason] = reasons.get(reason, 0) + steps * step_h
        interval = self.config.learning.interval_steps
        return {
            "fallback_hours": guarded.sum() * step_h,
            "fallback_share": guarded.mean(),
            "fallback_reasons": reasons,
            "rmse_k": rmse_summary(scores["rmse_k"][interval::interval], interval * step_h),
            "coverage_90": coverage(
                scores["predicted_c"] - main["room_c"].to_numpy(), scores["predicted_spread_k"]
            ),
            "largest_gap": max((p.gap for r in records for p in r.plans.values()), default=None),
        }
