"""One closed-loop season, from a config to its figures."""

import collections
import contextlib
import functools
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gotl.config.run import RunConfig
from gotl.config.sources import labels
from gotl.control.mpc import Mpc
from gotl.control.types import Controller
from gotl.core.errors import InputError
from gotl.core.signals import Array
from gotl.learning.linear import LinearModel
from gotl.learning.predictors.scoring import coverage, rmse_summary
from gotl.learning.transfer.source import SourceModel
from gotl.simulation import cautions, supply, warmth
from gotl.simulation.baselines import BASELINES
from gotl.simulation.blocking import blocked_steps
from gotl.simulation.loop import DecisionLog, Progress, drive, guarded_steps, silent
from gotl.simulation.scenario import Scenario, Scored
from gotl.simulation.tables import scored
from gotl.studies import own_transfer, provenance, sources
from gotl.studies.plugins import Plugin, blamed, chosen, own_terms, unused_sources, uses_sources

SUMMARY_VERSION = 1


@dataclass(frozen=True)
class Outcome:
    decided: dict[str, DecisionLog]
    season: Scored
    summary: dict[str, Any]
    final: LinearModel | None  # the main zone's model at the end


class ClosedLoop:
    """A scenario and its controller. Making it checks every input, and simulates nothing.

    `scenario` is the config's, if the caller has made it already.
    """

    def __init__(
        self,
        config: RunConfig,
        *plugins: Plugin | None,
        progress: Progress = silent,
        scenario: Scenario | None = None,
    ) -> None:
        given = {plugin.kind: plugin for plugin in plugins if plugin}
        self.scenario = scenario or Scenario(config, progress, own_terms(config, plugins))
        self.config, self._progress = self.scenario.config, progress
        self._own_controller = chosen("controller", config.controller, given.get("controller"))
        self._own_predictor = None
        self._sources: list[sources.PreparedSource] = []
        self._offered: list[own_transfer.Source] = []  # to the latest controller's predictors
        if config.controller == "mpc":
            self._own_predictor = chosen("predictor", config.predictor, given.get("predictor"))
            self._sources = self._prepare_sources()

    def _prepare_sources(self) -> list[sources.PreparedSource]:
        config = self.config
        if config.predictor == "oracle":
            return [sources.oracle(config)]
        if not uses_sources(config.predictor, self._own_predictor):
            return []
        if not self._own_predictor:
            sources.require(config, config.predictor)
        return [sources.PreparedSource(source, config) for source in config.sources]

    @functools.cached_property
    def _fits(self) -> dict[str, sources.SourceFit]:
        config, scenario = self.config, self.scenario
        return {
            zone.name: sources.fit_sources(self._sources, zone, config, scenario.runs)
            for zone in (scenario.zones if self._sources else ())
        }

    def new_controller(self, via: str | None, stack: contextlib.ExitStack) -> Controller:
        """A controller that has seen nothing yet. `stack` closes what it opens."""
        if via and (self.config.controller != "mpc" or self._own_predictor):
            raise InputError(
                "the service runs the MPC with a built-in predictor only.", key="--via"
            )
        if via and self.config.terms:
            raise InputError(
                "the service runs no code of yours, so it takes no `terms`.", key="--via"
            )
        if via and any(zone.has_thermostat for zone in self.scenario.zones):
            raise InputError("the service drives valves, and not thermostats.", key="--via")
        return self._controller(via, stack)

    def run(self, via: str | None = None) -> Outcome:
        """Drive the season. `via` is the URL of a service that is to do the controlling."""
        config, scenario, layout = self.config, self.scenario, self.scenario.layout
        with contextlib.ExitStack() as stack:
            controller, episode = self.new_controller(via, stack), scenario.episode()
            stack.enter_context(blamed(self._own_controller or self._own_predictor))
            decided, seconds = drive(
                episode, controller, functools.partial(self._progress, "Season")
            )
            final = controller.final_models() if hasattr(controller, "final_models") else {}
        season = scenario.scored(episode.readings())
        main = scenario.zones[0].name
        scores = scored(decided[main].scores, layout.season.steps)
        summary = {
            "format_version": SUMMARY_VERSION,
            **season.figures,
            **self._controller_figures(decided, season.counted[main], scores),
            "loop_seconds": seconds,
            "sources": self._used_sources(),
            "notes": self._notes(decided, season, scores["rmse_k"]),
            "versions": {**provenance.versions(config), **layout.versions, **episode.versions},
            "hashes": provenance.hashes(config),
        }
        return Outcome(decided, season, summary, final.get(main))

    def _used_sources(self) -> list[str]:
        """Their names. The oracle's source is the target itself, which is no transfer."""
        config = self.config
        if self._own_predictor:
            return own_transfer.used_names(self._offered)
        is_used = self._sources and config.predictor != "oracle"
        return labels([config.target, *config.sources])[1:] if is_used else []

    def _notes(
        self, decided: Mapping[str, DecisionLog], season: Scored, rmse_k: Array
    ) -> list[str]:
        config, scenario, layout = self.config, self.scenario, self.scenario.layout
        notes = [*layout.notes, *sources.notes_of(self._sources), *scenario.price_notes]
        tables = season.whole
        own = self._own_predictor
        is_unused = own and not self._used_sources()
        for zone in scenario.zones if self._sources and not is_unused else ():
            built_in = [] if own else [config.predictor]
            notes += self._fits[zone.name].notes(zone, config.learning.lags, built_in)
        if own and config.sources and is_unused:
            notes.append(unused_sources(own.name))
        notes += cautions.set_points_without_control(layout, config)
        notes += warmth.notes([season.counted[zone.name] for zone in scenario.zones])
        notes += cautions.capacity(layout, tables, config)
        notes += cautions.dear_terms(layout, tables, config)
        notes += cautions.overruled_by_plant(layout, config)
        notes += cautions.faults(scenario.zones, decided, tables)
        notes += supply.overruled(config, scenario.supply_c)
        notes += cautions.unknown_pump(tables, config)
        notes += cautions.failed_forecasts(config.predictor, rmse_k)
        notes += cautions.undelivered_flow(tables, decided, blocked_steps(config, layout.season))
        if scenario.first_run:
            notes += cautions.wrong_forecasts(tables, scenario.first_run, config)
        return list(dict.fromkeys(notes))

    def _controller(self, via: str | None, stack: contextlib.ExitStack) -> Controller:
        zones, settings = self.scenario.zones, self.scenario.settings()
        models: dict[str, SourceModel] = {name: fit.combined for name, fit in self._fits.items()}
        if self._own_controller:
            return self._own_controller.make(zones, settings)
        if self.config.controller != "mpc":
            return BASELINES[self.config.controller](self.scenario.layout, self.config)
        if via:
            from gotl.simulation.remote import RemoteController

            remote = RemoteController(via, zones, settings, models, os.environ.get("GOTL_TOKEN"))
            return stack.enter_context(contextlib.closing(remote))
        if self._own_predictor:
            return self._with_own_predictor(self._own_predictor)
        return Mpc(zones, settings, models, terms=self.scenario.own_terms)

    def _with_own_predictor(self, own: Plugin) -> Mpc:
        """Only the houses that a factory has used also start its zone's model of the outlet."""
        zones, settings = self.scenario.zones, self.scenario.settings()
        made, models, self._offered = {}, {}, []
        for zone in zones:
            houses = own_transfer.offered(self._fits.get(zone.name), zone, settings.learning.lags)
            made[zone.name] = own.make(zone, settings, houses)
            self._offered += houses
            if model := own_transfer.used_model(houses):
                models[zone.name] = model
        terms = self.scenario.own_terms
        return Mpc(zones, settings, models, lambda zone: made[zone.name], terms=terms)

    def _controller_figures(
        self, decided: Mapping[str, DecisionLog], main: pd.DataFrame, scores: Mapping[str, Array]
    ) -> dict[str, Any]:
        """`main` is the main zone's ledger of the steps that count, which are the last ones."""
        records, step_h = list(decided.values()), self.config.step_h
        first = self.scenario.layout.season.steps - len(main)
        scores = {name: series[first:] for name, series in scores.items()}
        guarded = guarded_steps(decided)[first:]
        reasons = collections.Counter(
            reason for record in records for step, reason in record.reasons.items() if step >= first
        )
        interval, mpc = self.config.learning.interval_steps, self.config.mpc
        first_end = interval + -first % interval  # of an interval that lies after the burn-in
        plans = [plan for record in records for plan in record.plans.values()]
        # A relaxed valve or a linearised supply is solved exactly, but as another problem.
        shares = mpc.is_continuous or any((plan.heating % 1).any() for plan in plans)
        approximate = shares and (mpc.heating == "on-off" or mpc.supply == "planned")
        return {
            "fallback_hours": guarded.sum() * step_h,
            "fallback_share": guarded.mean(),
            "fallback_reasons": {reason: steps * step_h for reason, steps in reasons.items()},
            "refused_readings": sum(
                cautions.refused_readings(self.scenario.zones, decided).values()
            ),
            "rmse_k": rmse_summary(scores["rmse_k"][first_end::interval], interval * step_h),
            "coverage_90": coverage(
                scores["predicted_c"] - main["room_c"].to_numpy(), scores["predicted_spread_k"]
            ),
            "largest_gap": None if approximate else max((p.gap for p in plans), default=None),
        }
