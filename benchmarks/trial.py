"""Whether the interval of a trial's saving covers the true saving, in EnergyPlus houses.

Each house lives a season four times: in two trials, under gotl alone, and under the old control
alone. The last two give the truth. Seasons are kept under runs/trial.
Arguments: the seeds, else 0. An odd one has the other weather.
"""

import contextlib
import json
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic_core import to_jsonable_python

from gotl.config.loading import load_config
from gotl.control.mpc import Mpc
from gotl.control.types import Controller, Decision
from gotl.learning.transfer.fleet import fleet_model
from gotl.live import answering, days, energy, saving, trial
from gotl.live.answers import SavedView, StepAnswer, TrialDay
from gotl.live.bodies import HouseSetup
from gotl.live.house import House, blueprint_of
from gotl.live.records import Records
from gotl.live.steps import Question
from gotl.live.store import Store
from gotl.simulation import remote
from gotl.simulation.baselines import BASELINES
from gotl.simulation.loop import drive
from gotl.simulation.scenario import Scenario

KEPT = Path("runs/trial")
WEEKS, CONTROLS = (4, 8, 12), ("gotl", "old")
FIRST_DAYS = (0, 8)  # so that each control has each week, and the weekday differs
TWO_RATES = {"06:00": 0.36, "22:00": 0.18}
WEATHERS = ("alpine-foreland", "washington-dc")
# By name: the house, its old control, and gotl's plans.
CASES: dict[str, tuple[dict[str, Any], str, dict[str, Any]]] = {
    "floor, thermostat": ({"size": 3}, "thermostat", {"track": "band", "kappa": 30}),
    "radiators, programmable": (
        {"size": 1, "construction": "timber", "emitter": "radiators"},
        "programmable",
        {"heating": "modulating", "kappa": 10},
    ),
    "heat pump, curve": (
        {"size": 3, "heat_source": "heat-pump"},
        "curve",
        {"heating": "modulating", "supply": "planned", "horizon": 48, "kappa": 3},
    ),
}


def scenario_of(case: str, seed: int) -> Scenario:
    house, _, mpc = CASES[case]
    config = {
        "target": house | {"weather": WEATHERS[seed % 2], "presence": "family"},
        "sources": ["fleet"],
        "predictor": "bayes",
        "seed": seed,
        "prices": {"schedule": {"00:00": 0.3} if "heat_source" in house else TWO_RATES},
        "mpc": mpc | {"zones": "all"},
        "uncertainty": {"sensor_noise_k": 0.05},
    }
    return Scenario(load_config(config))


def old_control(case: str, scenario: Scenario) -> Controller:
    config = scenario.config.model_copy(update={"controller": CASES[case][1]})
    return BASELINES[config.controller](scenario.layout, config)


def daily(scenario: Scenario, controller: Controller) -> dict[str, list[float]]:
    """The bought energy and the cost of each day of a season under one controller."""
    drive(episode := scenario.episode(), controller, lambda done, total: None)
    tables = scenario.ledgers(episode.readings()).values()
    sums = sum(table[["bought_kwh", "cost"]] for table in tables).resample("D").sum()
    return {f"{day:%Y-%m-%d}": values.tolist() for day, values in sums.iterrows()}


def trial_days(case: str, scenario: Scenario, first_day: int) -> list[TrialDay]:
    """A season in a trial. It is the service's own work, less its storing and unused plans."""
    start = scenario.layout.season.start.date() + timedelta(days=first_day)
    setup = remote.setup_body(scenario.zones, scenario.settings(), {})
    setup |= {"source": "fleet", "trial": {"start": start}}
    house = House.built(*blueprint_of(HouseSetup.model_validate(setup)))
    blueprint, old, answers = house.blueprint, old_control(case, scenario), []
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.closing(Store(Path(folder))) as store,
        contextlib.closing(scenario.episode()) as episode,
    ):
        records = Records(store, "house", blueprint)  # it stays empty: there is no solar power
        measurement, forecasts = episode.reset()
        while not episode.done:
            decisions = old.step(measurement, forecasts)  # it follows the house all the time
            now = replace(measurement, time=measurement.time.replace(tzinfo=UTC))
            reached = energy.Reached.by(house.mpc)
            if is_advice := trial.is_old_controls_turn(blueprint, now.time):
                house.mpc.learn(now, forecasts)
            else:
                decisions = house.mpc.step(now, forecasts)
            bare = {name: Decision(one.heating, "mpc") for name, one in decisions.items()}
            asked = Question(now, {}, "", is_advice, frozenset())
            used = energy.used(asked, house.mpc, records, reached)
            answer = answering.answer(asked, bare, house, used)
            answers.append(StepAnswer.model_validate_json(answer))
            measurement, forecasts = episode.step(decisions)
    a_day = round(24 / blueprint.settings.step_h)
    parts = (answers[first : first + a_day + 1] for first in range(0, len(answers), a_day))
    summaries = (days.summed_up(blueprint, part[0].time.date(), part) for part in parts)
    return [day for day in summaries if day]


def seasons(case: str, seed: int) -> dict[str, Any]:
    path = KEPT / f"{case.partition(',')[0].replace(' ', '-')}-{seed}.json"
    if not path.exists():
        scenario = scenario_of(case, seed)
        fleet = {zone.name: fleet_model() for zone in scenario.zones}
        found = {
            "trials": [trial_days(case, scenario, first + 2 * seed) for first in FIRST_DAYS],
            "gotl": daily(scenario, Mpc(scenario.zones, scenario.settings(), fleet)),
            "old": daily(scenario, old_control(case, scenario)),
        }
        KEPT.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(to_jsonable_python(found)))
    return json.loads(path.read_text())


def stretches(season: dict[str, Any], weeks: int) -> Iterator[list[TrialDay]]:
    """So many `weeks` of the season's trials, from each of their weeks on."""
    for records in season["trials"]:
        whole = [TrialDay(**day) for day in records]
        first = whole[0].start
        for skipped in range(((whole[-1].date - first).days + 1) // 7 - weeks + 1):
            yield [day for day in whole if 0 <= (day.date - first).days // 7 - skipped < weeks]


def outcomes(season: dict[str, Any], weeks: int) -> Iterator[tuple[str, SavedView, float]]:
    """The estimate and the true share in each stretch of so many `weeks`."""
    for part in stretches(season, weeks):
        result = saving.estimate(part)
        own, old = (np.sum([season[who][str(day.date)] for day in part], 0) for who in CONTROLS)
        pairs = zip((result.energy_kwh, result.cost), 1 - own / old, strict=True)
        for name, (saved, true) in zip(("energy", "cost"), pairs, strict=True):
            if saved:
                yield name, saved, true


def main() -> None:
    seeds = [int(word) for word in sys.argv[1:]] or [0]
    table = pd.DataFrame(
        {
            "case": case,
            "weeks": weeks,
            "of": name,
            "true": true,
            "covered": saved.low <= true <= saved.high,
            "error": saved.share - true,
            "half_width": saved.high - saved.share,
        }
        for seed in seeds
        for case in CASES
        for weeks in WEEKS
        for name, saved, true in outcomes(seasons(case, seed), weeks)
    )
    for keys in (["of", "weeks"], ["of", "case"], ["of"]):
        summary = table.groupby(keys).agg(
            trials=("true", "size"),
            true=("true", "mean"),
            covered=("covered", "mean"),
            mean_error=("error", "mean"),
            median_half_width=("half_width", "median"),
        )
        print(f"\n{summary.round(3).to_string()}")


if __name__ == "__main__":
    main()
