"""Compares comfort–cost curves at equal comfort, seed by seed, and never beyond their points."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from gotl.config.baselines import BASELINES, BEST_BASELINE
from gotl.core.signals import Array

COSTS = (
    *("heat_kwh", "house_heat_kwh", "bought_kwh", "house_bought_kwh", "cost", "house_cost"),
    *("house_co2_kg", "boptest_cost_tot"),
)
_PAIR_COLUMNS = ("target", "curve", "against", "of", "seeds", "seeds_compared", "outright")
_FIGURE_COLUMNS = (
    "comfort_from",
    "comfort_to",
    "saving",
    "saving_min",
    "saving_max",
    "saving_std",
    "saving_share",
    "saving_at_best_comfort",
    *("saving_ci_low", "saving_ci_high", "saving_share_ci_low", "saving_share_ci_high"),
)
# Curves that share less than this part of their comfort figure meet only at their ends, where a
# curve is steep and the distance says nothing of the rest.
_LEAST_OVERLAP = 0.1
LEVEL_COLUMNS = ("target", "curve", "of", "comfort", "mean", "min", "max")


class Frontier(NamedTuple):
    """The Pareto front of comfort and cost. Discomfort rises along it, and cost falls."""

    comfort: Array
    cost: Array

    @classmethod
    def of(cls, comfort: Array, cost: Array) -> "Frontier":
        known = np.isfinite(comfort) & np.isfinite(cost)
        order = np.lexsort((cost[known], comfort[known]))
        comfort, cost = comfort[known][order], cost[known][order]
        kept = cost < np.minimum.accumulate(np.r_[np.inf, cost])[:-1]
        return cls(comfort[kept], cost[kept])

    def beats(self, other: "Frontier") -> bool:
        """Whether each of the other's points is both less comfortable and dearer than one here."""
        better = (self.comfort < other.comfort[:, None]) & (self.cost < other.cost[:, None])
        return bool(better.size and better.any(axis=1).all())

    def at(self, comfort: float | Array) -> Array:
        """The interpolated cost at this comfort, or NaN outside the range of the points."""
        if not len(self.cost):
            return np.full(np.shape(comfort), np.nan)
        return np.asarray(np.interp(comfort, self.comfort, self.cost, left=np.nan, right=np.nan))


_Curve = tuple[str, dict[int, Frontier]]  # its name, and its frontier by seed


def lower_hull(comfort: Array, cost: Array) -> list[int]:
    """The places of the points that minimise `cost + weight · comfort` for some weight above 0."""
    front, hull = Frontier.of(comfort, cost), list[Array]()
    for point in np.column_stack(front):
        while len(hull) > 1 and np.linalg.det([hull[-1] - hull[-2], point - hull[-2]]) <= 0:
            hull.pop()
        hull.append(point)
    return [int(np.argmax((comfort == x) & (cost == y))) for x, y in hull]


class Saving(NamedTuple):
    comfort_from: float
    comfort_to: float
    saving: float  # the mean over that range
    saving_share: float  # of the other curve's mean cost there
    saving_at_best_comfort: float


def saving(ours: Frontier, theirs: Frontier, level: float | None = None) -> Saving | None:
    """The saving over the range of comfort that both cover, or at one level.

    It is None if that range is too short, or the level lies outside it.
    """
    knots = np.union1d(ours.comfort, theirs.comfort) if level is None else np.array([level])
    knots = knots[~np.isnan(ours.at(knots) + theirs.at(knots))]
    if not len(knots) or (level is None and np.ptp(knots) < _LEAST_OVERLAP * knots[-1]):
        return None
    reference = theirs.at(knots)
    saved = reference - ours.at(knots)
    mean, whole = _mean(saved, knots), abs(_mean(reference, knots))
    return Saving(knots[0], knots[-1], mean, mean / whole if whole else np.nan, saved[0])


def _mean(values: Array, knots: Array) -> float:
    """The mean over the range, which is exact as both curves are straight between the knots."""
    return float(np.trapezoid(values, knots) / np.ptp(knots) if len(knots) > 1 else values[0])


def frontiers(runs: pd.DataFrame, comfort: str, cost: str) -> dict[str, dict[int, Frontier]]:
    """The frontiers of one target's runs, by curve and then by seed."""
    return {
        str(curve): {
            int(seed): Frontier.of(*rows[[comfort, cost]].to_numpy(float).T)
            for seed, rows in points.groupby("seed")
        }
        for curve, points in runs.groupby("curve", sort=False)
    }


def costs_in(runs: pd.DataFrame) -> list[str]:
    return [cost for cost in COSTS if cost in runs and runs[cost].notna().any()]


def _pairs(runs: pd.DataFrame, comfort: str, cost: str) -> list[tuple[_Curve, ...]]:
    """Each ordered pair of curves, and each other controller with the best of several baselines."""
    curves = frontiers(runs, comfort, cost)
    pairs: list[tuple[_Curve, ...]] = list(itertools.permutations(curves.items(), 2))
    baselines = runs[runs["controller"].isin(BASELINES)] if "controller" in runs else runs[:0]
    if len(names := set(baselines["curve"])) > 1:
        fronts = [curves[name] for name in sorted(names)]
        seeds = {seed for front in fronts for seed in front}
        best = {seed: _lowest([own[seed] for own in fronts if seed in own]) for seed in seeds}
        pairs += [(one, (BEST_BASELINE, best)) for one in curves.items() if one[0] not in names]
    return pairs


def _lowest(fronts: Sequence[Frontier]) -> Frontier:
    """A frontier that lies nowhere above one of these."""
    comfort, cost = np.hstack(fronts)
    kept = lower_hull(comfort, cost)
    widest = np.max(comfort, initial=-np.inf)
    if kept and widest > comfort[kept[-1]]:  # with more discomfort allowed, its last cost holds
        return Frontier(np.r_[comfort[kept], widest], cost[[*kept, kept[-1]]])
    return Frontier(comfort[kept], cost[kept])


def savings(runs: pd.DataFrame, comfort: str, levels: Sequence[float] = ()) -> pd.DataFrame:
    """A row for each ordered pair of curves, cost and level. The spread is over seeds."""
    wanted: list[float | None] = [*levels] or [None]
    # A model's own controls have nothing to set, so they are compared at their one level.
    fixed = set(runs["curve"][runs["controller"] == "own"]) if "controller" in runs else set()
    rows = []
    for (target, own), cost in itertools.product(
        runs.groupby("target", sort=False), costs_in(runs)
    ):
        pairs = _pairs(own, comfort, cost)
        for ((curve, ours), (against, theirs)), level in itertools.product(pairs, wanted):
            seeds = sorted(ours.keys() & theirs.keys()) if own[cost].notna().any() else []
            point = ours if curve in fixed else theirs if against in fixed else {}
            at = {seed: one.comfort[0] for seed, one in point.items() if len(one.comfort)}
            found = [
                one
                for seed in seeds
                if (
                    one := saving(
                        ours[seed], theirs[seed], at.get(seed) if level is None else level
                    )
                )
            ]
            row = {"target": target, "curve": curve, "against": against, "of": cost}
            row |= {"seeds": len(seeds), "seeds_compared": len(found)}
            row["outright"] = all(ours[seed].beats(theirs[seed]) for seed in seeds) - all(
                theirs[seed].beats(ours[seed]) for seed in seeds
            )
            rows.append(row | {"comfort_from": level, "comfort_to": level} | _over_seeds(found))
    table = pd.DataFrame(rows, columns=[*_PAIR_COLUMNS, *_FIGURE_COLUMNS])
    return table.astype(dict.fromkeys(_FIGURE_COLUMNS, float))


def _over_seeds(found: Sequence[Saving]) -> dict[str, float]:
    """The means of the seeds' savings, and their spread."""
    if not found:
        return {}
    saved = [one.saving for one in found]
    row = dict(zip(Saving._fields, np.mean(found, axis=0), strict=True))
    row |= {"saving_min": min(saved), "saving_max": max(saved)}
    row["saving_std"] = np.std(saved, ddof=1) if len(saved) > 1 else np.nan
    for name in ("saving", "saving_share"):
        low, high = interval_95([getattr(one, name) for one in found])
        row |= {f"{name}_ci_low": low, f"{name}_ci_high": high}
    return row


def interval_95(differences: Sequence[float]) -> tuple[float, float]:
    """Student's interval for the mean of paired differences. NaN if they show no spread."""
    from scipy.special import stdtrit

    if not np.ptp(differences) > 0:  # one seed, or seeds that change nothing
        return np.nan, np.nan
    seeds, mean = len(differences), float(np.mean(differences))
    half = stdtrit(seeds - 1, 0.975) * np.std(differences, ddof=1) / np.sqrt(seeds)
    return mean - half, mean + half


def at_levels(runs: pd.DataFrame, comfort: str, levels: Sequence[float] = ()) -> pd.DataFrame:
    """Each curve's cost at levels of comfort. It is NaN unless every seed reaches the level."""
    rows = []
    for target, own in runs.groupby("target", sort=False):
        chosen = np.array(levels or _round_levels(own, comfort), dtype=float)
        for cost in costs_in(runs):
            for curve, by_seed in frontiers(own, comfort, cost).items():
                values = np.array([frontier.at(chosen) for frontier in by_seed.values()])
                for level, of_seeds in zip(chosen, values.T, strict=True):
                    spread = (of_seeds.mean(), of_seeds.min(), of_seeds.max())
                    rows.append((target, curve, cost, level, *spread))
    return pd.DataFrame(rows, columns=LEVEL_COLUMNS)


def _round_levels(runs: pd.DataFrame, comfort: str) -> list[float]:
    """Up to five round levels, from the best comfort that two curves reach to 20 times that."""
    best = runs.groupby(["curve", "seed"])[comfort].min().groupby("curve").max().dropna()
    if best.empty:
        return []
    low = max(best.nsmallest(2).max(), runs[comfort].max() / 1000)
    steps = (1, 1.5, 2, 3, 5, 7)
    ladder = [float(f"{step}e{power}") for power in range(-4, 6) for step in steps]
    inside = [level for level in ladder if low <= level <= min(20 * low, runs[comfort].max())]
    return inside[:: 1 + len(inside) // 6]
