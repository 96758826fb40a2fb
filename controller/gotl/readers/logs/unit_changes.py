"""Finds where a sensor changes its unit part-way through a log, and undoes that."""

import itertools
from typing import NamedTuple

import numpy as np

from gotl.core.signals import Array
from gotl.core.units import Unit, units_of
from gotl.readers.logs.stamps import DAY_S

_LEAST_STEP_K = 15.0
ACROSS_A_GAP_K = 20.0  # weather alone could make less
_LEFT_K = 2.0  # of a step once it is converted, and as much again for each hour between samples
_BOILER_C = 75.0  # water that jumps to less than this has merely been heated
_LEAST_SAMPLES = 4  # on each side of a change


class Change(NamedTuple):
    """The samples from `first` to before `end` are in another unit than the stated one."""

    first: int
    end: int
    to_stated: Unit


def of_temperature(time_s: Array, values: Array, stated: Unit, water: bool) -> list[Change]:
    """Steps that vanish when each side is read in its own unit, as from -2 °C to 28.4 °F."""
    steps_k, intervals_s = np.abs(np.diff(values)) * stated.factor, np.diff(time_s)
    least_k = np.where(intervals_s > 3 * 3600, ACROSS_A_GAP_K, _LEAST_STEP_K)
    found: list[tuple[int, Unit, Unit]] = []
    cuts = (np.flatnonzero((steps_k > least_k) & (intervals_s <= DAY_S)) + 1).tolist()
    for start, at, end in zip([0, *cuts], cuts, [*cuts[1:], len(values)], strict=False):
        if min(at - start, end - at) < _LEAST_SAMPLES:
            continue
        day = np.searchsorted(time_s, time_s[[at - 1, at]] + [-DAY_S, DAY_S])
        sides = values[max(day[0], start) : at], values[at : min(day[1], end)]
        if water and max(map(np.median, sides)) < _BOILER_C:
            continue
        left_k = {
            (before, after): abs(before.convert(values[at - 1]) - after.convert(values[at]))
            for before, after in itertools.permutations(units_of("degC"), 2)
            if stated in (before, after) and (not found or found[-1][2] == before)
        }
        pair = min(left_k, key=lambda pair: left_k[pair])
        weather_k = min(_LEFT_K * (1 + intervals_s[at - 1] / 3600), steps_k[at - 1] / 3)
        # A sensor that has died does not move.
        if left_k[pair] < weather_k and (water or all(map(np.ptp, sides))):
            found.append((at, *pair))
    if not found:
        return []
    edges = [0, *(at for at, _, _ in found), len(values)]
    units = [found[0][1], *(after for _, _, after in found)]
    return [
        Change(first, end, _between(unit, stated))
        for (first, end), unit in zip(itertools.pairwise(edges), units, strict=True)
        if unit != stated
    ]


def _between(unit: Unit, to: Unit) -> Unit:
    return Unit(unit.name, to.name, unit.factor / to.factor, (unit.offset - to.offset) / to.factor)


def of_scale(time_s: Array, values: Array, factor: float, keep_large: bool) -> list[Change]:
    """One change of scale by `factor`, as from W to kW, found in the days' peaks.

    With `keep_large`, the part with the large numbers is in the stated unit, else the other.
    """
    days = np.flatnonzero(np.diff(time_s // DAY_S, prepend=-np.inf))
    if not len(peaks := (peaks := np.maximum.reduceat(values, days))[peaks > 0]):
        return []
    large = np.flatnonzero(values > peaks.max() / factor * 4)
    rises = len(values) - large[-1] < large[0]  # the small part comes first
    at = int(large[0] if rises else large[-1] + 1)
    small, rest = (values[:at], values[at:]) if rises else (values[at:], values[:at])
    on = small[small > 0]
    if len(on) < 3 * _LEAST_SAMPLES or not 0.4 < on.max() * factor / rest.max() < 2.5:
        return []
    # Standing by all summer also takes a thousandth of full output, but so it does in winter.
    like_small = (rest > on.max() / 3) & (rest < on.max() * 3)
    if (like_small.mean() > 0.02 and on.max() < 30 * on.min()) or np.ptp(small) < on.max() / 2:
        return []
    first, end = (0, at) if rises == keep_large else (at, len(values))
    return [Change(first, end, _times(factor if keep_large else 1 / factor))]


def of_meter(time_s: Array, totals: Array, wh_each: float | None) -> list[Change]:
    """A total that goes on a thousand times larger or smaller.

    `wh_each` is the stated unit in Wh, if it is one of energy. The part in which that gives a
    house's heating, of some kW, is then in the stated unit, and else the first part.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        thousands = np.log10(totals[1:] / totals[:-1]) / 3
        cuts = np.flatnonzero(np.abs(np.abs(thousands) - 1) < 0.01) + 1
    cuts = cuts[(cuts >= _LEAST_SAMPLES) & (cuts <= len(totals) - _LEAST_SAMPLES)]
    edges = [0, *cuts.tolist(), len(totals)]
    parts = list(itertools.pairwise(edges))
    powers = np.cumsum([0, *np.round(thousands[cuts - 1])])
    rates = [_usual_rate(time_s[first:end], totals[first:end]) for first, end in parts]
    if len(parts) == 1 or not all(rates):
        return []
    off = np.log10(rates) - 3 * powers
    if np.ptp(off) > 1.5:  # the rises did not change with the total: a reset, or a new meter
        return []
    stated = int(np.argmin(np.abs(np.log10(np.array(rates) * wh_each / 5000)))) if wh_each else 0
    return [
        Change(first, end, _times(1000.0 ** (powers[stated] - power)))
        for (first, end), power in zip(parts, powers, strict=True)
        if power != powers[stated]
    ]


def _usual_rate(time_s: Array, totals: Array) -> float:
    rates = np.diff(totals) / np.maximum(np.diff(time_s), 1e-3) * 3600
    return float(np.median(rates[rates > 0])) if (rates > 0).any() else 0.0


def _times(factor: float) -> Unit:
    size = f"{factor:,g} times smaller" if factor > 1 else f"{1 / factor:,g} times larger"
    return Unit(f"numbers {size}", "", factor)
