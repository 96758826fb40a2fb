"""The controller alone, on ten times the steps."""

import itertools
import tracemalloc
from datetime import timedelta

from measure import in_turns, ratios, row, seconds
from recorded import Recorder, record

from gotl.control.types import Measurement


def replay(season: Recorder, steps: int) -> None:
    mpc, time = season.make(None), season.steps[0][0].time
    for measurement, forecasts in itertools.islice(itertools.cycle(season.steps[1:]), steps):
        mpc.step(Measurement(time, measurement.zones), forecasts)
        time += timedelta(minutes=30)


def peak_bytes(season: Recorder, steps: int) -> int:
    tracemalloc.start()
    replay(season, steps)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> None:
    season = record()
    steps = len(season.steps)
    rivals = {
        "one": lambda: seconds(lambda: replay(season, steps)),
        "ten": lambda: seconds(lambda: replay(season, 10 * steps)),
    }
    times = in_turns(rivals, 5)
    row("The controller alone, µs a step", [1e6 * one / steps for one in times["one"]])
    row("Ten seasons ÷ one, time", ratios(times["ten"], times["one"]))
    growth = peak_bytes(season, 10 * steps) / peak_bytes(season, steps)
    row("Ten seasons ÷ one, peak memory", [growth])


if __name__ == "__main__":
    main()
