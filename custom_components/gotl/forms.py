"""The forms' fields, and the way between their answers and what is stored."""

from collections.abc import Mapping
from typing import Any

from homeassistant.const import CONF_NAME, CONF_TOKEN, CONF_URL
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import section
from homeassistant.helpers import selector
from homeassistant.util.unit_conversion import TemperatureConverter, TemperatureDeltaConverter
from probatio import Optional, Required, Schema

from . import const, readings
from .heaters import HEATERS
from .setpoints import SETBACK_K

Fields = dict[Any, Any]
_PRESENCE_DOMAINS = [
    *("binary_sensor", "person", "device_tracker", "zone"),
    *("group", "input_boolean", "schedule"),
]
# Stored in °C and K, and shown in the owner's unit: the default, the least and the most.
_DEGREES = {
    const.AWAY_DROP: (4.0, 0.0, 15.0),
    const.SETBACK: (SETBACK_K, 0.0, 15.0),
    const.SUPPLY_MIN: (25.0, 15.0, 60.0),
    const.SUPPLY_MAX: (45.0, 25.0, 75.0),
    const.TANK_COMFORT: (40.0, 30.0, 55.0),
    const.TANK_MAX: (55.0, 40.0, 65.0),
}
_DIFFERENCES = (const.AWAY_DROP, const.SETBACK)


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
    converter = TemperatureDeltaConverter if key in _DIFFERENCES else TemperatureConverter
    return round(converter.convert(value, old, new), 2)


def _degrees(hass: HomeAssistant, key: str) -> Fields:
    unit = hass.config.units.temperature_unit
    usual, low, high = (_converted(key, value, readings.CELSIUS, unit) for value in _DEGREES[key])
    return {Required(key, default=usual): _number(low, high, unit)}


def _price(hass: HomeAssistant, low: float) -> selector.NumberSelector:
    return _number(low, 100_000, f"{hass.config.currency}/kWh")


SERVICE = Schema(
    {
        Required(CONF_URL, default="http://127.0.0.1:8000"): selector.TextSelector(),
        Optional(CONF_TOKEN): selector.TextSelector(
            selector.TextSelectorConfig(type=selector.TextSelectorType.PASSWORD)
        ),
    }
)


def house(hass: HomeAssistant) -> Schema:
    """The form of the house as a whole. What only some homes have is folded away."""
    folded = {
        Optional(name): section(Schema(fields), {"collapsed": True})
        for name, fields in _sections(hass).items()
    }
    return Schema(
        {
            Required(const.WEATHER): _entity("weather"),
            Optional(const.OUTDOOR_SENSOR): _entity("sensor", "temperature"),
            Optional(const.PRICE_SENSOR): _entity(["sensor", "input_number"]),
            Required(const.FIXED_PRICE, default=0.3): _price(hass, 0.001),
            **_degrees(hass, const.AWAY_DROP),
            Required(const.HEAT_PUMP, default=False): selector.BooleanSelector(),
            Optional(const.SUPPLY): _entity([*readings.NUMBERS, "climate"]),
            Optional(const.SUPPLY_SENSOR): _entity("sensor", "temperature"),
            **_degrees(hass, const.SUPPLY_MIN),
            **_degrees(hass, const.SUPPLY_MAX),
            Optional(const.ELECTRICITY_METER): _entity("sensor", "power", "energy"),
            Optional(const.HEAT_METER): _entity("sensor", "power", "energy"),
            **folded,
        }
    )


def _sections(hass: HomeAssistant) -> dict[str, Fields]:
    forecasts = selector.EntitySelectorConfig(domain="sensor", multiple=True)
    return {
        "tariff": {
            Optional(const.SURCHARGE): _price(hass, 0),
            Optional(const.TAX_PERCENT): _number(0, 100, "%"),
            Optional(const.BLOCKED): _entity("schedule"),
        },
        "hot_water": {
            Optional(const.TANK): _entity(["water_heater", *readings.NUMBERS, "climate"]),
            Optional(const.TANK_SENSOR): _entity("sensor", "temperature"),
            Optional(const.TANK_HEATING): _entity(["binary_sensor", "switch", "input_boolean"]),
            Required(const.TANK_VOLUME, default=200): _number(30, 5000, "L"),
            **_degrees(hass, const.TANK_COMFORT),
            **_degrees(hass, const.TANK_MAX),
        },
        "solar": {
            Optional(const.SOLAR_KWP): _number(0, 200, "kWp"),
            Optional(const.SOLAR_FORECASTS): selector.EntitySelector(forecasts),
            Optional(const.SOLAR_METER): _entity("sensor", "power", "energy"),
            Required(const.HOUSEHOLD_KW, default=0.4): _number(0, 100, "kW"),
            Required(const.FEED_IN, default=0.08): _price(hass, 0),
        },
    }


def room(hass: HomeAssistant, named: bool) -> Schema:
    """The form of a room. Its name is asked once, because what is learned goes by it."""
    name = {Required(CONF_NAME): selector.TextSelector()} if named else {}
    kinds = selector.SelectSelectorConfig(
        options=[kind.value for kind in const.Kind], translation_key=const.KIND
    )
    return Schema(
        {
            **name,
            Required(const.THERMOMETER): _entity("sensor", "temperature"),
            Optional(const.HEATER): _entity([*HEATERS, "climate"]),
            # Not required, because the front end would then choose the first by itself.
            Optional(const.KIND): selector.SelectSelector(kinds),
            Required(const.POWER_KW, default=1.5): _number(0.05, 100, "kW"),
            Optional(const.WINDOW): _entity(["binary_sensor", "input_boolean"]),
            Optional(const.PRESENCE): _entity(_PRESENCE_DOMAINS),
            Optional(const.SCHEDULE): _entity("schedule"),
            **_degrees(hass, const.SETBACK),
        }
    )


def as_stored(hass: HomeAssistant, answers: Mapping[str, Any]) -> dict[str, Any]:
    """Without sections, in °C and K, and with a name that the service takes."""
    flat: dict[str, Any] = {}
    for key, value in answers.items():
        flat |= value if isinstance(value, Mapping) else {key: value}
    if CONF_NAME in flat:
        printable = "".join(c if c.isprintable() else " " for c in flat[CONF_NAME])
        flat[CONF_NAME] = " ".join(printable.split())
    return _all_converted(flat, hass.config.units.temperature_unit, readings.CELSIUS)


def as_shown(hass: HomeAssistant, stored: Mapping[str, Any]) -> dict[str, Any]:
    """The suggested values of a form. Each section picks its own from all of them."""
    flat = _all_converted(stored, readings.CELSIUS, hass.config.units.temperature_unit)
    return flat | dict.fromkeys(_sections(hass), flat)


def _all_converted(values: Mapping[str, Any], old: str, new: str) -> dict[str, Any]:
    return {k: _converted(k, v, old, new) if k in _DEGREES else v for k, v in values.items()}
