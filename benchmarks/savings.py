"""The savings of on/off valves in docs/results.md: about 500 seasons, kept under runs/savings.

Arguments: the predictors, else gotl and bayes.
"""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

import gotl
from gotl.studies import matching

EXAMPLES = Path(__file__).parents[1] / "examples"
SEEDS = range(3)
# Wider than a sweep's default: with all zones, the bedrooms gain from a long pre-heating.
PROGRAMMES = {"setback": (1.5, 4), "preheat": (1, 2.5, 4)}


def runs(config: object, name: str, suffix: str = "", **options: Any) -> pd.DataFrame:
    options = {"controller": ("mpc", "programmable"), "seed": SEEDS} | options
    found = gotl.sweep(config, out=Path("runs/savings", name), **options).runs.query("not trial")
    return found.assign(curve=found["curve"] + suffix)


def show(title: str, parts: Sequence[pd.DataFrame], costs: Sequence[str], *against: str) -> None:
    table = pd.concat(parts)
    savings = matching.savings(table, "comfort_mse_k2")
    shown = savings[savings["of"].isin(costs) & savings["against"].isin(against)]
    columns = ["curve", "against", "of", "seeds_compared", "comfort_from", "comfort_to"]
    columns += ["saving", "saving_min", "saving_max", "saving_share"]
    print(f"\n{title}\n{shown[columns].round(3).to_string(index=False)}")
    guard = table.groupby("curve", sort=False)["fallback_share"].max()
    print("Most time under the guard:", guard[guard > 0].round(3).to_dict(), flush=True)


def whole_house(predictors: Sequence[str]) -> None:
    config, kappa = EXAMPLES / "whole-house.yaml", (20, 30, 50, 100)
    usual = runs(config, "whole", kappa=kappa, predictor=[*predictors, "oracle"], **PROGRAMMES)
    longer = {"controller": "mpc", "kappa": (5, 10, 20, 50), "settings": {"mpc.horizon": 48}}
    day = runs(config, "whole-24h", ", 24 h", predictor=predictors, **longer)
    show("The whole house", [usual, day], ["house_heat_kwh"], "programmable", "oracle")


def against_pi(predictors: Sequence[str]) -> None:
    """The paper's controller against the tuned `pi`, in one zone and in all."""
    grid = {"controller": ("mpc", "pi"), "kappa": (20, 30, 50, 100), "seed": 0}
    for name, config, costs in (
        ("living", "exp3", ["heat_kwh", "house_heat_kwh"]),
        ("all", EXAMPLES / "whole-house.yaml", ["house_heat_kwh"]),
    ):
        show(f"Against pi, zones: {name}", [runs(config, f"pi-{name}", **grid)], costs, "pi")


def tariff(predictors: Sequence[str]) -> None:
    config = EXAMPLES / "two-rate.yaml"
    short = {"kappa": (2, 3, 5, 10), "settings": {"mpc.horizon": 12}, **PROGRAMMES}
    parts = [
        runs(config, "tariff", ", 6 h", predictor=predictors, **short),
        runs(
            config,
            "tariff-24h",
            ", 24 h",
            predictor=predictors,
            controller="mpc",
            kappa=(1, 2, 5, 10),
        ),
    ]
    against = [f"{name}, 6 h" for name in ("programmable", *predictors)]
    show("A two-rate tariff", parts, ["house_cost", "house_heat_kwh"], *against)


def imperfect(predictors: Sequence[str]) -> None:
    config, costs = EXAMPLES / "imperfect.yaml", ["heat_kwh", "house_heat_kwh"]
    grid = {"kappa": (10, 20, 30, 50, 100), "predictor": predictors}
    show("Perfect information", [runs("exp3", "perfect", **grid)], costs, "programmable")
    show(
        "Imperfect, for the thermostat too",
        [runs(config, "imperfect", **grid)],
        costs,
        "programmable",
    )


if __name__ == "__main__":
    for study in (whole_house, against_pi, tariff, imperfect):
        study(sys.argv[1:] or ["gotl", "bayes"])
