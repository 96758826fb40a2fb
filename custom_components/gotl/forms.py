"""The forms' fields, and what is checked of the answers."""

from collections.abc import Iterable, Mapping
from typing import Any

from homeassistant.components.climate.const import ClimateEntityFeature
from homeassistant.const import ATTR_SUPPORTED_FEATURES, CONF_NAME, CONF_TOKEN, CONF_URL
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry, selector
from homeassistant.util.unit_conversion import TemperatureConverter, TemperatureDeltaConverter
from probatio import Optional, Required, Schema

from . import const, readings
from .devices import HEATERS

Errors = dict[str, str]
_LONGEST_NAME = 100
_PRESENCE_DOMAINS = [
    *("binary_sensor", "person", "device_tracker", "zone"),
    *("group", "input_boolean", "schedule"),
]
# Stored in °C and K, and shown in the owner's unit: the default, the least and the most.
_DEGREES = {
    const.AWAY_DROP: (4.0, 0.0, 15.0),
    const.SUPPLY_MIN: (25.0, 15.0, 60.0),
    const.SUPPLY_MAX: (45.0, 25.0, 75.0),
}


def _entity(domain: str | list[str], *device_classes: str) -> selector.EntitySelector:
    config = selector.EntitySelectorConfig(domain=domain)
    if device_classes:
        config["device_class"] = list(device_classes)
    return selector.EntitySelector(config)


def _number(low: float, high: float, unit: str) -> selector.NumberSelector:
    mode = selector.NumberSelectorMode.BOX
    return selector.NumberSelector(
        selector.NumberSelectorConfig(
            min=low, max=high, step="any", unit_of_measurement=unit, mode=mode
        )
    )


def _converted(key: str, value: float, old: str, new: str) -> float:
    if key == const.AWAY_DROP:
        return round(TemperatureDeltaConverter.convert(value, old, new), 2)
    return round(TemperatureConverter.convert(value, old, new), 2)


def _all_converted(values: Mapping[str, Any], old: str, new: str) -> dict[str, Any]:
    return {k: _converted(k, v, old, new) if k in _DEGREES else v for k, v in values.items()}


SERVICE = Schema(
    {
        Required(CONF_URL, default="http://127.0.0.1:8000"): selector.TextSelector(),
        Optional(CONF_TOKEN): selector.TextSelector(
            selector.TextSelectorConfig(type=selector.TextSelectorType.PASSWORD)
        ),
    }
)


def house(hass: HomeAssistant) -> Schema:
    """The form of the house as a whole."""
    unit = hass.config.units.temperature_unit

    def degrees(key: str) -> dict[Required, selector.NumberSelector]:
        usual, low, high = (_converted(key, v, readings.CELSIUS, unit) for v in _DEGREES[key])
        return {Required(key, default=usual): _number(low, high, unit)}

    return Schema(
        {
            Required(const.WEATHER): _entity("weather"),
            Optional(const.PRICE_SENSOR): _entity(["sensor", "input_number"]),
            Required(const.FIXED_PRICE, default=0.3): _number(
                0.001, 100_000, f"{hass.config.currency}/kWh"
            ),
            **degrees(const.AWAY_DROP),
            Required(const.HEAT_PUMP, default=False): selector.BooleanSelector(),
            Optional(const.SUPPLY): _entity(["number", "input_number", "climate", "water_heater"]),
            Optional(const.SUPPLY_SENSOR): _entity("sensor", "temperature"),
            **degrees(const.SUPPLY_MIN),
            **degrees(const.SUPPLY_MAX),
            Optional(const.ELECTRICITY_METER): _entity("sensor", "power", "energy"),
            Optional(const.HEAT_METER): _entity("sensor", "power", "energy"),
        }
    )


def house_as_stored(hass: HomeAssistant, answers: Mapping[str, Any]) -> dict[str, Any]:
    return _all_converted(answers, hass.config.units.temperature_unit, readings.CELSIUS)


def house_as_shown(hass: HomeAssistant, options: Mapping[str, Any]) -> dict[str, Any]:
    return _all_converted(options, readings.CELSIUS, hass.config.units.temperature_unit)


def house_errors(
    hass: HomeAssistant, answers: Mapping[str, Any], rooms: Iterable[Mapping[str, Any]]
) -> Errors:
    """By the field, the translation key of what is wrong."""
    errors = {}
    if answers[const.SUPPLY_MIN] >= answers[const.SUPPLY_MAX]:
        errors[const.SUPPLY_MIN] = "supply_order"
    taken = [room[const.HEATER] for room in rooms]
    if const.SUPPLY in answers and (error := _operating_error(hass, answers[const.SUPPLY], taken)):
        errors[const.SUPPLY] = error
    return errors


def room(named: bool) -> Schema:
    """The form of a room. Its name is asked once, because what is learned goes by it."""
    name = {Required(CONF_NAME): selector.TextSelector()} if named else {}
    return Schema(
        {
            **name,
            Required(const.THERMOMETER): _entity("sensor", "temperature"),
            Required(const.HEATER): _entity(list(HEATERS)),
            Required(const.POWER_KW, default=1.5): _number(0.05, 100, "kW"),
            Optional(const.WINDOW): _entity(["binary_sensor", "input_boolean"]),
            Optional(const.PRESENCE): _entity(_PRESENCE_DOMAINS),
            Required(const.OPEN_WHEN_STOPPED, default=False): selector.BooleanSelector(),
        }
    )


def room_errors(
    hass: HomeAssistant,
    answers: Mapping[str, Any],
    others: list[Mapping[str, Any]],
    options: Mapping[str, Any],
) -> Errors:
    """By the field, the translation key of what is wrong. `others` are the other rooms."""
    errors, name = {}, answers[CONF_NAME]
    if not 0 < len(name) <= _LONGEST_NAME:
        errors[CONF_NAME] = "name_length"
    elif any(name.casefold() == other[CONF_NAME].casefold() for other in others):
        errors[CONF_NAME] = "name_taken"
    taken = [options.get(const.SUPPLY), *(other[const.HEATER] for other in others)]
    heater = hass.states.get(answers[const.HEATER])
    if error := _operating_error(hass, answers[const.HEATER], taken):
        errors[const.HEATER] = error
    elif heater and "heat" not in heater.attributes.get("hvac_modes", ["heat"]):
        errors[const.HEATER] = "cannot_heat"
    elif readings.unit_of(heater) in TemperatureConverter.VALID_UNITS:
        errors[const.HEATER] = "not_an_opening"
    return errors


def tidy_name(name: str) -> str:
    """Without control characters, which the service refuses, and without stray spaces."""
    return " ".join("".join(c if c.isprintable() else " " for c in name).split())


def _operating_error(hass: HomeAssistant, entity_id: str, taken: list[Any]) -> str | None:
    registered, state = (
        entity_registry.async_get(hass).async_get(entity_id),
        hass.states.get(entity_id),
    )
    if registered and registered.platform == const.DOMAIN:
        return "own_entity"
    if entity_id in taken:
        return "entity_taken"
    if state and state.domain == "climate":
        features = state.attributes.get(ATTR_SUPPORTED_FEATURES, 0)
        return None if features & ClimateEntityFeature.TARGET_TEMPERATURE else "no_set_point"
    return None
