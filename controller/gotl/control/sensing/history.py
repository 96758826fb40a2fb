"""The last few steps of a zone."""

import math

import numpy as np

from gotl.core.signals import Array, Zone
from gotl.core.state import Stateful


class History(Stateful):
    """A row for each step, with the columns of the zone. The last row is the present step.

    Every value is finite, so that a plan can always be made, and flags say which were measured.
    Room and neighbour temperatures are instants, read at a step's start. The other inputs are
    means, which are known only at its end, so the last row holds those of the step before.
    """

    STATE = {
        "rows": "rows",
        "drop_k": "drop_k",
        "drop_known": "drop_known",
        "means_known": "means_known",
        "instants_known": "instants_known",
    }

    def __init__(self, zone: Zone, depth: int) -> None:
        self.rows = np.zeros((depth, len(zone.columns)))
        self.drop_k = [0.0] * depth  # of the water, from inlet to outlet
        self.drop_known = [False] * depth
        self.means_known, self.instants_known = [False] * depth, [False] * depth
        self._is_mean = np.array([name not in zone.instants for name in zone.columns])
        self.restored()

    def restored(self) -> None:
        self.room_c, self.heating = self.rows.T[:2]  # views of the rows

    def append(self, row: list[float], drop_k: float, means: bool, instants: bool) -> None:
        """End the present step with the means in `row`, and start the next with its instants.

        `means` and `instants` say whether those were really measured. `drop_k` may be NaN.
        """
        rows, drop_known = self.rows, not math.isnan(drop_k)
        rows[:-1] = rows[1:]
        rows[-1] = row
        np.copyto(rows[-2], rows[-1], where=self._is_mean)
        drop_k = drop_k if drop_known else 0.0
        self.drop_k = [*self.drop_k[1:-1], drop_k, drop_k]
        self.drop_known = [*self.drop_known[1:-1], drop_known, drop_known]
        self.means_known = [*self.means_known[1:-1], means, means]
        self.instants_known = [*self.instants_known[1:], instants]

    def skip(self, steps: int) -> None:
        """Add steps of which nothing was measured."""
        for _ in range(min(steps, len(self.rows))):
            self.append(self.rows[-1].tolist(), math.nan, means=False, instants=False)

    def repeat_backwards(self, row: int, known: bool) -> None:
        """Let a row stand in for all before it, which were never seen."""
        self.rows[:row] = self.rows[row]
        count = len(self.rows) + row
        self.drop_k[:row] = [self.drop_k[row]] * count
        for flags in (self.drop_known, self.means_known, self.instants_known):
            flags[:row] = [known and flags[row]] * count

    def interpolate(self, steps: int) -> None:
        """Replace the room temperatures guessed in the last `steps` steps by a straight line."""
        room_c = self.room_c[-steps - 2 :]
        room_c[:] = np.linspace(room_c[0], room_c[-1], len(room_c))

    def correct_heating(self, heating: list[float]) -> None:
        """Replace the heating of the last steps that have ended."""
        self.heating[-len(heating) - 1 :] = [*heating, heating[-1]]

    def doubt(self, steps: int) -> None:
        """Keep the instants of the last steps out of what is learned."""
        self.instants_known[-steps:] = [False] * min(steps, len(self.rows))

    def measured(self) -> tuple[Array, Array]:
        """The rows, and the columns room, heating and drop, with NaN for what was not measured."""
        rows = self.rows.copy()
        if not (all(self.means_known) and all(self.instants_known)):
            rows[np.outer(np.logical_not(self.means_known), self._is_mean)] = np.nan
            rows[np.outer(np.logical_not(self.instants_known), ~self._is_mean)] = np.nan
        drop_k = np.where(self.drop_known, self.drop_k, np.nan)
        return rows, np.column_stack([rows[:, :2], drop_k])
