"""The quick way through a step, against the general one."""

import numpy as np
import pytest

import gotl
from gym.test_env import CLOCKED, play, room

ALL_ZONES = {"mpc.zones": "all", "comfort.zones": {"top": {"setpoint_c": 18}}}


@pytest.mark.parametrize(
    ("config", "options"),
    [
        ("exp3", {"settings": CLOCKED | ALL_ZONES, "start_day": 1}),
        (None, {"settings": {"mpc.horizon": 96}, "observations": ["*+96", "*_c"]}),
        pytest.param("heat-pump", {}, marks=pytest.mark.slow),
    ],
)
def test_it_gives_the_observations_and_rewards_of_the_general_way(monkeypatch, config, options):
    def episode():
        env.action_space.seed(0)
        return *play(env, lambda _: env.action_space.sample()), env._shortcut

    with gotl.make_env(config or room(), days=2, **options) as env:
        observations, rewards, shortcut = episode()
        monkeypatch.setattr("gotl.gym.env.has_shortcut", lambda *_: False)
        expected_observations, expected_rewards, none = episode()
    assert shortcut and not none
    np.testing.assert_array_equal(observations, expected_observations)
    np.testing.assert_allclose(rewards, expected_rewards, rtol=1e-12)
