"""What is checked of the forms' answers. An error is a translation key, by the field."""

from collections.abc import Iterable, Mapping
from typing import Any

from homeassistant.components.climate.const import ClimateEntityFeature
from homeassistant.const import ATTR_SUPPORTED_FEATURES, CONF_NAME
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry
from homeassistant.util.unit_conversion import (
    EnergyConverter,
    PowerConverter,
    TemperatureConverter,
)

from . import const, readings, solar, supply, tank
from .room import needs_kind
from .thermostat import operated_entity

Errors = dict[str, str]
Answers = Mapping[str, Any]
_LONGEST_NAME = 100
_NO_PRICE_UNITS = {"%"}.union(
    *(kind.VALID_UNITS for kind in (EnergyConverter, PowerConverter, TemperatureConverter))
)
_SET_POINT = ClimateEntityFeature.TARGET_TEMPERATURE | ClimateEntityFeature.TARGET_TEMPERATURE_RANGE


async def house_errors(hass: HomeAssistant, options: Answers, rooms: list[Answers]) -> Errors:
    """`options` are as they are stored. A section's errors go by "base", where they are shown."""
    taken = _operated(hass, rooms)
    errors = {
        const.PRICE_SENSOR: _price_error(hass.states.get(options.get(const.PRICE_SENSOR, ""))),
        const.SUPPLY: _supply_error(hass, options, taken),
        "base": _tank_error(hass, options, taken) or await _solar_error(hass, options),
    }
    if options[const.SUPPLY_MIN] >= options[const.SUPPLY_MAX]:
        errors[const.SUPPLY_MIN] = "supply_order"
    if const.SUPPLY not in options and any(const.HEATER not in room for room in rooms):
        errors[const.SUPPLY] = "supply_needed"
    return {field: error for field, error in errors.items() if error}


def room_errors(
    hass: HomeAssistant, answers: Answers, others: list[Answers], options: Answers
) -> Errors:
    """`others` are the other rooms."""
    errors, name = {}, answers[CONF_NAME]
    if not 0 < len(name) <= _LONGEST_NAME:
        errors[CONF_NAME] = "name_length"
    elif any(name.casefold() == other[CONF_NAME].casefold() for other in others):
        errors[CONF_NAME] = "name_taken"
    if const.HEATER not in answers:
        return errors if const.SUPPLY in options else errors | {const.HEATER: "heater_needed"}
    taken = [options.get(const.SUPPLY), options.get(const.TANK), *_operated(hass, others)]
    entity_id = operated_entity(hass, answers[const.HEATER])
    heater, chosen = hass.states.get(entity_id), hass.states.get(answers[const.HEATER])
    if error := _operating_error(hass, entity_id, taken):
        errors[const.HEATER] = error
    elif heater and "heat" not in heater.attributes.get("hvac_modes", ["heat"]):
        errors[const.HEATER] = "cannot_heat"
    elif chosen and chosen.domain in readings.NUMBERS and not _is_opening(chosen):
        errors[const.HEATER] = "not_an_opening"
    elif needs_kind(hass, answers):
        errors[const.KIND] = "kind_needed"
    return errors


def _is_opening(state: State) -> bool:
    is_temperature = readings.unit_of(state) in TemperatureConverter.VALID_UNITS
    return not is_temperature and readings.number(state.attributes.get("min")) in (None, 0, 1)


def _operated(hass: HomeAssistant, rooms: Iterable[Answers]) -> list[str]:
    return [operated_entity(hass, room[const.HEATER]) for room in rooms if const.HEATER in room]


def _operating_error(hass: HomeAssistant, entity_id: str, taken: list[Any]) -> str | None:
    registered = entity_registry.async_get(hass).async_get(entity_id)
    if registered and registered.platform == const.DOMAIN:
        return "own_entity"
    if entity_id in taken:
        return "entity_taken"
    state = hass.states.get(entity_id)
    if state and state.domain in ("climate", "water_heater"):
        # Some thermostats offer a single set point only while their mode is `heat`.
        wanted = _SET_POINT if state.state == "heat_cool" else 1
        return None if state.attributes.get(ATTR_SUPPORTED_FEATURES, 0) & wanted else "no_set_point"
    return None


def _price_error(state: State | None) -> str | None:
    if not state or state.state in readings.ABSENT:
        return None
    is_price = readings.unit_of(state) not in _NO_PRICE_UNITS
    return None if is_price and readings.number(state.state) is not None else "not_a_price"


def _supply_error(hass: HomeAssistant, options: Answers, taken: list[str]) -> str | None:
    if not (entity_id := options.get(const.SUPPLY)):
        return None
    if not (state := hass.states.get(entity_id)):
        return "no_entity"
    return _operating_error(hass, entity_id, taken) or supply.why_no_supply(hass, state)


def _tank_error(hass: HomeAssistant, options: Answers, taken: list[str]) -> str | None:
    if not (entity_id := options.get(const.TANK)):
        return None
    state = hass.states.get(entity_id)
    if not state or _operating_error(hass, entity_id, [*taken, options.get(const.SUPPLY)]):
        return "not_a_tank"
    low_c, high_c = readings.limits_c(hass, state)
    warm_c = options[const.TANK_COMFORT] + tank.SPAN_K
    if readings.unit_of(state) not in readings.SETTING_UNITS or not low_c < warm_c <= high_c + 0.5:
        return "not_a_tank"
    if not warm_c <= options[const.TANK_MAX] <= high_c + 0.5:
        return "tank_range"
    is_read = state.state == "unavailable" or readings.current_c(hass, state) is not None
    has_own = state.domain not in readings.NUMBERS and is_read
    return None if has_own or const.TANK_SENSOR in options else "tank_sensor_needed"


async def _solar_error(hass: HomeAssistant, options: Answers) -> str | None:
    sensors = options.get(const.SOLAR_FORECASTS, [])
    if (sensors or const.SOLAR_METER in options) and not options.get(const.SOLAR_KWP):
        return "solar_kwp_needed"
    for sensor in sensors:
        if not await solar.forecaster(hass, sensor):
            return "no_solar_forecast"
    return None
