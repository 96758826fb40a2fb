"""Whichever clock is wrong, and for however long, the true history stays."""

import json
from datetime import datetime, timedelta

import pytest

from gotl.live import clock, limits
from gotl.live.answers import Export
from gotl.live.bodies import HouseSetup, Past, Revision, Step
from gotl.live.errors import Conflict
from gotl.service import status
from service.slab_house import START

HOUR, DAY, KEPT = timedelta(hours=1), timedelta(days=1), 30
RIGHT = timedelta()


class Home:
    """A house of hourly steps, whose every request differs, and the clocks around it."""

    def __init__(self, houses, **setup):
        self.houses, self.count, self.server_off = houses, 0, RIGHT
        settings = {"predictor": "target", "step_minutes": 60, "mpc": {"horizon": 2}}
        houses.put("home", HouseSetup.model_validate({"settings": settings, **setup}))

    @property
    def now(self):
        return START + self.count * HOUR

    def request(self, off=RIGHT):
        measured = {"room_c": 20 + self.count / 1000, "heating": 0.5, "outdoor_c": 3}
        zones, house = {"room": {"measured": measured}}, {"electricity_kw": 1 + self.count / 100}
        return Step(time=self.now + off, zones=zones, house=house)

    def live(self, steps, sender_off=RIGHT, server_off=RIGHT):
        """The new decisions of so many steps."""
        answers, self.server_off = [], server_off
        for _ in range(steps):
            self.count += 1
            try:
                answer = json.loads(self.houses.step("home", self.request(sender_off)))
            except Conflict:
                continue
            answers += [] if answer["late"] else [answer]
        return answers

    def history(self, id="home"):
        return json.loads(self.houses.history(id, limits.MOST_STEPS))["steps"]


@pytest.fixture
def make_home(houses, monkeypatch):
    def make(**setup):
        home = Home(houses, **setup)

        class ServerTime(datetime):
            @classmethod
            def now(cls, zone):
                return home.now + home.server_off

        monkeypatch.setattr(clock, "datetime", ServerTime)
        monkeypatch.setattr(clock, "monotonic", lambda: 3600.0 * home.count)
        return home

    return make


@pytest.mark.parametrize("steps", [1, 2 * KEPT])
@pytest.mark.parametrize("whose", ["sender", "server", "both"])
@pytest.mark.parametrize("off", [-60 * DAY, -10 * HOUR, 2 * DAY, 9000 * DAY], ids=str)
def test_a_wrong_clock_costs_no_true_answer_and_at_most_one_decision(
    make_home, monkeypatch, off, whose, steps
):
    monkeypatch.setattr(limits, "KEPT_STEPS", KEPT)
    home, sender_off = make_home(), RIGHT if whose == "server" else off
    true = home.live(KEPT)
    wrong = home.live(steps, sender_off, RIGHT if whose == "sender" else off)
    assert len(wrong) == steps - (whose == "sender" and off < RIGHT)
    assert "<h3>room</h3>" in status.page(home.houses, 1, "").body.decode()
    true += (later := home.live(2))
    assert len(later) == 2
    if not sender_off:
        true = true[:KEPT] + wrong + later
    history = home.history()
    assert [answer for answer in true[-KEPT:] if answer not in history] == []
    assert history[-1] == json.loads(home.houses.view("home"))["latest"] == later[-1]
    assert len(json.loads(home.houses.export("home"))["steps"]) <= 2 * KEPT


@pytest.mark.parametrize("off", [-60 * DAY, -5 * HOUR], ids=str)
def test_the_history_and_an_import_are_whole_while_the_clock_is_still_behind(make_home, off):
    home = make_home()
    answers = home.live(10) + home.live(3, off, off)
    assert home.history() == answers
    export = home.houses.export("home")
    home.houses.load("copy", Export.model_validate_json(export), replace=False)
    assert json.loads(home.houses.export("copy")) == json.loads(export)
    assert home.history("copy") == answers


def test_answers_from_the_future_leave_the_history_and_stay_in_the_export(make_home):
    home = make_home()
    first, wrong, last = home.live(3), home.live(3, 90 * DAY, 90 * DAY), home.live(3)
    assert home.history() == first + last
    steps = json.loads(home.houses.export("home"))["steps"]
    assert [step["answer"] for step in steps] == first + wrong + last


def test_a_step_at_a_time_that_comes_again_is_repeated_and_revised_as_itself(make_home):
    home, off = make_home(), -4 * HOUR
    true, (wrong,) = home.live(8), home.live(1, off, off)
    assert json.loads(home.houses.step("home", home.request(off))) == wrong
    revision = Revision(time=home.now + off, zones={"room": {"forecast": {"setpoint_c": [25]}}})
    revised = json.loads(home.houses.revise("home", revision))
    assert revised["zones"]["room"]["setpoint_c"] == 25
    assert home.history() == [*true, revised]


def test_old_requests_that_come_in_a_rush_are_not_a_clock(make_home):
    home = make_home()
    home.live(3)
    before = home.houses.export("home")
    for hours in range(5):
        with pytest.raises(Conflict):
            home.houses.step("home", home.request(hours * HOUR - 3 * DAY))
    assert home.houses.export("home") == before


def test_a_sender_that_is_put_right_is_followed_although_the_server_is_wrong(make_home):
    home, server_off = make_home(), -400 * DAY
    home.live(2, 30 * DAY, server_off)
    assert len(home.live(4, RIGHT, server_off)) == 3


def test_steps_that_were_answered_are_not_learned_again_after_the_clock_went_back(make_home):
    home = make_home()
    home.live(6)
    home.live(1, -60 * DAY, -60 * DAY)
    past = Past(steps=[home.request(-hours * HOUR) for hours in (3, 2, 1, 0)])
    assert home.houses.learn("home", past) == 1


def trial_energy(home):
    return {day.date.day: day.energy_kwh for day in home.houses.trial_days("home")}


@pytest.mark.parametrize("off", [-2 * DAY, 2 * DAY], ids=str)
def test_the_days_of_a_trial_are_the_true_ones_once_the_clock_is_right(make_home, off):
    home = make_home(trial={"start": START.date()})
    home.live(3 * 24)
    before = trial_energy(home)
    home.live(25, off, off)
    home.live(3 * 24)
    # A step's meter reads 1 kW and a hundredth of its count, so each day has its own energy.
    true = {day: pytest.approx(24 * (1 + (24 * day - 11.5) / 100), rel=0.01) for day in (5, 6, 7)}
    assert list(before) == [1, 2, 3]
    assert trial_energy(home) == before | true


def test_a_clock_that_falls_back_into_a_true_pause_hides_no_answer():
    day = 86_400
    times = [*range(0, 18_000, 1800), *range(100 * day, 110 * day, 1800), 50 * day]
    assert clock.shown(times) == list(range(len(times)))
