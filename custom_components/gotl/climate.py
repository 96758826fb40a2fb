"""Each room's thermostat."""

from typing import Any

from homeassistant.components.climate import ClimateEntity
from homeassistant.components.climate.const import (
    PRESET_AWAY,
    PRESET_BOOST,
    PRESET_NONE,
    ClimateEntityFeature,
    HVACAction,
    HVACMode,
)
from homeassistant.const import ATTR_TEMPERATURE, UnitOfTemperature
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .entity import RoomEntity
from .home import UPDATED, GotlEntry
from .setpoints import BOOST, FROST_C, HIGHEST_C


async def async_setup_entry(
    hass: HomeAssistant, entry: GotlEntry, add: AddConfigEntryEntitiesCallback
) -> None:
    home = entry.runtime_data
    for room in home.rooms:
        add([RoomThermostat(home, room, "thermostat")], config_subentry_id=room.id)


class RoomThermostat(RoomEntity, ClimateEntity):
    """It works in °C, and Home Assistant converts for those who use °F."""

    _attr_name = None
    _attr_native_temperature_unit = UnitOfTemperature.CELSIUS
    _attr_min_temp, _attr_max_temp = FROST_C, HIGHEST_C
    _attr_hvac_modes = [HVACMode.HEAT, HVACMode.OFF]
    _attr_preset_modes = [PRESET_NONE, PRESET_AWAY, PRESET_BOOST]
    _attr_supported_features = (
        ClimateEntityFeature.TARGET_TEMPERATURE
        | ClimateEntityFeature.PRESET_MODE
        | ClimateEntityFeature.TURN_ON
        | ClimateEntityFeature.TURN_OFF
    )

    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        self._follow(f"{UPDATED}_{self.room.id}")

    @property
    def native_current_temperature(self) -> float | None:
        return self.room.room_c()

    @property
    def native_target_temperature(self) -> float:
        wanted, now = self.room.setpoints, dt_util.utcnow()
        return wanted.at(now) if wanted.wish.on else wanted.scheduled_c(now)

    @property
    def hvac_mode(self) -> HVACMode:
        return HVACMode.HEAT if self.room.setpoints.wish.on else HVACMode.OFF

    @property
    def hvac_action(self) -> HVACAction | None:
        """What the heater really does, whoever is in control. Without one that is not known."""
        if not self.room.heater:
            return None
        if self.room.heating.latest:
            return HVACAction.HEATING
        return HVACAction.IDLE if self.room.setpoints.wish.on else HVACAction.OFF

    @property
    def preset_mode(self) -> str:
        if self.room.setpoints.is_boosted(dt_util.utcnow()):
            return PRESET_BOOST
        return PRESET_AWAY if self.room.setpoints.wish.away else PRESET_NONE

    async def async_set_temperature(self, **kwargs: Any) -> None:
        """A set point ends a preset, so that the room gets what the dial shows."""
        mode = kwargs.get("hvac_mode", self.hvac_mode)
        setpoint_c = round(kwargs[ATTR_TEMPERATURE], 2)
        self._wish(setpoint_c=setpoint_c, on=mode != HVACMode.OFF, away=False, boost_until=0.0)

    async def async_set_hvac_mode(self, hvac_mode: HVACMode) -> None:
        self._wish(on=hvac_mode == HVACMode.HEAT, boost_until=0.0)

    async def async_set_preset_mode(self, preset_mode: str) -> None:
        if preset_mode == PRESET_BOOST:
            self._wish(on=True, boost_until=(dt_util.utcnow() + BOOST).timestamp())
        else:
            self._wish(away=preset_mode == PRESET_AWAY, boost_until=0.0)

    def _wish(self, **changes: Any) -> None:
        self.room.setpoints.change(dt_util.utcnow(), changes)
        self.home.changed()
