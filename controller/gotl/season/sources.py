"""Turns a config's sources into source models, simulating or reading what that takes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gotl import plants
from gotl.config.controller import ControllerSettings, ThermostatSettings
from gotl.config.dates import SeasonSettings
from gotl.config.houses import House
from gotl.config.run import RunConfig
from gotl.config.signal_houses import LogHouse
from gotl.config.sources import SavedModel, Source, label
from gotl.control.planner import beta_kw_k
from gotl.errors import InputError
from gotl.learning.outlet import DEFAULT_DROP_K
from gotl.learning.source import SourceHouse, SourceModel, combine
from gotl.plants.base import Layout
from gotl.recording import Recording
from gotl.season.model_files import read_model
from gotl.season.reference import Bench, recording
from gotl.signals import WATER_KJ_KG_K, Array, Zone

NEED_NO_SOURCE = ("target", "oracle")


def controlled_zones(layout: Layout, config: RunConfig) -> tuple[Zone, ...]:
    return layout.zones if config.mpc.zones == "all" else layout.zones[:1]


def training_settings(config: RunConfig) -> ControllerSettings:
    """The thermostat of source seasons. The baseline's settings do not change it."""
    thermostat = ThermostatSettings.model_validate(
        {"setpoint_c": config.learning.source_setpoint_c}
    )
    return ControllerSettings.model_validate({"thermostat": thermostat})


class Teacher:
    """A house or a saved model. Making it finds bad input; `recordings` may simulate."""

    def __init__(
        self, source: Source, config: RunConfig, dates: SeasonSettings | None = None
    ) -> None:
        self.name, self._config = label(source), config
        self.notes: tuple[str, ...] = ()
        self._saved: SourceModel | None = None
        self._log: Recording | None = None
        if source == "fleet":
            from gotl.learning.fleet import fleet_model

            self._saved = fleet_model(config.step_minutes)
        elif isinstance(source, SavedModel):
            self._saved = read_model(source)
            if (lags := min(house.lags for house in self._saved.houses)) < config.learning.lags:
                raise InputError(
                    f"learning.lags: found {config.learning.lags}, but {source.model} was saved "
                    f"with {lags}."
                )
        else:
            self._open(config.seeded(source), dates or SeasonSettings.model_validate({}))
        if self._saved and self._saved.step_minutes != config.step_minutes:
            raise InputError(
                f"step_minutes: found {config.step_minutes}, but the source {self.name} has "
                f"steps of {self._saved.step_minutes} minutes."
            )

    def _open(self, house: House, dates: SeasonSettings) -> None:
        if isinstance(house, LogHouse):
            from gotl.readers.logs import read_log

            self._log = read_log(house, self._config.step_minutes)
            self.notes = self._log.notes
        else:
            self._simulator = plants.prepare(house, dates, self._config.step_minutes)
            self.notes = self._simulator.layout.notes

    def recordings(self, bench: Bench) -> list[Recording]:
        """The season of each controlled zone, the main one first."""
        if self._log:
            return [self._log]
        layout = self._simulator.layout
        zones = controlled_zones(layout, self._config)
        settings = training_settings(self._config)
        readings = bench.readings(f"Thermostat: {self.name}", self._simulator, zones, settings)
        return [recording(layout, zone, readings) for zone in zones]

    def model(self, zone: Zone | None, bench: Bench) -> SourceModel:
        """From its zone of that name, or else from its main one."""
        if self._saved:
            return self._saved
        found = self.recordings(bench)
        own = next((one for one in found if zone and one.zone.name == zone.name), found[0])
        return SourceModel((source_house(self.name, own, self._config),), own.step_minutes)


def source_house(name: str, seen: Recording, settings: ControllerSettings) -> SourceHouse:
    table = seen.table
    drop_k = np.full(len(table), np.nan)
    if "inlet_c" in table and "outlet_c" in table:
        drop_k = (table["inlet_c"] - table["outlet_c"]).to_numpy()
    if "heat_kw" in table:
        drop_k = np.where(np.isnan(drop_k), _drop_that_carries_the_heat(seen, settings), drop_k)
    return SourceHouse.of(name, seen.zone.inputs, seen.rows(), drop_k, settings.learning.lags)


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
    if not config.sources:
        raise InputError(
            f"sources: the predictor {predictor!r} needs one. Name a house or a model, "
            "or the shipped prior with `--source fleet`."
        )


def oracle(config: RunConfig) -> Teacher:
    """The target itself, over its whole season however short the run."""
    return Teacher(config.target, config, config.season.model_copy(update={"days": None}))


@dataclass(frozen=True)
class Taught:
    parts: list[SourceModel]
    combined: SourceModel


def teach(teachers: Sequence[Teacher], zone: Zone, config: RunConfig, bench: Bench) -> Taught:
    parts = [teacher.model(zone, bench) for teacher in teachers]
    return Taught(parts, combine(parts, zone.inputs, config.learning))


def notes_of(teachers: Sequence[Teacher]) -> list[str]:
    return [f"{note} (source {teacher.name})" for teacher in teachers for note in teacher.notes]
