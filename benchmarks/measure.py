"""Side-by-side timing. Rivals take turns, so that a slow minute of the machine hits them alike."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence

GOTL = [sys.executable, "-m", "gotl"]


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def in_turns(rivals: Mapping[str, Callable[[], float]], rounds: int) -> dict[str, list[float]]:
    """Each returns its own time. One round before the first warms every cache."""
    times = [{name: rival() for name, rival in rivals.items()} for _ in range(rounds + 1)][1:]
    return {name: [one[name] for one in times] for name in rivals}


def spread(values: Sequence[float]) -> str:
    middle, low, high = (
        f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
        for value in (statistics.median(values), min(values), max(values))
    )
    return f"{middle} ({low} to {high})" if len(values) > 1 else middle


def row(what: str, values: Sequence[float]) -> None:
    """Print the median and the range."""
    print(f"{what:65} {spread(values)}", flush=True)


def ratios(above: Sequence[float], below: Sequence[float]) -> list[float]:
    return [a / b for a, b in zip(above, below, strict=True)]


def command(*words: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of a process."""
    began = time.perf_counter()
    quiet = subprocess.DEVNULL
    process = subprocess.Popen([str(word) for word in words], stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return time.perf_counter() - began, usage.ru_maxrss / 1024
