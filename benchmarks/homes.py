"""Random homes under the faults of real instruments, in the days after a fault has begun or ended.

Arguments: the first seed, and how many homes. The controller was developed on seeds below 300.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from measure import spread

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.append(str(Path(__file__).parents[1] / "tests"))  # toy homes live with the tests
from control.random_homes import FAULTS, SCORED_DAYS, curve_runs, lived, silent_cold_h

FELT_BY_A_CURVE = ("blocked twice a day", "hot water")  # the other faults end, or are gotl's own
LEAST_ERROR_K2 = 0.01  # a curve need not be more comfortable than 0.1 K below the band
COLUMNS = ("÷ no fault", "÷ best curve", "warmer, K", "cold, K²", "silent, h")


def figures(seed: int) -> dict[str, tuple[float, ...]]:
    found, sound = {}, lived(seed, "no fault")[0].days(*SCORED_DAYS)
    curves = {fault: curve_runs(seed, fault) for fault in ("no fault", *FELT_BY_A_CURVE)}
    for fault in FAULTS:
        log, _ = lived(seed, fault)
        scored = log.days(*SCORED_DAYS)
        runs = curves.get(fault.removesuffix(" across steps"), curves["no fault"])
        allowed_k2 = max(scored.cold_k2, LEAST_ERROR_K2, min(runs)[0])
        curve_kwh = min(kwh for cold_k2, kwh in runs if cold_k2 <= allowed_k2)
        found[fault] = (
            scored.kwh.sum() / sound.kwh.sum(),
            scored.kwh.sum() / curve_kwh,
            round(scored.room_c[:, 0].mean() - sound.room_c[:, 0].mean(), 2),
            round(scored.cold_k2, 2),
            silent_cold_h(log),
        )
    return found


def main() -> None:
    first, count = map(int, sys.argv[1:]) if sys.argv[1:] else (300, 12)
    with ProcessPoolExecutor() as pool:
        homes = list(pool.map(figures, range(first, first + count)))
    print(f"{'':24}", *(f"{name:24}" for name in COLUMNS))
    for fault in FAULTS:
        columns = zip(*(home[fault] for home in homes), strict=True)
        print(f"{fault:24}", *(f"{spread(column):24}" for column in columns))


if __name__ == "__main__":
    main()
