"""Stores solar power as heat, as the smart-grid input of a heat pump does."""

from collections.abc import Mapping

from gotl.config.baselines import CurveSettings
from gotl.control.baselines.programme import is_in_window
from gotl.control.types import Controller, Decision, Forecast, Measurement
from gotl.core.actuators import TANK, Actuator
from gotl.core.signals import SURPLUS


class SolarRule:
    """Raises the rooms' targets, the supply and the tank of `heating` while there is surplus.

    With `midday_h` it goes by the clock instead. The tank is raised only if `heating` commands it.
    """

    def __init__(
        self, heating: Controller, settings: CurveSettings, supply: Actuator, tank_max_c: float
    ) -> None:
        self._heating, self._settings, self._supply = heating, settings, supply
        self._tank_c = min(settings.solar_tank_c, tank_max_c)

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> Mapping[str, Decision]:
        if not self._is_on(measurement, next(iter(forecasts.values()))):
            return self._heating.step(measurement, forecasts)
        warmer = {zone: self._warmer(forecast) for zone, forecast in forecasts.items()}
        decisions = self._heating.step(measurement, warmer)
        for decision in decisions.values():
            decision.commands = self._raised(decision.commands)
        return decisions

    def _is_on(self, measurement: Measurement, forecast: Forecast) -> bool:
        own = self._settings
        if own.midday_h:
            return is_in_window(measurement.time, own.midday_from_h, own.midday_h)
        # A real rule acts within minutes, so the last step's mean would make it look too slow.
        return forecast.filled(SURPLUS, 1, 0.0).item() > own.solar_above_kw

    def _warmer(self, forecast: Forecast) -> Forecast:
        warmer = Forecast(forecast.names, forecast.values.copy())
        warmer["setpoint_c"][:] += self._settings.solar_k
        return warmer

    def _raised(self, commands: Mapping[str, float]) -> dict[str, float]:
        raised, supply = dict(commands), self._supply
        raised[supply.name] = min(raised[supply.name] + self._settings.solar_supply_k, supply.high)
        if TANK.name in raised:
            raised[TANK.name] = max(raised[TANK.name], self._tank_c)
        return raised
