"""The house, the season and the prices of a config: all of a run but its controller."""

import contextlib
import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from gotl import plants
from gotl.config.controller import ControllerSettings
from gotl.config.houses import kind_of
from gotl.config.run import RunConfig
from gotl.config.sources import label
from gotl.control.daily import setpoints_c
from gotl.control.sensing.forecast_reader import forecast_names
from gotl.control.terms.base import Term
from gotl.control.terms.kappa import kappa_of, season_price
from gotl.control.types import Controller, Forecast
from gotl.core.cache import digest
from gotl.core.errors import InputError, suggest
from gotl.core.signals import BLOCKED, CARBON, Array, Zone
from gotl.plants.base import Forecasting, Layout, Plant, Simulator, StartsAnyDay
from gotl.plants.host import Host
from gotl.simulation import accounts, baselines, fuels, home, own_controls, supply
from gotl.simulation.blocking import blocked_steps
from gotl.simulation.carbon import season_carbon
from gotl.simulation.episode import Episode
from gotl.simulation.figures import figures
from gotl.simulation.loop import Progress, drive, silent
from gotl.simulation.part import Part
from gotl.simulation.prices import season_prices
from gotl.simulation.readings import Readings
from gotl.simulation.rewards import Rewards
from gotl.simulation.thermostat_runs import ThermostatRuns, training_settings

MakeTerms = Callable[[Sequence[Zone], ControllerSettings], Sequence[Term]]
_ASKED_H = 7 * 24  # of a plant's own prices


class Scored(NamedTuple):
    """A season's ledgers, those of the steps that count, and their figures."""

    whole: accounts.Ledgers
    counted: accounts.Ledgers
    figures: dict[str, Any]


class Scenario:
    """Makes the episodes of a config. Making it checks house and prices, and simulates nothing.

    Attributes:
        config: The given one, with a number for κ. A season's prices are known beforehand, so its
            plans, accounts and rewards all share one κ.
        own_terms: The user's terms of the objective, as `make_terms` has made them.
    """

    def __init__(
        self, config: RunConfig, progress: Progress = silent, make_terms: MakeTerms | None = None
    ) -> None:
        if not kind_of(config.target).plant:
            raise InputError(
                f"target: {label(config.target)} is a log, which cannot be controlled. "
                "Use it as a source, or as the target of `gotl predict`."
            )
        self.runs = ThermostatRuns(config.runtime, progress)
        house = config.seeded(config.target)
        self._simulator = _led_by_controlled(
            plants.prepare(house, config.season, config.step_minutes), config
        )
        self.layout = layout = self._simulator.layout
        self.zones = config.controlled(layout.zones)
        for name in config.comfort.zones.keys() - layout.columns.keys():
            raise InputError(
                f"comfort.zones: the house has no zone {name!r}. {suggest(name, layout.columns)}"
            )
        if config.heat_pump and "outdoor_c" not in self.zones[0].columns:
            raise InputError("heat_pump: the house has no outdoor temperature.")
        _check_burn_in(layout, config.season.burn_in_days)
        supply.check(layout, config)
        self.prices, self.price_notes = season_prices(config.prices, layout.season)
        self._rates = {"price": self.prices}  # of a kWh: from the grid
        self._by_fuel = fuels.rates(layout, "price", self.prices, config.prices)
        if config.carbon:
            self._rates[CARBON], notes = season_carbon(config.carbon, layout.season)
            self._by_fuel |= fuels.rates(layout, CARBON, self._rates[CARBON], config.carbon)
            self.price_notes += notes
        if config.mpc.kappa is None:
            config = _with_kappa(config, self._usual_price())
        self.config = config
        self._settings = config.controller_settings()
        if config.controller == "mpc":
            self._settings = supply.within_plant(self._settings, layout, len(self.zones))
        baselines.check(layout, config)
        self.own_terms = make_terms(self.zones, self._settings) if make_terms else ()
        seed = config.uncertainty.seed + config.seed
        self._uncertainty = config.uncertainty.model_copy(update={"seed": seed})

    def _usual_price(self) -> float:
        """Of a kWh over the season. A plant that has prices of its own is started, to tell them."""
        season = self.layout.season
        prices = fuels.mixed("price", {}, self._rates | self._by_fuel)
        if self.layout.priced:
            with contextlib.closing(self._simulator.start(self.runs.runtime)) as plant:
                steps = min(season.steps, round(_ASKED_H / season.step_h))
                prices = cast(Forecasting, plant).forecast(steps)[self.zones[0].name]["price"]
        return season_price(np.asarray(prices), season.step_minutes)

    @functools.cached_property
    def first_run(self) -> Readings | None:
        """A season under a thermostat, to take forecasts from, unless the plant has its own."""
        if self.layout.own_forecasts:
            return None
        settings = training_settings(self.config)
        task = "Own controls" if self.zones[0].has_thermostat else "Thermostat"
        return self.runs.readings(task, self._simulator, self.zones, settings)

    @functools.cached_property
    def supply_c(self) -> float | None:
        """The temperature of the house's water, if that is known."""
        return self.layout.supply_c or supply.mean_inlet_c(self.first_run)

    def settings(self) -> ControllerSettings:
        """The config's settings for a controller, with the house's heat pump, tank and supply."""
        settings = supply.with_tank(supply.with_heat_pump(self._settings, self.layout), self.layout)
        return supply.with_supply(settings, self.supply_c)

    def episode(self) -> Episode:
        """A new episode, which is not yet started."""
        return self._episode(self.config)

    def _episode(self, config: RunConfig) -> Episode:
        known = {zone.name: self._known(zone) for zone in self.zones}
        return Episode(self._simulator, known, config, self._uncertainty, config.runtime)

    @property
    def baseline_name(self) -> str:
        """The baseline that a run of this house is shown beside."""
        if self.layout.benchmark and self.config.baseline == "auto":
            return baselines.BUILT_IN
        return baselines.suiting(self.layout, self.config)[0]

    def part(self, first_day: int, days: int, draw: int, host: Host) -> Episode:
        """A new episode of some days of the season. `draw` is added to the seed of the noise."""
        known = {zone.name: self._known(zone) for zone in self.zones}
        setpoints = {zone: own["setpoint_c"] for zone, own in known.items()}
        part = Part(self._simulator, first_day, days, setpoints, host)
        rest = {z: Forecast(own.names, own.values[part.first_step :]) for z, own in known.items()}
        noise = self._uncertainty.model_copy(update={"seed": self._uncertainty.seed + draw})
        return Episode(part, rest, self.config, noise, self.config.runtime)

    def rewards(self, episode: Episode) -> Rewards:
        """New accounts for the steps of an episode."""
        return Rewards(episode, self.config, self.own_terms)

    def figures(self, episode: Episode) -> dict[str, Any]:
        """The energy, cost and comfort of an episode that has ended, be it a `part` or not."""
        readings = episode.readings()
        return self._figures(readings, self.ledgers(readings))

    def _figures(self, readings: Readings, tables: accounts.Ledgers) -> dict[str, Any]:
        kpis = {self.layout.benchmark: readings.kpis} if self.layout.benchmark else {}
        return figures(readings.layout, tables, self.config) | kpis

    def baseline(self, level: Mapping[str, float], task: str = "Baseline") -> Readings:
        """The same house under that baseline, with the same sensors.

        `level` has changes to the baseline's settings, by dotted key.
        """
        config = self.config.applied(level).model_copy(update={"controller": self.baseline_name})
        has_valves = not any(zone.has_thermostat or zone.is_open_loop for zone in self.zones)
        is_plain = not (config.tank or (config.heat_pump and config.heat_pump.blocked))
        if self.layout.benchmark:
            return self._on_benchmark(config, task)
        if config.controller == "own" and is_plain:  # as a rule it is the first run
            return self.runs.readings(task, self._simulator, (), training_settings(config))
        if config.controller == "thermostat" and is_plain and has_valves:
            # It needs no forecast, and is often the first run.
            return self.runs.readings(task, self._simulator, self.zones, config, self._uncertainty)
        unused = {"mpc", "predictor", "learning", "guard", "sensors", "target", "sources"}
        unused |= {"carbon", "terms", "season", "tune_baseline"}
        settings = config.model_dump(mode="json", exclude=unused)
        key = digest(settings, config.mpc.zones, self.prices.tolist())
        controller = baselines.BASELINES[config.controller](self.layout, config)
        episode = functools.partial(self._episode, config)
        return self.runs.season(task, self.layout, key, episode, controller)

    def _on_benchmark(self, config: RunConfig, task: str) -> Readings:
        """A baseline's season with its KPIs. No cache can tell if a server has changed."""
        controller: Controller = baselines.HandsOff()
        if config.controller == baselines.BUILT_IN:
            episode = Episode(self._simulator, {}, config)
        else:
            episode = self._episode(config)
            controller = baselines.BASELINES[config.controller](self.layout, config)
        drive(episode, controller, functools.partial(self.runs.progress, task))
        return episode.readings()

    def scored(self, readings: Readings) -> Scored:
        """The accounts of a whole season, whose figures leave out the burn-in."""
        rest = readings.after(self.config.season.burn_in_days)
        counted = whole = self.ledgers(rest)
        if first := self.layout.season.steps - rest.layout.season.steps:
            # Booked apart, so that a peak during the burn-in does not pay for its whole month.
            before = self.ledgers(readings)
            whole = {zone: pd.concat([before[zone][:first], counted[zone]]) for zone in counted}
        return Scored(whole, counted, self._figures(rest, counted))

    def ledgers(self, readings: Readings) -> accounts.Ledgers:
        """The accounts of a run of this season, or of some of its days."""
        season = self.layout.season
        first = (readings.layout.season.start - season.start) // season.step
        given = {
            zone.name: {n: own[first:] for n, own in (self._rates | self._of_model(zone)).items()}
            for zone in self.layout.zones
        }
        return accounts.ledgers(readings, given, self.config, self.own_terms)

    def _of_model(self, zone: Zone) -> dict[str, Array]:
        """What the house adds to the config's series: its own set points, and rates by fuel."""
        if not (self.layout.has_own_controls and self.first_run):
            return self._by_fuel
        return self._by_fuel | own_controls.schedules(self.first_run, zone, self.config)

    def _known(self, zone: Zone) -> Forecast:
        season, steps = self.layout.season, self.layout.season.forecast_steps
        comfort = self.config.comfort.of(zone.name)
        series = {
            "setpoint_c": setpoints_c(comfort, season.start, steps, season.step_minutes),
            **self._rates,
            "presence": np.ones(steps),
        }
        if self.first_run:
            series |= dict(self.first_run.zone_table(zone, steps))
            for rate in self._rates if self._by_fuel else ():
                series[rate] = fuels.of_heat(rate, self.first_run, self._rates | self._by_fuel)
        series |= self._of_model(zone)
        names = (*forecast_names(zone, self.config), *self._by_fuel)
        return Forecast.of({n: series[n] for n in names if n in series} | self._of_house)

    @property
    def house_forecasts(self) -> tuple[str, ...]:
        """The names of the house's own forecasts."""
        return tuple(self._of_house)

    @functools.cached_property
    def _of_house(self) -> dict[str, Array]:
        """The house's forecasts, which follow each zone's own."""
        series = home.solar_forecasts(self.first_run, self.config) if self.first_run else {}
        if self.config.heat_pump and self.config.heat_pump.blocked:
            series[BLOCKED] = blocked_steps(self.config, self.layout.season)
        return series


def _check_burn_in(layout: Layout, days: int) -> None:
    key = "season.burn_in_days"
    if days and layout.benchmark:
        raise InputError(
            "BOPTEST's KPIs count every day of a test, after a warm-up of its own, so no burn-in "
            "is possible. Remove this key.",
            key=key,
        )
    if days >= layout.season.days:
        raise InputError(
            f"found {days}, which leaves none of the season's {layout.season.days} days to score.",
            key=key,
        )


def _with_kappa(config: RunConfig, usual_price: float) -> RunConfig:
    kappa = float(f"{kappa_of(config.mpc, usual_price):.12g}")  # 30, and not 29.999999999999996
    return config.model_copy(update={"mpc": config.mpc.model_copy(update={"kappa": kappa})})


@dataclass(frozen=True)
class _Reordered:
    layout: Layout
    start: Callable[[str], Plant]


@dataclass(frozen=True)
class _ReorderedAnyDay(_Reordered):
    start_on: Callable[[int, str], Plant]


def _led_by_controlled(simulator: Simulator, config: RunConfig) -> Simulator:
    """The house with a controlled zone as its main one, if `mpc.zones` leaves that out."""
    zones = simulator.layout.zones
    if (main := config.controlled(zones)[0]) is zones[0]:
        return simulator
    zones = (main, *(zone for zone in zones if zone is not main))
    layout = replace(simulator.layout, zones=zones)
    if isinstance(simulator, StartsAnyDay):
        return _ReorderedAnyDay(layout, simulator.start, simulator.start_on)
    return _Reordered(layout, simulator.start)
