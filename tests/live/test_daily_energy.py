"""Energy and cost by day, against a meter and a tariff that the test keeps itself."""

import contextlib
import json
import sqlite3
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from gotl.live import clock, limits
from gotl.live.answers import Export
from gotl.live.bodies import HouseSetup, Past, Retune, Step
from gotl.live.houses import Houses
from gotl.live.store import FILE_NAME, Store

HOUR, VIENNA = timedelta(hours=1), ZoneInfo("Europe/Vienna")
SETTINGS = {"predictor": "target", "step_minutes": 60, "mpc": {"horizon": 2, "gamma_kw_s_m3": 0}}


def kwh(hour):
    return 1 + hour / 7


def price(hour):
    return 0.2 + hour / 100


class Metered:
    """A house whose hours count from midnight of `day` in Vienna, and which sends in `zone`."""

    def __init__(self, houses, day="2026-01-12", zone=VIENNA, **setup):
        self.houses, self.zone = houses, zone
        self.start = datetime.fromisoformat(day).replace(tzinfo=VIENNA).astimezone(UTC)
        houses.put("home", HouseSetup(settings=SETTINGS, **setup))

    def request(self, hour, priced=True, off=0):
        return Step(
            time=(self.start + (hour + off) * HOUR).astimezone(self.zone),
            zones={"room": {"measured": {"room_c": 20 + hour / 99, "heating": 1, "outdoor_c": 3}}},
            house={"electricity_kw": kwh(hour - 1) if hour else None},
            forecast={"price": [price(hour)]} if priced else {},
        )

    def live(self, hours, **how):
        for hour in hours:
            self.houses.step("home", self.request(hour, **how))

    def catch_up(self, hours, **how):
        self.houses.learn("home", Past(steps=[self.request(hour, **how) for hour in hours]))

    def days(self, now, id="home"):
        return {day.date.day: day for day in self.houses.days(id, self.start + now * HOUR)}


def assert_sums(day, hours, missing_h=0):
    assert (day.hours, day.missing_h) == (len(hours), missing_h)
    assert day.energy_kwh == pytest.approx(sum(map(kwh, hours)))
    assert day.cost == pytest.approx(sum(kwh(hour) * price(hour) for hour in hours))
    assert not (day.rough or day.assumed_price)


@pytest.mark.parametrize(
    ("day", "length_h"), [("2026-01-12", 24), ("2026-03-29", 23), ("2026-10-25", 25)]
)
@pytest.mark.parametrize("how", [{}, {"zone": UTC, "time_zone": "Europe/Vienna"}], ids=str)
def test_a_day_runs_from_midnight_to_midnight_also_when_the_clocks_change(
    houses, day, length_h, how
):
    home = Metered(houses, day, **how)
    home.live(range(28))
    first, today = home.days(now=27.9).values()
    assert first.date == date.fromisoformat(day)
    assert_sums(first, range(length_h))
    assert_sums(today, range(length_h, 27))


def test_a_gap_is_missing_from_its_own_days_and_so_is_a_silence(houses):
    home = Metered(houses)
    home.live([*range(21), *range(30, 34)])
    first, second = home.days(now=33).values()
    assert_sums(first, range(20), missing_h=4)
    assert (second.hours, second.missing_h, second.assumed_price) == (4, 5, True)
    assert second.energy_kwh == pytest.approx(sum(map(kwh, range(29, 33))))
    assert [home.days(now)[13].missing_h for now in (36.5, 500)] == [8, 20]


def test_steps_that_come_later_as_history_count_once(houses):
    home = Metered(houses)
    home.catch_up(range(5))
    home.live([5, 6, 6])
    home.catch_up(range(3, 15))
    home.catch_up(range(10, 22))
    home.live(range(22, 25))
    assert_sums(home.days(now=24)[12], range(24))


def test_history_that_comes_after_the_next_live_step_fills_the_gap_and_teaches_nothing(houses):
    home = Metered(houses)
    home.live([*range(5), *range(15, 25)])
    state = json.loads(houses.export("home"))["state"]
    for _ in range(2):
        home.catch_up(range(2, 18))
        day = home.days(now=24)[12]
        assert (day.missing_h, day.energy_kwh) == (0, pytest.approx(sum(map(kwh, range(24)))))
    assert_sums(day, range(24))
    assert json.loads(houses.export("home"))["state"] == state


def test_history_without_prices_has_no_cost_or_says_that_it_is_assumed(houses):
    home = Metered(houses)
    home.catch_up(range(24), priced=False)
    home.live(range(24, 49))
    home.catch_up(range(49, 73), priced=False)
    days = home.days(now=72)
    assert (days[12].cost, days[12].energy_kwh) == (None, pytest.approx(sum(map(kwh, range(24)))))
    assert_sums(days[13], range(24, 48))
    assert days[14].assumed_price
    # The first of its hours had a price, and the others take those of the day before.
    assumed = kwh(48) * price(48) + sum(kwh(hour) * price(hour - 24) for hour in range(49, 72))
    assert days[14].cost == pytest.approx(assumed)


def test_history_that_does_not_show_the_heating_is_missing_and_not_invented(houses):
    home = Metered(houses)
    steps = [home.request(hour).model_copy(update={"house": {}}) for hour in range(6)]
    for step in steps[4:]:
        del step.zones["room"].measured["heating"]
    houses.learn("home", Past(steps=steps))
    day = home.days(now=6)[12]
    assert (day.hours, day.missing_h, day.rough) == (3, 3, True)


def test_another_time_zone_moves_the_hours_that_are_already_stored(houses):
    home = Metered(houses)
    home.live(range(10))
    houses.retune("home", Retune(time_zone="America/New_York"))
    assert_sums(home.days(now=9)[11], range(6), missing_h=18)
    assert_sums(home.days(now=9)[12], range(6, 9))


@pytest.mark.parametrize("off", [-7, 10, 2400])
def test_a_wrong_clock_changes_no_true_hour_and_counts_none_twice(houses, monkeypatch, off):
    monkeypatch.setattr(clock.ClockWatch, "went_back", lambda *_: True)
    home = Metered(houses)
    home.live(range(10))
    home.live([10, 11], off=off)
    home.live(range(12, 25))
    (day,) = home.days(now=24).values()
    true = [*range(9), *range(11, 24)]
    assert (day.hours, day.energy_kwh) == (22, pytest.approx(sum(map(kwh, true))))


def test_the_days_outlast_the_answers_and_move_with_an_export(houses, monkeypatch):
    monkeypatch.setattr(limits, "KEPT_STEPS", 2)
    monkeypatch.setattr("gotl.live.store.KEPT_ENERGY_STEPS", 6)
    home = Metered(houses)
    home.catch_up(range(5))
    home.live(range(5, 9))
    houses.load("copy", Export.model_validate_json(houses.export("home")), replace=False)
    for id in ("home", "copy"):
        assert_sums(home.days(8, id)[12], range(2, 8), missing_h=2)


def test_an_older_export_or_database_gives_the_days_of_its_sound_answers(tmp_path):
    with contextlib.closing(Store(tmp_path)) as store:
        home = Metered(Houses(store, 2))
        home.live(range(6))
        export = json.loads(home.houses.export("home"))
    with contextlib.closing(sqlite3.connect(tmp_path / FILE_NAME)) as db:
        db.executescript(
            "DROP TABLE energy; PRAGMA user_version = 2;"
            "UPDATE steps SET answer = x'fffe' WHERE number = 1;"
        )
    del export["energy"]
    with contextlib.closing(Store(tmp_path)) as store:
        home.houses = Houses(store, 2)
        home.houses.load("copy", Export.model_validate(export), replace=False)
        assert_sums(home.days(5, "copy")[12], range(5))
        home.live([6])
        assert_sums(home.days(6)[12], range(1, 6), missing_h=1)
        with store.transaction() as db:
            db.execute("UPDATE energy SET used = 7 WHERE number = 2")
        assert_sums(home.days(6)[12], range(2, 6), missing_h=2)
