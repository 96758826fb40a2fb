"""Source houses fitted again on the terms that they share with a target, from their sums alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gotl.core.signals import Array
from gotl.learning.features import centres, scales
from gotl.learning.slow import LAGS, Basis, basis_of
from gotl.learning.transfer.source import SourceHouse, match

# In K a half hour, for a signal at its physical scale. The room's own terms hold for any step.
_PLAUSIBLE = {"room": 0.06, "heating": 0.5, "neighbour": 0.1, "outdoor": 0.2, "inlet": 0.02}
_PLAUSIBLE_OTHER, _PLAUSIBLE_LEVEL, _PLAUSIBLE_CONSTANT = 0.05, 0.02, 0.1
_TYPICAL_RESIDUAL_K, _LEAST_RESIDUAL_K = 0.05, 0.003
_STILL = 1e-3  # of its physical scale: an input that moved less has taught nothing


@dataclass(frozen=True)
class Fits:
    """A row for each house. Terms that are not `known` have no coefficient."""

    thetas: Array
    variances: Array  # of the residuals
    moments: Array  # the mean of xxᵀ
    known: NDArray[np.bool_]

    @classmethod
    def joined(cls, parts: Sequence["Fits"]) -> "Fits":
        return cls(
            np.concatenate([part.thetas for part in parts]),
            np.concatenate([part.variances for part in parts]),
            np.mean([part.moments for part in parts], axis=0),
            np.logical_or.reduce([part.known for part in parts]),
        )


def plausible_sizes(basis: Basis, step_h: float) -> Array:
    """How large each coefficient may be in a house of which nothing is known."""
    half_hours = 2 * step_h
    sizes = np.array([_PLAUSIBLE.get(term.role, _PLAUSIBLE_OTHER) for term in basis.terms])
    sizes *= np.where(basis.columns, half_hours / scales(basis.inputs)[basis.columns], 1.0)
    sizes[basis.nearest > 3] /= 2
    return np.r_[_PLAUSIBLE_LEVEL * half_hours, sizes[1:], _PLAUSIBLE_CONSTANT * half_hours]


def refit(house: SourceHouse, basis: Basis, sizes: Array, noise_k: float = 0.0) -> Fits:
    """Ridge regression for the house or each of its members, as if its sensors had this noise."""
    sums, covered = _sums(house)
    count, gram = sums[-2, -2], sums / sums[-2, -2]
    pairs = match(house.inputs, basis.inputs)
    places = {term: i for i, term in enumerate(basis_of(house.inputs).terms)}
    wanted = [term._replace(column=pairs.get(term.column, -1)) for term in basis.terms]
    theirs = np.array([places.get(term, -1) for term in wanted])
    variation = gram.diagonal()[theirs] - gram[-2, theirs] ** 2
    moved = variation > (_STILL * scales(basis.inputs)[basis.columns]) ** 2
    known = np.append((theirs >= 0) & covered[theirs] & moved, True)
    theirs = np.append(theirs, len(covered) - 1)[known]

    if house.slow and (members := house.slow.members) is not None:
        # A member's own sums are gone. Its coefficients give them back on the group's inputs.
        xy = members[:, :-1] @ gram[:-1, :-1]
        yy = (xy * members[:, :-1]).sum(axis=1) + members[:, -1]
    else:
        xy, yy = gram[-1:, :-1], gram[-1:, -1]
    noise = noise_k**2 * _sensor_noise(basis)
    moments, shared = np.zeros((basis.size, basis.size)), np.ix_(known, known)
    moments[shared] = gram[np.ix_(theirs, theirs)] + noise[:-1, :-1][shared]
    xy = xy[:, theirs] + noise[-1, :-1][known]
    ridge = np.diag((_TYPICAL_RESIDUAL_K / sizes[known]) ** 2) * len(xy) / count
    thetas = np.zeros((len(xy), basis.size))
    thetas[:, known] = np.linalg.solve(moments[shared] + ridge, xy.T).T
    variances = yy + noise[-1, -1] - (thetas[:, known] * xy).sum(axis=1)
    return Fits(thetas, np.maximum(variances, _LEAST_RESIDUAL_K**2), moments, known)


def _sums(house: SourceHouse) -> tuple[Array, NDArray[np.bool_]]:
    """The Gram matrix of the house's lines, and the terms in it. Plain lags cover the nearest."""
    basis = basis_of(house.inputs)
    if house.slow:
        return house.slow.gram, np.ones(basis.size, dtype=bool)
    lags = min(house.lags, LAGS)
    covered = np.append(basis.farthest <= lags, True)
    to_line = np.zeros((basis.size + 1, lags * basis.width + 2))
    to_line[:-1, :-1] = basis.matrix[:, (LAGS - lags) * basis.width :] * covered[:, None]
    to_line[:-1, -2] += to_line[:-1, :-2] @ np.tile(centres(house.inputs), lags)
    to_line[-1, [-2 - basis.width, -1]] = -1.0, 1.0
    return to_line @ house.gram_on(range(basis.width), lags) @ to_line.T, covered


def _sensor_noise(basis: Basis) -> Array:
    """What white noise of 1 K on the indoor temperatures adds to the Gram matrix, for each line."""
    indoors = np.tile([True, *(signal.instant for signal in basis.inputs)], LAGS)
    to_line = np.zeros((basis.size + 1, len(indoors) + 1))
    to_line[:-1, :-1] = basis.matrix[:, :-1] * indoors
    to_line[-1, [-1 - basis.width, -1]] = -1.0, 1.0
    return to_line @ to_line.T
