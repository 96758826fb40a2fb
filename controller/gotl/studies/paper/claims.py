"""The paper's claims, each with a rule that turns our measurements into a verdict."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gotl.reports.blocks import number, percent
from gotl.reports.paper import weeks_text
from gotl.studies import matching

HOLDS, FAILS, OPEN = "holds", "does not hold", "cannot be judged"
PAPERS_WEEKS = {"exp1": (16, 16), "exp2": (12, 12), "exp3": (1, 2), "exp4": (5, 5)}
RIVALS = ("source", "target", "ensemble")
_ALIKE = 0.02  # figures within this share of each other count as equal
RULES = (
    "A claim about a time or a saving holds if gotl's figure lies between half and twice the "
    "paper's. Errors and heat within 2% of each other count as equal. Verdicts rest on the mean "
    "over seeds, or the median for times; brackets hold the lowest and highest seed. The target "
    "model overtakes the source at the moment when a permanent switch from the source model to it "
    "would be best. Heat is the living zone's, without the pump, at equal comfort_mse_k2. GOTL "
    "counts as the cheapest if it saves heat against every rival whose range of comfort overlaps "
    "its own. A model counts as poor if it needs 2% more heat than GOTL, or if its best comfort "
    "error is twice as large."
)


class Claim(NamedTuple):
    claim: str
    measured: str
    verdict: str


def _verdict(holds: bool) -> str:
    return HOLDS if holds else FAILS


def of_crossovers(crossovers: pd.DataFrame) -> Iterator[Claim]:
    for experiment, (low, high) in PAPERS_WEEKS.items():
        weeks = crossovers[crossovers["experiment"] == experiment]["weeks"].to_numpy()
        when = f"about {low}" if low == high else f"{low} to {high}"
        yield Claim(
            f"{experiment}: the target model overtakes the source after {when} weeks",
            f"weeks: {weeks_text(weeks)}",
            _verdict(low / 2 <= np.median(weeks) <= 2 * high),
        )


def of_errors(scores: pd.DataFrame) -> Iterator[Claim]:
    for experiment, own in scores.groupby("experiment", sort=False):
        season_k = own.pivot(index="seed", columns="predictor", values="season")
        yield _beats(
            f"{experiment}: GOTL is at least as good as source, target and ensemble",
            season_k,
            "gotl",
            RIVALS,
            1 + _ALIKE,
        )
        if "pooled" in season_k:
            single = tuple(name for name in season_k if name.startswith("source_"))
            text = f"{experiment}: TCA is better than either source alone"
            claim = _beats(
                text, season_k.rename(columns={"source": "TCA"}), "TCA", single, 1 - _ALIKE
            )
            pooled = f"; plain pooling {season_k['pooled'].mean():.3f}"
            yield claim._replace(measured=claim.measured + pooled)


def _beats(
    text: str, errors_k: pd.DataFrame, ours: str, rivals: tuple[str, ...], most: float
) -> Claim:
    mean_k = errors_k.mean()
    seeds = (errors_k[ours] <= most * errors_k[list(rivals)].min(axis=1)).sum()
    figures = ", ".join(f"{name} {mean_k[name]:.3f}" for name in (ours, *rivals))
    measured = f"true for {seeds} of {len(errors_k)} seeds; season error in K: {figures}"
    return Claim(text, measured, _verdict(mean_k[ours] <= most * mean_k[list(rivals)].min()))


def of_closed_loop(runs: pd.DataFrame) -> Iterator[Claim]:
    savings = matching.savings(runs, "comfort_mse_k2")
    savings = savings[savings["curve"] == "gotl"].set_index(["of", "against"])
    names = (
        "GOTL is the cheapest at equal comfort",
        "At high comfort GOTL saves about 100 kWh over the source model",
        "The target model is poor in closed loop",
    )
    if runs["error"].notna().any():
        yield from (Claim(name, "some runs failed", OPEN) for name in names)
        return
    zone, house = savings.loc["heat_kwh"], savings.loc["house_heat_kwh"]
    shares = zone.loc[list(RIVALS), "saving_share"]
    against = "; ".join(f"{name} {_kwh(zone.loc[name], house.loc[name])}" for name in RIVALS)
    # Being as cheap as a rival is not being the cheapest, so no tolerance here.
    verdict = FAILS if (shares < 0).any() else OPEN if shares.isna().all() else HOLDS
    yield Claim(names[0], f"kWh saved against {against}", verdict)

    kwh, level = zone.loc["source", ["saving_at_best_comfort", "comfort_from"]]
    whole = number(house.loc["source", "saving_at_best_comfort"])
    if np.isnan(kwh):
        yield Claim(names[1], "the curves do not overlap", OPEN)
    else:
        measured = (
            f"{number(kwh)} kWh at {level:.2f} K², the best comfort that both reach; whole house "
            f"{whole}"
        )
        yield Claim(names[1], measured, _verdict(50 <= kwh <= 200))

    best_k2 = runs.groupby(["curve", "seed"])["comfort_mse_k2"].min().groupby("curve").mean()
    share = shares["target"]
    measured = (
        f"the target model's best comfort error is {best_k2['target']:.3f} K², and GOTL's "
        f"{best_k2['gotl']:.3f}"
    )
    if not np.isnan(share):
        measured += f"; GOTL saves {percent(share, 1)} of its heat"
    colder = best_k2["target"] > 2 * best_k2["gotl"]
    yield Claim(names[2], measured, _verdict(share > _ALIKE or colder))


def _kwh(zone: pd.Series, house: pd.Series) -> str:
    if not zone["seeds_compared"]:
        return "no overlap"
    spread = f"({number(zone['saving_min'])} to {number(zone['saving_max'])})"
    return f"{number(zone['saving'])} {spread}, whole house {number(house['saving'])}"
