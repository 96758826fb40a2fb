"""The last few rows of a zone."""

import operator
import struct

import numpy as np

from gotl.core.signals import Array, Zone
from gotl.core.state import Stateful

_DROP, _DROP_KNOWN, _MEANS_KNOWN, _INSTANTS_KNOWN = -4, -3, -2, -1


class History(Stateful):
    """Every value is finite, so that a plan can always be made. Flags say which were measured.

    The last row is the present step. Its means are those of the step before, held.
    """

    STATE = ("table",)

    def __init__(self, zone: Zone, depth: int) -> None:
        self._width = len(zone.columns)
        self.table = np.zeros((depth, self._width + 4))
        self._is_mean = np.array([False, *(not s.instant for s in zone.inputs), *[True] * 3, False])
        self._flag = np.where(self._is_mean[: self._width], _MEANS_KNOWN, _INSTANTS_KNOWN)
        count = len(self._is_mean)
        self._row = struct.Struct(f"{count}d")
        # From the row before and the new one: the instants of the first, the means of the second.
        self._ended = operator.itemgetter(*(np.arange(count) + count * self._is_mean).tolist())
        self.restored()

    def restored(self) -> None:
        self.table = np.array(self.table, dtype=np.float64, order="C")
        self.rows = self.table[:, : self._width]
        self._bytes = self.table.reshape(-1).view(np.uint8).data

    def append(self, values: list[float], drop_k: float, means: bool, instants: bool) -> None:
        """`means` and `instants` say whether those of the values were really measured."""
        known = drop_k == drop_k
        present = (*values, drop_k if known else 0.0, known, means, instants)
        # Plain bytes: NumPy takes three times as long for so little, in every step.
        table, size = self._bytes, self._row.size
        ended = self._ended(self._row.unpack_from(table, -size) + present)
        table[:-size] = table[size:]
        self._row.pack_into(table, -2 * size, *ended)
        self._row.pack_into(table, -size, *present)

    def skip(self, steps: int) -> None:
        for _ in range(min(steps, len(self.table))):
            self.append(self.rows[-1].tolist(), np.nan, means=False, instants=False)

    def repeat_backwards(self, row: int, known: bool) -> None:
        """Stand in for lags that were never seen."""
        self.table[:row] = self.table[row]
        if not known:
            self.table[:row, _DROP_KNOWN:] = 0

    def bridge(self, steps: int) -> None:
        """Replace the room temperatures guessed in the last `steps` steps by a straight line."""
        room_c = self.table[-steps - 2 :, 0]
        room_c[:] = np.linspace(room_c[0], room_c[-1], len(room_c))

    def doubt(self, steps: int) -> None:
        self.table[-steps:, _INSTANTS_KNOWN] = 0

    def measured(self) -> tuple[Array, Array]:
        """The rows, and the columns room, heating and drop, with NaN for what was not measured."""
        rows = np.where(self.table.take(self._flag, axis=1), self.rows, np.nan)
        water = rows.take((0, 1, 1), axis=1)
        water[:, 2] = np.where(self.table[:, _DROP_KNOWN], self.table[:, _DROP], np.nan)
        return rows, water
