"""Temperature sensors that are noisy, and that round."""

from collections.abc import Sequence

import numpy as np

from gotl.plants.base import Layout
from gotl.season.loop import Sense


def noisy_sensors(layout: Layout, noise_k: float, step_k: float, seed: int) -> Sense | None:
    """None for perfect sensors. A seed gives every controller the same noise."""
    if not noise_k and not step_k:
        return None
    places = sorted(
        {i for zone in layout.columns.values() for name, i in zone.items() if name.endswith("_c")}
    )
    shape = (layout.season.forecast_steps + 1, len(places))
    noise = noise_k * np.random.default_rng([seed, 0]).standard_normal(shape)

    def sense(step: int, reading: Sequence[float]) -> Sequence[float]:
        seen = list(reading)
        for place, error_k in zip(places, noise[step].tolist(), strict=True):
            value_c = seen[place] + error_k
            seen[place] = round(value_c / step_k) * step_k if step_k else value_c
        return seen

    return sense
