"""The cold starts of `gotl predict`."""

import json

import numpy as np
import pandas as pd
import pytest

import gotl
from gotl.studies.first_days import ratio_95
from readers.logs.log_forms import house, measured

ROWS = measured(days=14).drop(range(1000, 1060))
STARTS = pd.date_range("2024-01-12", periods=4, freq="78h")


def predict(folder, rows=ROWS, **options):
    options = {"predictor": ["bayes", "target"], "source": "fleet"} | options
    return gotl.predict(target=house(folder, rows).model_dump(), **options)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return predict(tmp_path_factory.mktemp("log"))


def test_the_figures_are_those_of_logs_that_are_cut_at_each_start(result, tmp_path):
    singles = [predict(tmp_path, ROWS[ROWS["time"] >= at], start_every=0) for at in STARTS]
    assert result.starts["start"].unique().tolist() == STARTS.tolist()
    for period, intervals, starts in (("first_two_days", 8, 4), ("first_week", 28, 3)):
        errors = pd.concat(
            one.errors.groupby("predictor").head(intervals) for one in singles[:starts]
        )
        mean_k = errors.groupby("predictor")["rmse_k"].mean()
        steps = pd.concat(
            one.predictions[: 12 * intervals + 1] for one in singles[:starts]
        ).dropna()
        inside = (steps["bayes_c"] - steps["room_c"]).abs() <= steps["bayes_spread_k"]
        found = result.summary["cold_starts"][period]
        assert (found["starts"], 3 * found["intervals"]) == (starts, errors["rmse_k"].count())
        for name, own in found["predictors"].items():
            assert own["rmse_k"] == pytest.approx(mean_k[name])
            assert own["over_target"] == pytest.approx(mean_k[name] / mean_k["target"])
            assert own["over_persistence"] == pytest.approx(mean_k[name] / mean_k["persistence"])
        assert found["predictors"]["bayes"]["coverage_90"] == pytest.approx(inside.mean())
    assert f"{mean_k['bayes'] / mean_k['target']:.2f}" in str(result).partition("First week")[2]


def test_persistence_holds_the_last_temperature_and_all_share_their_intervals(result):
    room_c = result.predictions["room_c"].to_numpy()
    own = result.starts.query("predictor == 'persistence' and start == @STARTS[1]")
    assert own["rmse_k"].iloc[0] == pytest.approx(
        np.mean((room_c[157:169] - room_c[156]) ** 2) ** 0.5
    )
    by_predictor = result.starts.pivot(index=["start", "hours"], columns="predictor")["rmse_k"]
    assert by_predictor.shape[1] == 3 and by_predictor.notna().all(axis=None)


def test_a_ratios_interval_holds_the_true_ratio_although_weeks_overlap():
    rng, held, held_naively = np.random.default_rng(0), 0, 0
    for _ in range(400):
        days_k = rng.gamma(4, size=(2, 45)) * [[0.8], [1.0]]
        weeks_k = np.array([days_k[:, at : at + 7].sum(axis=1) for at in range(0, 39, 3)]).T
        (_, low, high), (_, naive_low, naive_high) = ratio_95(*weeks_k, 7 / 3), ratio_95(*weeks_k)
        held += low < 0.8 < high
        held_naively += naive_low < 0.8 < naive_high
    assert held_naively / 400 < 0.88 and 0.92 < held / 400 < 0.995


def test_an_object_begins_afresh_at_each_start_and_its_failure_is_named(tmp_path):
    class Tires:
        lags, seen = 1, 0

        def predict(self, window):
            return np.full(12, window[0, 0] + self.seen)

        def learn(self, window):
            self.seen += 1

    first = predict(tmp_path, predictor=Tires()).starts.query("hours == 6")
    assert (first.groupby("start")["rmse_k"].agg(np.ptp) < 1e-12).all()

    made = []

    def fails_later():
        made.append(Tires())
        if len(made) > 1:
            made[-1].seen = None
        return made[-1]

    with pytest.raises(gotl.RunError, match=r"fails_later failed: TypeError.*test_first_days"):
        predict(tmp_path, predictor=fails_later)


def test_cold_starts_begin_after_the_burn_in(tmp_path):
    late = predict(tmp_path, predictor="persistence", settings={"season.burn_in_days": 2})
    assert late.starts["start"].min() == pd.Timestamp("2024-01-14")
    assert list(late.summary["rmse_k"]) == ["persistence"]


@pytest.mark.parametrize("every", [-1, 0.01, float("nan"), float("inf"), "3"])
def test_a_spacing_that_cannot_work_is_refused(every):
    with pytest.raises(gotl.InputError, match=r"--start-every: found .* 0\.25 to 366"):
        gotl.predict("exp3", start_every=every)


@pytest.mark.slow
def test_its_files_go_with_the_result_and_a_users_file_of_that_name_stays(result, tmp_path):
    out = result.save(tmp_path / "out")
    assert json.loads((out / "summary.json").read_text()) == result.summary
    assert len(pd.read_csv(out / "starts.csv")) == len(result.starts)
    assert (out / "cold-starts.svg").is_file()
    short = predict(tmp_path, days=3, out=out, overwrite=True)
    assert "There are no cold starts" in str(short)
    assert not list(out.glob("*starts*"))
    (out / "starts.csv").write_text("mine")
    short.save(out, overwrite=True)
    assert (out / "starts.csv").read_text() == "mine"
