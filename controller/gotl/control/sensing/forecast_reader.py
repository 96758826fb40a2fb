"""Fills gaps in a forecast, and rejects impossible values."""

import math
from collections.abc import Mapping
from datetime import datetime

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.config.prices import MAX_INTENSITY_G_KWH
from gotl.control.daily import setpoints_c, step_of_day
from gotl.control.devices.thermostat import NO_COOLING_C, OFF_C
from gotl.control.sensing.price_memory import PriceMemory
from gotl.control.terms.kappa import kappa_of
from gotl.control.types import Forecast
from gotl.core.actuators import COOLING_SETPOINT
from gotl.core.signals import BOUNDS, CARBON, PLAUSIBLE, Array, Zone, plausible_range
from gotl.core.state import Stateful

OLD_PRICES = "the forecast has no price, so the last day's prices stand in"
NO_CARBON = f"the forecast has no {CARBON}, so the plan cannot weigh emissions"
_RANGES = {"setpoint_c": PLAUSIBLE["setpoint"], "price": PLAUSIBLE["price"], "presence": (0.0, 1.0)}


def forecast_names(zone: Zone, settings: ControllerSettings) -> tuple[str, ...]:
    """Every name that the controller reads in a zone's forecast."""
    ahead = (signal.name for signal in zone.inputs if signal.known_ahead)
    cooling = (COOLING_SETPOINT,) if zone.has_thermostat else ()
    carbon = (CARBON,) if settings.carbon else ()
    return tuple(dict.fromkeys((*_RANGES, *ahead, *BOUNDS * zone.has_bounds, *cooling, *carbon)))


class Outlook:
    """A forecast that is whole and finite: a value for each step from now to the horizon's end.

    Attributes:
        presence: How much comfort counts. Within `bounds_c` it always does.
        bounds_c: The lowest and the highest temperature of the band, if they are forecast.
    """

    __slots__ = ("bounds_c", "presence", "price", "series", "setpoint_c")

    def __init__(self, series: Mapping[str, Array], in_bounds: bool = False) -> None:
        self.series, self.setpoint_c = series, series["setpoint_c"]
        self.price, self.presence = series["price"], series["presence"]
        self.bounds_c: tuple[Array, Array] | None = None
        if in_bounds:
            low_c, high_c = (series[name] for name in BOUNDS)
            self.bounds_c, self.presence = (low_c, np.maximum(low_c, high_c)), np.ones(len(low_c))


class ForecastReader(Stateful):
    """Remembers the latest price at each time of day, for when prices stop arriving."""

    STATE = {"has_prices": "has_prices", "day_prices": "day_prices", "price_memory": "_memory"}

    def __init__(self, zone: Zone, settings: ControllerSettings) -> None:
        self._names, self._count = forecast_names(zone, settings), settings.mpc.horizon + 1
        self._comfort, self._step_minutes = settings.comfort.of(zone.name), settings.step_minutes
        self._ranges = {signal.name: plausible_range(signal) for signal in zone.inputs} | _RANGES
        self._has_bounds = zone.has_bounds
        self._in_bounds = zone.has_bounds and settings.mpc.track == "band"
        if zone.has_bounds:
            self._ranges |= dict.fromkeys(BOUNDS, PLAUSIBLE["room"])
        self._below_k, self._above_k = settings.comfort.below_k, settings.comfort.above_k
        self._ranges[COOLING_SETPOINT] = (OFF_C, NO_COOLING_C)
        self._ranges[CARBON] = (0.0, MAX_INTENSITY_G_KWH)
        limits = [[self._ranges[name] for name in self._names]] * self._count
        self._low, self._high = np.array(limits).transpose(2, 0, 1).copy()
        self.has_prices, self.day_prices = False, [1.0] * (1440 // settings.step_minutes)
        self._mpc, self._memory = settings.mpc, PriceMemory(settings.step_minutes)

    def read(
        self, given: Forecast, time: datetime, measured: Mapping[str, float]
    ) -> tuple[Outlook, tuple[str, ...]]:
        """The forecast to plan with, and what was wrong with the given one.

        An input that is not forecast at all keeps its value in `measured`.
        """
        outlook, faults = self._completed(given, time, measured)
        if self.has_prices and self._mpc.kappa is None:
            self._memory.note(outlook.price, time)
        return outlook, faults

    def kappa(self, outlook: Outlook) -> float:
        """The κ to plan the latest `outlook` with."""
        if self._mpc.kappa is not None:
            return self._mpc.kappa
        return kappa_of(self._mpc, self._memory.usual(outlook.price))

    def _completed(
        self, given: Forecast, time: datetime, measured: Mapping[str, float]
    ) -> tuple[Outlook, tuple[str, ...]]:
        width = len(self._names)  # the house's own series may follow
        values, is_in_order = (
            given.values[: self._count, :width],
            given.names[:width] == self._names,
        )
        if is_in_order and len(values) == self._count and self._in_range(values):
            outlook = Outlook(dict(zip(self._names, values.T, strict=True)), self._in_bounds)
            self._remember(outlook.price.item(0), time)
            return outlook, ()
        given, faults = self._screened(given)
        price = given.filled("price", 1, math.nan).item()
        if not math.isnan(price):
            self._remember(price, time)
        elif self.has_prices:
            faults += (OLD_PRICES,)
        if CARBON in self._names and math.isnan(given.filled(CARBON, 1, math.nan).item()):
            faults += (NO_CARBON,)
        otherwise: dict[str, float | Array] = {
            **measured,
            "setpoint_c": setpoints_c(self._comfort, time, self._count, self._step_minutes),
            "price": self._stand_in_prices(given, time),
            "presence": 1.0,
            COOLING_SETPOINT: NO_COOLING_C,
            CARBON: 0.0,
        }
        scheduled = self._comfort.schedule or self._comfort.weekend
        not_held = ("presence", "setpoint_c") if scheduled else ("presence",)
        if self._has_bounds:
            held = "setpoint_c" not in not_held
            setpoint_c = given.filled("setpoint_c", self._count, otherwise["setpoint_c"], held)
            otherwise |= {
                BOUNDS[0]: setpoint_c - self._below_k,
                BOUNDS[1]: setpoint_c + self._above_k,
            }
        columns = {
            name: given.filled(name, self._count, otherwise[name], hold=name not in not_held)
            for name in self._names
        }
        return Outlook(columns, self._in_bounds), faults

    def latest_price(self, time: datetime) -> float:
        """The price that was last in force at this time of day."""
        return self.day_prices[self._slot(time)]

    def _stand_in_prices(self, given: Forecast, time: datetime) -> Array | float:
        """The last day's. Before there are any, the first one ahead: 1 is of another currency."""
        if self.has_prices:
            return np.take(self.day_prices, self._slot(time) + np.arange(self._count), mode="wrap")
        ahead = given.filled("price", self._count, math.nan)
        return next(iter(ahead[np.isfinite(ahead)].tolist()), 1.0)

    def _in_range(self, values: Array) -> bool:
        return np.count_nonzero((values >= self._low) & (values <= self._high)) == values.size

    def _screened(self, given: Forecast) -> tuple[Forecast, tuple[str, ...]]:
        """The forecast with NaN in place of impossible values, and their names."""
        columns, faults = {}, []
        for name in (name for name in self._names if name in given.names):
            (low, high), values = self._ranges[name], given[name]
            wrong = (values < low) | (values > high)
            columns[name] = np.where(wrong, np.nan, values)
            if wrong.any():
                faults.append(f"the forecast of {name} is out of range")
        return Forecast.of(columns), tuple(faults)

    def _slot(self, time: datetime) -> int:
        return step_of_day(time, self._step_minutes)

    def _remember(self, price: float, time: datetime) -> None:
        if not self.has_prices:
            self.has_prices, self.day_prices = True, [price] * len(self.day_prices)
        self.day_prices[self._slot(time)] = price
