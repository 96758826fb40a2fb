"""A plant's readings over a run."""

from dataclasses import dataclass, field, replace
from datetime import timedelta

import pandas as pd

from gotl.core.recording import Recording
from gotl.core.signals import TANK_C, Array, Zone
from gotl.plants.base import Layout


@dataclass(frozen=True)
class Readings:
    """The true reading at the start of each step, and one more after the last.

    `values` has a row for each, which holds the `values` of that `Reading`.

    `commanded` has a row for each step: the supply's set point, and then the opening of each
    zone's valve in the order of the layout's `columns`. NaN stands for no command.
    """

    layout: Layout
    values: Array
    commanded: Array
    kpis: dict[str, float | None] = field(default_factory=dict)  # of a `Benchmarked` plant

    def after(self, days: int) -> "Readings":
        """The readings without their first `days`."""
        season = self.layout.season
        rest = replace(season, start=season.start + timedelta(days), days=season.days - days)
        first = season.steps - rest.steps
        layout = replace(self.layout, season=rest)
        return Readings(layout, self.values[first:], self.commanded[first:], self.kpis)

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

    def tank_c(self, steps: int) -> Array | None:
        """The tank's temperature at each step's start, if there is a tank."""
        names = self.layout.house_columns
        return self.values[:steps, names.index(TANK_C)] if TANK_C in names else None

    def supply_setpoints_c(self, steps: int) -> Array:
        return self.commanded[:steps, 0]

    def openings(self, zone: str, steps: int) -> Array:
        return self.commanded[:steps, 1 + list(self.layout.columns).index(zone)]

    def recording(self, zone: Zone) -> Recording:
        """A zone's season, to learn from."""
        season = self.layout.season
        table = self.zone_table(zone, season.steps)
        return Recording(zone, table, season.step_minutes, self.layout.notes)

    def _index(self, steps: int) -> pd.DatetimeIndex:
        season = self.layout.season
        return pd.date_range(season.start, periods=steps, freq=season.step, name="time")
