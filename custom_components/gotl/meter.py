"""A sensor of power or of energy, read as the mean power of a step."""

from datetime import datetime, timedelta

from . import readings
from .const import STEP
from .journal import Journal

_MEMORY = timedelta(hours=6)  # a power meter may report every second


class Meter:
    def __init__(self, journal: Journal, entity_id: str | None) -> None:
        self._kw = journal.watch(entity_id, readings.power_kw, _MEMORY)
        self._kwh = journal.watch(entity_id, readings.energy_kwh, _MEMORY)

    def mean_kw(self, end: datetime) -> float | None:
        """Over the step that ends at `end`. None if the counter was reset in it."""
        before, after = self._kwh.at(end - STEP), self._kwh.at(end)
        if before is None or after is None:
            return self._kw.mean(end - STEP, end)
        return (after - before) / (STEP / timedelta(hours=1)) if after >= before else None
