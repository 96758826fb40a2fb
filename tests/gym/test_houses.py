"""The environment on houses with meters, thermostats or forecasts of their own."""

import pytest

import gotl
from boptest_stand_in import TWO_ZONES, StandIn
from building import rooms
from gym.test_env import TWO_RATES, half_open, play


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
