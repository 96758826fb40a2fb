"""An open window, and the readings that it disturbs."""

import math
from collections.abc import Mapping

from gotl.control.sensing.input_sensors import WINDOW
from gotl.core.signals import Zone

_REBOUND_H = 0.5  # after an airing, the walls warm the air again by themselves


class Airing:
    """`rebound_steps` are how many more readings will show the airing, and not the room."""

    def __init__(self, zone: Zone, step_h: float) -> None:
        self._has_window = WINDOW not in zone.columns  # or else it is an input like any other
        self._rebound = math.ceil(_REBOUND_H / step_h)
        self.is_open, self.rebound_steps = False, 0

    def notice(self, measured: Mapping[str, float | None], was_open: bool) -> None:
        """Read the window. An airing disturbs the next reading, even if it has ended by then."""
        is_open = measured.get(WINDOW)
        self.is_open = self._has_window and (was_open if is_open is None else is_open > 0)
        if self.is_open:
            self.rebound_steps = self._rebound

    def disturbs(self, measured: Mapping[str, float | None], is_long: bool) -> bool:
        """Whether this step's reading is disturbed. After a long airing, the room is cold."""
        self.notice(measured, was_open=False)
        if self.is_open:
            return True
        if is_long or not self.rebound_steps:
            self.rebound_steps = 0
            return False
        self.rebound_steps -= 1
        return True
