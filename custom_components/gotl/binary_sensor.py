"""Whether the plan keeps the heat pump off for a blocked time."""

from homeassistant.components.binary_sensor import BinarySensorEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .const import BLOCKED
from .entity import HomeEntity
from .home import GotlEntry


async def async_setup_entry(
    hass: HomeAssistant, entry: GotlEntry, add: AddConfigEntryEntitiesCallback
) -> None:
    if BLOCKED in entry.options:
        add([Blocked(entry.runtime_data, "blocked")])


class Blocked(HomeEntity, BinarySensorEntity):
    @property
    def is_on(self) -> bool | None:
        return bool(self.forecast("blocked")[:1] == [1]) if self.answer else None
