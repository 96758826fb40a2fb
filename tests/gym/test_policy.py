"""Trained agents in runs and sweeps."""

import runpy
from pathlib import Path

import pytest

import gotl
from gym.test_env import NOISY, play, room

WANTED = ["*.room_c", "*.setpoint_c+2", "*.heating", "*.outdoor_c"]


class Proportional:
    """Has the `predict` of Stable-Baselines3."""

    def __init__(self, per_k):
        self.per_k = per_k

    def predict(self, observation, deterministic):
        room_c, setpoint_c, heating, outdoor_c = observation
        wanted = self.per_k * (setpoint_c - room_c) + heating / 2 - outdoor_c / 100
        return [min(max(wanted, 0), 1)], None


@pytest.mark.parametrize("settings", [{}, NOISY])
def test_a_policy_does_in_a_run_what_it_does_in_its_environment(settings):
    model, options = Proportional(1), {"days": 2, "settings": settings}
    with gotl.make_env(room(), observations=WANTED, **options) as env:
        _, rewards = play(env, lambda observation: model.predict(observation, True)[0])
    result = gotl.run(room(), controller=env.as_controller(model, "mine"), **options)
    assert result.summary["objective"] == pytest.approx(-rewards.sum(), rel=1e-12)
    assert result.config["controller"] == "agent:mine"


@pytest.mark.parametrize(
    ("config", "options", "message"),
    [
        (
            dict,
            {"kappa": 5},
            "mpc.kappa: found 5, but agent:policy has policies only for κ = 10, 20",
        ),
        (dict, {"settings": {"step_minutes": 60}}, "in steps of 30 minutes, but this run"),
        (lambda _: room(outdoor=None), {"kappa": 10}, "does not provide .*outdoor_c"),
        (dict, {"kappa": 10, "settings": {"mpc.horizon": 2}}, r"does not provide .*price\+12"),
    ],
)
def test_a_policy_is_refused_where_it_would_see_something_else(config, options, message):
    env = gotl.make_env(room(), days=1, observations=["*.outdoor_c", "*.price+12"])
    agent = env.as_controller({10: lambda _: [0], 20: lambda _: [1]})
    with pytest.raises(gotl.InputError, match=message):
        gotl.run(config(room()), days=1, controller=agent, **options)


@pytest.mark.parametrize("arguments", [(3,), ({},), ({"a": abs},), (abs, "two words")])
def test_what_is_no_policy_is_refused(arguments):
    with pytest.raises(gotl.InputError, match=r"^(policy|name): "):
        gotl.make_env(room(), days=1).as_controller(*arguments)


@pytest.mark.slow
def test_a_sweep_runs_an_agent_at_the_kappas_that_it_was_trained_for():
    env = gotl.make_env(room(), days=2, observations=WANTED)
    agent = env.as_controller({10: Proportional(0.1), 100: Proportional(1)}, "mine")
    result = gotl.sweep(room(), days=2, kappa=50, controller=[agent, "thermostat"], jobs=1)
    ours = result.runs[result.runs["curve"] == "agent:mine"]
    assert ours["kappa"].tolist() == [10, 100]
    alone = gotl.run(room(), days=2, kappa=100, controller=agent)
    assert ours["objective"].iloc[1] == alone.summary["objective"]
    assert ours["comfort_mse_k2"].iloc[1] < ours["comfort_mse_k2"].iloc[0]
    assert "agent:mine" in repr(result)


@pytest.mark.slow
def test_the_example_learns_to_keep_a_room_warm():
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples/train_agent.py"))
    with gotl.make_env(room(), days=2, observations=example["OBSERVED"]) as env:
        trained = play(env, example["train"](env, generations=6))[1].sum()
        assert trained > play(env, env.agent())[1].sum()
