"""A season of Gymnasium steps, against EnergyPlus running the same house alone.

GOTL_SINERGYM_PYTHON names a Python with Sinergym, whose figure then stands beside ours.
Times are the processor's, over all threads.
"""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable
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


def main() -> None:
    config, env = load_config("exp3"), gotl.make_env("exp3")
    noisy = gotl.make_env("exp3", settings={"uncertainty.sensor_noise_k": 0.1})
    fmu = build_fmu(config.target, config.season, config.step_minutes).folder
    with tempfile.TemporaryDirectory() as folder:
        files = export_plain(config.target, Path(folder), config.season)
        rivals = {
            "alone": lambda: cpu_seconds(lambda: run_alone(*files)),
            "on/off": lambda: cpu_seconds(lambda: season(env, on_off)),
            "proportional": lambda: cpu_seconds(lambda: season(env, proportional)),
            "on/off, with noisy sensors": lambda: cpu_seconds(lambda: season(noisy, on_off)),
            "on/off, in a child process": lambda: seconds_in_child(env),
        }
        if python := os.environ.get("GOTL_SINERGYM_PYTHON"):
            wiring = fmu / "resources/wiring.tsv"
            rivals["on/off, in Sinergym"] = lambda: in_sinergym(python, files[0], wiring)
        times = in_turns(rivals, ROUNDS)
    row("EnergyPlus alone, s", alone := times.pop("alone"))
    for name, own in times.items():
        row(f"A season ÷ EnergyPlus alone: {name}", ratios(own, alone))


if __name__ == "__main__":
    main()
