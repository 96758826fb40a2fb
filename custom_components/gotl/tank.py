"""The hot-water tank. gotl moves only the set point of the heat pump's own thermostat."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from homeassistant.core import HomeAssistant

from . import const, readings
from .devices import Device
from .journal import Journal

SPAN_K = 10.0  # above the least temperature: the service's set point while it has no plan


class Tank(Device):
    """`tank_c` is the water's temperature, from a thermometer or from the thermostat itself."""

    def __init__(self, hass: HomeAssistant, journal: Journal, options: Mapping[str, Any]) -> None:
        super().__init__(hass, options[const.TANK])
        self._warm_c = options[const.TANK_COMFORT] + SPAN_K
        sensor = options.get(const.TANK_SENSOR)
        read = readings.temperature_c if sensor else readings.current_c
        self.tank_c = journal.watch(sensor or self.entity_id, partial(read, hass))

    def as_found(self) -> float | None:
        return readings.temperature_c(self._hass, self.state) if self.state else None

    async def set(self, setpoint_c: float) -> None:
        await self._set_temperature(setpoint_c)

    async def release(self, found_c: float, for_good: bool) -> None:
        """Give it what it had. Until there is a plan again, that must keep the water warm."""
        await self.set(found_c if for_good else max(found_c, self._warm_c))
