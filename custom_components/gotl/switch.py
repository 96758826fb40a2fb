"""The switches by which the owner hands the heating over, and measures the saving."""

from datetime import timedelta
from typing import Any

from homeassistant.components.switch import SwitchEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.util import dt as dt_util

from .entity import HomeEntity
from .home import GotlEntry


async def async_setup_entry(
    hass: HomeAssistant, entry: GotlEntry, add: AddConfigEntryEntitiesCallback
) -> None:
    home = entry.runtime_data
    add([HandOver(home, "in_control"), AlternateWeeks(home, "alternate_weeks")])


class HandOver(HomeEntity, SwitchEntity):
    @property
    def is_on(self) -> bool:
        return self.home.handed_over

    async def async_turn_on(self, **kwargs: Any) -> None:
        self.home.handed_over = True
        self.home.changed()

    async def async_turn_off(self, **kwargs: Any) -> None:
        self.home.handed_over, self.home.trial_start = False, None
        self.home.changed()


class AlternateWeeks(HomeEntity, SwitchEntity):
    """From the coming midnight, gotl and the old control heat for a week each, in turn."""

    @property
    def available(self) -> bool:
        return self.home.handed_over

    @property
    def is_on(self) -> bool:
        return self.home.trial_start is not None

    async def async_turn_on(self, **kwargs: Any) -> None:
        if not self.is_on:
            self.home.trial_start = (dt_util.now().date() + timedelta(days=1)).isoformat()
            self.home.changed()

    async def async_turn_off(self, **kwargs: Any) -> None:
        self.home.trial_start = None
        self.home.changed()
