"""Modulating valves and a planned supply temperature, in closed loop."""

import functools
import json

import numpy as np
import pytest

from control.random_rooms import Room
from control.water_house import WaterHouse
from gotl.config.controller import PREDICTORS
from gotl.core.errors import InputError


def lived(days=6, house=None, **mpc):
    house = house or WaterHouse()
    return house.live(house.controller(mpc), days)


def error_k(log):
    return np.abs(log["room_c"] - 21).mean()


@functools.cache
def fixed_supply():
    return lived(supply="fixed")


def test_a_modulating_valve_holds_a_room_steadier_than_a_switch():
    log = fixed_supply()
    assert ((log["flows"] > 0.05) & (log["flows"] < 0.95)).mean() > 0.5
    assert (
        log["room_c"].std(axis=0).max()
        < lived(supply="fixed", heating="on-off", horizon=12)["room_c"].std(axis=0).max()
    )


@pytest.mark.parametrize("heating", ["modulating", "on-off"])
@pytest.mark.parametrize("meters", [("heat_kw", "electricity_kw"), ("outlet_c",), ()])
def test_cooler_water_saves_electricity_with_any_valves_and_meters(heating, meters):
    log = lived(house=WaterHouse(meters), heating=heating)
    assert error_k(log) < 0.25
    assert log["bought_kw"].sum() < 0.9 * fixed_supply()["bought_kw"].sum()
    assert heating == "modulating" or set(log["flows"].flat) <= {0, 1}


@pytest.mark.parametrize("predictor", PREDICTORS)
def test_every_predictor_keeps_the_house_near_its_set_point(predictor):
    house = WaterHouse()
    assert error_k(house.live(house.controller(predictor=predictor), 4)) < 1


@pytest.mark.parametrize("surface_kw_k", [0.2, 1.0])
def test_it_learns_the_flow_that_a_heat_takes_and_the_electricity(surface_kw_k):
    house = WaterHouse(surface_kw_k=surface_kw_k)
    mpc = house.controller()
    house.live(mpc, 6)
    house.ask(mpc)
    emitter, source = mpc.zones["a"].learner.emitter, mpc.source.electricity
    house.advance([emitter.flow_for(2.0 / emitter.reference_kw, 42, house.room_c[0]), 0], 42)
    assert house.means[0]["heat_kw"] == pytest.approx(2.0, rel=0.15)
    learned_kw = 4 * (source.per_carnot * 35 / 308.15 + source.per_heat) + source.base_kw
    assert learned_kw == pytest.approx(house.electricity_kw(4, 35, 0), rel=0.03)
    assert source.base_kw == pytest.approx(0.1, abs=0.05)


def test_the_supply_and_the_heat_stay_within_their_limits():
    house = WaterHouse()
    mpc = house.controller({"supply_min_c": 31, "supply_max_c": 33}, heat_pump={"capacity_kw": 3.2})
    log = house.live(mpc, 4)
    assert 31 <= log["supply_c"].min() < log["supply_c"].max() <= 33
    assert log["heat_kw"].max() == pytest.approx(3.2, rel=0.1)


def test_an_open_valve_gives_at_least_its_least_output():
    log = lived(supply="fixed", min_output=0.5)
    assert log["flows"][log["flows"] > 0].min() >= 0.5
    assert error_k(log) < 0.25


def test_a_cost_on_changes_smooths_the_output():
    calm = lived(supply="fixed", change_cost=100)
    assert (
        np.abs(np.diff(calm["flows"], axis=0)).sum()
        < 0.6 * np.abs(np.diff(fixed_supply()["flows"], axis=0)).sum()
    )


@pytest.mark.parametrize("heating", ["modulating", "on-off"])
def test_no_circuit_flows_alone_when_two_must(heating):
    house = WaterHouse()
    comfort = {"zones": {"b": {"setpoint_c": 17}}}
    free = house.live(house.controller({"heating": heating}, comfort=comfort), 2)
    assert 1 in (free["flows"] > 0).sum(axis=1)
    house = WaterHouse()
    log = house.live(house.controller({"heating": heating, "min_open": 2}, comfort=comfort), 2)
    assert set((log["flows"] > 0).sum(axis=1)) - {0} == {2}


def test_more_circuits_cannot_be_asked_for_than_there_are():
    with pytest.raises(InputError, match=r"^mpc\.min_open: "):
        WaterHouse().controller({"min_open": 3})


@pytest.mark.parametrize("supply", ["fixed", "planned"])
def test_being_paid_for_electricity_stops_at_the_ceiling(supply):
    house = WaterHouse()
    mpc = house.controller({"supply": supply})
    house.live(mpc, 3)
    log = house.live(mpc, 4, price=-1, presence=0)
    assert 24.5 < log["room_c"].max() < 26.4


def test_an_empty_house_is_planned_to_stay_clear_of_the_guard():
    house = WaterHouse()
    mpc = house.controller()
    house.live(mpc, 2)
    log = house.live(mpc, 6, presence=0)
    assert 16 < log["room_c"].min() < 17
    assert log["supply_c"].max() < 40


@pytest.mark.parametrize("predictor", ["bayes", "target"])
@pytest.mark.parametrize("heating", ["modulating", "on-off"])
def test_a_margin_keeps_a_noisy_room_inside_its_band(predictor, heating):
    below_kh = []
    for margin in (False, True):
        room, draws = Room(emitter_h=1.5), np.random.default_rng(0)

        def gusts(room, draws=draws):
            room.room_c += draws.normal(0, 0.12)
            return {}, {}

        settings = {"track": "band", "band_margin": margin, "heating": heating, "kappa": 1000}
        life = room.live(room.controller(predictor=predictor, mpc=settings), 120, gusts)
        below_kh.append(np.maximum(20 - np.array(life.room_c[96:]), 0).sum())
        if heating == "modulating":  # on/off plans may heat anywhere in the band, at equal cost
            assert np.mean(life.room_c[96:]) < 21
    assert below_kh[1] < 0.5 * below_kh[0]


def test_a_controller_restored_before_every_step_equals_one_that_never_stopped():
    house, settings = WaterHouse(), {"heating": "on-off", "track": "band", "band_margin": True}
    steady = house.controller(settings)
    for _ in range(30):
        restored = house.controller(settings)
        restored.restore(json.loads(json.dumps(steady.state(), allow_nan=False)))
        decisions = house.ask(steady)
        house.ask(restored)
        assert restored.state() == steady.state()
        house.advance([d.heating for d in decisions.values()], decisions["a"].commands["supply_c"])
