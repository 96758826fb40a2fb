"""Ten years of one-minute measurements: is the time to load them linear, and what memory is used?

Each load runs in a fresh process, and is timed by that process's CPU. The yardstick is pandas
reading the same file, with no checks and no resampling.
"""

import argparse
import multiprocessing
import re
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from gotl.config.houses import load_house
from gotl.readers.logs import read_log

DAYS_A_YEAR = 365
MAX_PEAK_MB = 2000
MAX_GROWTH = 1.5  # of the time that a row takes, from one year to all
SIGNALS = {
    "room": {"name": "room", "unit": "degC"},
    "heating": {"name": "valve"},
    "outdoor": {"name": "outdoor", "unit": "degC"},
    "solar": {"name": "sun", "unit": "W/m2"},
}


def write_log(path: Path, years: int) -> None:
    """On Vienna's wall clock, so that it has two clock changes a year.

    The temperatures move as real ones do, since the reader would drop wild ones as spikes.
    """
    rng, rows = np.random.default_rng(0), DAYS_A_YEAR * 1440
    start = pd.Timestamp("2010-01-01", tz="Europe/Vienna")
    daily = np.sin(2 * np.pi * np.arange(rows) / 1440)
    with path.open("w") as file:
        file.write("time,room,valve,outdoor,sun\n")
        for year in range(years):
            times = pd.date_range(
                start + pd.Timedelta(minutes=year * rows), periods=rows, freq="min"
            )
            columns = [
                np.datetime_as_string(times.tz_localize(None).to_numpy(), "s"),
                rng.normal(21 + daily, 0.03).round(2),
                np.repeat(rng.integers(0, 2, rows // 60), 60),
                rng.normal(5 + 8 * daily, 0.1).round(1),
                rng.uniform(0, 800, rows).round(1),
            ]
            cells = zip(*(column.tolist() for column in columns), strict=True)
            file.writelines(",".join(map(str, row)) + "\n" for row in cells)


def with_gotl(path: Path) -> int:
    house = load_house({"log": path, "time": {"zone": "Europe/Vienna"}, "signals": SIGNALS})
    return len(read_log(house, 30).table.dropna())


def with_pandas(path: Path) -> int:
    return len(pd.read_csv(path, parse_dates=["time"]))


def _measured(load: Callable[[Path], int], path: Path) -> tuple[int, float, float]:
    began = time.process_time()
    rows = load(path)
    seconds = time.process_time() - began
    # Not `ru_maxrss`, which a process inherits from its parent.
    peak_kb = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return rows, seconds, int(peak_kb) * 1024 / 1e6


def measure(load: Callable[[Path], int], path: Path) -> tuple[int, float, float]:
    """The rows that it gives, its CPU seconds, and the peak memory in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, load, path).result()


def main(years: int = 10) -> bool:
    """Whether both targets are met."""
    per_year_s = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log.csv")
        for length in (1, years):
            write_log(path, length)
            steps, seconds, peak_mb = measure(with_gotl, path)
            if steps != length * DAYS_A_YEAR * 48:
                raise SystemExit(f"{length} years gave {steps:,} complete steps.")
            rows, floor_s, _ = measure(with_pandas, path)
            per_year_s.append(seconds / length)
            print(
                f"{rows:>9,} rows, {path.stat().st_size / 1e6:3.0f} MB: {seconds:5.1f} s, "
                f"{seconds / floor_s:.1f} times pandas.read_csv, peak {peak_mb:,.0f} MB"
            )
    growth = per_year_s[1] / per_year_s[0]
    print(f"Time for a row, {years} years against one: {growth:.2f} (at most {MAX_GROWTH})")
    print(f"Peak memory: {peak_mb:,.0f} MB (at most {MAX_PEAK_MB:,})")
    return growth <= MAX_GROWTH and peak_mb <= MAX_PEAK_MB


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=10, choices=range(2, 31), metavar="N")
    raise SystemExit(not main(parser.parse_args().years))
