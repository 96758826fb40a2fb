"""`vary`: the grid that it stands for, and one sweep on the real plant."""

import pandas as pd
import pytest

import gotl
from gotl.config.loading import load_config, parse_values
from gotl.studies.sweep import variants
from gotl.studies.sweep.grid import Grid, points

LISTS = ("predictor", "target", "source_sets", "seed", "setback", "preheat")


def grid(vary, settings=None, controller=("mpc", "thermostat"), comfort="comfort_mse_k2"):
    lists = dict.fromkeys(LISTS, ()) | {"kappa": [30], "setpoint": [21], "controller": controller}
    changes = {"season.days": 2} | (settings or {})

    def load(more):
        return load_config("exp3", variants.sections_first(changes | more))

    return points(load, Grid.of(lists, vary, [], comfort))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("k=12,48", [12, 48]),
        ("k=off, null,own:Model", ["off", None, "own:Model"]),
        ('k={"06:00": 21, "22:00": 18},[5,10],"a,b"', [{"06:00": 21, "22:00": 18}, [5, 10], "a,b"]),
    ],
)
def test_values_are_split_at_commas_outside_brackets_and_quotes(text, values):
    assert parse_values(text) == ("k", values)


def test_a_baseline_runs_once_and_as_it_would_without_the_mpcs_varied_key():
    found = grid({"mpc.horizon": [6, 8]})
    curves = [one.row["curve"] for one in found]
    assert curves == ["gotl, mpc.horizon=6", "gotl, mpc.horizon=8", "thermostat"]
    assert [one.job.config.mpc.horizon for one in found[:2]] == [6, 8]
    assert found[-1].job.key == grid({})[-1].job.key


def test_a_config_may_be_valid_only_with_the_varied_values():
    assert len(grid({"mpc.track": ["band"]}, {"mpc.band_margin": True})) == 2


def test_a_varied_section_keeps_a_key_that_is_set_in_it():
    found = grid({"guard": [{"minimum_c": 12}, {}]}, {"guard.release_k": 2}, ["mpc"])
    guards = [one.job.config.guard for one in found]
    assert [(one.minimum_c, one.release_k) for one in guards] == [(12, 2), (16, 2)]


def test_a_varied_value_holds_over_a_baselines_own_grid():
    *programmes, pi = grid(
        {"thermostat.setback_k": [7], "pi.band_k": [3]}, controller=["programmable", "pi"]
    )
    assert {one.job.config.thermostat.setback_k for one in programmes} == {7}
    assert pi.given == {"pi.band_k": [3]}


@pytest.mark.parametrize(
    ("comfort", "targets"), [("comfort_mse_k2", 2), ("house_comfort_mse_k2", 1)]
)
def test_the_controlled_zones_are_compared_only_by_the_comfort_of_all(comfort, targets):
    found = grid({"mpc.zones": ["main", "all"]}, comfort=comfort)
    assert (len(found), len({one.row["target"] for one in found})) == (4, targets)


@pytest.mark.parametrize(
    ("options", "key", "message"),
    [
        ({"vary": {"mpc.horizon": [12, 0]}}, "mpc.horizon", "found 0"),
        ({"vary": {"mpc.horizn": [12]}}, "mpc.horizn", "Did you mean 'horizon'"),
        ({"vary": {"mpc.horizon": []}}, "mpc.horizon", "at least one"),
        ({"vary": {"season.days": [3, 4]}}, "season.days", "both set this key"),
        ({"vary": {"mpc.kappa": [3]}, "kappa": 5}, "mpc.kappa", "both set this key"),
        ({"vary": {"pi.band_k": [1, 2]}, "controller": "mpc"}, "pi.band_k", "controllers uses"),
        ({"vary": "mpc.horizon=6"}, "vary", "must be a dict"),
        ({"jobs": 0}, "--jobs", "at least 1"),
    ],
)
def test_a_wrong_key_or_value_is_named_before_anything_is_written(tmp_path, options, key, message):
    with pytest.raises(gotl.InputError, match=message) as refused:
        gotl.sweep("exp3", days=2, out=tmp_path / "out", **options)
    assert refused.value.key == key
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_curves_are_compared_within_each_house(tmp_path):
    vary = {"mpc.horizon": [6, 12], "target.insulation": [0.5, 2], "mpc.kappa": [30, 100]}
    result = gotl.sweep("exp3", days=7, controller="mpc", vary=vary, out=tmp_path)
    runs = pd.read_csv(tmp_path / "sweep.csv").set_index(list(vary))
    alone = gotl.run("exp3", days=7, settings={key: values[0] for key, values in vary.items()})
    assert runs["heat_kwh"][6, 0.5, 30] == pytest.approx(alone.summary["heat_kwh"], rel=1e-12)
    assert len(runs) == runs["heat_kwh"].nunique() == 8
    pairs = result.savings.query("of == 'heat_kwh'")[["target.insulation", "mpc.horizon"]]
    assert pairs.to_numpy().tolist() == [[0.5, 6], [0.5, 12], [2, 6], [2, 12]]
    assert "Saving, %  Saving, kWh" in str(result)
    assert ">κ 30<" in (tmp_path / "curves.svg").read_text()


def test_the_models_own_controls_read_nothing_of_the_mpc_and_set_points_are_a_yardstick():
    assert variants.reads("mpc.horizon", "mine:Controller")
    assert not variants.reads("mpc.horizon", "own")
    assert variants.changes_case("setpoints", "comfort_mse_k2")
