"""A season of Gymnasium steps, against EnergyPlus running the same house alone.

GOTL_SINERGYM_PYTHON names a Python with Sinergym, whose figure then stands beside ours.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from measure import in_turns, ratios, row

import gotl
from gotl.building.export import export_plain, run_alone
from gotl.config.loading import load_config

ROUNDS = 4
ON, OFF = np.ones(1), np.zeros(1)


def cpu_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def season(env) -> None:
    """From `reset` to the end, under an on/off thermostat, as EnergyPlus alone is."""
    room, over = env.observation_names.index("living.room_c"), False
    observation, _ = env.reset()
    while not over:
        observation, _, _, over, _ = env.step(ON if observation.item(room) < 21 else OFF)


def main() -> None:
    config, env = load_config("exp3"), gotl.make_env("exp3")
    with tempfile.TemporaryDirectory() as folder:
        files = export_plain(config.target, Path(folder), config.season)
        rivals = {
            "alone": lambda: cpu_seconds(lambda: run_alone(*files)),
            "env": lambda: cpu_seconds(lambda: season(env)),
        }
        times = in_turns(rivals, ROUNDS)
    row("EnergyPlus alone, s", times["alone"])
    row("A season of steps ÷ EnergyPlus alone", ratios(times["env"], times["alone"]), most=1.3)


if __name__ == "__main__":
    main()
