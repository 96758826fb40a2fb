"""A charge for the highest step of power from the grid in each calendar month."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from gotl.control.daily import step_of_day
from gotl.control.terms.base import Steps, Term
from gotl.control.terms.costs import Highest
from gotl.core.signals import SURPLUS

_KEPT_A_DAY = 0.85  # of an hour's unplanned power, so that a weekend does not wipe out the week


class Peak(Term):
    """Only power above the month's peak so far costs anything.

    Plans keep clear of that peak by what they have lately overlooked at that time of day: other
    loads, and their models' errors. Or else each overshoot would become the next plan's allowance.

    Attributes:
        month: Of the last recorded step, such as `2027-01`.
        peak_kw: The highest power so far in that month.
        other_kw: For each step of a day, what was lately bought beyond the models' heating.
    """

    name, is_money, remembers = "peak", True, True
    STATE = {"month": "month", "peak_kw": "peak_kw", "other_kw": "other_kw"}

    def __init__(self, per_kw: float, step_minutes: int) -> None:
        self._per_kw, self._step_minutes = per_kw, step_minutes
        self.month, self.peak_kw, self.other_kw = "", 0.0, np.zeros(1440 // step_minutes)

    def record(self, start: datetime, bought_kw: float, other_kw: float) -> None:
        if (month := f"{start:%Y-%m}") != self.month:
            self.month, self.peak_kw = month, 0.0
        self.peak_kw, slot = max(self.peak_kw, bought_kw), step_of_day(start, self._step_minutes)
        self.other_kw[slot] = other_kw + _KEPT_A_DAY * max(self.other_kw[slot] - other_kw, 0.0)

    def costs(self, steps: Steps) -> Iterator[Highest]:
        times = steps.times
        months = times.astype("datetime64[M]")
        for month in np.unique(months):
            within, price = months == month, self._per_kw
            above_kw = np.where(within, self.peak_kw * (str(month) == self.month), np.inf)
            above_kw += steps.house.get(SURPLUS, 0.0)
            if steps.is_plan:
                slots = step_of_day(steps.start, self._step_minutes) + np.arange(len(times))
                above_kw -= self.other_kw.take(slots, mode="wrap")
                # A higher peak serves the rest of the month, and a plan sees only its own part of
                # that gain. At the whole charge, it would leave the rooms cold for weeks.
                left_h = (month + 1 - times[within][0]) / np.timedelta64(1, "h")
                price *= within[:-1].sum() * steps.step_h / left_h
            yield Highest("house_bought_kw", above_kw, price)
