"""The controller in 500 random rooms, against a thermostat and under faults."""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from measure import row

sys.path.append(str(Path(__file__).parents[1] / "tests"))  # toy rooms live with the tests
from control.random_rooms import breaches, excess_k

ROOMS = 500


def main() -> None:
    with ProcessPoolExecutor() as pool:
        for predictor in ("gotl", "bayes"):
            cases = range(ROOMS), [predictor] * ROOMS
            peaks_k, dips_k = zip(*pool.map(excess_k, *cases), strict=True)
            row(f"Peak above the thermostat's with {predictor}, K", peaks_k)
            row(f"Dip below the thermostat's with {predictor}, K", dips_k)
            steps = sum(map(len, pool.map(breaches, *cases)))
            row(f"Steps that broke the ceiling or the frost limit with {predictor}", [steps])


if __name__ == "__main__":
    main()
