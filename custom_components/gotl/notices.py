"""The repair notices. Each goes away by itself."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry

from .const import DOMAIN, THERMOMETER
from .link import Link
from .room import Room

_PATIENCE = timedelta(hours=1)


class Notices:
    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._shown: dict[str, tuple[str, dict[str, str]]] = {}
        self._lost_since: dict[str, datetime] = {}

    def update(self, now: datetime, link: Link, rooms: Sequence[Room], in_control: bool) -> None:
        """Show what is wrong now, and nothing else."""
        due = {}
        if link.failure:
            kind = "thermostat_took_over" if in_control else "service_away"
            due[kind] = kind, {"url": link.client.url, "cause": str(link.failure)}
        lost = {}
        for room in rooms:
            if room.room_c(now) is None:
                lost[room.config[THERMOMETER]] = "no_thermometer", room
            if not room.heater.state:
                lost[room.heater.entity_id] = "no_heater", room
        self._lost_since = {entity_id: self._lost_since.get(entity_id, now) for entity_id in lost}
        for entity_id, (kind, room) in lost.items():
            if now - self._lost_since[entity_id] >= _PATIENCE:
                due[f"{kind}_{room.id}"] = kind, {"room": room.title, "entity_id": entity_id}
        self._show(due)

    def clear(self) -> None:
        self._show({})

    def _show(self, due: dict[str, tuple[str, dict[str, str]]]) -> None:
        for issue_id in self._shown.keys() - due.keys():
            issue_registry.async_delete_issue(self._hass, DOMAIN, issue_id)
        for issue_id, (kind, placeholders) in due.items():
            if self._shown.get(issue_id) != (kind, placeholders):
                issue_registry.async_create_issue(
                    self._hass,
                    DOMAIN,
                    issue_id,
                    is_fixable=False,
                    severity=issue_registry.IssueSeverity.WARNING,
                    translation_key=kind,
                    translation_placeholders=placeholders,
                )
        self._shown = due
