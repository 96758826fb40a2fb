"""Does `bayes` beat GOTL: in its forecasts, in its intervals, and in control?

Every figure comes from `gotl.predict` or `gotl.run` with the default settings. `--data` names a
folder with GenTL's houses as `houses/*.csv`, further weather as `weather/*.epw`, and the house
files of measured logs as `measured/*.yaml`.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

import gotl
from gotl.config.controller import ControllerSettings
from gotl.config.loading import load_config
from gotl.core.signals import Zone
from gotl.studies.fleet import HOUSES, varied_house

EXPERIMENTS = ("exp1", "exp2", "exp3", "exp4")
COMPARED = ("gotl", "target", "bayes")
PARTS = ("experiments", "outside", "measured", "fleet", "control")
IMPERFECT = {
    "uncertainty.sensor_noise_k": 0.1,
    "uncertainty.sensor_step_k": 0.1,
    "uncertainty.outdoor_error_k": 1.5,
    "uncertainty.solar_error": 0.3,
    "uncertainty.presence": "learned",
}


def forecast_errors(config: object, **options: object) -> dict[str, float]:
    """`alone` is `bayes` without the fleet beside its sources."""
    summary = gotl.predict(config, predictor=COMPARED, start_every=0, **options).summary
    errors = {name: summary["rmse_k"][name] for name in COMPARED}
    if options.get("source") != "fleet":
        without = {"learning.bayes_fleet": False}
        alone = gotl.predict(config, predictor="bayes", settings=without, start_every=0, **options)
        errors["alone"] = alone.summary["rmse_k"]["bayes"]
    figures = {
        f"{name} {period}": errors[name][key]
        for period, key in (("week", "first_week"), ("season", "season"))
        for name in errors
    }
    return figures | {"coverage": summary["coverage_90"]["bayes"]}


def show_forecasts(title: str, rows: dict[str, dict[str, float]]) -> None:
    table = pd.DataFrame.from_dict(rows, orient="index")
    table.loc["mean"] = mean = table.mean()
    print(f"\n{title}: 6-hour RMSE in K\n{table.round(3).to_string()}")
    for column in table.filter(regex="^(bayes|alone|hindsight)"):
        period = column.split()[1]
        to_gotl, to_target = mean[column] / mean[[f"gotl {period}", f"target {period}"]]
        print(f"{column}: {to_gotl:.3f} times gotl, {to_target:.3f} times target", flush=True)


def hindsight(config: str, seed: int) -> float:
    """The first week with the best source there could be: the target's own whole season."""
    own, alone = load_config(config).target.model_dump(mode="json"), {"learning.bayes_fleet": False}
    result = gotl.predict(config, source=own, predictor="bayes", seed=seed, days=8, settings=alone)
    return result.summary["rmse_k"]["bayes"]["first_week"]


def experiments(seeds: int) -> None:
    for seed in range(seeds):
        rows = {name: forecast_errors(name, seed=seed) for name in EXPERIMENTS}
        for name, row in rows.items():
            row["hindsight week"] = hindsight(name, seed)
        show_forecasts(f"The experiments, seed {seed}", rows)


def gentl_house(path: Path) -> dict[str, object]:
    """Its first 90 days."""
    return {
        "log": str(path.absolute()),
        "time": {"step": "15min", "start": "2015-01-01T00:00"},
        "until": "2015-03-31",
        "signals": {
            "room": {"name": "thermalZone.TAir", "unit": "K"},
            "heating": {"name": "u"},
            "outdoor": {"name": "weaBus.TDryBul", "unit": "K"},
            "solar": {"name": "weaBus.HDirNor", "unit": "W/m2"},
            "diffuse": {"name": "weaBus.HDifHor", "unit": "W/m2"},
        },
    }


def outside(folder: Path) -> None:
    houses = {path.stem: gentl_house(path) for path in sorted(folder.glob("houses/*.csv"))}
    if len(houses) < 2:
        raise SystemExit(f"{folder}: it needs at least two files houses/*.csv.")
    rows, from_fleet = {}, {}
    for name, house in houses.items():
        others = [other for other in houses.values() if other is not house]
        rows[name] = forecast_errors({"target": house, "sources": others})
        from_fleet[name] = forecast_errors({"target": house}, source="fleet")
    show_forecasts("Outside houses, each from the others", rows)
    show_forecasts("Outside houses, from the fleet", from_fleet)


def no_fleet(zone: Zone, settings: ControllerSettings) -> object:
    return gotl.make_predictor("bayes", zone, settings, bayes_fleet=False)


def measured(folder: Path) -> None:
    """Cold starts every 3.25 days, from the fleet."""
    rows = {}
    for house in sorted(folder.glob("measured/*.yaml")):
        predictors = ["bayes", "target", no_fleet]
        result = gotl.predict({"target": str(house)}, source="fleet", predictor=predictors)
        starts = result.summary["cold_starts"]
        days, week = (starts[key]["predictors"] for key in ("first_two_days", "first_week"))
        rows[house.stem] = {
            "week / target": week["bayes"]["over_target"],
            "two days / persistence": days["bayes"]["over_persistence"],
            "week / no fleet": week["bayes"]["rmse_k"] / week["main:no_fleet"]["rmse_k"],
            "covered in two days": days["bayes"]["coverage_90"],
        }
    table = pd.DataFrame.from_dict(rows, orient="index")
    table.loc["geometric mean"] = np.exp(np.log(table).mean())
    print(f"\nMeasured logs: bayes's 6-hour RMSE\n{table.round(3).to_string()}", flush=True)


def fleet(folder: Path | None, houses: int) -> None:
    """Houses that are drawn after the fleet's own, in weather that none of those had."""
    weathers = [Path("alpine-foreland"), *sorted(folder.glob("weather/*.epw") if folder else ())]
    rows = {}
    for number in range(HOUSES, HOUSES + houses):
        weather = weathers[number % len(weathers)]
        house = varied_house(number).model_dump(mode="json") | {"weather": str(weather)}
        name = f"{number} {weather.stem[:15]}"
        rows[name] = forecast_errors({"target": house}, source="fleet")
    show_forecasts("Held-out houses and weather, from the fleet", rows)


def control(title: str, seeds: int, **options: object) -> None:
    rows = {}
    for name in EXPERIMENTS:
        for seed in range(seeds):
            old, new = (
                gotl.run(
                    name, predictor=predictor, seed=seed, tune_baseline=False, **options
                ).summary
                for predictor in ("gotl", "bayes")
            )
            rows[f"{name} seed {seed}"] = {
                "two weeks": new["objective_first_two_weeks"] / old["objective_first_two_weeks"],
                "season": new["objective"] / old["objective"],
                "loop time": new["loop_seconds"] / old["loop_seconds"],
                "coverage": new["coverage_90"],
                "guard hours": new["fallback_hours"],
            }
    table = pd.DataFrame.from_dict(rows, orient="index")
    table = pd.concat([table, table.agg(["mean", "min", "max"])])
    print(f"\n{title}: bayes's realised objective and time, over gotl's")
    print(table.round(3).to_string(), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder of outside houses and weather")
    parser.add_argument("--only", choices=PARTS, action="append", help="repeat it for several")
    parser.add_argument("--seeds", type=int, default=1, help="of the households")
    parser.add_argument("--houses", type=int, default=16, help="held out from the fleet")
    given = parser.parse_args()
    parts = given.only or PARTS
    if "experiments" in parts:
        experiments(given.seeds)
    if "outside" in parts and given.data:
        outside(given.data)
    if "measured" in parts and given.data:
        measured(given.data)
    if "fleet" in parts:
        fleet(given.data, given.houses)
    if "control" in parts:
        control("Closed loop", given.seeds)
        control("Closed loop, with imperfect information", 1, settings=IMPERFECT)


if __name__ == "__main__":
    main()
