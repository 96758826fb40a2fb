"""Finds the samples that no sensor would have measured. A log can look ahead as well as back.

Every function takes finite values at rising times, and returns which of them are wrong.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gotl.core.signals import Array

Mask = NDArray[np.bool_]

_SHORT_SAMPLES = 3
_SHORT_S = 2 * 3600.0
_AT_AN_END_K = 3.0
_RARE_SHARE = 0.01
# What loggers write for a failed reading: mostly the ends of their integer types.
_CODES = (255, 999, 999.9, 3276.7, 3276.8, 6553.5, 9999, 32767, 32768, 65535, 99999, 2**31 - 1)


@dataclass(frozen=True)
class Jumps:
    """How far a temperature moves between two samples, in K."""

    least_k: float  # a smaller change is never a spike, however calm the rest is
    most_k: float  # a larger one is never real


INDOORS, OUTDOORS = Jumps(0.5, 6.0), Jumps(4.0, 15.0)


def jump_limit_k(celsius: Array, jumps: Jumps) -> float:
    """Four times a large change of this sensor: radiators move a room more than a slab does."""
    changes = np.abs(np.diff(celsius))
    usual = changes[changes <= jumps.most_k]
    if not usual.any():
        return jumps.least_k
    resolution_k = np.quantile(usual[usual > 0], 0.1)  # a coarse sensor flickers by this much
    limit_k = max(4 * np.quantile(usual, 0.95), 1.5 * resolution_k)
    return float(np.clip(limit_k, jumps.least_k, jumps.most_k))


def spikes(time_s: Array, celsius: Array, jumps: Jumps) -> Mask:
    """Where an air temperature jumps away and comes back."""
    limit_k, wrong = jump_limit_k(celsius, jumps), np.zeros(len(celsius), bool)
    if (np.abs(np.diff(celsius)) > limit_k).any():
        wrong = false_zeros(celsius, limit_k)
        for find, size_k in ((_lone, limit_k), (_brief, limit_k), (_lasting, jumps.most_k)):
            if len(left := np.flatnonzero(~wrong)) > 2 * _SHORT_SAMPLES:
                starts, ends = _between_jumps(time_s[left], celsius[left], size_k)
                wrong[left] = find(time_s[left], celsius[left], starts, ends, size_k)
    return wrong


def lone_spikes(time_s: Array, values: Array, limit: float) -> Mask:
    """Up to three samples in a row that lie further than `limit` from those around them."""
    if len(values) <= 2 * _SHORT_SAMPLES:
        return np.zeros(len(values), bool)
    return _lone(time_s, values, *_between_jumps(time_s, values, limit), limit)


def false_zeros(values: Array, limit: float) -> Mask:
    """Runs of exactly 0 that are entered and left by a jump: a sensor that did not answer."""
    starts, ends = _runs(values == 0)
    padded = np.abs(np.concatenate([[np.inf], values, [np.inf]]))
    false = (values[starts] == 0) & (padded[starts] > limit) & (padded[ends + 1] > limit)
    return np.repeat(false & (len(starts) > 1), ends - starts)


def standing_still(time_s: Array, values: Array, longest_s: float) -> Mask:
    """The repeats of a value that stays exactly as it is for longer than `longest_s`."""
    starts, ends = _runs(values)
    wrong = np.repeat(time_s[ends - 1] - time_s[starts] > longest_s, ends - starts)
    wrong[starts] = False
    return wrong


def far_out(sizes: Array, ratio: float, floor: float = 0.0) -> Mask:
    """Rare sizes that exceed all the others, and `floor`, by a factor.

    Up to three in a row are wrong from `ratio` on, and longer runs from ten times that: a
    heat pump's electric booster is rare too, but runs for a while.
    """
    positive = np.sort(sizes[sizes > 0])
    rare = min(max(_SHORT_SAMPLES, int(_RARE_SHARE * len(positive))), len(positive) // 4)
    if floor:  # a signal may be constant but for its faults
        rare = max(_SHORT_SAMPLES, int(_RARE_SHARE * len(sizes)))
        positive = np.concatenate([np.zeros(rare + 1), positive])
    top = np.maximum(positive[len(positive) - rare - 1 :], floor)
    if not len(steps := np.flatnonzero(top[1:] > ratio * top[:-1])):
        return np.zeros(len(sizes), bool)
    out = sizes > top[steps[0]]
    starts, ends = _runs(out)
    short = np.repeat(ends - starts <= _SHORT_SAMPLES, ends - starts)
    return out & (short | (sizes > 10 * ratio * top[steps[0]]))


def error_codes(values: Array) -> Mask:
    """Numbers such as 65535 and -999, if all other values are far smaller."""
    coded = np.isin(np.abs(values), _CODES)
    rest = np.abs(values[~coded]).max(initial=0)
    return coded & (np.abs(values) > 3 * rest) & (rest > 0)


def largest_usual(values: Array) -> float:
    """The largest value, apart from up to three that stand a quarter above all others."""
    positive = np.sort(values[values > 0])
    top = positive[max(len(positive) - min(_SHORT_SAMPLES, len(positive) // 4) - 1, 0) :]
    steps = np.flatnonzero(top[1:] > 1.25 * top[:-1])
    return float(top[steps[0]] if len(steps) else top.max(initial=0))


def _runs(values: NDArray[np.generic]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Where each run of equal values starts, and where the next does."""
    cuts = np.flatnonzero(values[1:] != values[:-1]) + 1
    return np.append(0, cuts), np.append(cuts, len(values))


def _between_jumps(
    time_s: Array, values: Array, limit: float
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The stretches without a jump. Across a gap, it takes up to three times as much to be one."""
    allowed = limit * np.clip(np.diff(time_s) / (3 * 3600), 1, 3)
    return _runs(np.cumsum(np.append(False, np.abs(np.diff(values)) > allowed)))


def _lone(
    time_s: Array, values: Array, starts: NDArray[np.intp], ends: NDArray[np.intp], limit: float
) -> Mask:
    """Stretches of a few samples, far from the median of the seven around each."""
    at = np.flatnonzero(np.repeat(ends - starts <= _SHORT_SAMPLES, ends - starts))
    width = 2 * _SHORT_SAMPLES + 1
    windows = np.lib.stride_tricks.sliding_window_view(values, width)
    around = np.median(windows[np.clip(at - _SHORT_SAMPLES, 0, len(values) - width)], axis=1)
    wrong = np.zeros(len(values), bool)
    # At a log's ends, nothing shows that it comes back, and a simulation starts with a jolt.
    inner = (at >= ends[0]) & (at < starts[-1])
    wrong[at] = np.abs(values[at] - around) > np.where(inner, limit, max(limit, _AT_AN_END_K))
    return wrong


def _brief(
    time_s: Array, values: Array, starts: NDArray[np.intp], ends: NDArray[np.intp], limit: float
) -> Mask:
    """Stretches of up to two hours between longer ones."""
    span_s = time_s[ends - 1] - time_s[starts]
    brief = span_s[1:-1] < np.minimum(np.minimum(span_s[:-2], span_s[2:]), _SHORT_S)
    return _excursions(values, starts, ends, brief)


def _lasting(
    time_s: Array, values: Array, starts: NDArray[np.intp], ends: NDArray[np.intp], limit: float
) -> Mask:
    """Stretches of any length that jump away from the log's median, with no gap at either end."""
    off = np.abs(values - np.median(values))
    first, after = starts[1:-1], ends[1:-1]
    away = (off[first] > off[first - 1]) & (off[after - 1] > off[after])
    gaps_s = np.maximum(time_s[first] - time_s[first - 1], time_s[after] - time_s[after - 1])
    wrong = _excursions(values, starts, ends, away & ((gaps_s <= 3 * 3600) | (after - first == 1)))
    if len(starts) > 1:  # at the log's ends it cannot come back, so only a constant counts
        for edge, beside in ((slice(ends[0]), ends[0]), (slice(starts[-1], None), starts[-1] - 1)):
            if not np.ptp(values[edge]) and off[edge][0] > off[beside]:
                wrong[edge] = True
    return wrong


def _excursions(
    values: Array, starts: NDArray[np.intp], ends: NDArray[np.intp], suspect: Mask
) -> Mask:
    """Of the `suspect` inner stretches, those that are entered and left in opposite directions."""
    first, after = starts[1:-1], ends[1:-1]
    wrong = np.zeros(len(starts), bool)
    wrong[1:-1] = suspect & (
        (values[first] > values[first - 1]) != (values[after] > values[after - 1])
    )
    return np.repeat(wrong, ends - starts)
