"""The shipped house or a user's model, simulated by EnergyPlus behind our FMU."""

import contextlib
import tempfile
from dataclasses import replace
from pathlib import Path

from gotl.building import engine, setpoint_wiring, sizing
from gotl.building.fmu import BuiltFmu, build_fmu, from_day
from gotl.building.heat_source import SOURCE_BLOCKED, SUPPLY_COMMAND, SUPPLY_OVERRIDE
from gotl.building.home import TANK_COMMAND, TANK_OVERRIDE
from gotl.building.radiant import command_name, override_name
from gotl.config.building_houses import ModelHouse, ShippedHouse
from gotl.config.dates import SeasonSettings
from gotl.core.actuators import SETPOINT, SUPPLY, TANK, VALVE, Commands
from gotl.core.paths import IDF
from gotl.core.signals import BLOCKED, METERS
from gotl.plants.base import InputFiles, Layout, Reading
from gotl.plants.fmi.description import Variable, describe_own
from gotl.plants.fmi.master import Assignments, Master
from gotl.readers.weather.shipped import source_file

BuildingHouse = ShippedHouse | ModelHouse
# For each actuator of the house, the FMU's command and its switch.
_INPUTS = {SUPPLY.name: (SUPPLY_COMMAND, SUPPLY_OVERRIDE), TANK.name: (TANK_COMMAND, TANK_OVERRIDE)}


def input_files(house: BuildingHouse) -> InputFiles:
    weather = source_file(house.weather)
    if isinstance(house, ShippedHouse):
        return InputFiles(shipped=(weather, *(IDF / name for name in house.templates)))
    from gotl.building import user_files

    return InputFiles(tuple(user_files.input_files(house)), (weather,))


class Simulator:
    def __init__(self, house: BuildingHouse, dates: SeasonSettings, step_minutes: int) -> None:
        self._fmu = fmu = build_fmu(house, dates, step_minutes)
        main = fmu.zones[0]
        self.layout = Layout(
            key=fmu.guid,
            season=fmu.season,
            zones=fmu.zones,
            columns={zone: tuple(columns) for zone, columns in fmu.columns.items()},
            house_columns=fmu.house_columns,
            floor_m2=fmu.floor_m2,
            supply_c=house.supply_c,
            facts={
                "House": f"the shipped house, size {house.size:g}, household {house.presence}"
                + "".join(f", {variant}" for variant in house.variants)
                if isinstance(house, ShippedHouse)
                else f"the EnergyPlus model {house.idf.name}",
                "Weather": Path(house.weather).name,
                "Zone": fmu.zones[0].name,
                **({"Heated by": fmu.emitters[main.name]} if main.has_thermostat else {}),
            },
            versions={"energyplus": engine.version()},
            notes=fmu.notes,
        )
        if isinstance(house, ShippedHouse):
            self.layout = _with_equipment(self.layout, house)
        else:
            recorded = tuple(name for name in fmu.house_columns if name not in METERS)
            zones = tuple(replace(zone, is_faultless=True) for zone in fmu.zones)
            self.layout = replace(
                self.layout, zones=zones, recorded=recorded, has_own_controls=True
            )

    def start(self, runtime: str) -> "EnergyPlusPlant":
        return EnergyPlusPlant(self.layout, self._fmu, runtime)

    def start_on(self, day: int, runtime: str) -> "EnergyPlusPlant":
        """EnergyPlus warms up on that day, as it does for a season that starts there."""
        if not day:
            return self.start(runtime)
        folder = tempfile.TemporaryDirectory(prefix="gotl-fmu-", ignore_cleanup_errors=True)
        with contextlib.ExitStack() as stack:
            later = from_day(self._fmu, day, Path(stack.enter_context(folder)))
            plant = EnergyPlusPlant(self.layout, later, runtime)
            plant.files = stack.pop_all()
        return plant


def _with_equipment(layout: Layout, house: ShippedHouse) -> Layout:
    return replace(
        layout,
        actuators=(SUPPLY, TANK) if house.tank_l else (SUPPLY,),
        heat_pump=house.heat_source == "heat-pump",
        capacity_kw=sizing.most_heat_kw(house),
        least_kw=sizing.least_heat_kw(house),
        tank_l=house.tank_l,
        can_block=True,
    )


class EnergyPlusPlant:
    """A zone whose valve or set point has no command is under the model's own thermostat."""

    def __init__(self, layout: Layout, fmu: BuiltFmu, runtime: str) -> None:
        description = describe_own(fmu.folder)
        self._layout, self._variables = layout, description.variables
        outputs = [self._variables[name] for name in fmu.house_columns]
        outputs += [
            self._variables[name] for zone in fmu.columns.values() for name in zone.values()
        ]
        self._master = Master(description, runtime, outputs)
        self.versions = self._master.versions
        self.files = contextlib.ExitStack()  # temporary ones, which last as long as the run
        self._applied = Commands()
        self._time_s, self._step_s = 0.0, fmu.season.step.total_seconds()

    def read(self) -> Reading:
        return Reading(self._layout, self._master.values)

    def step(self, commands: Commands) -> Reading:
        inputs = () if commands is self._applied else self._inputs(commands)
        self._master.step(inputs, self._time_s, self._step_s)
        self._time_s += self._step_s
        self._applied = commands
        return self.read()

    def _inputs(self, commands: Commands) -> Assignments:
        inputs: list[tuple[Variable, object]] = []
        for zone in self._layout.zones:
            actuator = SETPOINT.name if zone.has_thermostat else VALVE.name
            value = commands.zones.get(zone.name, {}).get(actuator)
            was_commanded = actuator in self._applied.zones.get(zone.name, ())
            if (value is not None) != was_commanded:
                inputs.append((self._variables[override_name(zone.name)], not was_commanded))
            if value is not None and zone.has_thermostat:
                inputs.append((self._variables[setpoint_wiring.command_name(zone.name)], value))
            elif value is not None:
                flow_kg_s = value * (zone.full_flow_kg_s or 0.0)
                inputs.append((self._variables[command_name(zone.name)], flow_kg_s))
        for name, (command, switch) in _INPUTS.items():
            if (name in commands.house) != (name in self._applied.house):
                inputs.append((self._variables[switch], name in commands.house))
            if name in commands.house:
                inputs.append((self._variables[command], commands.house[name]))
        if (BLOCKED in commands.house) != (BLOCKED in self._applied.house):
            inputs.append((self._variables[SOURCE_BLOCKED], BLOCKED in commands.house))
        return inputs

    def close(self) -> None:
        self._master.close()
        self.files.close()
