"""The repair notices. Each goes away by itself."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry

from .const import DOMAIN, THERMOMETER
from .link import Link
from .room import Room
from .site import Site

_AT_ONCE, _PATIENCE = timedelta(0), timedelta(hours=1)
_HEAT_PATIENCE = timedelta(hours=3)  # a utility may block a heat pump for so long
# How the service's faults begin.
_STUCK, _NO_HEAT, _COLD = "room_c is stuck", "heat is not arriving", "the room stays far below"


class Problem(NamedTuple):
    """`kind` is the translation key. The notice comes once it has lasted for `patience`."""

    id: str
    kind: str
    patience: timedelta
    placeholders: dict[str, str]


class Notices:
    def __init__(self, hass: HomeAssistant, link: Link, site: Site, rooms: Sequence[Room]) -> None:
        self._hass, self._link, self._site, self._rooms = hass, link, site, rooms
        self._shown: dict[str, tuple[str, dict[str, str]]] = {}
        self._since: dict[str, datetime] = {}

    def update(self, now: datetime, in_control: bool) -> None:
        """Show what is wrong now, and nothing else."""
        problems = [*self._of_the_house(in_control)]
        for room in self._rooms:
            for kind, patience, entity_id in self._of_a_room(room, in_control):
                placeholders = {"room": room.title, "entity_id": entity_id}
                problems.append(Problem(f"{kind}_{room.id}", kind, patience, placeholders))
        self._since = {problem.id: self._since.get(problem.id, now) for problem in problems}
        due = (problem for problem in problems if now - self._since[problem.id] >= problem.patience)
        self._show({problem.id: (problem.kind, problem.placeholders) for problem in due})

    def _of_the_house(self, in_control: bool) -> Iterator[Problem]:
        link, site = self._link, self._site
        if link.failure:
            kind = "thermostat_took_over" if in_control else "service_away"
            yield Problem(
                kind, kind, _AT_ONCE, {"url": link.client.url, "cause": str(link.failure)}
            )
        if site.supply and site.supply.problem:
            yield _about("wrong_supply", site.supply.entity_id, _AT_ONCE)
        if site.prices.problem and site.prices.entity_id:
            yield _about(site.prices.problem, site.prices.entity_id)
        for device in (site.supply, site.tank):
            if device and (not device.state or device.has_failed):
                yield _about("no_device", device.entity_id)
        for timetable in (site.blocked, *(room.setpoints.schedule for room in self._rooms)):
            if timetable.entity_id and not timetable.is_known:
                yield _about("no_schedule", timetable.entity_id)

    def _of_a_room(self, room: Room, in_control: bool) -> Iterator[tuple[str, timedelta, str]]:
        link, heater = self._link, room.heater
        zones = link.answer["zones"] if link.answer and not link.failure else {}
        faults = zones[room.name]["faults"] if room.name in zones else []
        if room.room_c() is None or _STUCK in faults:
            yield "no_thermometer", _PATIENCE, room.config[THERMOMETER]
        if heater and room.needs_kind:
            yield "no_kind", _AT_ONCE, heater.entity_id
        if heater and (not heater.state or heater.has_failed):
            yield "no_heater", _PATIENCE, heater.entity_id
        elif in_control and any(fault.startswith((_NO_HEAT, _COLD)) for fault in faults):
            device = heater or self._site.supply
            yield "no_heat", _HEAT_PATIENCE, device.entity_id if device else ""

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


def _about(kind: str, entity_id: str, patience: timedelta = _PATIENCE) -> Problem:
    return Problem(f"{kind}_{entity_id}", kind, patience, {"entity_id": entity_id})
