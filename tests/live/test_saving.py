"""The estimate of a trial, on days whose true saving is known."""

import contextlib
import json
import sqlite3
from datetime import date, timedelta

import numpy as np
import pytest

from gotl.live import saving
from gotl.live.answers import Export, TrialDay
from gotl.live.bodies import HouseSetup, Retune, Step
from gotl.live.store import FILE_NAME
from gotl.service import status
from service.slab_house import START

FIRST = date(2026, 1, 5)


def made_up(weeks, seed=0, noise_kwh=0.0, stored_kwh=0.0):
    """gotl saves 10%, but has the colder weeks. Half of the noise lasts for a week."""
    random, days = np.random.default_rng(seed), []
    of_weeks = random.normal(size=(weeks, 2))
    for number in range(7 * weeks):
        week, weekday = divmod(number, 7)
        by_gotl, price = week % 2 == 0, random.uniform(0.2, 0.4)
        outdoor_c = 4 - 3 * by_gotl + 2 * of_weeks[week, 0] + 3 * random.normal()
        kwh = 5 * (18 - outdoor_c) * (0.9 if by_gotl else 1.0)
        kwh += noise_kwh * (of_weeks[week, 1] + random.normal())
        kwh += stored_kwh * (-1 if by_gotl else 1) * (weekday < 3)
        days.append(
            TrialDay(
                date=FIRST + timedelta(days=number),
                start=FIRST,
                control="gotl" if by_gotl else "old",
                basis="electricity",
                zones=1,
                energy_kwh=kwh,
                cost=kwh * price * (0.8 if by_gotl else 1.0),
                price=price,
                outdoor_c=outdoor_c,
                sun=random.uniform(0, 100),
                room_c=20.0,
                occupied_c=21.0 - 0.5 * by_gotl,
                presence=0.5,
                too_cold_kh=2.0 * by_gotl,
            )
        )
    return days


def test_the_weather_and_the_stored_heat_do_not_count_as_a_saving():
    result = saving.estimate(made_up(4, stored_kwh=20))
    energy = result.energy_kwh
    assert (energy.low, energy.share, energy.high) == pytest.approx([0.1] * 3)
    assert result.cost.share == pytest.approx(1 - 0.9 * 0.8)
    comfort = {who: (one.room_c, one.too_cold_kh) for who, one in result.comfort.items()}
    assert comfort == {"gotl": (20.5, 2.0), "old": (21.0, 0.0)}
    assert "2 weeks with gotl and 2 with the old control" in result.method


def test_solar_power_in_the_weeks_of_one_control_does_not_count_as_its_saving():
    random, days = np.random.default_rng(1), []
    for day in made_up(4):
        solar_kwh = random.uniform(0, 10) + 10 * (day.control == "gotl")
        energy_kwh = 5 * (18 - day.outdoor_c)
        cost = day.price * (energy_kwh - 0.7 * solar_kwh)
        days.append(day.model_copy(update={"surplus_kwh": solar_kwh, "cost": cost}))
    assert saving.estimate(days).cost.share == pytest.approx(0, abs=1e-9)


def test_the_interval_holds_the_truth_when_whole_weeks_err_alike():
    found = [saving.estimate(made_up(8, seed, noise_kwh=2)).energy_kwh for seed in range(100)]
    assert sum(one.low < 0.1 < one.high for one in found) >= 92
    assert np.median([one.high - one.low for one in found]) < 0.15


def test_there_is_no_figure_from_too_few_weeks_or_from_unlike_ones():
    days = made_up(4)
    unmetered = [day.model_copy(update={"basis": "valves"}) for day in days[21:]]
    for some in ([], days[:25], days[:21] + unmetered):
        result = saving.estimate(some)
        assert (result.energy_kwh, result.method[:20]) == (None, "There is no estimate")


def test_a_summer_without_heating_gives_no_share():
    idle = [day.model_copy(update={"energy_kwh": 0.0, "cost": 0.0}) for day in made_up(4)]
    assert saving.estimate(idle).energy_kwh is None


def test_a_day_is_summed_up_only_if_it_was_measured_under_its_own_control(houses):
    setup = {"settings": {"step_minutes": 60}, "trial": {"start": "2023-10-27"}}
    houses.put("home", HouseSetup.model_validate(setup))
    for hour in sorted({*range(4 * 24 + 1)} - {80, 81, 82}):  # the fourth day has a gap
        measured = {"room_c": 19 + hour % 2, "outdoor_c": 3, "heating": 0.5}
        request = Step(
            time=START + timedelta(hours=hour),
            zones={"room": {"measured": measured, "forecast": {"price": [0.25]}}},
            house={"electricity_kw": -(-hour // 24)},
            advice=24 <= hour < 30,  # on the second, gotl is not followed
        )
        houses.step("home", request)
    found = [
        (day.date.day, day.control, day.energy_kwh, day.cost, day.outdoor_c, day.too_cold_kh)
        for day in houses.trial_days("home")
    ]
    assert found == [(1, "gotl", 24, 6, 3, 12), (3, "old", 72, 18, 3, 12)]


def test_a_result_outlives_its_trial_a_move_and_damage_and_is_shown_with_its_method(
    houses, tmp_path
):
    houses.put("old", HouseSetup(trial={"start": FIRST}))
    houses.step("old", Step(time=START))
    export = json.loads(houses.export("old")) | {"days": made_up(4)}
    houses.load("old", Export.model_validate(export), replace=True)
    houses.retune("old", Retune(trial=None))
    houses.load("new", Export.model_validate_json(houses.export("old")), replace=False)
    with contextlib.closing(sqlite3.connect(tmp_path / FILE_NAME)) as db, db:
        db.execute("UPDATE days SET summary = 7 WHERE date = '2026-01-08'")
    result, page = houses.saving("new"), status.page(houses, 1, "new").body.decode()
    assert "<b>10%</b> (10% to 10%)" in page
    assert result.method[:100] in page
    houses.retune("new", Retune(trial={"start": "2027-01-04"}))
    assert houses.saving("new").weeks == {"gotl": 0, "old": 0}
