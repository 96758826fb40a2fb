"""Some days of a season, as a house of their own."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta

from gotl.control.baselines.thermostat import hysteresis
from gotl.core.actuators import VALVE, Commands
from gotl.core.signals import Array
from gotl.plants.base import Plant, Simulator, StartsAnyDay
from gotl.plants.host import Host

_LEAD_IN_HYSTERESIS_K = 0.5


class Part:
    """A `Simulator` whose season is `days` of the whole one's, from its day `first_day` on.

    A plant that cannot start on that day is led up to it, with on/off thermostats that follow
    `setpoints_c`, which are by zone and for the whole season.
    """

    def __init__(
        self,
        whole: Simulator,
        first_day: int,
        days: int,
        setpoints_c: Mapping[str, Array],
        host: Host,
    ) -> None:
        self._whole, self._first_day, self._host = whole, first_day, host
        self._setpoints_c, season = setpoints_c, whole.layout.season
        self.first_step = first_day * 1440 // season.step_minutes
        season = replace(season, start=season.start + timedelta(first_day), days=days)
        self.layout = replace(whole.layout, season=season)

    def start(self, runtime: str) -> Plant:
        if isinstance(self._whole, StartsAnyDay):
            return self._host.start(self._whole, self._first_day, runtime)
        plant = self._whole.start(runtime)
        try:
            self._lead_in(plant)
        except BaseException:
            plant.close()
            raise
        return plant

    def _lead_in(self, plant: Plant) -> None:
        valves = {zone.name for zone in self.layout.zones if VALVE in zone.actuators}
        on = {zone: False for zone in self._setpoints_c if zone in valves}
        for step in range(self.first_step):
            reading = plant.read()
            for zone in on:
                room_c, setpoint_c = reading.zone(zone)["room_c"], self._setpoints_c[zone][step]
                on[zone] = hysteresis(room_c, setpoint_c, _LEAD_IN_HYSTERESIS_K, on[zone])
            plant.step(Commands({zone: {VALVE.name: float(on[zone])} for zone in on}))
