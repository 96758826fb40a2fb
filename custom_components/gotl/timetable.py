"""The week of a `schedule` helper, which its state shows only for the present."""

from datetime import datetime, time, timedelta
from typing import NamedTuple

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from . import actions, readings
from .const import STEP
from .journal import Journal

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MINUTE = timedelta(minutes=1)


class Block(NamedTuple):
    """`temperature_c` is from the block's own data, if that has a `temperature`."""

    start: time
    end: time
    temperature_c: float | None


class Timetable:
    """The last week that was read serves on while the helper gives none."""

    def __init__(self, hass: HomeAssistant, journal: Journal, entity_id: str | None) -> None:
        self._hass, self.entity_id = hass, entity_id
        self._days: list[list[Block]] = []
        # So that the journal tells of any change of the helper, and the week is read again.
        journal.watch(entity_id, lambda state: state.last_updated.timestamp(), STEP)

    @property
    def is_known(self) -> bool:
        return bool(self._days)

    async def refresh(self) -> None:
        if not self.entity_id:
            return
        response = await actions.ask(
            self._hass, "schedule", "get_schedule", entity_id=self.entity_id
        )
        if week := response.get(self.entity_id):
            self._days = [[self._block(row) for row in week[day]] for day in _WEEKDAYS]

    def at(self, moment: datetime) -> Block | None:
        """The block that holds `moment`, by the local clock."""
        local = dt_util.as_local(moment)
        blocks = self._days[local.weekday()] if self._days else []
        return next((block for block in blocks if block.start <= local.time() < block.end), None)

    def touches(self, start: datetime) -> bool:
        """Whether any part of the step from `start` lies in a block."""
        return any(self.at(start + k * _MINUTE) for k in range(STEP // _MINUTE))

    def next_change(self, now: datetime) -> datetime:
        """When the schedule next asks for something else, or in a day if that is sooner."""

        def wish(moment: datetime) -> tuple[float | None] | None:
            block = self.at(moment)
            return block and (block.temperature_c,)

        minutes = [now.replace(second=0, microsecond=0) + k * _MINUTE for k in range(1, 24 * 60)]
        return next((minute for minute in minutes if wish(minute) != wish(now)), minutes[-1])

    def _block(self, row: dict) -> Block:
        unit = self._hass.config.units.temperature_unit
        temperature_c = readings.celsius(row.get("data", {}).get("temperature"), unit)
        return Block(row["from"], row["to"], temperature_c)
