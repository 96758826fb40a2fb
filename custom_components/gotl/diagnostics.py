"""What an owner can download and attach to a report of a problem."""

from homeassistant.components.diagnostics import async_redact_data
from homeassistant.const import CONF_TOKEN, CONF_URL
from homeassistant.core import HomeAssistant

from .client import Json
from .const import HOUSE_ID
from .home import GotlEntry


async def async_get_config_entry_diagnostics(hass: HomeAssistant, entry: GotlEntry) -> Json:
    """Without the token, and without the address and the house's id, which name the home."""
    home = entry.runtime_data
    failure, prices = home.link.failure, home.site.prices
    return {
        "data": async_redact_data(entry.data, {CONF_TOKEN, CONF_URL, HOUSE_ID}),
        "options": dict(entry.options),
        "rooms": {room.id: dict(room.config) for room in home.rooms},
        "control": home.control.value,
        "stored": home.stored(),
        "failure": failure and type(failure).__name__,
        "prices": {"problem": prices.problem, "known_until": prices.known_until},
        "devices": {
            device.entity_id: {
                "state": device.state and device.state.state,
                "calls_in_a_day": device.calls_in_a_day,
                "has_failed": device.has_failed,
            }
            for device in home.operation.devices
        },
        "answer": home.link.answer,
    }
