import pandas as pd
import pytest

import gotl
from foreign_fmus import room_house

PRICES = {"prices": {"schedule": {"00:00": 0.3}, "peak_per_kw": 2}}


def run(**season):
    config = {"target": room_house(), "predictor": "target", "season": {"days": 3, **season}}
    return gotl.run(config | PRICES)


def test_the_first_days_run_alike_and_count_in_no_total():
    whole, result = run(), run(burn_in_days=2)
    same = ["room_c", "heat_kwh", "decided_by"]
    pd.testing.assert_frame_equal(result.timeseries[same], whole.timeseries[same])
    assert result.timeseries["scored"].tolist() == [False] * 96 + [True] * 48
    pairs = (result.summary, result.timeseries), (result.summary["thermostat"], result.baseline)
    for summary, series in pairs:
        last = series[96:]
        assert summary["steps"] == 48
        assert summary["heat_kwh"] == pytest.approx(last["heat_kwh"].sum())
        assert summary["cost"] == pytest.approx(last["cost"].sum())
        assert summary["objective_terms"]["peak"] > 0  # though the burn-in had one as high
        occupied = last[last["presence"] >= 0.5]
        assert summary["comfort_mse_k2"] == pytest.approx(((occupied["room_c"] - 21) ** 2).mean())
    guarded_h = (result.timeseries["decided_by"][96:] == "guard").sum() / 2
    assert result.summary["fallback_hours"] == guarded_h < whole.summary["fallback_hours"]
    assert sum(result.summary["fallback_reasons"].values()) == guarded_h
    assert result.summary["rmse_k"]["season"] == pytest.approx(
        result.timeseries["rmse_k"][97:].mean()
    )
    assert "1 day after a burn-in of 2" in " ".join(str(result).split())


def test_a_burn_in_must_leave_a_day():
    with pytest.raises(gotl.InputError, match="leaves none of the season's 3 days"):
        run(burn_in_days=3)


def test_predict_learns_from_the_burn_in_and_scores_only_the_rest():
    config = {"target": room_house(), "season": {"days": 3}}
    whole = gotl.predict(config, predictor="target")
    rest = gotl.predict(config, predictor="target", settings={"season.burn_in_days": 1})
    expected_k = whole.errors.query("predictor == 'target'")["rmse_k"][4:].mean()
    assert rest.summary["rmse_k"]["target"]["season"] == pytest.approx(expected_k)
