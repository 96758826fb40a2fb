"""A zone's recorded history, wherever it came from."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gotl.core.signals import Array, Zone


@dataclass(frozen=True)
class Recording:
    """`table` has a row per step, none left out, indexed by the step's start.

    Its columns are those of `Zone`. What is unknown is NaN, and no model learns across it.
    `notes` tell the user what was dropped or assumed.
    """

    zone: Zone
    table: pd.DataFrame
    step_minutes: int
    notes: tuple[str, ...] = ()

    def rows(self) -> Array:
        """The room temperature and the inputs, as the models take them."""
        return np.ascontiguousarray(self.table[list(self.zone.columns)], dtype=np.float64)
