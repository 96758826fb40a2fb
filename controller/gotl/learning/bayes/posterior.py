"""The mixture after the target's data."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from gotl.core.signals import Array
from gotl.learning.bayes.prior import VARIANCE_LINES, Components

# Residuals are neither normal nor independent, so a line says far less than its likelihood claims.
TEMPER = 0.15
# Whether heat comes at once or over hours shows clearly, and a blend of the two fits no house.
RIVALS_SHARPNESS = 3.0
_NEGLIGIBLE = 1e-3


class Rivals(NamedTuple):
    """Components of another kind than the prior's, which are weighed against it as a whole."""

    components: Components
    log_odds: float


class Posterior(NamedTuple):
    weights: Array
    mean: Array
    noise_k: float  # the residuals' standard deviation
    root: Array  # the Cholesky factor of the likeliest component's information matrix


def posterior(
    prior: Sequence[Components], gram: Array, rivals: Rivals | None = None, temper: float = TEMPER
) -> Posterior:
    """Only the lower triangle of `gram` is read. One factorisation gives evidence and mean."""
    parts = [*prior, rivals.components] if rivals else prior
    grams, log_constants, log_weights = map(np.concatenate, zip(*parts, strict=True))
    roots = np.linalg.cholesky(grams + gram)
    logs, count = np.log(roots.diagonal(axis1=1, axis2=2)), VARIANCE_LINES + gram[-2, -2]
    log_evidence = log_constants - logs[:, :-1].sum(axis=1) - count * logs[:, -1]
    belief = log_weights + temper * log_evidence
    if rivals:
        first = -len(rivals.components.grams)
        lead = np.logaddexp.reduce(belief[first:]) - np.logaddexp.reduce(belief[:first])
        belief[first:] += rivals.log_odds + (RIVALS_SHARPNESS - 1) * lead
    weights = np.exp(belief - belief.max())
    weights[weights < _NEGLIGIBLE] = 0.0
    weights /= weights.sum()
    mean = np.zeros(len(gram) - 1)
    for k in np.flatnonzero(weights):
        mean += weights[k] * lapack.dtrtrs(roots[k, :-1, :-1].T, roots[k, -1, :-1])[0]
    noise_k = float(np.sqrt(weights @ roots[:, -1, -1] ** 2 / count))
    return Posterior(weights, mean, noise_k, roots[weights.argmax(), :-1, :-1])
