"""Reads the states of other integrations' entities as numbers, in °C, kW and kWh."""

import math
from datetime import datetime
from typing import Any

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, UnitOfEnergy, UnitOfPower
from homeassistant.core import HomeAssistant, State, split_entity_id
from homeassistant.util import dt as dt_util
from homeassistant.util.unit_conversion import (
    EnergyConverter,
    PowerConverter,
    TemperatureConverter,
)

CELSIUS = "°C"
ABSENT = ("unavailable", "unknown")
NUMBERS = ("number", "input_number")
SETTING_UNITS = ("", *TemperatureConverter.VALID_UNITS)  # that a temperature's number may have


def number(value: Any) -> float | None:
    """The value as a finite number, if it is one."""
    try:
        result = float(value)
    except (TypeError, ValueError):
        return None
    return result if math.isfinite(result) else None


def unit_of(state: State | None) -> str:
    return str(state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) or "") if state else ""


def temperature_unit(hass: HomeAssistant, state: State) -> str:
    """The unit of an entity's temperatures. A thermostat states none, and uses the system's."""
    unit = state.attributes.get("temperature_unit") or unit_of(state)
    return unit if unit in TemperatureConverter.VALID_UNITS else hass.config.units.temperature_unit


def celsius(value: Any, unit: str) -> float | None:
    degrees = number(value)
    return None if degrees is None else TemperatureConverter.convert(degrees, unit, CELSIUS)


def setting(state: State) -> float | None:
    """What a sensor or a number shows, what the weather is, or what a thermostat is set to."""
    if state.state in ABSENT:
        return None
    domain = split_entity_id(state.entity_id)[0]  # the recorder's states have no `domain`
    in_attribute = domain in ("weather", "climate", "water_heater")
    return number(state.attributes.get("temperature") if in_attribute else state.state)


def temperature_c(hass: HomeAssistant, state: State) -> float | None:
    """The entity's `setting`, as a temperature."""
    return celsius(setting(state), temperature_unit(hass, state))


def current_c(hass: HomeAssistant, state: State) -> float | None:
    """What a thermostat's own sensor shows."""
    return celsius(state.attributes.get("current_temperature"), temperature_unit(hass, state))


def limits(state: State) -> tuple[float, float]:
    """The least and the most that a number or a thermostat can be set to."""
    keys = ("min", "max") if state.domain in NUMBERS else ("min_temp", "max_temp")
    low, high = (number(state.attributes.get(key)) for key in keys)
    return 0.0 if low is None else low, 100.0 if high is None else high


def limits_c(hass: HomeAssistant, state: State) -> tuple[float, float]:
    to_celsius = TemperatureConverter.converter_factory(temperature_unit(hass, state), CELSIUS)
    low, high = limits(state)
    return to_celsius(low), to_celsius(high)


def is_on(state: State) -> float | None:
    """1 for a switch that is on, an open window, or somebody at home."""
    if state.state in ABSENT:
        return None
    return float(state.state in ("on", "home") or (number(state.state) or 0) > 0)


def power_kw(state: State) -> float | None:
    """None unless the meter shows power."""
    value, unit = number(state.state), unit_of(state)
    if value is None or unit not in PowerConverter.VALID_UNITS:
        return None
    return PowerConverter.convert(value, unit, UnitOfPower.KILO_WATT)


def energy_kwh(state: State) -> float | None:
    """None unless the meter counts energy."""
    value, unit = number(state.state), unit_of(state)
    if value is None or unit not in EnergyConverter.VALID_UNITS:
        return None
    return EnergyConverter.convert(value, unit, UnitOfEnergy.KILO_WATT_HOUR)


def time(value: Any) -> datetime | None:
    """A time, or its text, in UTC. Without an offset it is local."""
    try:
        parsed = value if isinstance(value, datetime) else dt_util.parse_datetime(str(value))
    except ValueError:
        return None
    return parsed and dt_util.as_utc(parsed)
