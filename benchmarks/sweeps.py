"""How a sweep scales with cores, and its memory over 200 runs."""

import contextlib
import os
import tempfile
from pathlib import Path

from measure import GOTL, command, ratios, row

import gotl
from gotl.studies.sweep.pool import cores

KAPPAS = "10,15,20,30,50,70,100,200,300,1000"
FORTY = ("--controller", "mpc", "--kappa", KAPPAS, "--predictor", "gotl,source,target,ensemble")


def forty_runs(jobs: int) -> float:
    with tempfile.TemporaryDirectory() as out:
        return command(*GOTL, "sweep", "exp3", *FORTY, "--jobs", jobs, "--out", out)[0]


def family_megabytes() -> float:
    """Of this process and its workers."""
    pages = 0
    for file in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            fields = file.read_text().rpartition(")")[2].split()
            if os.getpid() in (int(file.parent.name), int(fields[1])):
                pages += int(fields[21])
    return pages * os.sysconf("SC_PAGE_SIZE") / 2**20


def main() -> None:
    gotl.sweep("exp3", kappa=100, controller="mpc")  # warms the caches
    one, every = zip(*((forty_runs(1), forty_runs(cores())) for _ in range(3)), strict=True)
    row(f"40 runs on {cores()} cores, times faster", ratios(one, every))
    sizes: list[float] = []
    gotl.sweep(
        "exp3",
        days=14,
        kappa=range(1, 201),
        controller="mpc",
        progress=lambda *_: sizes.append(family_megabytes()),
    )
    row("Peak memory of a sweep's runs 1 to 100, MB", [max(sizes[:101])])
    row("  runs 101 to 200 ÷ that", [max(sizes[101:]) / max(sizes[:101])])


if __name__ == "__main__":
    main()
