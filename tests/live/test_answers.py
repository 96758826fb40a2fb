"""What an answer tells the owner: why, how much energy, and whose week it is."""

import json
from datetime import timedelta

import pytest

from gotl.live.bodies import HouseSetup, Retune, Revision, Step
from service.running import slab_setup
from service.slab_house import DAY, START, ZONE, SlabHouse, controller

DAY_AHEAD = {"horizon": 48, "kappa": 3, "heating": "modulating"}


def two_rates(house):
    """Dear from 06:00 to 22:00, by the steps' own clock."""
    return [0.36 if 12 <= (house.step + k) % DAY < 44 else 0.12 for k in range(49)]


def step(houses, house, measured=(), **forecast):
    request = house.request()
    request["zones"]["living"]["forecast"] = house.forecast(49) | forecast
    request["zones"]["living"]["measured"].update(measured)
    return json.loads(houses.step("home", Step.model_validate(request)))


def a_day_of_reasons(houses, setup, prices=two_rates):
    houses.put("home", HouseSetup.model_validate(setup))
    house, whys = SlabHouse(), set()
    for _ in range(DAY + 16):
        zone = step(houses, house, price=prices(house))["zones"]["living"]
        assert zone["reason"] == "the plan has the least cost for its comfort"
        assert zone["why"].startswith("heating now, " if zone["heating"] else "not heating, ")
        whys.add(zone["why"].partition(";")[0])
        house.advance(zone["heating"])
    return whys


def test_the_reasons_name_the_tariff_and_the_people_in_local_time(houses):
    assert a_day_of_reasons(houses, slab_setup(mpc=DAY_AHEAD) | {"time_zone": "Asia/Tokyo"}) >= {
        "heating now, because power is dear from 15:00",
        "not heating, because power is cheaper from 07:00",
        "not heating, because nobody is expected until 01:30",
    }


def test_a_room_that_waits_for_the_heat_pumps_capacity_says_so(houses):
    whys = a_day_of_reasons(houses, slab_setup(heat_pump={"capacity_kw": 0.8}))
    assert (
        "not heating, because the house is at its limit of power, so the rooms take turns" in whys
    )


def test_a_tariff_that_does_not_move_the_plan_is_never_the_reason(houses):
    whys = a_day_of_reasons(houses, slab_setup(mpc=DAY_AHEAD | {"kappa": 1e6}))
    assert "heating now, to keep the room at 21 °C" in whys
    assert not [why for why in whys if "power" in why]


def test_finding_the_reason_changes_nothing_in_the_controller(houses):
    houses.put("home", HouseSetup.model_validate(slab_setup(mpc=DAY_AHEAD)))
    house, twin = SlabHouse(), controller(mpc=DAY_AHEAD)
    for _ in range(14):
        step(houses, house, price=two_rates(house))
        forecast = house.forecast(49) | {"price": two_rates(house)}
        house.advance(house.ask(twin, forecast=forecast).heating)
    assert json.loads(houses.export("home"))["state"] == twin.state()


@pytest.mark.parametrize(
    ("measured", "forecast", "why"),
    [
        ({"room_c": 19}, {}, "heating now, because the room is below 21 °C"),
        ({"room_c": 15}, {}, "heating now, because the room is too cold"),
        ({"window_open": True}, {}, "not heating, because a window is open"),
        ({"room_c": 24}, {}, "not heating, because the room is warm enough"),
        ({}, {"setpoint_c": [20.5] * 4 + [24]}, "heating now, because 24 °C is wanted from 03:00"),
    ],
)
def test_the_reason_follows_the_room_and_the_change_of_clocks(houses, measured, forecast, why):
    houses.put("home", HouseSetup.model_validate(slab_setup() | {"time_zone": "Europe/London"}))
    house = SlabHouse()
    house.step = 151 * DAY  # an hour before summer time
    assert step(houses, house, measured, **forecast)["zones"]["living"]["why"] == why


def test_the_cost_of_a_plan_is_its_objective_where_comfort_counts_for_nothing(houses):
    houses.put("home", HouseSetup.model_validate(slab_setup(mpc={"kappa": 0}, heat_pump={})))
    plan = step(houses, SlabHouse(), price=[-0.1, 0.2, -0.3] * 5)["zones"]["living"]["plan"]
    assert plan["expected"]["cost"] == pytest.approx(plan["objective"], abs=1e-4)
    assert plan["objective"] < -0.1


@pytest.mark.parametrize("mpc", [{}, {"heating": "modulating"}])
def test_the_house_uses_about_what_its_plan_expected(houses, mpc):
    houses.put("home", HouseSetup.model_validate(slab_setup(mpc=mpc | {"replan_steps": 12})))
    house, answers, heat_kwh = SlabHouse(), [], []
    for _ in range(2 * DAY + 1):
        answers.append(step(houses, house, price=two_rates(house)))
        house.advance(heating := answers[-1]["zones"]["living"]["heating"])
        drop_k = 45 - house.measured()["outlet_c"]
        heat_kwh.append(0.5 * heating * ZONE.full_flow_kg_s * 4.18 * drop_k)
    plans = [answer["zones"]["living"]["plan"]["expected"] for answer in answers[DAY:-1:12]]
    used = [answer["used"] for answer in answers[DAY + 1 :]]
    assert sum(plan["heat_kwh"] for plan in plans) == pytest.approx(sum(heat_kwh[DAY:-1]), rel=0.05)
    for key in ("energy_kwh", "cost"):
        assert sum(p[key] for p in plans) == pytest.approx(sum(u[key] for u in used), rel=0.05)
    assert ({one["basis"] for one in used}, answers[0]["used"]) == ({"heat"}, None)


def test_a_meter_is_booked_at_the_price_of_the_step_that_has_ended(houses):
    houses.put("home", HouseSetup())
    for minutes, price in ((0, 0.2), (30, 0.5)):
        room = {"measured": {"room_c": 20}, "forecast": {"price": [price]}}
        time = START + timedelta(minutes=minutes)
        request = Step(time=time, zones={"room": room}, house={"electricity_kw": 3})
        answer = json.loads(houses.step("home", request))
    used = {"energy_kwh": 1.5, "cost": pytest.approx(0.3), "basis": "electricity", "supply_c": None}
    assert answer["used"] == used
    assert answer["zones"]["room"]["plan"]["expected"]["rough"]
    assert json.loads(houses.revise("home", Revision(time=time)))["used"] == used


def test_the_weeks_of_a_trial_alternate_at_local_midnight(houses):
    trial = {"start": "2024-03-18", "weeks": 3}
    houses.put("home", HouseSetup(time_zone="Europe/Vienna", trial=trial))

    def whose(time):
        answer = json.loads(houses.step("home", Step(time=time)))
        week = answer["trial"]
        assert answer["advice"] == answer["zones"]["room"]["why"].startswith("would")
        return week and (week["control"], week["until"], answer["advice"])

    assert whose("2024-03-17T22:30Z") is None
    assert whose("2024-03-17T23:00Z") == ("gotl", "2024-03-25T00:00:00+01:00", False)
    assert whose("2024-03-31T21:30Z") == ("old", "2024-04-01T00:00:00+02:00", True)
    houses.retune("home", Retune(kappa=5))
    assert whose("2024-03-31T22:00Z") == ("gotl", "2024-04-08T00:00:00+02:00", False)
    assert whose("2024-04-07T22:00Z") is None
    houses.retune("home", Retune(trial={"start": "2024-04-01"}))
    assert whose("2024-04-08T22:00Z")[0] == "old"
    houses.retune("home", Retune(trial=None))
    assert whose("2024-04-09T22:00Z") is None
