"""A transfer method of your own, in a study beside the built-in ones. From this folder:

gotl sweep exp3 --predictor own_transfer:Committee,gotl,target --controller mpc --kappa 100 \
    --source dc-small-couple,dc-large-retired,dc-small-couple+dc-large-retired --days 7 --seeds 3
"""

import numpy as np

import gotl


class Committee:
    """A weighted mean of built-in learners, in which those that forecast well gain weight.

    Each source has a member that starts from its model. One more member learns from nothing,
    after a rehearsal on the first week of each source. Without sources, this is `target`.
    """

    def __init__(self, zone, settings, sources, memory=0.8):
        rehearsed = gotl.make_predictor("target", zone, settings)
        for source in sources:
            if source.window is not None:  # a model file and the fleet have no recording
                rehearsed.learn(source.window[: 7 * 1440 // settings.step_minutes])
        warm = [gotl.make_predictor("warm", zone, settings, source) for source in sources]
        self._members, self._memory = [*warm, rehearsed], memory
        self._losses_k2 = np.full(len(self._members), 0.01)
        self.lags = rehearsed.lags

    def predict(self, window):
        weights = self._losses_k2**-2
        return weights @ self._forecasts(window) / weights.sum()

    def learn(self, window):
        if np.isfinite(window).all():
            errors_k = self._forecasts(window) - window[self.lags :, 0]
            losses_k2 = (errors_k**2).mean(axis=1).clip(1e-6, 100)
            self._losses_k2 = self._memory * self._losses_k2 + losses_k2
        for member in self._members:
            member.learn(window)

    def _forecasts(self, window):
        return np.array([member.predict(window) for member in self._members])


if __name__ == "__main__":
    print(gotl.predict("exp4", days=28, predictor=[Committee, "gotl", "target"], start_every=3.25))
