"""A user's own transfer method, and the labels of sources."""

import functools

import numpy as np
import pytest

import gotl
from foreign_fmus import room_house
from readers.logs.log_forms import by_step, house, measured

ROWS = measured(days=4)


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    """The sources are two logs without sun, of which the first also has the water's inlet."""
    inlet = {"inlet": {"name": "Tw", "unit": "degC"}}
    logs = [
        house(tmp_path_factory.mktemp("a"), ROWS.assign(Tw=40 + ROWS["Ta"]), inlet),
        house(tmp_path_factory.mktemp("b"), measured(days=3)),
    ]
    few = {"tca_components": [5], "tca_mu": [1]}
    return {
        "target": room_house(),
        "sources": [log.model_dump() for log in logs],
        "season": {"days": 2},
        "learning": few,
    }


def offered(config, **options):
    got = {}

    def spy(zone, settings, sources):
        got.update(zone=zone, settings=settings, sources=sources)
        return gotl.make_predictor("persistence", zone, settings)

    gotl.predict(config, predictor=spy, **options)
    return got["zone"], got["settings"], got["sources"]


def wrapped(name, zone, settings, *, sources=()):
    return gotl.make_predictor(name, zone, settings, sources)


def no_source(zone, settings):
    return gotl.make_predictor("target", zone, settings)


def test_each_source_has_its_recording_and_its_own_model_in_the_targets_columns(config):
    zone, _, (first, second) = offered(config)
    assert zone.columns == ("room_c", "heating", "outdoor_c", "solar_w", "presence")
    assert first.name != second.name and first.missing == ("solar_w", "presence")
    np.testing.assert_allclose(first.window[:, :3], by_step(ROWS), atol=1e-9)
    lagged = np.hstack([first.window[lag : lag - 3] for lag in range(3)] + [np.ones((189, 1))])
    fitted_c = lagged @ np.linalg.lstsq(lagged, first.window[3:, 0])[0]
    one_step_c = [first.model.predict(first.window[at : at + 4])[0] for at in range(189)]
    np.testing.assert_allclose(one_step_c, fitted_c, atol=1e-3)


def test_a_model_file_gives_each_of_its_houses_and_the_fleet_one_entry(config, tmp_path):
    file = gotl.fit(config["sources"], tmp_path / "two.json")
    *saved, fleet = offered(config, source=[file, "fleet"])[2]
    assert (fleet.name, fleet.window) == ("fleet", None)
    for one, recorded in zip(saved, offered(config)[2], strict=True):
        assert one.window is None
        np.testing.assert_allclose(one.model.coefficients, recorded.model.coefficients, atol=1e-6)


@pytest.mark.parametrize("name", ["gotl", "bayes"])
def test_a_factory_that_returns_a_built_in_gives_that_ones_run(config, name):
    own = gotl.run(config, predictor=functools.partial(wrapped, name))
    built_in = gotl.run(config, predictor=name)
    assert own.timeseries.equals(built_in.timeseries)
    assert own.summary["sources"] == built_in.summary["sources"] != []
    assert "Source: log.csv" in str(own)


def test_a_part_of_the_sources_and_changed_settings_give_what_such_a_config_gives(config):
    def second(zone, settings, sources):
        return gotl.make_predictor("warm", zone, settings, sources[1], forgetting=0.9)

    changed = {"source": config["sources"][1:], "settings": {"learning.forgetting": 0.9}}
    expected = gotl.predict(config, predictor="warm", **changed).summary["rmse_k"]["warm"]
    assert next(iter(gotl.predict(config, predictor=second).summary["rmse_k"].values())) == expected


def test_a_run_names_and_gains_from_only_the_houses_that_were_used(config):
    def second(zone, settings, sources):
        return gotl.make_predictor("gotl", zone, settings, sources[1])

    both = gotl.run(config, source=["fleet", config["sources"][0]], predictor=second)
    alone = gotl.run(config, source=config["sources"][:1], predictor="gotl")
    assert both.timeseries.equals(alone.timeseries)
    assert both.summary["sources"] == ["log.csv"] and "fleet" not in str(both)


@pytest.mark.parametrize("factory", [no_source, functools.partial(wrapped, "target")])
def test_a_predictor_that_uses_no_source_has_no_label_and_no_gain_from_one(config, factory):
    own, target = (gotl.run(config, source="fleet", predictor=one) for one in (factory, "target"))
    assert own.timeseries.equals(target.timeseries)
    assert own.summary["sources"] == [] and "Source:" not in str(own)
    assert "runs without a source" in str(own)
    other = gotl.run(config, predictor=factory)
    assert not gotl.compare(own, other).settings.index.str.startswith("sources").any()
    predicted = gotl.predict(config, predictor=[factory, "gotl"])
    assert predicted.summary["with_source"] == ["gotl", "source_1", "source_2", "pooled"]
    assert "Source:" not in str(gotl.predict(config, source="fleet", predictor=factory))


def test_plans_follow_a_wrappers_forecast_although_it_keeps_a_model(config):
    class Biased:
        def __init__(self, zone, settings, sources):
            self._inner = gotl.make_predictor("source", zone, settings, sources)
            self.lags, self.learn = self._inner.lags, self._inner.learn

        def predict(self, window):
            return self._inner.predict(window) - 2

    class KeepsModel(Biased):
        model = property(lambda self: self._inner.model)

    plain, keeps = (gotl.run(config, source="fleet", predictor=one) for one in (Biased, KeepsModel))
    assert (plain.timeseries["decided_by"] == "mpc").any()
    assert keeps.timeseries.equals(plain.timeseries)


def test_make_predictor_says_what_is_wrong(config):
    zone, settings, sources = offered(config)
    for arguments, changes, message in (
        (("oracle", zone, settings), {}, "name: found 'oracle'"),
        (("gotl", zone, settings), {}, "needs a source"),
        (("gotl", zone, sources), {}, "settings: found"),
        (("gotl", zone, settings, "fleet"), {}, "sources: found 'fleet'"),
        (("target", zone, settings), {"forgeting": 1}, "Did you mean 'forgetting'"),
    ):
        with pytest.raises(gotl.InputError, match=message):
            gotl.make_predictor(*arguments, **changes)
