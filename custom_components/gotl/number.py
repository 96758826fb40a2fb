"""The dial from thrifty to comfortable."""

from homeassistant.components.number import NumberEntity, NumberMode
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback

from .entity import HomeEntity
from .home import GotlEntry
from .tuning import MOST_COMFORT


async def async_setup_entry(
    hass: HomeAssistant, entry: GotlEntry, add: AddConfigEntryEntitiesCallback
) -> None:
    add([ComfortDial(entry.runtime_data, "comfort")])


class ComfortDial(HomeEntity, NumberEntity):
    _attr_native_min_value = 0
    _attr_native_max_value = MOST_COMFORT
    _attr_native_step = 1
    _attr_mode = NumberMode.SLIDER

    @property
    def native_value(self) -> float:
        return self.home.comfort

    async def async_set_native_value(self, value: float) -> None:
        self.home.comfort = value
        self.home.changed()
