"""Turns a config's sources into source models, simulating or reading what that takes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gotl import plants
from gotl.config.controller import ControllerSettings
from gotl.config.dates import SeasonSettings
from gotl.config.houses import House
from gotl.config.run import RunConfig
from gotl.config.signal_houses import LogHouse
from gotl.config.sources import SavedModel, Source, label, labels
from gotl.core.errors import InputError
from gotl.core.recording import Recording
from gotl.core.signals import WATER_KJ_KG_K, Array, Zone
from gotl.learning.equipment.emitter import REFERENCE_DROP_K, REFERENCE_SUPPLY_C
from gotl.learning.equipment.outlet import DEFAULT_DROP_K
from gotl.learning.equipment.water import beta_kw_k
from gotl.learning.transfer.source import SourceHouse, SourceModel, combine, transfer
from gotl.simulation.thermostat_runs import ThermostatRuns, training_settings
from gotl.studies.model_files import read_model


class PreparedSource:
    """A source house or a saved model, read and checked. Only its methods simulate."""

    def __init__(
        self, source: Source, config: RunConfig, dates: SeasonSettings | None = None
    ) -> None:
        self.source, self.name, self._config = source, label(source), config
        self.notes: tuple[str, ...] = ()
        self._saved: SourceModel | None = None
        self._log: Recording | None = None
        if source == "fleet":
            from gotl.learning.transfer.fleet import fleet_model

            self._saved = fleet_model(config.step_minutes)
        elif isinstance(source, SavedModel):
            self._saved = read_model(source)
            if (lags := min(house.lags for house in self._saved.houses)) < config.learning.lags:
                raise InputError(
                    f"found {config.learning.lags}, but {source.model} was saved with {lags}.",
                    key="learning.lags",
                )
        else:
            self._open(config.seeded(source), dates or SeasonSettings.model_validate({}))
        if self._saved and self._saved.step_minutes != config.step_minutes:
            raise InputError(
                f"found {config.step_minutes}, but the source {self.name} has "
                f"steps of {self._saved.step_minutes} minutes.",
                key="step_minutes",
            )

    def _open(self, house: House, dates: SeasonSettings) -> None:
        if isinstance(house, LogHouse):
            from gotl.readers.logs import read_log

            self._log = read_log(house, self._config.step_minutes)
            self.notes = self._log.notes
        else:
            self._simulator = plants.prepare(house, dates, self._config.step_minutes)
            self.notes = self._simulator.layout.notes

    def recordings(self, runs: ThermostatRuns) -> list[Recording]:
        """The main zone's season, and then the others' if the config controls more than one."""
        if self._log:
            return [self._log]
        zones = self._simulator.layout.zones  # a list of zones names the target's
        zones = zones[:1] if self._config.mpc.zones == "main" else zones
        settings = training_settings(self._config)
        readings = runs.readings(f"Thermostat: {self.name}", self._simulator, zones, settings)
        # An open loop's opening never changes, and so would teach nothing.
        return [
            _with_heat_as_heating(seen, self._config) if seen.zone.is_open_loop else seen
            for seen in map(readings.recording, zones)
        ]

    def model(self, zone: Zone | None, runs: ThermostatRuns) -> SourceModel:
        """The model of the source's zone of that name, or else of its main zone."""
        if self._saved:
            return self._saved
        found = self.recordings(runs)
        own = next((one for one in found if zone and one.zone.name == zone.name), found[0])
        return SourceModel((source_house(self.name, own, self._config),), own.step_minutes)


def source_house(name: str, seen: Recording, settings: ControllerSettings) -> SourceHouse:
    """The sums of a recording. The heat stands in where water temperatures are missing."""
    table = seen.table
    drop_k = np.full(len(table), np.nan)
    if "inlet_c" in table and "outlet_c" in table:
        drop_k = (table["inlet_c"] - table["outlet_c"]).to_numpy()
    if "heat_kw" in table:
        drop_k = np.where(np.isnan(drop_k), _drop_that_carries_the_heat(seen, settings), drop_k)
    by_supply = settings.mpc.supply == "planned" or seen.zone.is_open_loop
    if by_supply and "heat_kw" in table and table["heat_kw"].sum() > 0:
        seen = _with_heat_as_heating(seen, settings)
    return SourceHouse.of(name, seen.zone.inputs, seen.rows(), drop_k, settings.learning.lags)


def _with_heat_as_heating(seen: Recording, settings: ControllerSettings) -> Recording:
    """The recording as a controller with a planned supply shows it to its predictor."""
    table, zone = seen.table, seen.zone
    if zone.full_flow_kg_s:
        reference_kw = beta_kw_k(zone, settings) * REFERENCE_DROP_K
    else:
        reference_kw = table["heat_kw"].sum() / table["heating"].sum()
    inlets = {signal.name: REFERENCE_SUPPLY_C for signal in zone.inputs if signal.role == "inlet"}
    return replace(seen, table=table.assign(heating=table["heat_kw"] / reference_kw, **inlets))


def _drop_that_carries_the_heat(seen: Recording, settings: ControllerSettings) -> Array:
    table, flow_kg_s = seen.table, seen.zone.full_flow_kg_s
    full_kw = table["heat_kw"] / table["heating"].where(table["heating"] > 0)
    if flow_kg_s:
        return full_kw.to_numpy() / (flow_kg_s * WATER_KJ_KG_K)
    # A large building's power says nothing of the target's. A cost that starts too high would
    # keep the MPC from heating, and so from learning the real one.
    drop_k = full_kw / beta_kw_k(seen.zone, settings)
    return drop_k.to_numpy() / max(1.0, drop_k.mean() / DEFAULT_DROP_K)


def require(config: RunConfig, predictor: str) -> None:
    """Raise `InputError` if the config has no source for this predictor."""
    if not config.sources:
        raise InputError(
            f"the predictor {predictor!r} needs a source. Name a house or a model, or the shipped "
            "prior with `--source fleet`.",
            key="sources",
        )


def oracle(config: RunConfig) -> PreparedSource:
    """The oracle's source: the target itself, over its whole season however short the run."""
    return PreparedSource(config.target, config, config.season.model_copy(update={"days": None}))


@dataclass(frozen=True)
class SourceFit:
    """The model of each source, and all of them as one."""

    names: list[str]
    parts: list[SourceModel]
    combined: SourceModel

    def houses(self) -> list[tuple[str, SourceModel]]:
        """The name and the model of each house. A model file may hold several; the fleet is one."""
        found = []
        for name, part in zip(self.names, self.parts, strict=True):
            if len(part.houses) == 1 or name == "fleet":
                found.append((name, part))
            else:
                found += [(one.name, SourceModel((one,), part.step_minutes)) for one in part.houses]
        return found

    def notes(self, zone: Zone, lags: int, built_in: Collection[str]) -> list[str]:
        """What the transfer left out for these built-in predictors, or else for a user's own.

        A user's own and `bayes` get the houses one by one.
        """
        if not built_in:
            models = [model for _, model in self.houses()]
        elif set(built_in) == {"bayes"}:  # its fleet has more signals than the floor houses
            models = [model for name, model in self.houses() if name != "fleet"]
        else:
            models = [self.combined]
        return [note for model in models for note in transfer(model, zone.inputs, lags).notes]


def fit_sources(
    prepared: Sequence[PreparedSource], zone: Zone, config: RunConfig, runs: ThermostatRuns
) -> SourceFit:
    parts = [source.model(zone, runs) for source in prepared]
    names = labels([config.target, *(source.source for source in prepared)])[1:]
    return SourceFit(names, parts, combine(parts, zone.inputs, config.learning))


def notes_of(prepared: Sequence[PreparedSource]) -> list[str]:
    return [f"{note} (source {source.name})" for source in prepared for note in source.notes]
