"""Whole commands, as a user waits for them."""

import sys
import tempfile
from pathlib import Path

from measure import GOTL, command, in_turns, ratios, row, seconds

from gotl.building.export import export_plain, run_alone
from gotl.config.loading import load_config


def main() -> None:
    config, megabytes = load_config("exp3"), list[float]()

    def whole_run() -> float:
        took, peak = command(*GOTL, "run", "exp3", *out)
        megabytes.append(peak)
        return took

    with tempfile.TemporaryDirectory() as folder:
        out = ("--out", Path(folder, "run"), "--overwrite")
        files = export_plain(config.target, Path(folder), config.season)
        times = in_turns({"run": whole_run, "alone": lambda: seconds(lambda: run_alone(*files))}, 7)
    row("gotl run exp3 ÷ EnergyPlus alone", ratios(times["run"], times["alone"]))
    row("Its peak memory, MB", megabytes[1:])
    rivals = {
        "help": lambda: command(*GOTL, "--help")[0],
        "numpy": lambda: command(sys.executable, "-c", "import numpy")[0],
    }
    times = in_turns(rivals, 15)
    row("gotl --help ÷ importing NumPy", ratios(times["help"], times["numpy"]))


if __name__ == "__main__":
    main()
