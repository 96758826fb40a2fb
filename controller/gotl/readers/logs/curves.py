"""Signals between their samples: values at instants, and exact means over steps."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gotl.core.signals import Array

_BLOCK_STEPS = 5000  # bounds the memory that a mean takes
_NEARBY_ROWS = 9


@dataclass(frozen=True)
class Staircase:
    """`values[i]` holds from `edges_s[i]` to `edges_s[i + 1]`. NaN and all outside are unknown."""

    edges_s: Array
    values: Array

    def at(self, time_s: Array) -> Array:
        place = np.searchsorted(self.edges_s, time_s, side="right") - 1
        inside = (place >= 0) & (place < len(self.values))
        found = np.full(len(time_s), np.nan)
        found[inside] = self.values[place[inside]]
        return found

    def means(self, edges_s: Array, weight: "Staircase | None" = None) -> Array:
        """A step with any unknown part is unknown. Where the weight is nil, the plain mean."""
        starts = range(0, len(edges_s) - 1, _BLOCK_STEPS)
        return np.concatenate(
            [self._means(edges_s[i : i + _BLOCK_STEPS + 1], weight) for i in starts]
        )

    def _means(self, edges_s: Array, weight: "Staircase | None") -> Array:
        curves = [self, weight] if weight else [self]
        inner = [c.edges_s[slice(*np.searchsorted(c.edges_s, edges_s[[0, -1]]))] for c in curves]
        cuts = np.unique(np.concatenate([edges_s, *inner]))
        firsts = np.searchsorted(cuts, edges_s[:-1])
        values, shares = self.at(cuts[:-1]), np.diff(cuts) / (edges_s[1] - edges_s[0])
        plain = np.add.reduceat(values * shares, firsts)
        if weight:
            shares *= weight.at(cuts[:-1])
            total = np.add.reduceat(shares, firsts)
            np.divide(np.add.reduceat(values * shares, firsts), total, out=plain, where=total != 0)
        # Rounding must not move a mean past its values: heating that stays on is exactly 1.
        low, high = np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)
        return np.clip(plain, low, high)


def usual_interval_s(time_s: Array) -> float:
    return float(np.median(np.diff(time_s))) if len(time_s) > 1 else 0.0


def usual_lengths_s(start_s: Array) -> Array:
    """The longer of the usual intervals before and after each row: hours may go on in quarters."""
    if len(start_s) < 2:
        return np.full(len(start_s), 3600.0)
    intervals = pd.Series(np.diff(start_s))
    usual = intervals.rolling(min(_NEARBY_ROWS, len(intervals))).median().to_numpy()
    before = pd.Series(usual).bfill().to_numpy()
    after = pd.Series(usual).shift(1 - min(_NEARBY_ROWS, len(intervals))).ffill().to_numpy()
    return np.append(np.maximum(before, after), before[-1])


def held(time_s: Array, values: Array, usual_s: float, reach_s: float) -> Staircase:
    """Each sample holds until the next, or for `usual_s` if the next is beyond `reach_s`."""
    cut = np.flatnonzero(np.diff(time_s) > reach_s) + 1
    edges = np.insert(time_s, cut, time_s[cut - 1] + usual_s)
    return Staircase(np.append(edges, time_s[-1] + usual_s), np.insert(values, cut, np.nan))


def held_backwards(time_s: Array, values: Array, usual_s: float, reach_s: float) -> Staircase:
    """The same for samples that describe the interval before them."""
    mirrored = held(-time_s[::-1], values[::-1], usual_s, reach_s)
    return Staircase(-mirrored.edges_s[::-1], mirrored.values[::-1].copy())


def interpolated(time_s: Array, values: Array, at_s: Array, reach_s: float) -> Array:
    """Straight lines between samples that are at most `reach_s` apart."""
    after = np.minimum(np.searchsorted(time_s, at_s), len(time_s) - 1)
    known = (time_s[after] == at_s) | (time_s[after] - time_s[np.maximum(after - 1, 0)] <= reach_s)
    return np.where(known, np.interp(at_s, time_s, values, left=np.nan, right=np.nan), np.nan)
