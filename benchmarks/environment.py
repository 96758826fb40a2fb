"""A season of Gymnasium steps, against EnergyPlus running the same house alone.

GOTL_SINERGYM_PYTHON names a Python with Sinergym, whose figure then stands beside ours.
Times are the processor's, over all threads.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from measure import in_turns, ratios, row

import gotl
from gotl.building import engine
from gotl.building.export import export_plain, run_alone
from gotl.building.fmu import build_fmu
from gotl.config.loading import load_config

ROUNDS = 5
ON, OFF = np.ones(1), np.zeros(1)
SHARES = [np.array([share]) for share in np.linspace(0, 1, 1001)]


def cpu_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def on_off(room_c: float) -> Any:
    return ON if room_c < 21 else OFF


def proportional(room_c: float) -> Any:
    return SHARES[min(max(int(1000 * (21.3 - room_c)), 0), 1000)]


def season(env: Any, agent: Callable[[float], Any]) -> None:
    """From `reset` to the end."""
    room, over = env.observation_names.index("living.room_c"), False
    observation, _ = env.reset()
    while not over:
        observation, _, _, over, _ = env.step(agent(observation.item(room)))


def seconds_in_child(env: Any) -> float:
    """As after a process's first 500 resets. The child is timed from its second episode."""

    def child_seconds() -> float:
        (pid,) = Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()
        return int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e9

    with mock.patch("gotl.plants.host.RUNS_HERE", 0):
        env.reset()
        before = child_seconds()
        return cpu_seconds(lambda: season(env, on_off)) + child_seconds() - before


def in_sinergym(python: str, model: Path, wiring: Path) -> float:
    """Its own process times it, so that starting Python does not count."""
    script = Path(__file__).with_name("in_sinergym.py")
    words = [python, script, model, wiring, engine.library().parent]
    done = subprocess.run(words, cwd=model.parent, stdout=subprocess.PIPE, text=True, check=True)
    return float(done.stdout.split()[-1])


def at_once(rivals: Mapping[str, Callable[[], object]]) -> dict[str, float]:
    """Each in a process of its own, all on one core, so that a busy host slows them alike."""
    forking, core = multiprocessing.get_context("fork"), min(os.sched_getaffinity(0))
    times = forking.Array("d", len(rivals))

    def timed(place: int, work: Callable[[], object]) -> None:
        os.sched_setaffinity(0, {core})
        times[place] = cpu_seconds(work)

    processes = [forking.Process(target=timed, args=one) for one in enumerate(rivals.values())]
    for process in processes:
        process.start()
    for process in processes:
        process.join()
    if any(process.exitcode for process in processes):
        sys.exit("A rival failed.")
    return dict(zip(rivals, times[:], strict=True))


def show(times: Mapping[str, list[float]]) -> None:
    for name, own in list(times.items())[1:]:
        row(f"A season ÷ EnergyPlus alone: {name}", ratios(own, times["alone"]))


def main() -> None:
    config, env = load_config("exp3"), gotl.make_env("exp3")
    noisy = gotl.make_env("exp3", settings={"uncertainty.sensor_noise_k": 0.1})
    fmu = build_fmu(config.target, config.season, config.step_minutes).folder
    for one in (env, noisy):  # loads EnergyPlus, and takes the forecasts from a first run
        with one:
            one.reset()
    with tempfile.TemporaryDirectory() as folder:
        files = export_plain(config.target, Path(folder), config.season)
        close = {
            "alone": lambda: run_alone(*files),
            "on/off": lambda: season(env, on_off),
            "proportional": lambda: season(env, proportional),
            "on/off, with noisy sensors": lambda: season(noisy, on_off),
        }
        rounds = [at_once(close) for _ in range(ROUNDS)]
        show({name: [one[name] for one in rounds] for name in close})
        apart = {
            "alone": lambda: cpu_seconds(close["alone"]),
            "on/off, in a child process": lambda: seconds_in_child(env),
        }
        if python := os.environ.get("GOTL_SINERGYM_PYTHON"):
            wiring = fmu / "resources/wiring.tsv"
            apart["on/off, in Sinergym"] = lambda: in_sinergym(python, files[0], wiring)
        show(in_turns(apart, 3))


if __name__ == "__main__":
    main()
