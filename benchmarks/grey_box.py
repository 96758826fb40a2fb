"""The grey-box model `rc` beside the other predictors: its forecasts, its control and its time.

`--data` names a folder with GenTL's houses as `houses/*.csv`.
"""

import argparse
import time
from pathlib import Path

import pandas as pd
from transfer import EXPERIMENTS, gentl_house

import gotl

COMPARED = ("rc", "target", "gotl", "bayes")


def show_forecasts(title: str, configs: list[object]) -> None:
    errors = [gotl.predict(config, predictor=COMPARED).summary["rmse_k"] for config in configs]
    mean = sum(pd.DataFrame(one)[list(COMPARED)] for one in errors) / len(errors)
    print(f"\n{title}: 6-hour RMSE in K\n{mean.round(3).to_string()}", flush=True)


def show_control(config: str) -> None:
    rows = {}
    gotl.run(config, tune_baseline=False)  # so that no run pays for filling the cache
    for name in COMPARED:
        start_s = time.process_time()
        summary = gotl.run(config, predictor=name, tune_baseline=False).summary
        rows[name] = {key: summary[key] for key in ("objective_first_two_weeks", "objective")}
        rows[name]["processor time"] = time.process_time() - start_s
    table = pd.DataFrame(rows)
    print(f"\n{config}, as a share of gotl's\n{table.div(table.gotl, axis=0).round(2).to_string()}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder of outside houses")
    given = parser.parse_args()
    show_forecasts("The experiments", list(EXPERIMENTS))
    show_forecasts("Radiators", [{"target": "timber-radiators", "sources": ["fleet"]}])
    if given.data:
        houses = [gentl_house(path) for path in sorted(given.data.glob("houses/*.csv"))]
        show_forecasts(
            "Outside houses, each from the others",
            [{"target": one, "sources": [h for h in houses if h is not one]} for one in houses],
        )
    show_control("exp3")


if __name__ == "__main__":
    main()
