"""Devices as entities of Home Assistant's own classes, so its checks and conversions apply."""

from datetime import timedelta

from homeassistant.components.climate import ClimateEntity, ClimateEntityFeature
from homeassistant.components.number import NumberDeviceClass, NumberEntity
from homeassistant.components.switch import SwitchEntity
from homeassistant.components.valve import ValveEntity, ValveEntityFeature
from homeassistant.components.weather import WeatherEntity, WeatherEntityFeature
from homeassistant.exceptions import HomeAssistantError
from homeassistant.util import dt as dt_util


class Hardware:
    """`commands` counts what came through Home Assistant. `output` is the share of full heat."""

    _attr_should_poll = False
    commands, output, is_broken = 0, 0.0, False

    def __init__(self, name):
        self._attr_name = name

    def set(self, **attributes):
        for name, value in attributes.items():
            setattr(self, name, value)
        self.async_write_ha_state()

    def _obey(self, **attributes):
        self.commands += 1
        if self.is_broken:
            raise HomeAssistantError("no answer from the device")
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

    def set(self, **attributes):
        super().set(**attributes)
        limit_c = self.native_target_temperature + (0.3 if self.output else -0.3)
        super().set(
            output=float(self.hvac_mode != "off" and self.native_current_temperature < limit_c)
        )

    async def async_set_temperature(self, temperature, **_):
        self._obey(_attr_native_target_temperature=temperature)

    async def async_set_hvac_mode(self, hvac_mode):
        self._obey(_attr_hvac_mode=hvac_mode)


class SupplySetPoint(Hardware, NumberEntity):
    _attr_device_class = NumberDeviceClass.TEMPERATURE
    _attr_native_unit_of_measurement = "°C"
    _attr_native_min_value, _attr_native_max_value, _attr_native_value = 20, 55, 42.0

    async def async_set_native_value(self, value):
        self._obey(_attr_native_value=value)


class Station(Hardware, WeatherEntity):
    """`weather(time)` is the temperature and the cloud cover. Its forecast starts hours ago."""

    _attr_condition, _attr_native_temperature_unit = "cloudy", "°C"
    _attr_supported_features = WeatherEntityFeature.FORECAST_HOURLY

    def __init__(self, name, weather):
        super().__init__(name)
        self._weather = weather

    @property
    def native_temperature(self):
        return self._weather(dt_util.utcnow())[0]

    @property
    def cloud_coverage(self):
        return self._weather(dt_util.utcnow())[1]

    async def async_forecast_hourly(self):
        if self.is_broken:
            raise HomeAssistantError("no answer from the weather service")
        hour = dt_util.utcnow().replace(minute=0, second=0, microsecond=0)
        return [
            {
                "datetime": time.isoformat(),
                "native_temperature": self._weather(time)[0],
                "cloud_coverage": self._weather(time)[1],
            }
            for time in (hour + timedelta(hours=k) for k in range(-3, 30))
        ]
