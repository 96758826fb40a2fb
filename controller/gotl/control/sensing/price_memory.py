"""The usual price in a running house, for a κ that is not set."""

from datetime import datetime

import numpy as np

from gotl.control.terms.kappa import SPIKE_SHARE, price_size, usual_price
from gotl.core.signals import Array
from gotl.core.state import Stateful

_DAYS = 7
_NEW_LEVEL = 3.0  # times the usual price, or a third of it
_MAX_DEARNESS = 5.0  # of most coming prices, over the usual one


class PriceMemory(Stateful):
    """The magnitude of the last day's prices, and the size of each day before. 0 is unknown."""

    STATE = {"recent": "_recent", "days": "_days", "day_end_minute": "_day_end_minute"}

    def __init__(self, step_minutes: int) -> None:
        self._step_minutes = step_minutes
        self._recent, self._days = np.zeros(1440 // step_minutes), np.zeros(_DAYS)
        self._day_end_minute = 0

    def note(self, coming: Array, time: datetime) -> None:
        """Take in the prices from the step at `time` on. The same step may be noted again."""
        minute = 1440 * time.toordinal() + 60 * time.hour + time.minute
        if minute >= self._day_end_minute:
            if size := price_size(self._recent):
                self._days = np.append(self._days[1:], size)
            self._day_end_minute = minute + 1440
        self._recent[minute % 1440 // self._step_minutes] = abs(coming.item(0))
        if self._days.any() and self._has_new_level(coming):
            self._days, self._day_end_minute = np.zeros(_DAYS), minute + 1440

    def usual(self, coming: Array) -> float:
        """The usual price of the past days, or on the first day that of all prices in sight.

        Where most `coming` prices are far above it, a room cannot wait for cheaper ones. The usual
        price then rises at once, which also keeps a house warm on the day of a new currency.
        """
        sizes = self._days.tolist() if self._days.any() else [price_size(self._in_sight(coming))]
        return max(usual_price(sizes), float(np.median(np.abs(coming))) / _MAX_DEARNESS)

    def _in_sight(self, coming: Array) -> Array:
        return np.concatenate((self._recent, np.abs(coming[1:])))

    def _has_new_level(self, coming: Array) -> bool:
        """Whether a day's prices and the coming ones are far from the usual, as in a new currency.

        One cheap or dear day is not, because the prices before it or after it are in sight.
        """
        ratios = self._in_sight(coming) / usual_price(self._days.tolist())
        ratios = ratios[ratios > 0]
        far = int(max((ratios > _NEW_LEVEL).sum(), (ratios < 1 / _NEW_LEVEL).sum()))
        return len(ratios) > len(self._recent) / 2 and far > (1 - SPIKE_SHARE) * len(ratios)
