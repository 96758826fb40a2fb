"""The heat pump's supply temperature, set as a temperature or as an offset of its own curve."""

import re
from collections.abc import Mapping
from datetime import datetime, timedelta
from statistics import median
from typing import Any, NamedTuple

from homeassistant.const import ATTR_DEVICE_CLASS, UnitOfTemperature
from homeassistant.core import HomeAssistant, State
from homeassistant.util import slugify
from homeassistant.util.unit_conversion import TemperatureConverter

from . import const, readings
from .const import STEP
from .devices import Device
from .journal import Journal
from .timeline import Timeline, step_start
from .weather import Weather

_HOT_WATER = re.compile(r"dhw|hot_?water|warm_?wasser|brauchwasser|legionell")
_K_PER_STEP = 2.5  # of an offset without a unit, as on NIBE's heat pumps
_WIDEST_OFFSET_K = 50.0
_MOST_UP_K, _MOST_DOWN_K = 5.0, 10.0  # from the offset that the owner had
_MOST_CURVE_ERROR_K = 15.0
_FREE_HEAT_K, _DESIGN_LIFT_K, _ROOM_C = 3.0, 30.0, 21.0
_DEAD_BAND_K = 2.0  # many heat pumps keep the value in EEPROM
_DAY_STEPS = timedelta(days=1) // STEP


class Scale(NamedTuple):
    """An offset's value shifts the curve by `k_per_unit * (value - zero)`."""

    k_per_unit: float
    zero: float = 0.0

    def shift_k(self, value: float) -> float:
        return self.k_per_unit * (value - self.zero)


def offset_scale(hass: HomeAssistant, state: State) -> Scale | None:
    """None unless the entity is an offset, whose range lies on both sides of no shift."""
    is_number = state.domain in readings.NUMBERS
    if is_number and not readings.unit_of(state):
        scale = Scale(_K_PER_STEP)
    elif readings.temperature_unit(hass, state) != UnitOfTemperature.FAHRENHEIT:
        scale = Scale(1.0)
    else:  # Home Assistant converts some offsets as if they were temperatures
        is_converted = not is_number or state.attributes.get(ATTR_DEVICE_CLASS) == "temperature"
        scale = Scale(1 / 1.8, 32.0 * is_converted)
    low_k, high_k = map(scale.shift_k, readings.limits(state))
    return scale if -_WIDEST_OFFSET_K <= low_k < 0 < high_k <= _WIDEST_OFFSET_K else None


def why_no_supply(hass: HomeAssistant, state: State) -> str | None:
    """The translation key of the reason why an entity cannot be a heating's supply, if any."""
    names = slugify(f"{state.entity_id} {state.name}")
    if state.domain == "water_heater" or _HOT_WATER.search(names):
        return "supply_is_tank"
    if readings.unit_of(state) not in readings.SETTING_UNITS:
        return "not_a_supply"
    if offset_scale(hass, state):
        return None
    low_c, high_c = readings.limits_c(hass, state)
    if round(low_c) > 30:
        return "supply_is_tank"
    is_for_a_room = round(high_c) <= 35 and low_c < 18
    return "not_a_supply" if is_for_a_room or high_c < 30 else None


class Supply(Device):
    """`measured_c` is the supply thermometer's timeline, which is empty without one.

    An offset is set to the planned supply less the heat pump's curve. That curve is taken to be
    `curve_c`, corrected by the thermometer. The rooms' models learn whatever error remains.

    Attributes:
        problem: Why the entity is not operated, as in `why_no_supply`.
    """

    def __init__(
        self,
        hass: HomeAssistant,
        journal: Journal,
        options: Mapping[str, Any],
        weather: Weather,
        measured_c: Timeline,
    ) -> None:
        super().__init__(hass, options[const.SUPPLY])
        self._low_c, self._high_c = options[const.SUPPLY_MIN], options[const.SUPPLY_MAX]
        self._weather, self._measured_c = weather, measured_c
        self._value = journal.watch(self.entity_id, readings.setting)
        self.problem: str | None = None
        self._scale: Scale | None = None
        self._unit: str = hass.config.units.temperature_unit
        self._planned_c: float | None = None
        self._held: float | None = None  # the last command: a temperature in °C, or a shift in K
        self._curve_error: tuple[datetime, float] | None = None

    def examine(self) -> None:
        """Find out what the entity is. While it is unavailable, the last finding stands."""
        if state := self.state:
            self.problem = why_no_supply(self._hass, state)
            self._scale = offset_scale(self._hass, state)
            self._unit = readings.temperature_unit(self._hass, state)

    def as_found(self) -> float | None:
        """Its value, converted to °C even if it is an offset."""
        return readings.temperature_c(self._hass, self.state) if self.state else None

    def curve_c(self, time: datetime, setpoint_c: float = _ROOM_C) -> float:
        """A heating curve from the owner's lowest supply to the highest, at about −12 °C."""
        lift_k = setpoint_c - _FREE_HEAT_K - self._weather.lately_c(time)
        load = min(max(lift_k / _DESIGN_LIFT_K, 0.0), 1.0)
        return self._low_c + load * (self._high_c - self._low_c)

    def asked_c(self, end: datetime) -> float | None:
        """The supply that the entity stood for in the step that ends at `end`."""
        if self.problem or (value := self._value.mean(end - STEP, end)) is None:
            return None
        if self._scale:
            return self.curve_c(end) + self._scale.shift_k(value)
        return readings.celsius(value, self._unit)

    async def follow_plan(self, supply_c: float, found: float, now: datetime) -> None:
        is_new, self._planned_c = supply_c != self._planned_c, supply_c
        if not self._scale:
            self._held = round(supply_c)
            await self._set_temperature(self._held)
        elif supply_c <= self._low_c and self._measured_c.latest is None:  # no heat is planned
            await self._shift(self._found_k(found) - _MOST_DOWN_K, found, is_new)
        else:
            await self._shift(supply_c - self._own_curve_c(now), found, is_new)

    async def follow_rooms(
        self, setpoint_c: float, raise_k: float, found: float, now: datetime
    ) -> None:
        """Without a plan: the curve for `setpoint_c`, and `raise_k` more."""
        is_new, self._planned_c = self._planned_c is not None, None
        if self._scale:
            most_k = self._high_c - self._own_curve_c(now)
            found_k = self._found_k(found)
            await self._shift(min(found_k + raise_k, max(most_k, found_k)), found, is_new)
            return
        wanted_c = min(max(self.curve_c(now, setpoint_c) + raise_k, self._low_c), self._high_c)
        is_at_limit = wanted_c in (self._low_c, self._high_c) and abs(raise_k) > _DEAD_BAND_K
        await self._set_temperature(self._steady(wanted_c, is_new or is_at_limit))

    async def release(self, found: float, setpoint_c: float, now: datetime, for_good: bool) -> None:
        """Give it what it had. Until Home Assistant is back, that must do for this weather."""
        self.examine()  # Home Assistant may stop before gotl has begun
        self._planned_c = self._held = None
        is_as_found = for_good or self._scale or self.problem
        least_c = found if is_as_found else round(self.curve_c(now, setpoint_c))
        await self._set_temperature(max(found, least_c))

    def _found_k(self, found: float) -> float:
        assert self._scale
        value = TemperatureConverter.convert(found, readings.CELSIUS, self._unit)
        return self._scale.shift_k(value)

    async def _shift(self, shift_k: float, found: float, is_new: bool) -> None:
        assert self._scale
        found_k = self._found_k(found)
        # No shift is always allowed: the offset may have been found at a night's value.
        low_k, high_k = min(found_k - _MOST_DOWN_K, 0.0), max(found_k + _MOST_UP_K, 0.0)
        shift_k = self._steady(min(max(shift_k, low_k), high_k), is_new)
        await self._set_value(self._scale.zero + shift_k / self._scale.k_per_unit)

    def _steady(self, wanted: float, is_new: bool) -> float:
        if is_new or self._held is None or abs(wanted - self._held) >= _DEAD_BAND_K:
            self._held = wanted
        return self._held

    def _own_curve_c(self, now: datetime) -> float:
        """A day's median passes over hot-water runs and the compressor's pauses."""
        start = step_start(now)
        if not self._curve_error or self._curve_error[0] != start:
            ends = (start - k * STEP for k in range(_DAY_STEPS))
            pairs = ((self._measured_c.mean(end - STEP, end), self.asked_c(end)) for end in ends)
            errors = [got - asked for got, asked in pairs if got is not None and asked is not None]
            error_k = median(errors or [0.0])
            self._curve_error = start, min(max(error_k, -_MOST_CURVE_ERROR_K), _MOST_CURVE_ERROR_K)
        return self.curve_c(now) + self._curve_error[1]
