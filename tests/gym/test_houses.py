"""The environment on the kinds of house that have no shortcut."""

import pytest

import gotl
from boptest_stand_in import TWO_ZONES, StandIn
from gym.test_env import half_open, play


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
