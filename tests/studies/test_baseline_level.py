"""A run's baseline at its best level."""

import numpy as np
import pytest
import yaml

import gotl
from foreign_fmus import room_house
from gotl.config.loading import load_config
from gotl.simulation.scenario import Scenario
from gotl.studies.baseline_level import baseline_level

pytestmark = pytest.mark.usefixtures("searching")


def room(**more):
    config = {"target": room_house(), "controller": "pi", "season": {"days": 2}}
    return config | {"mpc": {"kappa": 3}} | more


def objective(scenario, level):
    return scenario.scored(scenario.baseline(level)).figures["objective"]


def seasons_of(config, **options):
    tasks = set()
    result = gotl.run(config, progress=lambda task, *_: tasks.add(task), **options)
    return result, sorted(tasks - {"Season"})


def test_the_search_is_shown_once_and_the_stored_config_repeats_it(tmp_path):
    first, tasks = seasons_of(room(thermostat={"hysteresis_k": 0.9}), out=tmp_path)
    assert 3 <= sum("best level" in task for task in tasks) <= 10
    offset_k = first.summary["baseline_level"]["settings"]["thermostat.offset_k"]
    assert offset_k < 0
    assert f"same objective: a set point of {21 + offset_k:g} °C." in first.summary["verdict"]
    assert yaml.safe_load((tmp_path / "config.yaml").read_text())["thermostat"]["offset_k"] is None

    again, tasks = seasons_of(tmp_path / "config.yaml")
    assert not tasks
    assert again.summary["thermostat"] == first.summary["thermostat"]

    untuned = gotl.run(tmp_path / "config.yaml", tune_baseline=False).summary
    assert "untuned" in untuned["verdict"]
    assert untuned["thermostat"]["objective"] > first.summary["thermostat"]["objective"]


@pytest.mark.parametrize("given", [{"offset_k": 0}, {"setpoint_c": 21}])
def test_a_value_that_the_user_sets_is_held_even_if_it_is_the_default(given):
    config = load_config(room(thermostat=given))
    for one in (config, load_config(config.dump())):
        level = baseline_level(Scenario(one))
        assert (level.how, level.settings["thermostat.offset_k"]) == ("given", 0)


def test_the_run_keeps_its_own_set_point_when_it_is_a_thermostat_too():
    tuned = gotl.run(room(controller="thermostat", mpc={"kappa": 1}))
    untuned = gotl.run(room(controller="thermostat", mpc={"kappa": 1}), tune_baseline=False).summary
    assert tuned.summary["heat_kwh"] == untuned["thermostat"]["heat_kwh"]
    assert tuned.summary["objective"] > tuned.summary["thermostat"]["objective"]
    assert "the column “baseline”" in tuned.summary["verdict"]


def test_a_search_that_fails_loses_no_run_and_is_tried_again(monkeypatch):
    config, baseline = room(mpc={"kappa": 2.5}), Scenario.baseline

    def failing(scenario, level, task="Baseline"):
        if task.endswith("season 2"):
            raise gotl.RunError("The plant has crashed.")
        return baseline(scenario, level, task)

    with monkeypatch.context() as patch:
        patch.setattr(Scenario, "baseline", failing)
        summary = gotl.run(config).summary
    assert "untuned" in summary["verdict"] and "has crashed" in " ".join(summary["notes"])
    assert baseline_level(Scenario(load_config(config))).how == "best"


@pytest.mark.slow
def test_no_set_point_on_a_fine_grid_beats_the_one_that_is_found():
    scenario = Scenario(load_config("exp3", {"season.days": 10}))
    found = objective(scenario, baseline_level(scenario).settings)
    grid = [objective(scenario, {"thermostat.offset_k": k}) for k in np.arange(-2, 0.1, 0.25)]
    assert found == min(grid) < 0.7 * grid[-1]


@pytest.mark.slow
def test_a_curve_is_searched_but_for_the_point_that_the_user_has_set():
    scenario = Scenario(load_config("heat-pump", {"season.days": 3, "curve.cold_c": 45}))
    level = baseline_level(scenario)
    assert level.settings["curve.cold_c"] == 45
    assert level.settings["curve.mild_c"] < level.untuned["curve.mild_c"]
    assert objective(scenario, level.settings) < objective(scenario, level.untuned)
