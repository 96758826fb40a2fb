"""Baselines in a house where some rooms have no valve."""

from collections.abc import Mapping, Sequence

from gotl.control.types import Controller, Decision, Forecast, Measurement
from gotl.core.signals import Zone


class OpenLoops:
    """The decisions of `valves`, but for the zones whose water always flows."""

    def __init__(self, valves: Controller, zones: Sequence[Zone]) -> None:
        self._valves = valves
        self._zones = [zone.name for zone in zones if zone.is_open_loop]

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> dict[str, Decision]:
        flowing = {zone: Decision(1.0, "open loop") for zone in self._zones}
        return {**self._valves.step(measurement, forecasts), **flowing}
