"""`bayes`: the sources are a prior, and the target's own data decide how far each is believed."""

import math
from collections.abc import Sequence

import numpy as np

from gotl.config.controller import LearningSettings
from gotl.core.errors import InputError
from gotl.core.signals import Array, Input
from gotl.core.state import Stateful
from gotl.learning.bayes import homes, prior
from gotl.learning.bayes.calibration import Calibration
from gotl.learning.bayes.first_day import OFFSETS, FirstDay, unseen_shares
from gotl.learning.bayes.physical import Physics, echo
from gotl.learning.bayes.posterior import Rivals, posterior
from gotl.learning.carry_over import NEW, moved_sums, old_columns
from gotl.learning.features import bridged, is_whole, scales
from gotl.learning.filters import convolution
from gotl.learning.linear import LinearModel
from gotl.learning.slow import LAGS, Basis, basis_of
from gotl.learning.transfer.fleet import fleet_model, heaters_for, is_fleet
from gotl.learning.transfer.source import SourceModel

_ROLLOUT_SHARE = 0.5  # of an interval's weight; the rest goes to its one-step errors
_NEW_LINES = 5.0  # as if a new input had moved by its scale in so many steps, to no effect
# The coefficients' error: its variance at the start over the noise's, and the steps that halve it.
_FIRST_DOUBT, _DOUBT_STEPS = 4.3, 400.0
# The user's own sources say how the house is heated, so other heaters need strong evidence.
_LOG_ODDS_AGAINST_OWN = -30.0


def _prior(
    source: SourceModel, basis: Basis, settings: LearningSettings
) -> tuple[Sequence[prior.Components], Rivals | None, homes.Homes]:
    """The components that hold from the start, the heaters that join later, and the homes."""
    step_h = source.step_minutes / 60
    own = tuple(house for house in source.houses if not is_fleet(house))
    fleet = tuple(house for house in source.houses if is_fleet(house))
    if settings.bayes_fleet and not fleet:
        fleet = fleet_model(source.step_minutes).houses
    try:
        taught = [prior.from_houses(houses, basis, step_h) for houses in (own, fleet) if houses]
    except np.linalg.LinAlgError:
        raise InputError(
            "no prior can be computed from these sources, because their regression sums are too "
            "extreme.",
            key="sources",
        ) from None
    first = [prior.any_room(basis, step_h), *taught]
    log_odds = homes.first_log_odds(basis.inputs, bool(own))
    if not fleet:
        return first, None, homes.Homes(None, log_odds)
    heaters = prior.from_heaters(heaters_for(basis.inputs, source.step_minutes), basis, step_h)
    lived_in = homes.Homes(homes.components(basis, source.step_minutes), log_odds)
    return first, Rivals(heaters, _LOG_ODDS_AGAINST_OWN if own else 0.0), lived_in


class Bayes(Stateful):
    """What it has learned of the room is one Gram matrix, which every prior's components share."""

    STATE = {"sums": "sums", "steps": "steps", "calibration": "calibration", "homes": "homes"}
    lags = LAGS

    def __init__(
        self, source: SourceModel, inputs: tuple[Input, ...], settings: LearningSettings
    ) -> None:
        self._basis = basis_of(inputs)
        self._prior, self._heaters, self.homes = _prior(source, self._basis, settings)
        self._physics = Physics(self._basis, source.step_minutes / 60)
        self._forgetting = settings.forgetting
        self._lower = np.tri(OFFSETS + self._basis.size + 1, dtype=bool)
        self.sums = np.zeros(self._lower.sum())  # the Gram matrix's lower triangle
        self.steps = 0  # with a measured room temperature
        self.calibration = Calibration(settings.interval_steps)
        self.restored()

    def predict(self, window: Array) -> Array:
        if not math.isfinite(window[:LAGS].sum()):
            window = np.concatenate([bridged(window[:LAGS], self._basis.inputs), window[LAGS:]])
        return self.model.predict(window)

    def spread(self, window: Array) -> Array:
        """The half-widths of 90% intervals around `predict(window)`."""
        steps = len(window) - LAGS
        if steps not in self._spreads:
            reach = np.sqrt(np.cumsum(echo(self._feedback, steps) ** 2))
            doubt = math.sqrt(1 + _FIRST_DOUBT / (1 + self.steps / _DOUBT_STEPS))
            self._spreads[steps] = self.calibration.half_widths(self._noise_k * doubt * reach)
        return self._spreads[steps].copy()

    def learn(self, window: Array) -> None:
        predicted_c = self.predict(window)
        one_step, weights = self._one_step_lines(window)
        rollout = self._rollout_lines(window, predicted_c)
        lines = self._taught(one_step, weights, rollout)
        if np.isfinite(window[LAGS - 1]).all():
            error_k = predicted_c - window[LAGS:, 0]
            self.calibration.update(error_k, self.spread(window), self.steps)
        measured = int(np.isfinite(window[LAGS:, 0]).sum())
        before = self.sums
        if lines.any() and np.abs(lines).max() < 1e9:
            if self.steps:  # the first interval's errors are mostly those of the unknown start
                self.homes.judge(one_step * np.sqrt(weights)[:, None], rollout)
            self.sums = self._forgetting**measured * before + (lines.T @ lines)[self._lower]
        self.steps += measured
        try:
            self.restored()
        except np.linalg.LinAlgError:  # lines so large that the prior is lost in rounding
            self.sums = before
            self.restored()

    def carry_over(self, old: "Bayes") -> None:
        """Go on from what a predictor of the same room, but of other inputs, has learned."""
        basis, columns = self._basis, old_columns(old._basis.inputs, self._basis.inputs)
        before = {term: OFFSETS + i for i, term in enumerate(old._basis.terms)}
        terms = [before.get(t._replace(column=columns[t.column]), NEW) for t in basis.terms]
        places = np.r_[:OFFSETS, terms, len(old._lower) - 2, len(old._lower) - 1]
        gram = np.zeros(old._lower.shape)
        gram[old._lower] = gram.T[old._lower] = old.sums
        # Without data the old model has not absorbed the input's effect, and the prior is better.
        lines = _NEW_LINES * min(old.steps / LAGS, 1.0)
        of_new = np.pad(lines * scales(basis.inputs)[basis.columns] ** 2, (OFFSETS, 2))
        self.sums = moved_sums(gram, places, of_new)[self._lower]
        self.steps, self.calibration.log_factors = old.steps, old.calibration.log_factors.copy()
        self.homes.log_odds = old.homes.log_odds
        self.restored()

    def _one_step_lines(self, window: Array) -> tuple[Array, Array]:
        """A line `[offsets, terms, 1, change]` for each step of an interval, and its weight."""
        unseen = 0
        if isinstance(model := self.model, FirstDay):
            first_row, unseen = bridged(window, self._basis.inputs)[0], model.unseen
            window = window.copy()
            window[:unseen, 1] = model.balancing_heating(first_row)
        lines, weights = self._basis.weighted_lines(window)
        return np.column_stack([unseen_shares(unseen, len(lines)), lines]), weights

    def _taught(self, lines: Array, weights: Array, rollout: Array) -> Array:
        """What an interval teaches, each line times the root of its weight."""
        if isinstance(self.model, FirstDay):
            return lines * np.sqrt(weights)[:, None]
        # Huber's weights: an open window or a party must not rewrite the house.
        residuals = np.abs(lines[:, -1] - lines[:, OFFSETS:-1] @ self._theta)
        outlier_k = self.homes.outlier_k(self._noise_k)
        weights = weights * outlier_k / np.maximum(residuals, outlier_k)
        lines = lines * np.sqrt(weights)[:, None]
        if not len(rollout):
            return lines
        shares = np.sqrt([1 - _ROLLOUT_SHARE, _ROLLOUT_SHARE])
        return np.concatenate([shares[0] * lines, shares[1] * rollout])

    def _rollout_lines(self, window: Array, predicted_c: Array) -> Array:
        """The whole forecast's error, linearised in the coefficients as in Gauss–Newton.

        There are no such lines on the first day, or across a gap.
        """
        if isinstance(self.model, FirstDay) or not is_whole(window):
            return np.empty((0, len(self._lower)))
        simulated = window.copy()
        simulated[LAGS:, 0] = predicted_c
        lines = convolution(echo(self._feedback, len(predicted_c))) @ self._basis.lines(simulated)
        lines[:, -1] = window[LAGS:, 0] - predicted_c + lines[:, :-1] @ self._theta
        # Scaled so that the constant's column still counts the lines.
        lines /= math.sqrt(lines[:, -2] @ lines[:, -2] / len(lines))
        return np.pad(lines, ((0, 0), (OFFSETS, 0)))

    def restored(self) -> None:
        gram = np.zeros(self._lower.shape)
        gram[self._lower] = self.sums
        if gram.diagonal().min() < 0:
            raise ValueError("the sums of squares are negative.")
        # The first lines show the house in few situations, so they count for less.
        gram *= (gram[-2, -2] + LAGS / 4) / (gram[-2, -2] + LAGS)
        # With no data, a mean over slow and fast heaters would be like neither.
        rivals = self._heaters if gram[-2, -2] else None
        of_sources = posterior(self._prior, gram, rivals)
        self.weights, mean, self._noise_k, root = self.homes.blend(of_sources, gram)
        self._theta = self._physics.nearest(mean[OFFSETS:], root[OFFSETS:, OFFSETS:])
        self._feedback = self._physics.feedback(self._theta)
        self._spreads: dict[int, Array] = {}
        coefficients = self._basis.coefficients(self._theta)
        self.model = LinearModel(self._basis.inputs, LAGS, coefficients)
        if (unseen := LAGS - 1 - self.steps) > 0:
            moved = (self._theta - mean[OFFSETS:]) @ root[OFFSETS:, :OFFSETS]
            offsets_k = mean[:OFFSETS] - np.linalg.solve(root[:OFFSETS, :OFFSETS].T, moved)
            self.model = FirstDay(self._basis.inputs, LAGS, coefficients, offsets_k, unseen)
