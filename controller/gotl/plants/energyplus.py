"""The shipped house or a user's model, simulated by EnergyPlus behind our FMU."""

import functools

from gotl.building import engine
from gotl.building.fmu import BuiltFmu, build_fmu
from gotl.building.radiant import command_name, override_name
from gotl.config.building_houses import ModelHouse, ShippedHouse
from gotl.config.dates import SeasonSettings
from gotl.core.actuators import VALVE, Commands
from gotl.core.paths import IDF
from gotl.plants.base import InputFiles, Layout, Reading
from gotl.plants.fmi.description import Description, describe_own
from gotl.plants.fmi.master import Master
from gotl.readers.weather.shipped import source_file


def prepare(
    house: ShippedHouse | ModelHouse, dates: SeasonSettings, step_minutes: int
) -> "EnergyPlusSimulator":
    return EnergyPlusSimulator(build_fmu(house, dates, step_minutes), house.supply_c)


def input_files(house: ShippedHouse | ModelHouse) -> InputFiles:
    weather = source_file(house.weather)
    if isinstance(house, ShippedHouse):
        return InputFiles(shipped=(weather, IDF / "house.idf"))
    from gotl.building import user_files

    return InputFiles(tuple(user_files.input_files(house)), (weather,))


class EnergyPlusSimulator:
    def __init__(self, fmu: BuiltFmu, supply_c: float | None) -> None:
        self._fmu = fmu
        self.layout = Layout(
            key=fmu.guid,
            season=fmu.season,
            zones=fmu.zones,
            columns={zone: tuple(columns) for zone, columns in fmu.columns.items()},
            floor_m2=fmu.floor_m2,
            supply_c=supply_c,
            versions={"energyplus": engine.version()},
            notes=fmu.notes,
        )

    @functools.cached_property
    def _description(self) -> Description:
        return describe_own(self._fmu.folder)

    def start(self, runtime: str) -> "EnergyPlusPlant":
        return EnergyPlusPlant(self.layout, self._fmu, self._description, runtime)


class EnergyPlusPlant:
    """A zone whose valve has no command is under the model's own thermostat."""

    def __init__(
        self, layout: Layout, fmu: BuiltFmu, description: Description, runtime: str
    ) -> None:
        self._layout = layout
        self._variables = variables = description.variables
        outputs = [variables[name] for zone in fmu.columns.values() for name in zone.values()]
        self._master = Master(description, runtime, outputs)
        self.versions = self._master.versions
        self._full_kg_s = {zone.name: zone.full_flow_kg_s or 0.0 for zone in fmu.zones}
        self._applied = Commands()
        self._time_s, self._step_s = 0.0, fmu.season.step.total_seconds()

    def read(self) -> Reading:
        return Reading(self._layout, self._master.read())

    def step(self, commands: Commands) -> Reading:
        if commands is not self._applied:
            self._apply(commands)
        self._master.step(self._time_s, self._step_s)
        self._time_s += self._step_s
        return self.read()

    def _apply(self, commands: Commands) -> None:
        for zone, full_kg_s in self._full_kg_s.items():
            heating = commands.zones.get(zone, {}).get(VALVE.name)
            was_commanded = VALVE.name in self._applied.zones.get(zone, ())
            if (heating is not None) != was_commanded:
                self._master.set(self._variables[override_name(zone)], not was_commanded)
            if heating is not None:
                self._master.set(self._variables[command_name(zone)], heating * full_kg_s)
        self._applied = commands

    def close(self) -> None:
        self._master.close()
