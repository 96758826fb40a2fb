"""Which κ to take: a curve's knee, the κ for a level of comfort, and where more buys nothing."""

import itertools
from collections.abc import Sequence

import numpy as np

from gotl.core.signals import Array
from gotl.reports.sweep_findings import Advice, Findings
from gotl.studies.matching import lower_hull

_NO_GAIN = 0.03  # a fall in the comfort figure by less than this share is none
_LEAST_BEND = 0.05  # of a knee below the chord, with both axes scaled to 1


def advice(findings: Findings, levels: Sequence[float]) -> list[Advice]:
    """For each curve that has a κ, from the means over the seeds, and the whole house's cost."""
    found = []
    for target in findings.runs["target"].unique():
        own = findings.of(target)
        means, columns = own.means(), ["kappa", own.comfort, next(iter(own.costs()))]
        for curve, points in means.groupby("curve", sort=False) if "kappa" in means else ():
            kappas, comfort, cost = (
                points[columns].dropna(subset=columns[:2]).sort_values("kappa").to_numpy(float).T
            )
            if len(kappas):
                at = {level: kappa_at(kappas, comfort, level) for level in levels}
                marks = knee(kappas, comfort, cost), enough(kappas, comfort)
                found.append(Advice(target, str(curve), *marks, at))
    return found


def knee(kappas: Array, comfort: Array, cost: Array) -> float | None:
    """The κ whose point lies furthest below the chord between the curve's ends."""
    if len(hull := lower_hull(comfort, cost)) < 3:
        return None
    x, y = ((one[hull] - one[hull].min()) / np.ptp(one[hull]) for one in (comfort, cost))
    below = 1 - x - y
    return float(kappas[hull[below.argmax()]]) if below.max() > _LEAST_BEND else None


def enough(kappas: Array, comfort: Array) -> float | None:
    """The first of the rising `kappas` on which no higher one improves, unless it is the last."""
    for place in range(len(kappas) - 1):
        if comfort[place + 1 :].min() >= (1 - _NO_GAIN) * comfort[place]:
            return float(kappas[place])
    return None


def kappa_at(kappas: Array, comfort: Array, level: float) -> float | None:
    """The lowest κ that gives this comfort, to two digits. None outside the points.

    Between two points the comfort figure is taken as a power of κ, or as straight next to a 0.
    """
    for low, high in itertools.pairwise(np.column_stack([comfort, kappas])):
        if low[0] >= level >= high[0]:
            scale, back = (np.log, np.exp) if min(*low, *high) > 0 else (np.asarray, np.asarray)
            (worse, below), (better, above) = scale(low), scale(high)
            kappa = back(np.interp(scale(level), [better, worse], [above, below]))
            return float(f"{kappa:.2g}")
    return None
