"""What outlasts a restart, and how the entries and the storage of version 1 are converted."""

from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, split_entity_id
from homeassistant.helpers.storage import Store

from . import const
from .client import Json

VERSION = 2


class HomeStore(Store[Json]):
    """The owner's wishes, and what the devices had before gotl."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        super().__init__(hass, VERSION, f"{const.DOMAIN}.{entry.entry_id}")

    async def _async_migrate_func(self, major: int, minor: int, data: Json) -> Json:
        """Version 1 kept only the mode of a thermostat."""
        as_found: dict[str, Any] = {
            entity_id: {"mode": found} if isinstance(found, str) else found
            for entity_id, found in data.get("as_found", {}).items()
        }
        return data | {"as_found": as_found}


def migrate_entry(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Version 1 asked only whether to leave a heater on, and not what it is.

    A switch that was to be turned off may be a bare heater. So it gets no kind, and is turned off
    as before until the owner answers the notice.
    """
    for room in list(entry.subentries.values()):
        data = dict(room.data)
        is_valve = split_entity_id(data[const.HEATER])[0] == "valve"
        if data.pop("open_when_stopped", False) and not is_valve:
            data[const.KIND] = const.Kind.LIMITED.value
        hass.config_entries.async_update_subentry(entry, room, data=data)
    hass.config_entries.async_update_entry(entry, version=VERSION)
