"""A second prior, from the fleet's lived-in homes, and how far its model is believed.

A real home is noisier than a simulation, and its heater may have any size. The evidence cannot
tell the two apart: it favours wide components, which fit a few noisy days well and forecast badly.
So the model from the homes and that from the sources are weighed by their errors on new data.
"""

import functools
import math

import numpy as np

from gotl.core.signals import Array, Input
from gotl.core.state import Stateful
from gotl.learning.bayes import prior
from gotl.learning.bayes.posterior import Posterior, posterior
from gotl.learning.slow import Basis
from gotl.learning.transfer.fleet import homes_model
from gotl.learning.transfer.refit import plausible_sizes, refit

_TEMPER = 0.25  # the power on a group's evidence, as in `posterior.TEMPER`
_WIDTH = 2.0  # a factor on the covariance of a group's homes
# A sensor near a radiator or a window feels them at once. So the inputs of the last three steps get
# a further prior deviation: this factor, times the group's noise in K, times `plausible_sizes`.
_NEAR_PER_K, _NEAR_STEPS = 4.0, 3
_AS_HEAT = 0.65  # a factor on `prior.acting_as_heat`
_OFFSETS_K = 0.02  # the prior deviation of the first day's offsets, after the first two
_OUTLIER_NOISES = 3.5  # a home's errors have heavy tails, so an outlier lies further out

# The logarithm of the odds on the homes: at the start, and beside sources of the user's own.
_FIRST_LOG_ODDS, _LOG_ODDS_BESIDE_OWN = 1.0, -12.0
LIMIT = 6.0  # of the log odds, so that the loser can come back in a few days
# Added to both models' errors. No real sensor is better, so where both err by less, the room is a
# simulation. The handicap on the homes then lets the sources slowly win.
_LEAST_ERROR_K, _HANDICAP_K = 0.03, 0.003
_NEGLIGIBLE = 0.01  # a smaller share counts as none


@functools.lru_cache(maxsize=16)
def components(basis: Basis, step_minutes: int) -> prior.Components:
    """One for each group of homes, widened by what the simulations leave out."""
    sizes, gaussians = plausible_sizes(basis, step_minutes / 60), []
    near = np.append((basis.columns > 0) & (basis.nearest <= _NEAR_STEPS), False)
    for group in homes_model(step_minutes).houses:
        fits = refit(group, basis, prior.LIVELIER * sizes)
        mean, covariance, variance = prior.houses_like(fits, basis, prior.LIVELIER * sizes)
        as_heat = _AS_HEAT * prior.acting_as_heat(mean, basis)
        covariance = _WIDTH * covariance + as_heat.T @ as_heat
        covariance += np.diag(variance * (_NEAR_PER_K * sizes * near) ** 2)
        gaussians.append(prior.Gaussian(mean, covariance, variance))
    return prior.mixture(gaussians, basis, 1 / len(gaussians), _OFFSETS_K)


def first_log_odds(inputs: tuple[Input, ...], has_own_sources: bool) -> float:
    """The homes are single zones, so a room that is told of its neighbours starts without them."""
    if has_own_sources:
        return _LOG_ODDS_BESIDE_OWN
    return -LIMIT if any(signal.role == "neighbour" for signal in inputs) else _FIRST_LOG_ODDS


class Homes(Stateful):
    """Blends the homes' posterior with the sources'. `share` is the weight of the homes."""

    STATE = {"log_odds": "log_odds"}

    def __init__(self, of_homes: prior.Components | None, log_odds: float) -> None:
        self._prior, self.log_odds = of_homes, log_odds
        self._means: Array | None = None  # a row for the sources, and one for the homes

    @property
    def share(self) -> float:
        share = 1 / (1 + math.exp(-self.log_odds)) if self._prior else 0.0
        return share if share > _NEGLIGIBLE else 0.0

    def outlier_k(self, noise_k: float) -> float:
        """The one-step error beyond which a line counts for less."""
        return noise_k * (1 + self.share * (_OUTLIER_NOISES - 1))

    def blend(self, sources: Posterior, gram: Array) -> Posterior:
        """`gram` is the target's, and `sources` the posterior that it gave with the other prior."""
        if self._prior is None:
            return sources
        homes, share = posterior([self._prior], gram, temper=_TEMPER), self.share
        self._means = np.array([sources.mean, homes.mean])
        return sources._replace(
            mean=sources.mean + share * (homes.mean - sources.mean),
            noise_k=sources.noise_k + share * (homes.noise_k - sources.noise_k),
            root=homes.root if share > 0.5 else sources.root,
        )

    def judge(self, one_step: Array, rollout: Array) -> None:
        """Move the odds by both models' errors, on lines that neither has learned.

        One-step errors tell sooner. But a model can win those and lose the whole forecast, which
        is what a plan goes by.
        """
        if self._means is None:
            return
        moved, least_k = self.log_odds, _LEAST_ERROR_K + np.array([0, _HANDICAP_K])
        for lines in filter(len, (one_step, rollout)):
            errors_k = lines[:, -1] - self._means @ lines[:, :-1].T
            of_sources, of_homes = np.log((errors_k**2).mean(axis=1) + least_k**2)
            moved += of_sources - of_homes
        self.log_odds = float(np.clip(moved, min(self.log_odds, -LIMIT), LIMIT))

    def restored(self) -> None:
        if not _LOG_ODDS_BESIDE_OWN <= self.log_odds <= LIMIT:
            raise ValueError(
                "the log odds that weight the prior from the fleet's homes are out of range."
            )
