"""A simulated season as a lived-in home would log it.

A simulation has a heater of the right size, an exact sensor and no visitors. A room is close to
linear, so one season can stand for many homes: its signals are scaled, and disturbances are added.
Four measured logs guided the ranges below. No coefficient of the fleet comes from them.
"""

import itertools
import zlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.signal import lfilter

from gotl.core.recording import Recording
from gotl.core.signals import HEATING, Array
from gotl.learning.linear import LinearModel
from gotl.learning.slow import LAGS, basis_of
from gotl.learning.transfer.refit import plausible_sizes, refit
from gotl.learning.transfer.source import SourceHouse

Range = tuple[float, float]  # drawn so that the logarithm is uniform

# What six hours of full heating add, in K.
HEATERS_K = {"small": (1.0, 3.0), "medium": (3.0, 9.0), "large": (9.0, 27.0)}
# The size of the disturbances, in K.
DISTURBANCES_K = {"quiet": (0.01, 0.045), "usual": (0.045, 0.2), "busy": (0.2, 0.8)}
_SWING = (0.4, 1.4)  # a factor on the simulated swing: less with furniture, more in a light room
_SENSOR_LAG_H = (0.15, 2.5)
_SENSOR_NOISE = (0.02, 0.45)  # as a share of the disturbances
_METER_ERROR = 0.5  # the most, as a share: heat for other rooms or for hot water is logged too
# Time constants in hours, and the sizes: cooking and airing, visitors, the weather, the season.
_DRIFTS = ((0.7, 0.4), (3.0, 1.0), (12.0, 1.4), (72.0, 0.9))
_DRIFT_SIZE, _DRIFT_ONSET_H = (0.3, 1.5), (0.05, 1.5)
_HARMONICS = 3  # of the household's day
_MEAN_ROOM_C = 20.0


def six_hours_k(house: SourceHouse, step_minutes: int) -> float:
    """What six hours of full heating add in a house, by its own fit."""
    basis = basis_of(house.inputs)
    theta = refit(house, basis, plausible_sizes(basis, step_minutes / 60)).thetas[0]
    model = LinearModel(house.inputs, LAGS, basis.coefficients(theta))
    return float(model.pulse_response_k(360 // step_minutes).sum())


def lived_in(seen: Recording, heater_k: float, seed: int) -> Iterator[tuple[str, Recording]]:
    """A home for each size of heater and of the disturbances, with the name of that kind.

    `heater_k` is what six hours of full heating add in `seen`.
    """
    for heater, disturbances in itertools.product(HEATERS_K, DISTURBANCES_K):
        kind = f"{heater} heater, {disturbances}"
        draws = _Draws([seed, zlib.crc32(kind.encode())], len(seen.table), seen.step_minutes / 60)
        wanted_k = draws.between(HEATERS_K[heater])
        # A stronger heater moves the room more at a given noise, and so does anything else.
        size_k = draws.between(DISTURBANCES_K[disturbances]) * (wanted_k / 4) ** 0.3
        yield kind, _home(seen, wanted_k / max(heater_k, 1.0), size_k, draws)


def _home(seen: Recording, strength: float, size_k: float, draws: "_Draws") -> Recording:
    """`seen` with a heater so many times as strong, and with disturbances of this size."""
    table, swing, lag_h = seen.table.copy(), draws.between(_SWING), draws.between(_SENSOR_LAG_H)
    room_c = table["room_c"].to_numpy()
    felt_k = swing * draws.lagged(room_c - room_c.mean(), lag_h)
    table["room_c"] = _MEAN_ROOM_C + felt_k + size_k * draws.disturbance()
    error = _METER_ERROR * draws.random.uniform() * draws.drift(1.0)
    table[HEATING.name] *= swing / strength * np.exp(error.clip(-1, 1))
    return replace(seen, table=table)


class _Draws:
    """Random numbers, and random series of so many steps."""

    def __init__(self, seed: list[int], steps: int, step_h: float) -> None:
        self.random = np.random.RandomState(seed)  # its numbers stay the same in every NumPy
        self._steps, self._step_h = steps, step_h

    def between(self, limits: Range) -> float:
        return float(np.exp(self.random.uniform(*np.log(limits))))

    def lagged(self, values: Array, hours: float) -> Array:
        """`values` through a first-order lag."""
        kept = np.exp(-self._step_h / hours)
        return values[0] + lfilter([1 - kept], [1, -kept], values - values[0])

    def drift(self, hours: float) -> Array:
        """Heavy-tailed jolts that fade with this time constant. Its variance is 1."""
        kept = np.exp(-self._step_h / hours)
        jolts = self.random.standard_t(3, self._steps) / np.sqrt(3)
        return lfilter([np.sqrt(1 - kept**2)], [1, -kept], jolts)

    def disturbance(self) -> Array:
        """Drifts, a daily routine and a sensor's noise, of about 1 K each."""
        total = self.random.normal(0, self.between(_SENSOR_NOISE), self._steps)
        for hours, size in _DRIFTS:
            drift = self.lagged(self.drift(hours), self.between(_DRIFT_ONSET_H))
            total += size * self.between(_DRIFT_SIZE) * drift
        day = 2 * np.pi * np.arange(self._steps) * self._step_h / 24
        for n in range(1, _HARMONICS + 1):
            total += self.random.normal(0, 1 / n, 2) @ [np.sin(n * day), np.cos(n * day)]
        return total
