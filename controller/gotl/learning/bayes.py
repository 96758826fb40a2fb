"""`bayes`: the sources are a prior, and the target's own data decide how much each is believed."""

import numpy as np
from scipy.linalg import lapack

from gotl.config.controller import LearningSettings
from gotl.learning.calibration import Calibration
from gotl.learning.linear import LinearModel
from gotl.learning.physical import Physics, echo
from gotl.learning.prior import P, mixture
from gotl.learning.slow import LAGS, basis_of
from gotl.learning.source import SourceModel
from gotl.signals import Array, Input
from gotl.state import Stateful

P.update(temper=0.3, bal=0.5, imp=1.0, imph=0.0, young=100.0, phys=1)


class Bayes(Stateful):
    STATE = ("sums", "steps", "calibration")
    lags = LAGS

    def __init__(
        self, source: SourceModel, inputs: tuple[Input, ...], settings: LearningSettings, fleet=()
    ) -> None:
        self._basis, step_h = basis_of(inputs), source.step_minutes / 60
        self._prior = mixture(source.houses, fleet, self._basis, step_h)
        self._physics = Physics(self._basis, step_h)
        self._forgetting, self._interval = settings.forgetting, settings.interval_steps
        self._lower = np.tril_indices(self._basis.size + 1)
        self.sums = np.zeros(len(self._lower[0]))
        self.steps = 0
        self.calibration = Calibration(settings.interval_steps)
        self.restored()

    def predict(self, window: Array) -> Array:
        if not np.isfinite(window[:LAGS].sum()):
            window = np.concatenate([self._basis.bridged(window[:LAGS]), window[LAGS:]])
        return self.model.predict(window)

    def spread(self, window: Array) -> Array:
        steps = len(window) - LAGS
        if steps not in self._spreads:
            reach = np.sqrt(np.cumsum(echo(self._physics.feedback(self._theta), steps) ** 2))
            young = np.sqrt(1 + P["young"] / (self._interval + self.sums[-2 - self._basis.size]))
            self._spreads[steps] = self.calibration.half_widths(self._noise_k * young * reach)
        return self._spreads[steps].copy()

    def learn(self, window: Array) -> None:
        unseen = max(LAGS - 1 - self.steps, 0)
        lines, weights = self._basis.weighted_lines(window, unseen)
        if weights[0]:
            self.calibration.update(self.predict(window) - window[LAGS:, 0], self.spread(window))
        if unseen:
            lines[:, :-1] += self._guess() @ np.append(self._basis.bridged(window)[0], 1.0)
        kept = self._forgetting ** np.count_nonzero(weights)
        self.sums = kept * self.sums + ((lines.T * weights) @ lines)[self._lower]
        self.steps += len(lines)
        self.restored()

    def _guess(self) -> Array:
        basis = self._basis
        ages = self.steps + 1 + np.arange(self._interval)[:, None]
        unseen = (
            ((basis.farthest - ages) / (basis.farthest - basis.nearest + 1)).clip(0, 1).mean(axis=0)
        )
        steady = np.column_stack(
            [basis.matrix[:, :-1].reshape(basis.size, LAGS, -1).sum(axis=1), basis.matrix[:, -1]]
        )
        pull = np.append(unseen, 0) * (
            P["imp"] * basis.of_role("solar", "presence", "other")
            + P["imph"] * basis.of_role("heating")
        )
        guess = -pull[:, None] * steady
        guess[:, -1] += pull * self._prior.typical
        return guess - P["bal"] * unseen[3:7].mean() * (steady + P.get("balg", 0) * guess)

    def restored(self) -> None:
        gram = np.zeros(self._prior.grams.shape[1:])
        gram[self._lower] = self.sums
        roots = np.linalg.cholesky(self._prior.grams + gram)
        logs = np.log(roots.diagonal(axis1=1, axis2=2))
        count = P["nu"] + gram[-2, -2]
        evidence = self._prior.constants - logs[:, :-1].sum(axis=1) - count * logs[:, -1]
        belief = self._prior.log_weights + P["temper"] * evidence
        weights = np.exp(belief - belief.max())
        weights[weights < 1e-3] = 0
        self.weights = weights = weights / weights.sum()
        theta = sum(
            weights[k]
            * lapack.dtrtrs(roots[k, :-1, :-1], roots[k, -1, :-1], lower=True, trans=1)[0]
            for k in np.flatnonzero(weights)
        )
        if P["phys"]:
            theta = self._physics.nearest(theta, roots[weights.argmax(), :-1, :-1])
        self._theta, self._noise_k = theta, np.sqrt(weights @ roots[:, -1, -1] ** 2 / count)
        self._spreads: dict[int, Array] = {}
        coefficients = theta @ self._basis.matrix
        coefficients[-1 - self._basis.width] += 1.0
        if self.steps < LAGS - 1:
            extra = theta @ self._guess()
            coefficients[: self._basis.width] += extra[:-1]
            coefficients[-1] += extra[-1]
        self.model = LinearModel(self._basis.inputs, LAGS, coefficients)
