"""The paper's predictors: linear models of the source, of the target, and their blends."""

from typing import Self

import numpy as np

from gotl.config.controller import LearningSettings
from gotl.core import state
from gotl.core.signals import Array
from gotl.core.state import Stateful
from gotl.learning.carry_over import NEW, old_columns
from gotl.learning.features import ROOM_C, centres, is_whole, samples, scales
from gotl.learning.linear import LinearModel
from gotl.learning.predictors.weights import WeightRule
from gotl.learning.recursive import RecursiveLeastSquares
from gotl.native import kernels


class Static(Stateful):
    """A model that never changes: `source` and `oracle`."""

    def __init__(self, model: LinearModel) -> None:
        self.model, self.lags = model, model.lags

    def predict(self, window: Array) -> Array:
        return self.model.predict(window)

    def learn(self, window: Array) -> None:
        pass

    def carry_over(self, old: Self) -> None:
        """Go on from what a predictor of the same room, but of other inputs, has learned."""


class Recursive(Static):
    """Learned on the target house: `target` from persistence, `warm` from the source model."""

    STATE = {"fit": "fit"}

    def __init__(self, start: LinearModel, settings: LearningSettings) -> None:
        super().__init__(start)
        self._centres, self._scales = centres(start.inputs), scales(start.inputs)
        self._feature_centres = np.append(np.tile(self._centres, self.lags), 0.0)
        self._feature_scales = np.append(np.tile(self._scales, self.lags), 1.0)
        theta = start.coefficients * self._feature_scales
        theta[-1] += start.coefficients @ self._feature_centres - ROOM_C
        self.fit = RecursiveLeastSquares(theta, settings.initial_covariance, settings.forgetting)
        self.restored()

    def learn(self, window: Array) -> None:
        table = samples((window - self._centres) / self._scales, self.lags)
        self.fit.update(table[:, :-1], table[:, -1])
        self.restored()

    def carry_over(self, old: Self) -> None:
        columns = old_columns(old.model.inputs, self.model.inputs)
        starts = np.arange(self.lags)[:, None] * (1 + len(old.model.inputs))
        places = np.where(columns == NEW, NEW, starts + columns)
        self.fit.carry_over(old.fit, np.append(places, len(old.fit.theta) - 1))
        self.restored()

    def restored(self) -> None:
        coefficients = self.fit.theta / self._feature_scales
        coefficients[-1] += ROOM_C - coefficients @ self._feature_centres
        self.model = LinearModel(self.model.inputs, self.lags, coefficients)


class Ensemble(Static):
    """`(1 − α)·target + α·source`. Blending the coefficients feeds the blended output back."""

    STATE = {"target": "target"}

    def __init__(self, source: LinearModel, settings: LearningSettings, alpha: float) -> None:
        super().__init__(source)
        self.source, self.alpha = source, alpha
        self.target = Recursive(LinearModel.persistence(source.inputs, source.lags), settings)
        Ensemble.restored(self)

    def blend(self, alpha: float) -> Array:
        return (1 - alpha) * self.target.model.coefficients + alpha * self.source.coefficients

    def learn(self, window: Array) -> None:
        self.target.learn(window)
        self.restored()

    def carry_over(self, old: Self) -> None:
        self.target.carry_over(old.target)
        self.restored()

    def restored(self) -> None:
        self.model = LinearModel(self.source.inputs, self.lags, self.blend(self.alpha))


class Gotl(Ensemble):
    """The blend whose weight follows the accumulated error of whole rollouts."""

    STATE = {"target": "target", "rule": "rule"}

    def __init__(self, source: LinearModel, settings: LearningSettings) -> None:
        self.rule = WeightRule(
            settings.alpha_step,
            settings.alpha_start,
            settings.alpha_forgetting,
            settings.loss_cap_k2,
        )
        self._discount = settings.discount
        super().__init__(source, settings, self.rule.alpha)

    def losses(self, window: Array) -> Array:
        """The discounted squared error of each weight's own rollout over the window."""
        models = self.target.model.coefficients, self.source.coefficients
        return kernels.blend_losses(*models, self.rule.grid, window, self.lags, self._discount)

    def learn(self, window: Array) -> None:
        if is_whole(window):
            self.rule.update(self.losses(window))
        super().learn(window)

    def carry_over(self, old: Self) -> None:
        state.load(self.rule, state.dump(old.rule))
        super().carry_over(old)

    def restored(self) -> None:
        self.alpha = self.rule.alpha
        super().restored()
