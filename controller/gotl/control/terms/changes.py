"""A cost on changes of the heat. It steadies plans, and is not booked."""

from typing import NamedTuple

import numpy as np

from gotl.config.controller import MpcSettings
from gotl.core.signals import Array

_SHARE = 0.1  # of the cost of a step at full heat


class Changes(NamedTuple):
    """`weight · (variable − its value a step earlier)²`. The arrays have a value for each zone."""

    variable: str
    before: Array  # in the step before the plan
    weight: Array


def heat_changes(mpc: MpcSettings, before: Array, step_cost: Array) -> Changes:
    """A slow floor hides quick changes, so without a cost on them the heat swings."""
    if mpc.change_cost is None:
        return Changes("heat", before, _SHARE * step_cost)
    return Changes("heat", before, np.full(len(before), mpc.change_cost))
