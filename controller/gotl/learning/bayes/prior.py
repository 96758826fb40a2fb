"""Source houses as a prior over the target's coefficients: a mixture of Gaussians.

A component is held as the Gram matrix of lines `[offsets, terms, 1, change]` that would have
taught as much. Adding the target's own Gram matrix then gives its posterior.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gotl.core.signals import Array
from gotl.learning.bayes.first_day import OFFSETS
from gotl.learning.features import scales
from gotl.learning.slow import Basis
from gotl.learning.transfer.refit import Fits, plausible_sizes, refit
from gotl.learning.transfer.source import SourceHouse

VARIANCE_LINES = 5.0  # a component's residual variance counts as much as so many samples
_MAX_GROUPS = 4
_WIDTHS = (0.3, 6.0)  # factors on the covariance: for a house much like the source, and less so
_SENSOR_NOISES_K = (0.0, 0.1)
# Standard deviations, as shares of the source's coefficients: each by itself, all of one input,
# all of the heating, and all gains of heat together, as in a larger or a smaller house.
_EACH, _INPUT, _HEATING, _SIZE = 0.25, 0.3, 0.6, 1.0
_KNOWN, _UNKNOWN = 0.02, 0.5  # as shares of the plausible sizes
_CONSTANT_K = 0.02
_BETWEEN = 0.1  # the share of the other groups' differences in a group's covariance
# The first day's offsets. Those of the first two steps are free: a start may be any transient.
_FIRST_OFFSETS_K, _LATER_OFFSETS_K = 1.0, 0.05
_UNSEEN = 0.2  # how wrong the rows before the first may be, in K and in shares of full heating
LIVELIER = 4.0  # for other heaters, a factor on the plausible sizes, which are those of a floor
# How much heat an input may stand for at its physical scale, as a share of full heating.
_AS_HEAT, _AS_HEAT_BY_ROLE = 0.3, {"neighbour": 0.03, "inlet": 0.0}


class Gaussian(NamedTuple):
    mean: Array
    covariance: Array
    variance: float  # of the residuals


class Components(NamedTuple):
    grams: Array
    log_constants: Array  # what each one's evidence is normalised by
    log_weights: Array


@functools.lru_cache(maxsize=16)
def from_houses(houses: tuple[SourceHouse, ...], basis: Basis, step_h: float) -> Components:
    """A narrow and a wide component for each group, with clean and with noisy sensors."""
    sizes, gaussians = plausible_sizes(basis, step_h), []
    for noise_k in _SENSOR_NOISES_K:
        groups = _grouped([refit(house, basis, sizes, noise_k) for house in houses])
        alike = [houses_like(group, basis, sizes) for group in groups]
        for mean, covariance, variance in alike:
            others = np.array([other.mean for other in alike]) - mean
            covariance = covariance + _BETWEEN * others.T @ others / len(others)
            gaussians += [Gaussian(mean, width * covariance, variance) for width in _WIDTHS]
    return mixture(gaussians, basis, 1 / len(groups))


@functools.lru_cache(maxsize=16)
def from_heaters(groups: tuple[SourceHouse, ...], basis: Basis, step_h: float) -> Components:
    """A wide component for each kind of heater, with clean and with noisy sensors."""
    sizes, gaussians = LIVELIER * plausible_sizes(basis, step_h), []
    for noise_k in _SENSOR_NOISES_K:
        for group in groups:
            fits = refit(group, basis, sizes, noise_k)
            mean, covariance, variance = houses_like(fits, basis, sizes)
            as_heat = acting_as_heat(mean, basis)
            covariance = max(_WIDTHS) * covariance + as_heat.T @ as_heat
            gaussians.append(Gaussian(mean, covariance, variance))
    return mixture(gaussians, basis, 1 / len(groups))


def acting_as_heat(theta: Array, basis: Basis) -> Array:
    """For each input but the heating, the coefficients with which it would act as that does.

    Sun, draughts and people put heat into the same air as a fast heater. The room answers all of
    them in one shape, a jump that mostly fades at once, and only their sizes are unknown.
    """
    by_lag = (theta @ basis.matrix)[:-1].reshape(-1, basis.width)[::-1, 1]
    rows, scale = np.zeros((basis.width, basis.size)), scales(basis.inputs)
    for i, term in enumerate(basis.terms):
        share = _AS_HEAT_BY_ROLE.get(term.role, _AS_HEAT) / scale[term.column]
        rows[term.column, i] = share * by_lag[term.nearest - 1 : term.farthest].sum()
    return rows[2:]


@functools.lru_cache(maxsize=16)
def any_room(basis: Basis, step_h: float) -> Components:
    """It cools with a time constant of 100 hours, and full heating would hold it 40 K up."""
    mean = np.zeros(basis.size)
    for role, total in (("outdoor", step_h / 100), ("heating", 40 * step_h / 100)):
        mean[basis.of_role(role)] = total / max(basis.of_role(role).sum(), 1)
    broad = Gaussian(mean, np.diag(plausible_sizes(basis, step_h) ** 2), 0.03**2)
    return mixture([broad], basis, 1.0)


def _grouped(fits: Sequence[Fits]) -> list[Fits]:
    """So that the work of a step does not grow with the number of sources."""
    order = np.argsort([each.variances.mean() for each in fits], kind="stable")
    parts = np.array_split(order, min(_MAX_GROUPS, len(fits)))
    return [Fits.joined([fits[i] for i in part]) for part in parts]


def houses_like(fits: Fits, basis: Basis, sizes: Array) -> Gaussian:
    """The more houses there are, the more their own spread replaces the assumed one."""
    mean, variance = fits.thetas.mean(axis=0), float(np.exp(np.log(fits.variances).mean()))
    # Coefficients may differ most where that changes the source's forecasts least.
    assumed = np.linalg.inv(basis.size * fits.moments / variance + np.diag(sizes**-2.0))
    assumed *= np.outer(fits.known, fits.known)
    assumed += np.diag((_EACH * mean) ** 2 + (_KNOWN * sizes) ** 2)
    assumed[-1, -1] += _CONSTANT_K**2
    columns = np.append(basis.columns, 0)
    variants = mean * np.array(
        [
            _SIZE * basis.of_role("heating", "solar", "presence"),
            _HEATING * (columns == 1),
            *(_INPUT * (columns == column) for column in range(2, basis.width)),
        ]
    )
    deviations = fits.thetas - mean
    covariance = (assumed + variants.T @ variants + deviations.T @ deviations) / len(deviations)
    return Gaussian(mean, covariance + np.diag((_UNKNOWN * sizes * ~fits.known) ** 2), variance)


def mixture(
    gaussians: Sequence[Gaussian], basis: Basis, weight: float, offsets_k: float = _LATER_OFFSETS_K
) -> Components:
    """Normal-inverse-gamma, so that the target's noise need not be known."""
    size, grams, constants = OFFSETS + basis.size, [], []
    for mean, of_terms, variance in gaussians:
        covariance = np.zeros((size, size))
        covariance[:OFFSETS, :OFFSETS] = _of_offsets(mean, basis, offsets_k)
        covariance[OFFSETS:, OFFSETS:] = of_terms
        root = np.linalg.inv(np.linalg.cholesky(covariance / variance))
        lines = np.column_stack([root, root[:, OFFSETS:] @ mean])
        grams.append(lines.T @ lines)
        grams[-1][-1, -1] += (squares := VARIANCE_LINES * variance)
        constants.append(np.log(root.diagonal()).sum() + VARIANCE_LINES / 2 * np.log(squares))
    return Components(np.array(grams), np.array(constants), np.full(len(grams), np.log(weight)))


def _of_offsets(mean: Array, basis: Basis, later_k: float) -> Array:
    """What wrong guesses of the earlier heating and room temperature would add, and some more."""
    covariance = np.diag(np.where(np.arange(OFFSETS) < 2, _FIRST_OFFSETS_K, later_k) ** 2)
    for role in ("room", "heating"):
        effect = _UNSEEN * mean[basis.of_role(role)][1 : 1 + OFFSETS]
        covariance += np.outer(effect, effect) + np.diag(effect**2)
    return covariance
