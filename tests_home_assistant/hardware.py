"""Devices as entities of Home Assistant's own classes, so its checks and conversions apply."""

from datetime import timedelta

from homeassistant.components.climate import ClimateEntity, ClimateEntityFeature
from homeassistant.components.number import NumberDeviceClass, NumberEntity
from homeassistant.components.switch import SwitchEntity
from homeassistant.components.valve import ValveEntity, ValveEntityFeature
from homeassistant.components.water_heater import WaterHeaterEntity, WaterHeaterEntityFeature
from homeassistant.components.weather import WeatherEntity, WeatherEntityFeature
from homeassistant.const import EntityCategory
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import dt as dt_util


class Hardware:
    """`commands` counts what came through Home Assistant. `output` is the share of full heat."""

    _attr_should_poll = False
    commands, output, is_broken, is_deaf = 0, 0.0, False, False

    def __init__(self, name):
        self._attr_name = self._attr_unique_id = name

    def set(self, **attributes):
        for name, value in attributes.items():
            setattr(self, name, value)
        self.async_write_ha_state()

    def _obey(self, **attributes):
        self.commands += 1
        if self.is_broken:
            raise HomeAssistantError("no answer from the device")
        if not self.is_deaf:
            self.set(**attributes)


class Relay(Hardware, SwitchEntity):
    @property
    def is_on(self):
        return self.output > 0

    async def async_turn_on(self):
        self._obey(output=1.0)

    async def async_turn_off(self):
        self._obey(output=0.0)


class MotorValve(Hardware, ValveEntity):
    _attr_reports_position = True
    _attr_supported_features = ValveEntityFeature.SET_POSITION

    @property
    def current_valve_position(self):
        return round(100 * self.output)

    async def async_set_valve_position(self, position):
        self._obey(output=position / 100)


class PlainValve(Hardware, ValveEntity):
    _attr_reports_position = False
    _attr_supported_features = ValveEntityFeature.OPEN | ValveEntityFeature.CLOSE

    @property
    def is_closed(self):
        return not self.output

    async def async_open_valve(self):
        self._obey(output=1.0)

    async def async_close_valve(self):
        self._obey(output=0.0)


class ValveOpening(Hardware, NumberEntity):
    _attr_native_min_value, _attr_native_max_value = 0, 255

    @property
    def native_value(self):
        return round(255 * self.output)

    async def async_set_native_value(self, value):
        self._obey(output=value / 255)


class WallThermostat(Hardware, ClimateEntity):
    """Its own sensor reads 1 K too warm."""

    _attr_native_temperature_unit = "°C"
    _attr_hvac_modes, _attr_hvac_mode = ["off", "heat", "auto"], "auto"
    _attr_supported_features = ClimateEntityFeature.TARGET_TEMPERATURE
    _attr_native_target_temperature, _attr_native_current_temperature = 22.0, 22.0
    _attr_min_temp, _attr_max_temp = 4.5, 30.0

    @property
    def hvac_action(self):
        return "heating" if self.output else "idle"

    def feel(self, room_c):
        self.set(_attr_native_current_temperature=round(room_c + 1, 1))

    @property
    def target_c(self):
        return self.native_target_temperature

    def set(self, **attributes):
        super().set(**attributes)
        limit_c = self.target_c + (0.3 if self.output else -0.3)
        super().set(
            output=float(self.hvac_mode != "off" and self.native_current_temperature < limit_c)
        )

    async def async_set_temperature(self, temperature, **_):
        self._obey(_attr_native_target_temperature=temperature)

    async def async_set_hvac_mode(self, hvac_mode):
        self._obey(_attr_hvac_mode=hvac_mode)


class DualThermostat(WallThermostat):
    """In `heat_cool` it has a range in place of a set point, as Nest's and ecobee's have."""

    _attr_hvac_modes, _attr_hvac_mode = ["off", "heat", "cool", "heat_cool"], "heat_cool"
    _attr_native_target_temperature_low, _attr_native_target_temperature_high = 20.0, 25.0

    @property
    def supported_features(self):
        if self.hvac_mode == "heat_cool":
            return ClimateEntityFeature.TARGET_TEMPERATURE_RANGE
        return ClimateEntityFeature.TARGET_TEMPERATURE

    @property
    def target_c(self):
        is_range = self.hvac_mode == "heat_cool"
        return self.native_target_temperature_low if is_range else self.native_target_temperature

    async def async_set_temperature(self, **given):
        """The set point is the range's lower end too, so a range is lost by a change of it."""
        low_c = given.get("temperature") or given["target_temp_low"]
        self._obey(
            _attr_native_target_temperature=low_c,
            _attr_native_target_temperature_low=low_c,
            _attr_native_target_temperature_high=given.get("target_temp_high", low_c + 2),
        )


class OpeningDegree(Hardware, NumberEntity):
    """How far a Sonoff TRVZB opens while its own thermostat calls for heat."""

    _attr_entity_category, _attr_native_unit_of_measurement = EntityCategory.CONFIG, "%"
    _attr_native_value = 80

    async def async_set_native_value(self, value):
        self._obey(_attr_native_value=value)


class RadiatorValve(WallThermostat):
    """A Sonoff TRVZB. Its sensor sits on the radiator, and reads up to 2.5 K too warm."""

    _attr_min_temp, _attr_max_temp, _attr_target_temperature_step = 4.0, 35.0, 0.5
    _attr_hvac_mode = "heat"

    def __init__(self, name):
        super().__init__(name)
        self.degree, self._warmth_k = OpeningDegree(f"{name} valve opening degree"), 1.0

    def feel(self, room_c):
        self._warmth_k += 0.1 * (1 + 1.5 * self.output - self._warmth_k)
        self.set(_attr_native_current_temperature=round(room_c + self._warmth_k, 1))

    @property
    def hvac_action(self):
        return "heating" if self.native_current_temperature < self.target_c else "idle"

    def set(self, **attributes):
        super().set(**attributes)
        self.output = (self.hvac_action == "heating") * self.degree.native_value / 100


class SupplySetPoint(Hardware, NumberEntity):
    _attr_device_class = NumberDeviceClass.TEMPERATURE
    _attr_native_unit_of_measurement = "°C"
    _attr_native_min_value, _attr_native_max_value, _attr_native_value = 20, 55, 42.0

    async def async_set_native_value(self, value):
        self._obey(_attr_native_value=value)


class CurveOffset(SupplySetPoint):
    """As on a NIBE heat pump, it has no unit, and a step shifts the curve by 2.5 K."""

    _attr_device_class = _attr_native_unit_of_measurement = None
    _attr_native_min_value, _attr_native_max_value, _attr_native_value = -10, 10, 1


class HotWater(Hardware, WaterHeaterEntity):
    """A tank's thermostat. It runs from 5 K below its set point."""

    _attr_native_temperature_unit, _attr_current_operation = "°C", "heat_pump"
    _attr_supported_features = WaterHeaterEntityFeature.TARGET_TEMPERATURE
    _attr_min_temp, _attr_max_temp, _attr_native_target_temperature = 10.0, 60.0, 50.0
    tank_c = 48.0

    @property
    def native_current_temperature(self):
        return round(self.tank_c, 1)

    def set(self, **attributes):
        super().set(**attributes)
        self.output = float(self.tank_c < self.native_target_temperature - 5 * (not self.output))

    async def async_set_temperature(self, temperature, **_):
        self._obey(_attr_native_target_temperature=temperature)


class Station(Hardware, WeatherEntity):
    """`weather(time)` is the temperature and the cloud cover. Its forecast starts hours ago.

    `has_cover` says where it gives the cover as a number, besides the condition.
    """

    _attr_native_temperature_unit, has_cover = "°C", ("state", "forecast")
    _attr_supported_features = WeatherEntityFeature.FORECAST_HOURLY

    def __init__(self, name, weather):
        super().__init__(name)
        self._weather = weather

    @property
    def native_temperature(self):
        return self._weather(dt_util.utcnow())[0]

    @property
    def cloud_coverage(self):
        return self._weather(dt_util.utcnow())[1] if "state" in self.has_cover else None

    @property
    def condition(self):
        return self._condition(dt_util.utcnow())

    def _condition(self, time):
        cover = self._weather(time)[1]
        return "sunny" if cover < 30 else "partlycloudy" if cover < 80 else "cloudy"

    async def async_forecast_hourly(self):
        if self.is_broken:
            raise HomeAssistantError("no answer from the weather service")
        hour = dt_util.utcnow().replace(minute=0, second=0, microsecond=0)
        return [
            {
                "datetime": time.isoformat(),
                "native_temperature": self._weather(time)[0],
                "cloud_coverage": self._weather(time)[1] if "forecast" in self.has_cover else None,
                "condition": self._condition(time),
            }
            for time in (hour + timedelta(hours=k) for k in range(-3, 30))
        ]
