"""The shipped house or a user's model, simulated by EnergyPlus behind our FMU."""

import weakref
from collections.abc import Mapping, Sequence

from gotl.building import engine
from gotl.building.fmu import IDENTIFIER, build_fmu
from gotl.building.radiant import command_name, override_name
from gotl.config.building_houses import ModelHouse, ShippedHouse
from gotl.config.dates import SeasonSettings
from gotl.errors import InputError, suggest
from gotl.plants.base import Layout
from gotl.plants.runtimes import Runtime, start_runtime


class EnergyPlusSimulator:
    def __init__(
        self, house: ShippedHouse | ModelHouse, dates: SeasonSettings, step_minutes: int
    ) -> None:
        self._fmu = fmu = build_fmu(house, dates, step_minutes)
        names = list(dict.fromkeys(n for zone in fmu.columns.values() for n in zone.values()))
        self._outputs = [fmu.references[name] for name in names]
        places = {name: place for place, name in enumerate(names)}
        self.layout = Layout(
            key=fmu.guid,
            season=fmu.season,
            zones=fmu.zones,
            columns={
                zone: {column: places[name] for column, name in columns.items()}
                for zone, columns in fmu.columns.items()
            },
            floor_m2=fmu.floor_m2,
            supply_c=house.supply_c,
            versions={"energyplus": engine.version()},
            notes=fmu.notes,
        )

    def start(self, controlled: Sequence[str], runtime: str) -> "EnergyPlusPlant":
        fmu = self._fmu
        full_kg_s = {zone.name: zone.full_flow_kg_s or 0.0 for zone in fmu.zones}
        for zone in controlled:
            if zone not in full_kg_s:
                raise InputError(f"{zone!r} is not a heated zone. {suggest(zone, full_kg_s)}")
        commands = [fmu.references[command_name(zone)] for zone in controlled]
        running = start_runtime(runtime, fmu.folder, IDENTIFIER, fmu.guid, commands, self._outputs)
        plant = EnergyPlusPlant(
            running, [full_kg_s[zone] for zone in controlled], 60.0 * fmu.season.step_minutes
        )
        running.switch_on([fmu.references[override_name(zone)] for zone in controlled])
        return plant


class EnergyPlusPlant:
    def __init__(self, runtime: Runtime, full_kg_s: list[float], step_s: float) -> None:
        self.versions: Mapping[str, str] = runtime.versions
        self._runtime, self._full_kg_s, self._step_s = runtime, full_kg_s, step_s
        self._heating = [0.0] * len(full_kg_s)
        self._time_s = 0.0
        # A plant that is dropped, or still open at exit, leaves no folder behind either.
        self._close = weakref.finalize(self, runtime.close)

    def read(self) -> Sequence[float]:
        return self._runtime.read()

    def step(self, heating: Sequence[float]) -> Sequence[float]:
        if (heating := list(heating)) != self._heating:
            self._runtime.write([h * f for h, f in zip(heating, self._full_kg_s, strict=True)])
            self._heating = heating
        reading = self._runtime.step(self._time_s, self._step_s)
        self._time_s += self._step_s
        return reading

    def close(self) -> None:
        self._close()
