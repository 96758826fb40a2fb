"""κ, the weight of comfort against cost. Unless it is set, it follows the size of the prices.

Every function here is proportional to the prices, so every currency gives the same plans.
"""

import math
from collections.abc import Iterable
from statistics import median_high

import numpy as np

from gotl.config.controller import MAX_KAPPA, MpcSettings
from gotl.core.signals import Array

SPIKE_SHARE = 0.1  # of the steps


def kappa_of(mpc: MpcSettings, usual_price: float = 1.0) -> float:
    """`mpc.kappa`, or else `mpc.kappa_per_price` times the usual price."""
    return min(mpc.kappa_per_price * usual_price, MAX_KAPPA) if mpc.kappa is None else mpc.kappa


def price_size(prices: Array) -> float:
    """The mean magnitude of the prices that are not 0, with spikes cut off. 0 if there are none."""
    sizes = np.sort(np.abs(prices[prices != 0]))
    if not len(sizes):
        return 0.0
    highest = sizes[math.floor((1 - SPIKE_SHARE) * (len(sizes) - 1))]
    return float(np.minimum(sizes, highest).mean())


def usual_price(day_sizes: Iterable[float]) -> float:
    """The median of the days' `price_size`. It is 1 if no day had a price other than 0.

    Of two middle days the dearer counts, because too small a κ leaves rooms cold.
    """
    return median_high([size for size in day_sizes if size] or [1.0])


def season_price(prices: Array, step_minutes: int) -> float:
    """The `usual_price` of a series with a price for each step."""
    day = 1440 // step_minutes
    starts = range(0, max(len(prices) - day, 0) + 1, day)  # a part of a day would be biased
    return usual_price(price_size(prices[start : start + day]) for start in starts)
