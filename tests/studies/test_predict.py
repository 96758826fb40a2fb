import json

import numpy as np
import pandas as pd
import pytest

import gotl
from readers.logs.log_forms import house, measured


@pytest.fixture(scope="module")
def two_sources(tmp_path_factory):
    return gotl.predict("exp4", days=14, out=tmp_path_factory.mktemp("predict"))


def test_several_sources_are_also_shown_alone_and_pooled(two_sources):
    errors = json.loads((two_sources.folder / "summary.json").read_text())["rmse_k"]
    assert list(errors) == [
        "source",
        "target",
        "ensemble",
        "gotl",
        "source_1",
        "source_2",
        "pooled",
        "persistence",
    ]
    alone = gotl.predict("exp4", days=14, source="dc-large-retired", predictor="source")
    assert errors["source_2"] == alone.summary["rmse_k"]["source"]
    assert "TCA on 2 houses chose m =" in str(two_sources)


def test_the_scores_are_means_of_each_six_hours_rmse(two_sources):
    rows = two_sources.predictions
    misses_k = (rows["gotl_c"] - rows["room_c"]).to_numpy()[1 : 1 + 55 * 12].reshape(55, 12)
    rmse_k = np.sqrt((misses_k**2).mean(axis=1))
    expected = {"first_week": rmse_k[:28].mean(), "season": rmse_k.mean()}
    assert two_sources.summary["rmse_k"]["gotl"] == pytest.approx(expected)


def test_a_saved_model_predicts_as_the_houses_that_it_was_fitted_on(two_sources, tmp_path):
    model = gotl.fit(["dc-small-couple", "dc-large-retired"], tmp_path / "two.json")
    shared = gotl.predict("exp4", days=14, source=model, predictor=["source", "gotl"])
    for name, errors in shared.summary["rmse_k"].items():
        assert errors == pytest.approx(two_sources.summary["rmse_k"][name])
    assert model.stat().st_size < 200_000
    with pytest.raises(gotl.InputError, match="already exists"):
        gotl.fit("dc-small-couple", model)


def test_warm_starts_as_the_source_model_and_the_oracle_beats_that():
    result = gotl.predict("exp3", days=7, predictor=["source", "warm", "oracle"])
    errors = result.errors.pivot(index="time", columns="predictor", values="rmse_k")
    assert errors["warm"].iloc[0] == pytest.approx(errors["source"].iloc[0])
    assert max(errors["warm"].mean(), errors["oracle"].mean()) < errors["source"].mean()


def test_a_predictor_of_ones_own_never_sees_what_it_must_predict():
    class Peeks:
        lags = 1

        def predict(self, window):
            return np.nan_to_num(window[1:, 0], nan=window[0, 0])

        def learn(self, window):
            pass

    result = gotl.predict("exp3", days=7, predictor=[Peeks(), Peeks()])
    room_c = result.predictions["room_c"].to_numpy()
    first, second, _ = result.summary["rmse_k"]
    assert second == f"{first}_2"
    assert result.errors["rmse_k"][0] == pytest.approx(
        np.sqrt(np.mean((room_c[1:13] - room_c[0]) ** 2))
    )


def test_a_log_with_a_gap_is_a_target(two_sources, tmp_path):
    rows = gotl.run("exp3", days=7, controller="thermostat").timeseries
    pd.concat([rows[:100], rows[160:]]).to_csv(tmp_path / "log.csv", index=False)
    signals = {
        "room": {"name": "room_c", "unit": "degC"},
        "heating": {"name": "flow_kg_s"},
        "outdoor": {"name": "outdoor_c", "unit": "degC"},
    }
    house = {"log": tmp_path / "log.csv", "time": {"name": "time"}, "signals": signals}
    result = gotl.predict("exp3", target=house, out=tmp_path / "out")
    unscored = result.errors[result.errors["predictor"] == "gotl"]["rmse_k"].isna()
    assert 5 <= unscored.sum() <= 7
    assert "Transfer leaves out the source's" in str(result)
    with pytest.raises(gotl.InputError, match="cannot be controlled"):
        gotl.run("exp3", target=house)


def test_a_forecast_that_fails_counts_against_its_predictor(tmp_path):
    class Flaky:
        lags, calls = 1, 0

        def predict(self, window):
            self.calls += 1
            return [np.nan if self.calls == 3 else window[0, 0]] * 12

        def learn(self, window):
            pass

    result = gotl.predict("exp3", days=7, predictor=Flaky, out=tmp_path)
    assert next(iter(result.summary["rmse_k"].values())) == {"first_week": None, "season": None}
    assert "no finite forecast in 1 interval" in str(result)
    with pytest.raises(gotl.RunError, match="must return 6 numbers from `predict`"):
        gotl.predict("exp3", days=7, predictor=Flaky, settings={"learning.interval_steps": 6})


def test_after_a_gap_all_predictors_are_scored_on_the_same_intervals(tmp_path):
    class Holds:
        def __init__(self, lags):
            self.lags = lags

        def predict(self, window):
            return np.full(len(window) - self.lags, window[self.lags - 1, 0])

        def learn(self, window):
            pass

    class HoldsLonger(Holds):
        pass

    log = house(tmp_path, measured().drop(range(190, 212)))
    result = gotl.predict(target=log.model_dump(), predictor=[Holds(1), HoldsLonger(12)])
    counts = result.errors.groupby("predictor")["rmse_k"].count()
    assert counts.tolist() == [9, 9, 9]  # of 11, less the gap's and the one after it
    short, long, persistence = result.summary["rmse_k"].values()
    assert short == long == persistence
