"""Least squares and Transfer Component Analysis, from sums over the rows.

A Gram matrix here is `ZᵀZ` for lines `Z = [features, 1, y]`. With a linear kernel that is all
that either fit needs, so time is linear in the rows and no N×N matrix is made.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gotl.core.signals import Array
from gotl.learning.features import samples
from gotl.native import kernels

# A feature that varies by less than this share of its physical scale is a constant.
_STILL = 0.01
_RANK_TOLERANCE = 1e-11


def gram_of(centred_rows: Array, lags: int) -> Array:
    table = samples(centred_rows, lags)
    return table.T @ table


def house_moments(gram: Array) -> Array:
    """One house's term in the sum from which `Pooled` takes the spread of the houses' means."""
    mean = gram[-2, :-1] / gram[-2, -2]
    return np.outer(mean, mean)


class Pooled:
    """The rows of all houses, centred and scaled, as the thin SVD `X = USVᵀ`."""

    def __init__(self, gram: Array, feature_scales: Array) -> None:
        count = gram[-2, -2]
        mean = gram[-2] / count
        scatter = gram - count * np.outer(mean, mean)
        deviation = np.sqrt(np.maximum(scatter.diagonal()[:-2], 0) / count)
        varies = deviation > _STILL * feature_scales
        unit = np.divide(1, deviation, out=np.zeros_like(deviation), where=varies)
        squares, v = np.linalg.eigh(scatter[:-2, :-2] * np.outer(unit, unit))
        kept = squares > _RANK_TOLERANCE * max(squares[-1], 1.0)
        self.rank = int(kept.sum())
        self._s = np.sqrt(squares[kept])
        self._to_u = unit[:, None] * v[:, kept] / self._s  # a centred row times this: a row of U
        self._uy = scatter[-1, :-2] @ self._to_u
        self._mean = mean

    def least_squares(self, basis: Array | None = None) -> Array:
        """Coefficients and intercept, on all of `U` or on orthonormal combinations of it."""
        slopes = self._to_u @ (self._uy if basis is None else basis @ (self._uy @ basis))
        return np.append(slopes, self._mean[-1] - slopes @ self._mean[:-2])

    def components(self, moments: Array, mu: float) -> Array:
        """Orthonormal columns, of which the first `m` span the `m` leading transfer components.

        With `w = Uz`, `(KLK + μI)⁻¹KHK` becomes `(S²UᵀLUS² + μI)⁻¹S⁴`, and the projected
        features are `US²z`. `moments` is the sum of `house_moments`.
        """
        houses = moments[-1, -1]
        mean = moments[-1, :-1] / houses
        # The mean over pairs of (mean_a − mean_b)(mean_a − mean_b)ᵀ.
        pairs = 2 * (moments[:-1, :-1] - houses * np.outer(mean, mean)) / (houses - 1)
        scaled = self._to_u * self._s**2
        values, vectors = np.linalg.eigh(scaled.T @ pairs @ scaled)
        whiten = vectors / np.sqrt(np.maximum(values, 0) + mu)
        # The SVD of this factor keeps digits that the eigenproblem in S⁴ would lose.
        return np.linalg.svd(self._s[:, None] ** 2 * whiten)[0]


@dataclass(frozen=True)
class Tca:
    components: int
    mu: float


def fit(grams: Sequence[Array], feature_scales: Array, tca: Tca | None) -> tuple[Array, int]:
    """The centred coefficients, and the rank. Without `tca`, or at full rank, it is pooling."""
    pooled = Pooled(np.sum(grams, axis=0), feature_scales)
    if tca is None or len(grams) == 1 or tca.components >= pooled.rank:
        return pooled.least_squares(), pooled.rank
    basis = pooled.components(np.sum([house_moments(gram) for gram in grams], axis=0), tca.mu)
    return pooled.least_squares(basis[:, : tca.components]), pooled.rank


class CrossValidation:
    """Each fold holds out one contiguous third of one house, and scores whole rollouts on it."""

    def __init__(
        self, grams: Sequence[Array], feature_scales: Array, candidates: Sequence[Tca], cap: float
    ) -> None:
        self._total = np.sum(grams, axis=0)
        self._moments = np.sum([house_moments(gram) for gram in grams], axis=0)
        self._scales, self._candidates, self._cap = feature_scales, candidates, cap
        self.errors = np.zeros(len(candidates))

    def add_house(self, centred_rows: Array, lags: int, interval: int) -> None:
        own = gram_of(centred_rows, lags)
        for third in np.array_split(centred_rows, 3):
            windows = (len(third) - lags) // interval
            if windows < 1 or (own - (held := gram_of(third, lags)))[-2, -2] < 1:
                continue
            moments = self._moments - house_moments(own) + house_moments(own - held)
            thetas = self._fits(Pooled(self._total - held, self._scales), moments)
            forecasts = kernels.rollout(thetas, third, lags, interval, windows)
            measured = third[lags : lags + windows * interval, 0]
            with np.errstate(over="ignore", invalid="ignore"):
                errors = forecasts.reshape(len(thetas), -1) - measured
                losses = (errors**2).reshape(len(thetas), windows, interval).sum(axis=2)
            whole = np.isfinite(losses).any(axis=0)
            self.errors += np.sqrt(np.fmin(losses[:, whole], self._cap) / interval).sum(axis=1)

    def _fits(self, pooled: Pooled, moments: Array) -> Array:
        bases = {mu: pooled.components(moments, mu) for mu in {c.mu for c in self._candidates}}
        return np.array(
            [
                pooled.least_squares(
                    bases[c.mu][:, : c.components] if c.components < pooled.rank else None
                )
                for c in self._candidates
            ]
        )

    def best(self) -> Tca:
        """The first candidate with the least error."""
        return self._candidates[int(np.argmin(self.errors))]
