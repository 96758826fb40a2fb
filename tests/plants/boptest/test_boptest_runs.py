import itertools
import json

import numpy as np
import pandas as pd
import pytest

import gotl
from boptest_stand_in import FLOOR_M2, TWO_ZONES, ShippedHouse, StandIn, price
from gotl.config.loading import load_config
from gotl.simulation.scenario import Scenario
from service.running import Server

DYNAMIC = {"electricity_price": "highly_dynamic"}


@pytest.mark.slow
def test_a_run_reports_the_servers_kpis_beside_those_of_the_built_in_controller(server, tmp_path):
    result = gotl.run("boptest", target=server.house(scenario=DYNAMIC), days=1, out=tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    for figures in (summary, summary["thermostat"]):
        kpis = figures["boptest"]
        assert figures["house_cost"] == pytest.approx(FLOOR_M2 * kpis["cost_tot"], rel=1e-4)
        assert figures["house_bought_kwh"] == pytest.approx(FLOOR_M2 * kpis["ener_tot"], rel=1e-4)
    assert summary["baseline"] == "built-in controller"
    assert summary["versions"]["boptest"] == "0.0-stand-in"
    assert f"{summary['boptest']['cost_tot']:.3f}" in repr(result).partition("BOPTEST's KPIs")[2]
    kpis = summary["boptest"]
    assert summary["mean_price"] == pytest.approx(kpis["cost_tot"] / kpis["ener_tot"], rel=1e-3)
    compared = gotl.compare(tmp_path, result)
    assert compared.figures.loc["boptest.cost_tot"].tolist() == [kpis["cost_tot"]] * 2
    assert "BOPTEST: Thermal discomfort" in str(compared)
    series = result.timeseries.set_index("time")
    assert (series.room_c > series.lowest_c - 0.5).all()
    assert series.room_c.between_time("09:00", "16:00").min() < 20  # the bound is 15 °C then
    assert load_config(tmp_path / "config.yaml").dump() == result.config


@pytest.mark.slow
def test_the_warm_up_alone_teaches_a_predictor_that_starts_from_nothing(server):
    settings = {"baseline": "thermostat", "prices.schedule": {"00:00": 9}}
    result = gotl.run(
        "boptest", target=server.house(), days=1, predictor="target", settings=settings
    )
    assert result.timeseries.rmse_k.dropna().iloc[0] < 0.3
    assert result.summary["baseline"] == "thermostat"
    assert result.summary["thermostat"]["boptest"]["cost_tot"] > 0
    assert "override `prices`" in " ".join(result.summary["notes"])
    assert (result.timeseries.price == 0.25).all()


def test_a_controller_of_ones_own_may_learn_from_the_warm_up(server):
    times = []

    class Learning:
        def learn_from(self, past):
            times.extend(measurement.time for measurement in past)

        def step(self, measurement, forecasts):
            assert forecasts["night"]["lowest_c"][0] in (15, 21)
            times.append(measurement.time)
            return {"day": gotl.Decision(0.0), "night": gotl.Decision(0.0)}

    noisy = {"uncertainty.sensor_noise_k": 0.1, "uncertainty.presence": "learned"}
    house, settings = server.house(TWO_ZONES), noisy | {"step_minutes": 60}
    gotl.run("boptest", target=house, days=1, controller=Learning, settings=settings)
    assert times == list(pd.date_range("2019-01-10", periods=8 * 24, freq="h"))


@pytest.mark.slow
def test_our_controller_as_an_agent_gets_the_kpis_of_a_run(server):
    options = {"target": server.house(), "days": 1}
    with gotl.make_env("boptest", **options) as env:
        env.reset()
        act = env.unwrapped.agent()
        while not env.step(act())[3]:
            pass
        kpis = env.unwrapped.summary()["boptest"]
    assert kpis == gotl.run("boptest", **options).summary["boptest"]


@pytest.mark.slow
def test_a_sweep_has_the_kpis_as_columns(server, tmp_path):
    options = {"controller": "thermostat", "setpoint": [20, 22], "jobs": 1, "out": tmp_path}
    result = gotl.sweep("boptest", target=server.house(), days=1, **options)
    runs = result.runs
    assert "Cost, BOPTEST" in str(result) and "Cost, whole house" not in str(result)
    assert runs.boptest_cost_tot.tolist() == pytest.approx(runs.house_cost / FLOOR_M2, rel=1e-4)
    assert runs.boptest_tdis_tot.is_monotonic_decreasing


def test_check_tries_the_test_case(server):
    found = gotl.check(server.house())
    assert "on BOPTEST 0.0-stand-in" in found.facts["House"]
    assert not found.warnings


@pytest.mark.slow
def test_the_service_gets_the_warm_up_and_the_bounds_and_so_decides_the_same(server, tmp_path):
    with Server(tmp_path) as service:
        remote = gotl.run("boptest", target=server.house(), days=1, via=service.url)
    local = gotl.run("boptest", target=server.house(), days=1)
    assert remote.summary["boptest"] == local.summary["boptest"]


@pytest.mark.slow
def test_our_house_behind_the_protocol_is_kept_in_its_bounds():
    with StandIn(ShippedHouse) as server:
        summary = gotl.run("boptest", target=server.house(scenario=DYNAMIC), days=3).summary
        assert not server.tests
    ours, built_in = summary["boptest"], summary["thermostat"]["boptest"]
    assert ours["tdis_tot"] < built_in["tdis_tot"] / 2
    assert ours["cost_tot"] < 1.1 * built_in["cost_tot"]
    assert summary["fallback_hours"] == 0


def test_an_unset_kappa_follows_the_servers_prices(server):
    changes = {"target": server.house(), "season.days": 1, "mpc.kappa": None}
    kappa = Scenario(load_config("boptest", changes)).config.mpc.kappa
    assert kappa == pytest.approx(100 * price(np.zeros(1), "Constant")[0])


class Pulsing:
    """Heats in part, fully and not at all, in an order that has each kind of change."""

    def __init__(self):
        self.shares = itertools.cycle([0, 0.5, 0.5, 1, 1, 0.3, 0, 0])

    def step(self, measurement, forecasts):
        return {"house": gotl.Decision(next(self.shares))}


def test_the_starts_and_moves_are_the_switchings_that_the_server_got(server):
    house = server.house("bestest_hydronic_heat_pump")
    summary = gotl.run("boptest", target=house, days=1, controller=Pulsing).summary
    sent = [one["oveHeaPumY_u"] for one in server.bodies("advance") if "oveHeaPumY_u" in one]
    assert summary["compressor_starts_per_day"] == (np.diff(sent) > 0).sum() == 18
    assert summary["valve_moves_per_day"] == np.count_nonzero(np.diff(sent))
