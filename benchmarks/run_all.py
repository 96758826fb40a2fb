"""`make bench`: each benchmark in a process of its own. Arguments pick some of them.

GOTL_PYFMI_PYTHON names a Python with PyFMI and gotl, whose figures then stand beside FMPy's.
"""

import os
import subprocess
import sys
from pathlib import Path

NAMES = (
    "season",
    "environment",
    "commands",
    "controller",
    "solvers",
    "day_ahead",
    "sweeps",
    "tca",
    "long_log",
    "service_load",
    "rooms",
    "homes",
    "many_rooms",
)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"There is no benchmark {min(unknown)}. Choices: {', '.join(NAMES)}.")
    print("A figure with brackets is a median, with the lowest and the highest value.")
    failed = []
    for name in sys.argv[1:] or NAMES:
        print(f"\n{name}", flush=True)
        script = Path(__file__).with_name(f"{name}.py")
        if subprocess.run([sys.executable, script]).returncode:
            failed.append(name)
        if name == "season" and (python := os.environ.get("GOTL_PYFMI_PYTHON")):
            subprocess.run([python, script], check=True)
        elif name == "season":
            print("For PyFMI's figures too, set GOTL_PYFMI_PYTHON.")
    if failed:
        sys.exit(f"\nFailed: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
