"""TCA with its cross-validation on 2, 20 and 200 source seasons: are time and memory linear?

The seasons are synthetic, with the shipped house's signals and 7,248 steps. Each count runs in a
fresh process, and is timed by that process's CPU, from the rows to the fitted source model.
"""

import argparse
import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy.signal import lfilter

from gotl.config.controller import LearningSettings
from gotl.core.signals import HEATING, INLET, OUTDOOR, PRESENCE, SOLAR, Array, neighbour
from gotl.learning.transfer.source import SourceHouse, SourceModel, combine, transfer

STEPS = 7248
INPUTS = (HEATING, INLET, neighbour("ground"), neighbour("top"), OUTDOOR, SOLAR, PRESENCE)
MAX_PEAK_MB_OF_20 = 1000
MAX_GROWTH = 1.5  # of the time that a row takes, from the fewest seasons on


def season(seed: int) -> Array:
    rng, day = np.random.default_rng(seed), 2 * np.pi * np.arange(STEPS) / 48
    wander = lfilter([1], [1, -0.98], rng.normal(0, 0.1, (3, STEPS)))
    heating = np.repeat(rng.random(STEPS // 4) < 0.3, 4)
    outdoor_c = rng.uniform(0, 8) - 4 * np.cos(day) + 6 * wander[0]
    solar_w = np.maximum(-np.cos(day) - 0.3, 0) * rng.uniform(0, 1500, STEPS)
    presence = np.cos(day + rng.uniform(0, 6)) > 0
    gains = rng.uniform(0.1, 0.3) * heating + 1e-4 * solar_w + 0.02 * presence
    drive = gains + 0.005 * (outdoor_c - 21) + 0.02 * wander[1:].sum(axis=0)
    room_c = 21 + lfilter([0, 1], [1, -1.3, 0.36], drive + rng.normal(0, 0.02, STEPS))
    others = (np.full(STEPS, 45.0), *(21 + wander[1:]), outdoor_c, solar_w, presence)
    return np.column_stack([room_c, heating, *others])


def measure(count: int) -> tuple[float, float, float, str]:
    """CPU seconds, the peak memory in MB before and after, and what TCA chose."""
    settings, no_water = LearningSettings(), np.full(STEPS, np.nan)
    before_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    seasons = [season(seed) for seed in range(count)]
    began = time.process_time()
    houses = [SourceHouse.of("house", INPUTS, rows, no_water, settings.lags) for rows in seasons]
    source = combine([SourceModel((house,), 30) for house in houses], INPUTS, settings)
    notes = transfer(source, INPUTS, settings.lags).notes
    seconds = time.process_time() - began
    return seconds, before_mb, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, notes[-1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", type=int, nargs="*", default=[2, 20, 200])
    counts = parser.parse_args().counts
    print("seasons  CPU s  time a row  peak MB  added MB  kB added a row")
    first_s, failures = 0.0, []
    for count in counts:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            seconds, before_mb, peak_mb, chosen = pool.submit(measure, count).result()
        first_s = first_s or seconds / count
        growth, added_mb = seconds / count / first_s, peak_mb - before_mb
        print(
            f"{count:7} {seconds:6.2f} {growth:10.2f}× {peak_mb:8.0f} {added_mb:9.0f} "
            f"{1024 * added_mb / count / STEPS:15.2f}  {chosen}"
        )
        if growth > MAX_GROWTH or (count <= 20 and peak_mb > MAX_PEAK_MB_OF_20):
            failures.append(count)
    if failures:
        raise SystemExit(f"Time or memory is over its limit with {failures} seasons.")


if __name__ == "__main__":
    main()
