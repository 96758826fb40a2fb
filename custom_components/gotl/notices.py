"""The repair notices. Each goes away by itself."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry

from .const import DOMAIN, THERMOMETER
from .link import Link
from .room import Room

_PATIENCE = timedelta(hours=1)
_HEAT_PATIENCE = timedelta(hours=3)  # a utility may block a heat pump for so long
# How the service's faults begin.
_STUCK, _NO_HEAT, _COLD = "room_c is stuck", "heat is not arriving", "the room stays far below"


class Notices:
    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._shown: dict[str, tuple[str, dict[str, str]]] = {}
        self._lost_since: dict[tuple[str, str], datetime] = {}

    def update(self, now: datetime, link: Link, rooms: Sequence[Room], in_control: bool) -> None:
        """Show what is wrong now, and nothing else."""
        due = {}
        if link.failure:
            kind = "thermostat_took_over" if in_control else "service_away"
            due[kind] = kind, {"url": link.client.url, "cause": str(link.failure)}
        lost = {}
        for room in rooms:
            zones = link.answer["zones"] if link.answer and not link.failure else {}
            faults = zones[room.name]["faults"] if room.name in zones else []
            if room.room_c() is None or _STUCK in faults:
                lost["no_thermometer", room.id] = room, room.config[THERMOMETER]
            if not room.heater.state:
                lost["no_heater", room.id] = room, room.heater.entity_id
            elif in_control and any(fault.startswith((_NO_HEAT, _COLD)) for fault in faults):
                lost["no_heat", room.id] = room, room.heater.entity_id
        self._lost_since = {key: self._lost_since.get(key, now) for key in lost}
        for (kind, id), (room, entity_id) in lost.items():
            patience = _HEAT_PATIENCE if kind == "no_heat" else _PATIENCE
            if now - self._lost_since[kind, id] >= patience:
                due[f"{kind}_{id}"] = kind, {"room": room.title, "entity_id": entity_id}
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
