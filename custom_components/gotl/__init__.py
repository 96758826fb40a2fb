"""Heating by gotl. `gotl serve` learns and plans, and this integration measures and switches."""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant

from .home import GotlEntry, Home
from .storage import HomeStore, migrate_entry

PLATFORMS = [
    Platform.BINARY_SENSOR,
    Platform.CLIMATE,
    Platform.NUMBER,
    Platform.SENSOR,
    Platform.SWITCH,
]


async def async_setup_entry(hass: HomeAssistant, entry: GotlEntry) -> bool:
    """It succeeds without the service too, because the plain thermostat must then run."""
    store = HomeStore(hass, entry)
    entry.runtime_data = home = Home(hass, entry, store, await store.async_load() or {})
    home.start()
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    entry.async_on_unload(entry.add_update_listener(_reload))
    return True


async def async_migrate_entry(hass: HomeAssistant, entry: GotlEntry) -> bool:
    if entry.version == 1:
        migrate_entry(hass, entry)
    return True


async def async_unload_entry(hass: HomeAssistant, entry: GotlEntry) -> bool:
    await entry.runtime_data.stop()
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: GotlEntry) -> None:
    """The service keeps what it has learned, and a new entry finds it again."""
    await HomeStore(hass, entry).async_remove()


async def _reload(hass: HomeAssistant, entry: GotlEntry) -> None:
    hass.config_entries.async_schedule_reload(entry.entry_id)
