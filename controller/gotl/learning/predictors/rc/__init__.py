"""`rc`: a grey-box model of resistances and capacities, fitted online on the target alone.

After each interval, Gauss–Newton moves the parameters towards the least error of six-hour
forecasts over the last days. Older forecasts live on as a quadratic, as in moving-horizon
estimation.
"""

import math

import numpy as np
from numpy.typing import NDArray

from gotl.config.controller import LearningSettings
from gotl.core.signals import Array, Input
from gotl.core.state import Stateful
from gotl.learning.carry_over import NEW, moved_sums, old_columns
from gotl.learning.features import bridged, centres
from gotl.learning.predictors.rc.kalman import FilteredModel, forecasts
from gotl.learning.predictors.rc.network import Network

LAGS = 48  # the filter's past
_RECENT = 96  # steps whose forecasts are made afresh in each fit
_ORIGIN_STEPS = 3  # between the starts of two forecasts
_FORECAST_H = 6.0
_UNKNOWN = 1e20  # a saved state cannot hold NaN
_INDEPENDENT_H = 2.0  # forecast errors so far apart count as separate evidence
_FIRST_ERROR_K, _LEAST_ERROR_K = 0.3, 0.01
_YOUNG_STEPS, _YOUNG_ROUNDS = 144, 3
_NUDGE, _LIMIT, _LONGEST_MOVE = 1e-5, 7.0, 1.0  # in the prior's standard deviations
_NO_EFFECT = -3.0  # where a positive parameter starts whose input is new to a learned model
_SHARES = np.array([0.0, 0.1, 0.3, 0.6, 1.0])  # of a move, in the line search


class Rc(Stateful):
    """The network of `network.py`, behind the filter of `kalman.py`.

    Attributes:
        z: The parameters, as distances from the prior's mean in its standard deviations.
        recent: The last rows.
        older: `(z, 1)·older·(z, 1)` is the weighted error of the forecasts before those rows.
        steps: How many rows it has learned from.
    """

    STATE = {"z": "z", "recent": "recent", "older": "older", "steps": "steps"}
    lags = LAGS

    def __init__(
        self, inputs: tuple[Input, ...], settings: LearningSettings, step_h: float
    ) -> None:
        self._inputs, self._network, self._step_h = inputs, Network(inputs, step_h), step_h
        self._forgetting, self._leads = settings.forgetting, round(_FORECAST_H / step_h)
        count = len(self._network.parameters)
        self.z, self.older, self.steps = np.zeros(count), np.zeros((count + 1, count + 1)), 0
        self.recent = np.full((LAGS + _RECENT, 1 + len(inputs)), _UNKNOWN)
        self.restored()

    @property
    def parameters(self) -> dict[str, float]:
        """The fitted values by name, in the units that `network.py` gives."""
        names = (one.name for one in self._network.parameters)
        return dict(zip(names, self._network.values(self.z).tolist(), strict=True))

    def predict(self, window: Array) -> Array:
        if not math.isfinite(window[:LAGS].sum()):
            window = np.concatenate([bridged(window[:LAGS], self._inputs), window[LAGS:]])
        return self.model.predict(window)

    def learn(self, window: Array) -> None:
        self._remember(window)
        windows, weights, leaving = self._cases(len(window) - LAGS)
        if weights.any():
            for _ in range(_YOUNG_ROUNDS if self.steps < _YOUNG_STEPS else 1):
                lines = self._improve(windows, weights)
            gone = lines[:, leaving].reshape(-1, len(self.older))
            self.older = self._forgetting ** (len(window) - LAGS) * self.older + gone.T @ gone
            self.restored()

    def carry_over(self, old: "Rc") -> None:
        """Go on from what a predictor of the same room, but of other inputs, has learned."""
        parameters = self._network.parameters
        before = {one.name: i for i, one in enumerate(old._network.parameters)}
        places = np.array([before.get(one.name, NEW) for one in parameters], dtype=np.intp)
        unknown = np.where([one.typical for one in parameters], _NO_EFFECT, 0.0)
        self.z, self.steps = np.where(places == NEW, unknown, old.z[places]), old.steps
        columns = old_columns(old._inputs, self._inputs)
        self.recent = np.where(columns == NEW, centres(self._inputs), old.recent[:, columns])
        for column, signal in enumerate(self._inputs, 1):
            if columns[column] == NEW and signal.role == "neighbour":
                self.recent[:, column] = self.recent[:, 0]  # so that no heat has passed
        kept = np.append(places, len(old.z))
        # Errors that a lost input has helped to explain say nothing of the model without it.
        if not np.delete(old.older, kept[kept != NEW], axis=0).any():
            self.older = moved_sums(old.older, kept, 0.0)
        self.restored()

    def restored(self) -> None:
        eigenvalues = np.linalg.eigvalsh(self.older)
        if np.abs(self.z).max() > _LIMIT or eigenvalues[0] < -1e-9 * eigenvalues[-1]:
            raise ValueError("the parameters or their sums of squares are out of range.")
        self.model = FilteredModel.of(self._inputs, LAGS, self._network.dynamics(self.z[None]))

    def _remember(self, window: Array) -> None:
        rows, new = np.where(np.abs(window) < 1e9, window, _UNKNOWN), len(window) - LAGS
        ours, theirs = self.recent[-LAGS:, 0], rows[:LAGS, 0]
        if ((ours != theirs) & (np.maximum(ours, theirs) < _UNKNOWN)).any():  # a summer lay between
            self.recent = np.full_like(self.recent, _UNKNOWN)
        self.recent = np.concatenate([self.recent[: new - len(rows)], rows])[-len(self.recent) :]
        self.steps += new

    def _cases(self, new: int) -> tuple[Array, Array, NDArray[np.bool_]]:
        """Windows to forecast, each error's weight as `[lead, window]`, and the windows that go.

        Rows beyond the last are there only to give the latest windows their length.
        """
        rows = np.pad(self.recent, ((0, self._leads), (0, 0)), constant_values=_UNKNOWN)
        rows[rows >= _UNKNOWN] = np.nan
        starts = np.arange(-self.steps % _ORIGIN_STEPS, _RECENT, _ORIGIN_STEPS)
        places = starts[:, None] + np.arange(LAGS + self._leads)
        whole = np.isfinite(rows).all(axis=1)[places]
        # Before the first measurement, a window has copies of it, which say little.
        measured = np.minimum(whole[:, :LAGS].sum(axis=1), self.steps - _RECENT + starts + 1)
        weights = (measured.clip(0) / LAGS)[:, None] ** 2 * np.isfinite(rows[places[:, LAGS:], 0])
        weights *= np.cumprod(whole[:, LAGS - 1 : -1], axis=1)
        weights *= _ORIGIN_STEPS * self._step_h / _INDEPENDENT_H / self._leads
        used = weights.any(axis=1)
        return bridged(rows, self._inputs)[places[used]], weights[used].T, starts[used] < new

    def _errors_k(self, z: Array, windows: Array) -> Array:
        return forecasts(self._network.dynamics(z), LAGS, windows) - windows[:, LAGS:, 0].T

    def _improve(self, windows: Array, weights: Array) -> Array:
        """One step of Gauss–Newton. Returns the weighted errors, as lines that act on `(z, 1)`."""
        count = len(self.z)
        error_k, *nudged_k = self._errors_k(self.z + _NUDGE * np.eye(count + 1, count, -1), windows)
        slopes = (np.stack(nudged_k, axis=-1) - error_k[..., None]) / _NUDGE
        weights = _robust(weights, error_k)
        lines = np.dstack([slopes, error_k - slopes @ self.z]) * np.sqrt(weights)[..., None]
        flat = lines.reshape(-1, count + 1)
        known = self.older + np.diag(np.append(np.ones(count), 0.0))  # with the prior
        sums = known + flat.T @ flat
        move = -np.linalg.solve(sums[:-1, :-1], sums[:-1, -1]) - self.z
        move /= max(np.abs(move).max() / _LONGEST_MOVE, 1.0)
        tries = (self.z + _SHARES[:, None] * move).clip(-_LIMIT, _LIMIT)
        points = np.column_stack([tries, np.ones(len(tries))])
        losses = (weights * self._errors_k(tries, windows) ** 2).sum(axis=(1, 2))
        self.z = tries[np.argmin(losses + (points @ known * points).sum(axis=1))]
        return lines


def _robust(weights: Array, error_k: Array) -> Array:
    """`weights` over the errors' variance, times Huber's factor, which tames an open window."""
    squares_k2 = (weights * error_k**2).sum(axis=0)
    own_k2 = squares_k2 / weights.sum(axis=0)
    limit_k2 = max(4 * np.median(own_k2), _LEAST_ERROR_K**2)
    factors = np.sqrt(limit_k2 / np.maximum(own_k2, limit_k2))
    variance_k2 = (factors @ squares_k2 + _FIRST_ERROR_K**2 / 4) / (weights.sum() + 1 / 4)
    return weights * factors / max(variance_k2, _LEAST_ERROR_K**2)
