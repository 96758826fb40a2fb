"""A plant's readings over a run."""

from dataclasses import dataclass, field

import pandas as pd

from gotl.core.recording import Recording
from gotl.core.signals import Array, Zone
from gotl.plants.base import Layout


@dataclass(frozen=True)
class Readings:
    """The true reading at the start of each step, and one more after the last.

    `values` has a row for each, which holds the `values` of that `Reading`.
    """

    layout: Layout
    values: Array
    kpis: dict[str, float | None] = field(default_factory=dict)  # of a `Benchmarked` plant

    def zone_table(self, zone: Zone, steps: int) -> pd.DataFrame:
        """A row per step: temperatures at its start, and the means over it."""
        columns = self.values[:, self.layout.spans[zone.name]].T
        series = {
            name: values[:steps] if name in zone.instants else values[1 : steps + 1]
            for name, values in zip(self.layout.columns[zone.name], columns, strict=True)
        }
        return pd.DataFrame(series, self._index(steps))

    def house_table(self, steps: int) -> pd.DataFrame:
        """A row per step, with what the house's meters showed at its end."""
        names = list(self.layout.house_columns)
        return pd.DataFrame(self.values[1 : steps + 1, : len(names)], self._index(steps), names)

    def recording(self, zone: Zone) -> Recording:
        """A zone's season, to learn from."""
        season = self.layout.season
        table = self.zone_table(zone, season.steps)
        return Recording(zone, table, season.step_minutes, self.layout.notes)

    def _index(self, steps: int) -> pd.DatetimeIndex:
        season = self.layout.season
        return pd.date_range(season.start, periods=steps, freq=season.step, name="time")
