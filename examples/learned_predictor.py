"""A scikit-learn model as the predictor. From this folder, with scikit-learn installed:

gotl run exp3 --days 14 --predictor learned_predictor:Kernel

It is not affine in the heating, so gotl plans by asking it about each candidate.
"""

import numpy as np
from sklearn.kernel_approximation import RBFSampler
from sklearn.linear_model import Ridge

import gotl


class Kernel:
    """The room's next change, from its last steps: a linear part, and random RBF features."""

    lags = 3

    def __init__(self):
        self._rows, self._changes, self._ridge = [], [], None

    def learn(self, window):
        for end in range(self.lags, len(window)):
            row, change = window[end - self.lags : end].ravel(), window[end, 0] - window[end - 1, 0]
            if np.isfinite(row.sum() + change):
                self._rows.append(row)
                self._changes.append(change)
        if len(self._rows) < 48:
            return
        rows = np.array(self._rows[-2000:])
        self._mean, self._scale = rows.mean(axis=0), rows.std(axis=0) + 0.1
        self._rbf = RBFSampler(gamma=0.02, n_components=30, random_state=0).fit(rows)
        self._ridge = Ridge(alpha=0.05).fit(self._features(rows), self._changes[-2000:])

    def predict(self, window):
        window = window.copy()
        for end in range(self.lags, len(window)):
            window[end, 0] = window[end - 1, 0] + self._change(window[end - self.lags : end])
        return window[self.lags :, 0]

    def _change(self, rows):
        if self._ridge is None:  # it shows no effect of heating, so the guard's thermostat decides
            return 0.0
        # A plan asks hundreds of times, and `predict` spends most of its time on checks.
        return self._features(rows.ravel()) @ self._ridge.coef_ + self._ridge.intercept_

    def _features(self, rows):
        scaled = (rows - self._mean) / self._scale
        waves = np.cos(scaled @ self._rbf.random_weights_ + self._rbf.random_offset_)
        return np.concatenate((scaled, 0.25 * waves), axis=-1)


if __name__ == "__main__":
    print(gotl.run("exp3", days=14, predictor=Kernel))
