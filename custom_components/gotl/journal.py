"""Keeps a timeline of each entity that gotl reads: live, and from the recorder before that."""

import logging
from collections import defaultdict
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from homeassistant.components.recorder import history
from homeassistant.components.recorder.db_schema import RecorderRuns, States
from homeassistant.core import (
    CALLBACK_TYPE,
    Event,
    EventStateChangedData,
    HomeAssistant,
    State,
    callback,
)
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.helpers.recorder import get_instance, session_scope
from homeassistant.util import dt as dt_util

from .const import MEMORY
from .timeline import Timeline

_LOGGER = logging.getLogger(__name__)
_DAY = timedelta(days=1)

Gap = tuple[datetime, datetime]


class _Watch(NamedTuple):
    read: Callable[[State], float | None]
    timeline: Timeline
    memory: timedelta


class Journal:
    """Call `watch` for each value, and then `start`."""

    def __init__(self, hass: HomeAssistant) -> None:
        self._hass = hass
        self._watches: dict[str, list[_Watch]] = defaultdict(list)

    def watch(
        self,
        entity_id: str | None,
        read: Callable[[State], float | None],
        memory: timedelta = MEMORY,
    ) -> Timeline:
        """The timeline of what `read` makes of the entity's states. Without one it stays empty."""
        timeline = Timeline()
        if entity_id:
            self._watches[entity_id].append(_Watch(read, timeline, memory))
        return timeline

    def start(self, changed: Callable[[str], None]) -> CALLBACK_TYPE:
        """Follow the entities, and tell `changed` of each new value. Returns what ends that."""

        @callback
        def note(event: Event[EventStateChangedData]) -> None:
            entity_id = event.data["entity_id"]
            if self._note(entity_id, event.data["new_state"], event.time_fired):
                changed(entity_id)

        for entity_id in self._watches:
            if state := self._hass.states.get(entity_id):
                self._note(entity_id, state, state.last_updated)
        return async_track_state_change_event(self._hass, list(self._watches), note)

    async def recall(self) -> None:
        """Add the recorder's history, if there is a recorder."""
        if "recorder" not in self._hass.config.components:
            return
        recorder, now = get_instance(self._hass), dt_util.utcnow()
        try:
            gaps = await recorder.async_add_executor_job(self._downtimes, now)
            for entity_id, watches in self._watches.items():
                recorded = await recorder.async_add_executor_job(
                    self._recorded, entity_id, now, gaps
                )
                for watch, earlier in zip(watches, recorded, strict=True):
                    watch.timeline.prepend(earlier)
        except Exception:  # the heating must start without it
            _LOGGER.exception("The recorder's history cannot be read")

    def tidy(self, now: datetime) -> None:
        for watches in self._watches.values():
            for watch in watches:
                watch.timeline.forget(now - watch.memory)

    def _note(self, entity_id: str, state: State | None, time: datetime) -> bool:
        is_new = False
        for read, timeline, _ in self._watches[entity_id]:
            value = read(state) if state else None
            is_new |= value != timeline.latest
            timeline.add(time, value)
        return is_new

    def _downtimes(self, now: datetime) -> list[Gap]:
        """From the last state of any entity before each start of Home Assistant, to that start.

        The recorder's own end of a run will not do: after a crash it is the next run's start.
        """
        gaps = []
        with session_scope(hass=self._hass, read_only=True) as session:
            starts = session.query(RecorderRuns.start).filter(RecorderRuns.start > now - MEMORY)
            for (stored,) in starts.order_by(RecorderRuns.start).all():
                start, written = stored.replace(tzinfo=stored.tzinfo or UTC), States.last_updated_ts
                earlier = session.query(written).filter(written < start.timestamp())
                if last := earlier.order_by(written.desc()).limit(1).scalar():
                    gaps.append((dt_util.utc_from_timestamp(last), start))
        return gaps

    def _recorded(self, entity_id: str, now: datetime, gaps: list[Gap]) -> list[Timeline]:
        """A day at a time, because a talkative sensor's states would fill a small computer."""
        watches = self._watches[entity_id]
        timelines = [Timeline() for _ in watches]
        start = now - max(watch.memory for watch in watches)
        while start < now:
            found = history.get_significant_states(
                self._hass, start, start + _DAY, [entity_id], significant_changes_only=False
            )
            for state in found.get(entity_id, ()):
                assert isinstance(state, State)
                for watch, timeline in zip(watches, timelines, strict=True):
                    timeline.add(state.last_updated, watch.read(state))
            start += _DAY
        for timeline in timelines:
            for gap in gaps:
                timeline.blank(*gap)
        return timelines
