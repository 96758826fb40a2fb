"""Episodes on the real plant, and on a toy one of a new kind that cannot be run twice."""

import contextlib
import sys
from datetime import datetime
from types import SimpleNamespace

import numpy as np
import pytest

import gotl
from gotl.config import houses
from gotl.config.base import Settings
from gotl.config.controller import ControllerSettings
from gotl.config.dates import SeasonSettings
from gotl.config.loading import load_config
from gotl.control.baselines.thermostat import Programmable
from gotl.core.actuators import VALVE, Actuator
from gotl.core.signals import HEATING, OUTDOOR, Zone
from gotl.core.timeline import Season
from gotl.plants.base import Layout, Reading
from gotl.simulation.rewards import Rewards
from gotl.simulation.scenario import Scenario

HOURLY = ControllerSettings(step_minutes=60)
UNUSUAL = {
    "season": {"start": "01-10", "days": 2},
    "controller": "programmable",
    "mpc.zones": "all",
    "comfort.schedule": {"06:00": 22, "22:00": 18},
    "prices.schedule": {"06:00": 0.4, "22:00": 0.1},
    "prices.peak_per_kw": 4,
    "carbon": {"schedule": {"06:00": 400, "22:00": 100}, "price_per_kg": 0.2},
    "heat_pump": {},
    "uncertainty": {"sensor_noise_k": 0.2, "outdoor_error_k": 1, "presence": "learned"},
}


def costs(scenario, episode):
    controller, found = Programmable(scenario.zones, scenario.settings()), []
    observation, rewards = episode.reset(), scenario.rewards(episode)
    while not episode.done:
        observation = episode.step(controller.step(*observation))
        found.append(sum(rewards.book()))
    return found


@pytest.mark.parametrize("track", ["setpoint", "band"])
def test_the_steps_costs_add_up_to_a_runs_objective_and_repeat_after_a_reset(track):
    config = load_config("exp3", UNUSUAL | {"mpc.track": track})
    scenario = Scenario(config)
    with contextlib.closing(scenario.episode()) as episode:
        first, second = costs(scenario, episode), costs(scenario, episode)
    assert first == second
    assert sum(first) == pytest.approx(gotl.run(config).summary["objective"], rel=1e-12)


class ToyHouse(Settings):
    toy: bool = True
    season: SeasonSettings = SeasonSettings()


class Toy:
    """Two rooms with a blind each, one supply temperature, a meter, and its own forecasts."""

    blind, supply = (
        Actuator("blind", "1", 0, 1, "on-off"),
        Actuator("supply_c", "degC", 20, 50, "continuous"),
    )
    names = ("room_c", "heating", "outdoor_c", "heat_kw")
    layout = Layout(
        "toy",
        Season(datetime(2009, 11, 1), 1, 60),
        (Zone("a", (HEATING, OUTDOOR), None, (VALVE, blind)), Zone("b", (HEATING, OUTDOOR))),
        dict.fromkeys("ab", names),
        house_columns=("meter_kwh",),
        actuators=(supply,),
        own_forecasts=True,
    )

    def __init__(self):
        self.versions, self.commands, self.starts = {}, [], 0

    def start(self, runtime):
        self.starts += 1
        return self

    def read(self):
        hour = len(self.commands)
        values = {"heat_kw": 2.0, "outdoor_c": hour - 1, "heating": 1.0, "room_c": 20.0}
        return Reading.of(self.layout, {"b": values, "a": values}, {"meter_kwh": 10.0 * hour})

    def step(self, commands):
        self.commands.append(commands)
        return self.read()

    def forecast(self, steps):
        return dict.fromkeys("ab", {"outdoor_c": len(self.commands) + np.arange(steps)})  # noqa: RUF024

    def close(self):
        pass


@pytest.fixture
def toy(monkeypatch):
    plant, kind = Toy(), houses.Kind("toy", ToyHouse, "toy", str)
    monkeypatch.setattr(houses, "KINDS", (*houses.KINDS, kind))
    monkeypatch.setitem(sys.modules, "gotl.plants.toy", SimpleNamespace(Simulator=lambda *_: plant))
    return plant


@pytest.fixture
def episode(toy):
    config = load_config({"target": {}, "step_minutes": 60, "mpc": {"zones": "all"}})
    return Scenario(config.model_copy(update={"target": ToyHouse()})).episode()


def asking(a=None, b=None, heating=1):
    return {"a": gotl.Decision(heating, commands=a or {}), "b": gotl.Decision(0, commands=b or {})}


def test_a_plant_with_its_own_forecasts_is_started_once(toy, episode):
    episode.reset()
    measurement, forecasts = episode.step(asking())
    assert toy.starts == 1
    assert toy.read().house() == {"meter_kwh": 10}
    assert measurement.time == datetime(2009, 11, 1, 1)
    assert forecasts["a"]["outdoor_c"][:3].tolist() == [1, 2, 3]
    assert forecasts["a"]["setpoint_c"][0] == 21
    assert sum(Rewards(episode, HOURLY, ()).book()) == pytest.approx(2 * (100 / 6 * 1**2 + 2))


def test_readings_keep_their_names_whatever_the_controller_does_to_a_measurement(episode):
    episode.reset()
    for _ in range(3):
        measurement, _ = episode.step(asking())
        measurement.zones["a"]["room_c"] = -1
    readings = episode.readings()
    table = readings.zone_table(episode.zones[0], 3)
    assert table[["room_c", "outdoor_c"]].to_numpy().tolist() == [[20, 0], [20, 1], [20, 2]]
    assert readings.house_table(3)["meter_kwh"].tolist() == [10, 20, 30]
    assert sum(Rewards(episode, HOURLY, ()).book()) == pytest.approx(2 * (100 / 6 + 2))


def test_the_highest_request_for_the_house_wins_and_what_is_not_asked_for_gets_no_command(
    toy, episode
):
    episode.reset()
    episode.step(asking({"supply_c": 41, "blind": 1}, {"supply_c": 33}))
    episode.step(asking())
    both, neither = toy.commands
    assert both.house == {"supply_c": 41}
    assert both.zones == {"a": {"heating": 1, "blind": 1}, "b": {"heating": 0}}
    assert (neither.house, neither.zones["a"]) == ({}, {"heating": 1})


@pytest.mark.parametrize(
    ("decisions", "message"),
    [
        (asking(heating=1.5), "heating of zone 'a' is 1.5, but must be a number from 0 to 1"),
        (asking(heating=np.nan), "is nan"),
        (asking(b={"supply_c": 60}), "from 20 to 50"),
        (asking(b={"blind": 1}), "zone 'b' has no actuator 'blind', only heating, supply_c"),
        (asking(heating="on"), "the controller returned"),
        (asking({"heating": 0}), "the controller returned"),
        ({"a": gotl.Decision(1)}, r"'b': gotl.Decision\(heating\)"),
        (None, "the controller returned None"),
    ],
)
def test_a_decision_that_cannot_be_followed_never_reaches_the_plant(
    toy, episode, decisions, message
):
    episode.reset()
    with pytest.raises(gotl.RunError, match=message):
        episode.step(decisions)
    assert (toy.commands, episode.elapsed) == ([], 0)


def test_an_episode_steps_only_between_its_reset_and_its_end(episode):
    with pytest.raises(gotl.RunError, match="`reset` starts it"):
        episode.step(asking())
    episode.reset()
    for _ in range(24):
        episode.step(asking())
    with pytest.raises(gotl.RunError, match="not running"):
        episode.step(asking())
