"""The sources as a prior over the target's coefficients: a mixture of Gaussians.

Each source gives components of several widths, for clean and for noisy sensors. One more
component knows only what any heated room is like.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gotl.learning.features import centres, scales
from gotl.learning.slow import LAGS, Basis, basis_of
from gotl.learning.source import SourceHouse, match
from gotl.signals import Array

P = dict(
    room=0.3,
    heating=0.5,
    neighbour=0.1,
    outdoor=0.1,
    other=0.15,
    inlet=0.02,
    far=0.5,
    level=0.02,
    one=0.1,
    gs=0.1,
    gw=-3.0,
    gen=1.0,
    g=1.0,
    prop=0.1,
    ridge=0.02,
    off=0.02,
    grp=0.3,
    heat=0.6,
    all=0.6,
    lo=0.3,
    hi=3.0,
    nz=0.1,
    nu=10.0,
    unk=0.5,
    memb=1.0,
    kpow=1.0,
    between=0.01,
    fit=0.05,
    fw=0.0,
    nzw=0.0,
)
_MAX_GROUPS = 4


class Mixture(NamedTuple):
    """Each component as the Gram matrix of the lines that would have taught as much."""

    grams: Array
    log_weights: Array
    constants: Array
    typical: Array  # the sources' mean of each term


@dataclass(frozen=True)
class _Fits:
    """Houses fitted on the target's terms. Those that are not `known` have no coefficient."""

    thetas: Array
    variances: Array
    moments: Array  # the mean of xxᵀ
    known: NDArray[np.bool_]


def plausible_sizes(basis: Basis, step_h: float) -> Array:
    """How large each coefficient may be in a house of which nothing is known."""
    scale = scales(basis.inputs)
    sizes = [
        P.get(term.role, P["other"])
        * (1 if term.nearest <= 3 else P["far"])
        * (2 * step_h / scale[term.column] if term.column else 1)
        for term in basis.terms
    ]
    return np.array([P["level"] * 2 * step_h, *sizes[1:], P["one"] * 2 * step_h])


def fit(gram: Array, sizes: Array) -> Array:
    """A house's own coefficients, and then the variance of its residuals."""
    theta = np.linalg.solve(gram[:-1, :-1] + np.diag((P["fit"] / sizes) ** 2), gram[:-1, -1])
    residual = np.append(theta, -1.0)
    return np.append(theta, residual @ gram @ residual / gram[-2, -2])


def _slow_gram(house: SourceHouse) -> tuple[Array, NDArray[np.bool_]]:
    """The house's sums, and which terms they cover. Plain lags cover only the nearest."""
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
    """What white noise of 1 K on the indoor temperatures adds to the Gram matrix, per line."""
    indoors = np.tile([True, *(signal.instant for signal in basis.inputs)], LAGS)
    to_line = np.zeros((basis.size + 1, len(indoors) + 1))
    to_line[:-1, :-1] = basis.matrix[:, :-1] * indoors
    to_line[-1, [-1 - basis.width, -1]] = -1.0, 1.0
    return to_line @ to_line.T


def _refit(house: SourceHouse, basis: Basis, sizes: Array, noise: Array) -> _Fits:
    """Fit the house, or each of its members, again on the terms that it shares with the target."""
    gram, covered = _slow_gram(house)
    count, gram = gram[-2, -2], gram / gram[-2, -2]
    pairs = match(house.inputs, basis.inputs)
    places = {term: i for i, term in enumerate(basis_of(house.inputs).terms)}
    theirs = np.array(
        [places.get(t._replace(column=pairs.get(t.column, -1)), -1) for t in basis.terms]
    )
    # An input that never moved has taught nothing.
    moved = (
        gram.diagonal()[theirs] - gram[-2, theirs] ** 2
        > (1e-3 * scales(basis.inputs)[basis.columns]) ** 2
    )
    known = np.append((theirs >= 0) & covered[theirs] & moved, True)
    theirs = np.append(theirs, len(covered) - 1)[known]
    if house.slow and (members := house.slow.members) is not None:
        xy = members[:, :-1] @ gram[:-1, :-1]
        yy = (xy * members[:, :-1]).sum(axis=1) + members[:, -1]
    else:
        xy, yy = gram[-1:, :-1], gram[-1:, -1]
    moments, shared = np.zeros((basis.size, basis.size)), np.ix_(known, known)
    moments[shared] = gram[np.ix_(theirs, theirs)] + noise[:-1, :-1][shared]
    xy = xy[:, theirs] + noise[-1, :-1][known]
    ridge = np.diag((P["fit"] / sizes[known]) ** 2) * len(xy) / count
    thetas = np.zeros((len(xy), basis.size))
    thetas[:, known] = np.linalg.solve(moments[shared] + ridge, xy.T).T
    variances = yy + noise[-1, -1] - (thetas[:, known] * xy).sum(axis=1)
    return _Fits(thetas, np.maximum(variances, 1e-5), moments, known)


def _grouped(fits: Sequence[_Fits]) -> list[_Fits]:
    """So that the work of a step does not grow with the number of sources."""
    order = np.argsort([each.variances.mean() for each in fits], kind="stable")
    groups = [[fits[i] for i in part] for part in np.array_split(order, _MAX_GROUPS) if len(part)]
    return [
        _Fits(
            np.concatenate([each.thetas for each in group]),
            np.concatenate([each.variances for each in group]),
            np.mean([each.moments for each in group], axis=0),
            np.any([each.known for each in group], axis=0),
        )
        for group in groups
    ]


def _gaussian(fits: _Fits, basis: Basis, sizes: Array) -> tuple[Array, Array, float]:
    """Mean, covariance and residual variance of houses like these."""
    theta, variance = fits.thetas.mean(axis=0), float(np.exp(np.log(fits.variances).mean()))
    # Coefficients may differ most where that changes the source's forecasts least.
    unlike = P["g"] * np.linalg.inv(basis.size * fits.moments / variance + np.diag(sizes**-2.0))
    unlike *= np.outer(fits.known, fits.known)
    unlike += np.diag((P["prop"] * theta) ** 2 + (P["ridge"] * sizes) ** 2)
    unlike[-1, -1] += P["off"] ** 2
    # The same house with a stronger or weaker input, or larger as a whole.
    columns = np.append(basis.columns, 0)
    variants = [
        theta * (columns == c) * (P["heat"] if c == 1 else P["grp"]) for c in range(1, basis.width)
    ]
    variants.append(theta * basis.of_role("heating", "solar", "presence") * P["all"])
    unlike += np.transpose(variants) @ variants
    count, deviations = len(fits.thetas), fits.thetas - theta
    covariance = unlike / count ** P["kpow"] + P["memb"] * deviations.T @ deviations / count
    return theta, covariance + np.diag((P["unk"] * sizes * ~fits.known) ** 2), variance


def _any_room(basis: Basis, sizes: Array, step_h: float) -> tuple[Array, Array, float]:
    """It cools with a time constant of 100 hours, and full heating would hold it 40 K up."""
    theta = np.zeros(basis.size)
    for role, total in (("outdoor", step_h / 100), ("heating", 40 * step_h / 100)):
        theta[basis.of_role(role)] = total / max(basis.of_role(role).sum(), 1)
    return theta, np.diag((P["gen"] * sizes) ** 2), P["gs"] ** 2


def _as_lines(theta: Array, covariance: Array, variance: float) -> tuple[Array, float]:
    """A normal-inverse-gamma prior as a Gram matrix, and its normalising constant."""
    root = np.linalg.inv(np.linalg.cholesky(covariance / variance))
    lines = np.column_stack([root, root @ theta])
    gram = lines.T @ lines
    gram[-1, -1] += P["nu"] * variance
    return gram, np.log(root.diagonal()).sum() + P["nu"] / 2 * np.log(P["nu"] * variance)


def mixture(
    houses: Sequence[SourceHouse], fleet: Sequence[SourceHouse], basis: Basis, step_h: float
) -> Mixture:
    sizes, noise = plausible_sizes(basis, step_h), _sensor_noise(basis)
    components, log_weights = [_any_room(basis, sizes, step_h)], [P["gw"]]
    moments = []
    for noise_k, sources in itertools.product((0.0, P["nz"]), (houses, fleet)):
        groups = _grouped([_refit(house, basis, sizes, noise_k**2 * noise) for house in sources])
        for group in groups:
            theta, covariance, variance = _gaussian(group, basis, sizes)
            d = np.array([g.thetas.mean(0) - theta for g in groups])
            covariance += P["between"] * d.T @ d / len(d)
            components += [(theta, P[w] * covariance, variance) for w in ("lo", "hi")]
            log_weights += [
                -np.log(len(groups)) + P["fw"] * (sources is fleet) + P["nzw"] * (noise_k > 0)
            ] * 2
            moments.append(group.moments[-1])
    grams, constants = zip(*(_as_lines(*component) for component in components), strict=True)
    return Mixture(
        np.array(grams), np.array(log_weights), np.array(constants), np.mean(moments, axis=0)
    )
