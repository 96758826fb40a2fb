"""What all entities share: a device for the house, and one for each room."""

from homeassistant.helpers.device_registry import DeviceEntryType, DeviceInfo
from homeassistant.helpers.dispatcher import async_dispatcher_connect
from homeassistant.helpers.entity import Entity

from .client import Json
from .const import APP, DOMAIN
from .home import UPDATED, Home
from .room import Room


class HomeEntity(Entity):
    """`key` names its translation, and makes its unique id."""

    _attr_has_entity_name = True
    _attr_should_poll = False

    def __init__(self, home: Home, key: str) -> None:
        self.home, self._attr_translation_key = home, key
        self._attr_unique_id = f"{home.entry.entry_id}_{key}"
        app = home.entry.data.get(APP)  # a browser cannot reach its address
        self._attr_device_info = DeviceInfo(
            identifiers={(DOMAIN, home.entry.entry_id)},
            name="gotl",
            entry_type=DeviceEntryType.SERVICE,
            configuration_url=f"homeassistant://app/{app}" if app else home.link.client.url,
        )

    @property
    def answer(self) -> Json:
        """The service's latest answer. It is empty while the service is away."""
        link = self.home.link
        return link.answer if link.answer and not link.failure else {}

    def forecast(self, name: str) -> list[float]:
        """A series that the plans went by, from the present step on."""
        return self.answer.get("forecast", {}).get(name) or []

    async def async_added_to_hass(self) -> None:
        self._follow(UPDATED)

    def _follow(self, signal: str) -> None:
        self.async_on_remove(async_dispatcher_connect(self.hass, signal, self.async_write_ha_state))


class RoomEntity(HomeEntity):
    def __init__(self, home: Home, room: Room, key: str) -> None:
        super().__init__(home, key)
        self.room, self._attr_unique_id = room, f"{room.id}_{key}"
        self._attr_device_info = DeviceInfo(identifiers={(DOMAIN, room.id)}, name=room.title)

    @property
    def zone(self) -> Json:
        """The room's part of the answer."""
        return self.answer["zones"][self.room.name] if self.answer else {}
