"""The reference buildings of docs/results.md, with every heated zone controlled.

`week` checks each of the 32, runs it for a week, and compares it with EnergyPlus alone. `month`
gives the table of energy and cost. Further arguments pick models by a part of their names.
"""

import os
import sys
from pathlib import Path

import gotl
from gotl.config.loading import load_config
from gotl.simulation.scenario import Scenario

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from building import reference

FOUR = ("MidriseApartmentNew", "SmallOfficeNew", "Stand-aloneRetailNew", "WarehouseNew")
FOUR_OF_2019 = ("ApartmentMidRise_", "OfficeSmall_", "RetailStandalone_", "Warehouse_")
TARIFFS = {"flat": {"00:00": 0.30}, "two rates": {"06:00": 0.36, "22:00": 0.18}}
SAME_K = 0.001


def week(name: str) -> bool:
    """Whether the model passed."""
    began, target = sum(os.times()[:4]), reference.house(name, 7, record=reference.AIR)
    try:
        warnings = gotl.check(target).warnings
        summary = gotl.run("building", target=target).summary
    except gotl.GotlError as error:
        print(f"{name:52} FAILED: {error}", flush=True)
        return False
    scenario = Scenario(load_config("building", {"target": target}))
    difference_k, own = reference.largest_difference_k(scenario, target), summary["thermostat"]
    print(
        f"{name:52}{len(summary['zones']):4} zones, {difference_k:.1e} K from EnergyPlus alone, "
        f"energy {summary['house_bought_kwh'] / own['house_bought_kwh'] - 1:+.1%}, too cold "
        f"{summary['too_cold_h']:g} h against {own['too_cold_h']:g}, "
        f"{sum(os.times()[:4]) - began:.0f} s of CPU",
        flush=True,
    )
    for text in (*warnings, *(note for note in summary["notes"] if note.startswith("Warning"))):
        print(f"    {text[:200]}", flush=True)
    return bool(difference_k < SAME_K)


def month(name: str) -> bool:
    for tariff, schedule in TARIFFS.items():
        settings = {"prices.schedule": schedule}
        ours = gotl.run("building", target=reference.house(name, 30), settings=settings).summary
        own = ours["thermostat"]
        cells = [
            f"{key} {ours[key]:,.0f} against {own[key]:,.0f} ({ours[key] / own[key] - 1:+.1%})"
            for key in ("house_bought_kwh", "house_cost")
        ]
        cold = f"too cold {ours['too_cold_h']:g} h against {own['too_cold_h']:g}"
        print(f"{name:22}{tariff:11}{', '.join(cells)}, {cold}", flush=True)
    return True


def main() -> None:
    kind, *parts = sys.argv[1:] or ["week"]
    if kind not in ("week", "month"):
        sys.exit(__doc__)
    study = week if kind == "week" else month
    names = [path.stem for path in reference.MODELS] if kind == "week" else FOUR + FOUR_OF_2019
    picked = [name for name in names if not parts or any(part in name for part in parts)]
    if failed := [name for name in picked if not study(name)]:
        sys.exit(f"Failed: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
