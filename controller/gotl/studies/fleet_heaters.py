"""The fleet's houses with other heaters, constructions and sources, as a storey and as one zone."""

import functools
import random
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from gotl import plants
from gotl.config.building_houses import ShippedHouse
from gotl.config.controller import ControllerSettings
from gotl.config.dates import SeasonSettings
from gotl.control.baselines.thermostat import hysteresis
from gotl.control.types import Decision, Forecast, Measurement
from gotl.core.recording import Recording
from gotl.core.signals import HEATING, IRRADIANCE, OUTDOOR, PRESENCE, Array, Zone
from gotl.readers.weather.epw import COLUMN, read_epw
from gotl.readers.weather.shipped import epw_file
from gotl.simulation.episode import Episode
from gotl.simulation.loop import drive

DAYS = 40
EMITTERS = ("convectors", "radiators", "floor")
ONE_ZONE = Zone("house", (HEATING, OUTDOOR, IRRADIANCE, PRESENCE))
_FULL_OUTPUT = 0.99  # the quantile of the heat that counts as the heater's full output


def with_heater(house: ShippedHouse, emitter: str) -> ShippedHouse:
    """`house` with this emitter, and with a construction and a source that its seed draws."""
    draw = random.Random(f"heater {house.seed}").random
    return house.model_copy(
        update={
            "emitter": emitter,
            "construction": "timber" if draw() < 1 / 2 else "masonry",
            "heat_source": "heat-pump" if draw() < 1 / 3 else "ideal",
            "season": house.season.model_copy(update={"days": DAYS}),
        }
    )


class RestlessValves:
    """Heats every storey to a set point that changes at random, together and by itself.

    Half of the houses have proportional valves, and the rest on/off ones. Both move on the hour
    only. One simulation is then exact for every length of step.
    """

    def __init__(self, seed: int) -> None:
        self._draw = random.Random(f"valves {seed}").random
        self._proportional = self._draw() < 1 / 2
        self._setpoint_c = 21.0
        self._offsets_k: dict[str, float] = {}
        self._heating: dict[str, float] = {}

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> dict[str, Decision]:
        """A decision for each zone of the `measurement`. It needs no `forecasts`."""
        if not measurement.time.minute:
            if self._draw() < 1 / 8:
                self._setpoint_c = 18 + 5 * self._draw()
            for zone, values in measurement.zones.items():
                if self._draw() < 1 / 6:
                    self._offsets_k[zone] = 2 * self._draw() - 1
                self._heating[zone] = self._opening(zone, values["room_c"] or 0)
        return {zone: Decision(heating) for zone, heating in self._heating.items()}

    def _opening(self, zone: str, room_c: float) -> float:
        setpoint_c = self._setpoint_c + self._offsets_k.get(zone, 0.0)
        if self._proportional:
            return min(max(0.4 + (setpoint_c - room_c) / 5, 0.0), 1.0) ** 2
        return float(hysteresis(room_c, setpoint_c, 1.0, bool(self._heating.get(zone))))


def record_storeys(house: ShippedHouse, step_minutes: int) -> list[Recording]:
    """A season of each storey, the main one first."""
    simulator = plants.prepare(house, SeasonSettings.model_validate({}), step_minutes)
    zones = simulator.layout.zones
    known = {zone.name: Forecast.of({"setpoint_c": 21.0}) for zone in zones}
    episode = Episode(simulator, known, ControllerSettings())
    drive(episode, RestlessValves(house.seed), lambda done, total: None)
    return [episode.readings().recording(zone) for zone in zones]


def as_one_zone(house: ShippedHouse, storeys: Sequence[Recording]) -> Recording:
    """The house as most logs show one: a temperature, the heater's power, and the weather.

    Its heating is a share of power and not of flow. So convectors stand for every heater that
    acts at once, such as an electric one or warm air.
    """
    tables, sun = [storey.table for storey in storeys], _irradiance_w_m2(epw_file(house.weather))
    heat_kw = pd.concat([table["heat_kw"] for table in tables], axis=1).sum(axis=1)
    columns = {
        "room_c": sum(table["room_c"] for table in tables) / len(tables),
        HEATING.name: heat_kw / heat_kw.quantile(_FULL_OUTPUT),
        OUTDOOR.name: tables[0][OUTDOOR.name],
        IRRADIANCE.name: [sun[time.month, time.day][time.hour] for time in heat_kw.index],
        PRESENCE.name: (sum(table[PRESENCE.name] for table in tables) > 0) * 1.0,
    }
    return Recording(ONE_ZONE, pd.DataFrame(columns), storeys[0].step_minutes)


@functools.lru_cache(maxsize=8)
def _irradiance_w_m2(weather: Path) -> dict[tuple[int, int], Array]:
    """The hours of each month and day, on the horizontal."""
    days = read_epw(weather).days
    return {(day.month, day.day): hours[:, COLUMN["global_w_m2"]] for day, hours in days.items()}
