"""The regressors of `bayes`: the last few steps, and means over ever longer stretches before them.

The means stand for the heat in the slab and the walls. Temperatures enter as differences from the
room's, and the outcome is the room's change, so that each coefficient is a physical effect.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gotl.core.signals import Array, Input
from gotl.learning.features import ROOM_C, bridged, centres

LAGS = 48
# (nearest, farthest) lag of each mean. Saved models depend on these.
FINE = ((1, 1), (2, 2), (3, 3), (4, 6), (7, 12), (13, 24), (25, LAGS))
_COARSE = ((1, 1), (2, 2), (3, 6), (7, 16), (17, LAGS))
# Even stretches of presence also tell the time of day, and so the habits that it leaves out.
_EVEN = ((1, 1), (2, 2), (3, 6), *((lag - 5, lag) for lag in range(12, LAGS + 1, 6)))
_STRETCHES = {"room": FINE, "heating": FINE, "presence": _EVEN, "inlet": ((1, 1),)}
_RELATIVE = ("room", "neighbour", "outdoor")
_MEASURED_LAGS = 3  # a gap any nearer than this is not bridged
_GUESS_PENALTY = 10.0  # a line whose whole past is guessed counts 1 / (1 + this)


class Term(NamedTuple):
    column: int
    role: str
    nearest: int
    farthest: int


class Basis:
    """A line is `[terms, 1, change]`. `matrix` gives it from a flat window and a 1."""

    def __init__(self, inputs: tuple[Input, ...]) -> None:
        self.inputs, self.width = inputs, 1 + len(inputs)
        roles = ("room", *(signal.role for signal in inputs))
        self.terms = [
            Term(column, role, *stretch)
            for column, role in enumerate(roles)
            for stretch in _STRETCHES.get(role, _COARSE)
        ]
        self.size = len(self.terms) + 1
        self.columns, self.nearest, self.farthest = np.array(
            [(term.column, term.nearest, term.farthest) for term in self.terms]
        ).T
        self.centres = np.where(np.isin(roles, _RELATIVE), ROOM_C, centres(inputs))
        self._relative = np.array([term.role in _RELATIVE for term in self.terms], dtype=float)
        self._relative[0] = 0.0
        weights = np.zeros((self.size, LAGS, self.width))
        for i, term in enumerate(self.terms):
            stretch = slice(LAGS - term.farthest, LAGS - term.nearest + 1)
            weights[i, stretch, term.column] = 1 / (term.farthest - term.nearest + 1)
            weights[i, -1, 0] -= self._relative[i]
        offsets = -weights.sum(axis=1) @ self.centres
        offsets[-1] = 1.0
        self.matrix = np.column_stack([weights.reshape(self.size, -1), offsets])

    def of_role(self, *roles: str) -> NDArray[np.bool_]:
        return np.array([*(term.role in roles for term in self.terms), False])

    def coefficients(self, theta: Array) -> Array:
        """Those of the `LinearModel` with `LAGS` lags whose terms have the weights `theta`."""
        coefficients = theta @ self.matrix
        coefficients[-1 - self.width] += 1.0
        return coefficients

    def lines(self, rows: Array) -> Array:
        """One for each row after the first `LAGS`. The rows must have no gap."""
        sums = np.zeros((len(rows) + 1, self.width))
        np.cumsum(rows - self.centres, axis=0, out=sums[1:])
        steps = np.arange(LAGS, len(rows))[:, None]
        lines = np.ones((len(steps), self.size + 1))
        means = (
            sums[steps - self.nearest + 1, self.columns] - sums[steps - self.farthest, self.columns]
        )
        means /= self.farthest - self.nearest + 1
        lines[:, :-2] = means - means[:, :1] * self._relative
        lines[:, -1] = rows[LAGS:, 0] - rows[LAGS - 1 : -1, 0]
        return lines

    def weighted_lines(self, rows: Array) -> tuple[Array, Array]:
        """The lines across any gaps, and their weights."""
        if np.isfinite(rows.sum()):
            return self.lines(rows), np.ones(len(rows) - LAGS)
        gaps = np.r_[0, np.cumsum(~np.isfinite(rows).all(axis=1))]
        steps = np.arange(LAGS, len(rows))
        usable = (gaps[steps] == gaps[steps - _MEASURED_LAGS]) & np.isfinite(rows[LAGS:, 0])
        guessed = gaps[steps] - gaps[steps - LAGS]
        return self.lines(bridged(rows, self.inputs)), usable / (
            1 + _GUESS_PENALTY * guessed / LAGS
        )


basis_of = functools.lru_cache(maxsize=64)(Basis)


@dataclass(frozen=True, eq=False)
class SlowSums:
    """The Gram matrix of a house's lines.

    If it is the sum over several houses, `members` has a row for each of them: its own
    coefficients, and then the variance of its residuals.
    """

    gram: Array
    members: Array | None = None

    @classmethod
    def of(cls, inputs: tuple[Input, ...], rows: Array) -> "SlowSums | None":
        """None if the rows are too few to say anything about slow states."""
        basis = basis_of(inputs)
        if len(rows) <= LAGS:
            return None
        lines, weights = basis.weighted_lines(rows)
        upper = np.triu((lines.T * weights) @ lines)  # as it is saved, to the last digit
        return cls(upper + np.triu(upper, 1).T) if weights.sum() >= 2 * basis.size else None
