"""The environment on houses with meters, thermostats or forecasts of their own."""

import pytest

import gotl
from boptest_stand_in import TWO_ZONES, StandIn
from building import rooms
from gym.test_env import BLOCKED, TWO_RATES, half_open, play


@pytest.mark.slow
def test_on_boptest_the_mpc_has_a_runs_figures_and_kpis_and_no_test_is_left_running():
    with StandIn() as server:
        options = {"target": server.house(TWO_ZONES), "days": 1, "settings": {"step_minutes": 60}}
        with gotl.make_env("boptest", **options) as env:
            assert env.action_names == ("day.heating", "night.heating")
            _, rewards = play(env, env.agent())
            figures = env.summary()
            env.reset()
        assert not server.tests
        summary = gotl.run("boptest", **options).summary
    assert "boptest" in figures
    assert figures == {key: summary[key] for key in figures}
    assert -rewards.sum() == pytest.approx(summary["objective"], rel=1e-12)


@pytest.mark.slow
def test_a_part_of_boptests_period_has_its_own_clock_and_no_kpis():
    with StandIn() as server:
        options = {"target": server.house(), "days": 2, "settings": {"step_minutes": 60}}
        with gotl.make_env("boptest", observations=["weekday", "*.price+0"], **options) as env:
            first, _ = env.reset()
            observations, rewards = play(env, half_open, options={"start_day": 1})
            figures = env.summary()
        assert not server.tests
    assert observations[0, 0] == first[0] + 1
    assert "boptest" not in figures
    assert -rewards.sum() == pytest.approx(figures["objective"], rel=1e-12)


@pytest.mark.slow
def test_a_thermostats_set_point_is_the_action_and_the_mpc_has_a_runs_figures(tmp_path):
    prices = TWO_RATES | {"prices.fuels": {"district_heating": 0.07}}
    options = {"target": rooms.house(tmp_path, days=2), "settings": prices}
    with gotl.make_env("building", **options) as env:
        assert env.action_names == ("Room_zone.heating_setpoint_c",)
        _, rewards = play(env, env.agent())
        figures = env.summary()
        observations, later = play(env, lambda _: [35], options={"start_day": 1})
        assert -later.sum() == pytest.approx(env.summary()["objective"], rel=1e-12)
    summary = gotl.run("building", **options).summary
    assert figures == {key: summary[key] for key in figures}
    assert -rewards.sum() == pytest.approx(summary["objective"], rel=1e-12)
    room_c = observations[1:, env.observation_names.index("Room_zone.room_c")]
    assert room_c == pytest.approx(23, abs=0.1)  # where its cooling starts


@pytest.mark.slow
def test_a_models_own_controls_are_no_agent(tmp_path):
    env = gotl.make_env("building", target=rooms.house(tmp_path, days=2), controller="own")
    with env, pytest.raises(gotl.InputError, match="leaves the house to its own controls"):
        play(env, env.agent())


@pytest.mark.slow
def test_a_zone_that_is_not_the_main_one_also_starts_on_any_day_in_a_child_process(monkeypatch):
    with gotl.make_env("exp3", days=2, start_day=1, settings={"mpc.zones": ["top"]}) as env:
        assert env.action_names == ("top.heating",)
        here = play(env, half_open)[1].tolist()
        monkeypatch.setattr("gotl.plants.host.RUNS_HERE", 0)
        assert play(env, half_open)[1].tolist() == here
        assert env._host._child.runs == 1
        assert -sum(here) == pytest.approx(env.summary()["objective"], rel=1e-12)


@pytest.mark.slow
def test_a_home_without_valves_has_the_supply_and_the_tank_as_its_actions():
    settings = BLOCKED | {"target.valves": False}
    with gotl.make_env("home", days=60, start_day=50, episode_days=2, settings=settings) as env:
        assert env.action_names == ("house.supply_c", "house.tank_setpoint_c")
        hot, rewards = play(env, lambda _: [33, 55])
        assert -rewards.sum() == pytest.approx(env.summary()["objective"], rel=1e-12)
        cold, _ = play(env, lambda _: [33, 10])
    seen = dict(zip(env.observation_names, hot.T, strict=True))
    assert seen["house.tank_c"][-1] > cold[-1, env.observation_names.index("house.tank_c")] + 10
    assert seen["house.surplus_kw"].max() > 0
    assert seen["house.surplus_kw+2"][:-2] == pytest.approx(seen["house.surplus_kw+0"][2:])
    assert seen["house.feed_in+0"] == pytest.approx(0.08)
    assert seen["hour"][seen["house.blocked+0"] == 1].tolist() == [17, 17.5, 18, 18.5] * 2


@pytest.mark.slow
def test_a_tank_that_the_config_does_not_control_is_observed_and_is_no_action():
    with gotl.make_env("home", days=2, settings={"tank": None}) as env:
        assert env.action_names[-2:] == ("top.heating", "house.supply_c")
        assert {"house.tank_c", "house.hot_water"} <= set(env.observation_names)
