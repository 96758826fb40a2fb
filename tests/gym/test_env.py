"""The environment, on EnergyPlus and on an FMU from another tool."""

import itertools
import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pytest

import gotl
from foreign_fmus import room_house
from gotl.config.loading import load_config
from gotl.plants import host
from gotl.readers.weather.shipped import epw_file

gymnasium = pytest.importorskip("gymnasium")

NOISY = {"uncertainty": {"sensor_noise_k": 0.2, "outdoor_error_k": 1, "presence": "learned"}}
TWO_RATES = {"prices.schedule": {"06:00": 0.4, "22:00": 0.1}}
BLOCKED = {"heat_pump.blocked": {"17:00": "19:00"}}
CLOCKED = TWO_RATES | {"comfort.schedule": {"06:00": 22, "22:00": 18}, "mpc.track": "band"}


def room(**signals):
    """A house that starts in milliseconds."""
    return {"target": room_house(signals=signals), "controller": "thermostat"}


def play(env, agent, **reset):
    """The observations and the rewards of one episode."""
    observations, rewards, over = [env.reset(**reset)[0]], [], False
    while not over:
        observation, reward, _, over, _ = env.step(agent(observations[-1]))
        observations.append(observation)
        rewards.append(reward)
    return np.array(observations), np.array(rewards)


def half_open(observation):
    return [0.5]


@pytest.mark.filterwarnings("error", "ignore:.*symmetric and normalized")
@pytest.mark.parametrize("house", ["fmu", pytest.param("heat-pump", marks=pytest.mark.slow)])
def test_it_passes_gymnasiums_checks(house):
    from gymnasium.utils.env_checker import check_env

    config = room() if house == "fmu" else house
    if house != "fmu":
        with warnings.catch_warnings():  # pvlib warns, unless the weather is already cached
            warnings.filterwarnings("ignore", "DatetimeIndex.dayofyear is deprecated")
            epw_file(load_config(house, {}).target.weather)
    with gotl.make_env(config, days=3, start_day="random", settings=NOISY) as env:
        check_env(env)


@pytest.mark.parametrize(
    ("config", "options"),
    [
        ("exp3", {"settings": CLOCKED}),
        ("exp3", {"controller": "programmable", "settings": NOISY | {"mpc.zones": "all"}}),
        pytest.param("heat-pump", {}, marks=pytest.mark.slow),
        pytest.param("heat-pump", {"controller": "pi"}, marks=pytest.mark.slow),
        pytest.param("home", {"settings": BLOCKED | NOISY}, marks=pytest.mark.slow),
        pytest.param("home", {"controller": "curve"}, marks=pytest.mark.slow),
        pytest.param("heat-pump", {"settings": {"target.valves": False}}, marks=pytest.mark.slow),
        pytest.param(
            "heat-pump",
            {"controller": "curve", "target": "large-family-heat-pump"},
            marks=pytest.mark.slow,
        ),
    ],
)
def test_our_controllers_as_agents_have_the_figures_of_a_run(config, options):
    options = {"days": 2, "source": "fleet", **options}
    with gotl.make_env(config, **options) as env:
        _, rewards = play(env, env.agent())
        figures = env.summary()
    summary = gotl.run(config, **options).summary
    assert figures == {key: summary[key] for key in figures}
    assert -rewards.sum() == pytest.approx(summary["objective"], rel=1e-12)


def test_observations_and_actions_are_what_their_names_say():
    settings = {"mpc.zones": "all", "mpc.supply": "planned", "heat_pump": {}, **TWO_RATES}
    with gotl.make_env("exp3", days=2, settings=settings) as env:
        assert env.action_names == (
            *("living.heating", "ground.heating", "top.heating"),
            "house.supply_c",
        )
        observations, _ = play(env, lambda _: [1, 0.5, 0, 33])
    seen = dict(zip(env.observation_names, observations.T, strict=True))
    assert (seen["hour"][49], seen["weekday"][47], seen["weekday"][48]) == (0.5, 6, 0)
    assert seen["living.price+3"][8:10].tolist() == pytest.approx([0.1, 0.4])
    assert seen["top.outdoor_c+2"][:-3] == pytest.approx(seen["top.outdoor_c"][3:])
    assert seen["living.top_c"] == pytest.approx(seen["top.room_c"])
    heating = [seen[f"{zone}.heating"][-1] for zone in ("living", "ground", "top")]
    assert heating == pytest.approx([1, 0.5, 0])
    assert seen["house.supply_c"][-1] == pytest.approx(33, abs=0.01)
    zones_kw = seen["living.heat_kw"] + seen["ground.heat_kw"] + seen["top.heat_kw"]
    assert seen["house.heat_kw"] == pytest.approx(zones_kw, abs=1e-5)
    assert (seen["living.heat_kw"][0], seen["living.outdoor_c"][0]) == (
        0,
        seen["living.outdoor_c+0"][0],
    )


def test_observations_are_picked_by_name_in_the_callers_order():
    wanted = ["*.price+1", "hour", "*.room_c", "hour"]
    with gotl.make_env(room(), days=1, observations=wanted, settings=TWO_RATES) as env:
        assert [name.rpartition(".")[2] for name in env.observation_names] == [
            *("price+1", "hour", "room_c")
        ]
        assert env.reset()[0].tolist() == pytest.approx([0.1, 0, 20])


@pytest.mark.slow
def test_a_later_start_is_the_season_that_starts_on_that_day():
    with gotl.make_env("exp3", days=5, start_day="11-03", episode_days=2, settings=CLOCKED) as env:
        _, rewards = play(env, half_open)
        figures = env.summary()

    class HalfOpen:
        def step(self, measurement, forecasts):
            return {"living": gotl.Decision(0.5)}

    later = CLOCKED | {"season.start": "11-03"}
    summary = gotl.run("exp3", days=2, controller=HalfOpen, settings=later).summary
    assert -rewards.sum() == pytest.approx(summary["objective"], rel=1e-4)
    assert figures["cost"] == pytest.approx(summary["cost"], rel=1e-4)


def test_an_fmu_is_led_up_to_a_later_start_by_a_thermostat():
    with gotl.make_env(room(clock="clock"), days=4) as env:
        observations, rewards = play(env, half_open, options={"start_day": 3})
    seen = {
        n.rpartition(".")[2]: v for n, v in zip(env.observation_names, observations.T, strict=True)
    }
    assert len(rewards) == 48
    assert seen["clock"][1] == 3 * 86400 + 900
    assert seen["room_c"][0] == pytest.approx(21, abs=1)


def test_a_seed_repeats_the_noise_and_the_start_of_the_episodes_that_follow():
    def episodes(seed):
        with gotl.make_env(room(), days=6, start_day="random", episode_days=2, settings=NOISY) as e:
            firsts = [e.reset(seed=seed), *(e.reset() for _ in range(5))]
        return [(info["start_day"], observation.tolist()) for observation, info in firsts]

    first = episodes(1)
    assert first == episodes(1)
    assert first != episodes(2)
    assert len({day for day, _ in first}) > 1 and max(first)[0] <= 4
    assert len({str(observation) for _, observation in first}) == 6


def test_heat_that_is_not_measured_still_has_a_cost():
    with gotl.make_env(room(heat=None), days=1) as env:
        env.reset()
        costs = [env.step([heating])[4]["cost"] for heating in (0, 1)]
    assert costs == pytest.approx([0, 10 / 3 * 0.5])


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["sync", "async"])
def test_each_copy_in_a_vector_is_as_it_would_be_alone(mode):
    options = {"days": 5, "start_day": "random", "episode_days": 1, "settings": NOISY}
    envs = gymnasium.make_vec("gotl.gym:gotl/House-v0", 2, mode, config="exp3", **options)
    envs.reset(seed=3)
    rewards = np.array([envs.step(np.array([[0.2], [0.5]]))[1] for _ in range(48 + 1 + 48)])
    envs.close()
    with gotl.make_env("exp3", **options) as alone:
        assert rewards[:48, 1].tolist() == play(alone, half_open, seed=4)[1].tolist()
        assert rewards[49:, 1].tolist() == play(alone, half_open)[1].tolist()


def children():
    return Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()


@pytest.mark.slow
def test_later_runs_are_the_same_in_child_processes_which_are_replaced(monkeypatch, tmp_path):
    monkeypatch.setattr(host, "RUNS_PER_CHILD", 2)
    monkeypatch.setattr(host, "_STARTS", itertools.count(host.RUNS_HERE - 1))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", None)
    before, rewards, owners = set(children()), [], []
    with gotl.make_env("exp3", days=5, start_day=4) as env:
        for _ in range(4):
            rewards.append(play(env, half_open)[1].tolist())
            owners.append(set(children()) - before)
        env.reset()
        assert any(tmp_path.iterdir())
    assert all(one == rewards[0] for one in rewards)
    assert [len(one) for one in owners] == [0, 1, 1, 1]
    assert owners[1] == owners[2] != owners[3]
    assert set(children()) <= before
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("action", "message"),
    [
        ([1.2], r"heating is 1.2, but must be a number from 0 to 1. .*ClipAction"),
        ([np.nan], "heating is nan"),
        (np.zeros(2), "a number for each of .*heating"),
        ("on", "found 'on'"),
        (None, "heating is nan"),
    ],
)
def test_an_action_outside_the_space_is_refused_and_changes_nothing(action, message):
    with gotl.make_env(room(), days=1, observations="hour") as env:
        env.reset()
        with pytest.raises(gotl.InputError, match=message):
            env.step(action)
        assert env.step(np.float32([1.000001]))[0] == [0.5]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start_day": 3}, "start_day: found 3, .* from 0 to 2, .* '11-01' to '11-03'"),
        ({"start_day": "12-01"}, "start_day: found '12-01'"),
        ({"episode_days": 0}, "episode_days: found 0, .* from 1 to 3"),
        (
            {"observations": ["huor"]},
            "observations: no observation is named 'huor'. Did you mean 'hour'",
        ),
        ({"observations": []}, "observations: this argument must be a list"),
        ({"kappa": -1}, "kappa"),
    ],
)
def test_a_wrong_option_is_named(options, message):
    with pytest.raises(gotl.InputError, match=message):
        gotl.make_env(room(), days=3, **options)


def test_it_steps_only_between_a_reset_and_the_end():
    env = gotl.make_env(room(), days=1)
    with pytest.raises(gotl.RunError, match="`reset` starts it"):
        env.step([0])
    with pytest.raises(gotl.InputError, match="Did you mean 'start_day'"):
        env.reset(options={"start": 0})
    env.reset()
    with pytest.raises(gotl.RunError, match="at step 0 of 48"):
        env.summary()
    play(env, half_open)
    with pytest.raises(gotl.RunError, match="`reset` starts it"):
        env.step([0])


def test_without_gymnasium_the_error_names_the_extra():
    code = "import sys; sys.modules['gymnasium'] = None; import gotl; gotl.make_env()"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "InputError: make_env needs Gymnasium" in done.stderr
