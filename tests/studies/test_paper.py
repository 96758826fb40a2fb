import numpy as np
import pandas as pd
import pytest

import gotl
from gotl.studies.paper import claims
from gotl.studies.paper.claims import FAILS, HOLDS, OPEN
from gotl.studies.paper.open_loop import crossover_weeks


def errors(target_k):
    time = pd.date_range("2009-11-01 06:00", periods=len(target_k), freq="6h")
    wide = pd.DataFrame({"time": time, "source": 0.3, "target": target_k})
    return wide.melt("time", var_name="predictor", value_name="rmse_k")


def test_the_crossover_is_where_the_lead_changes_for_good():
    target_k = np.r_[np.full(84, 0.4), np.full(200, 0.2)]
    target_k[[10, 200]] = 0.0, 0.9
    assert crossover_weeks(errors(target_k)) == pytest.approx(3)
    assert crossover_weeks(errors(np.full(50, 0.1))) == 0
    assert crossover_weeks(errors(np.full(50, 0.5))) == np.inf


def test_a_time_holds_between_half_and_twice_the_papers():
    weeks = {"exp1": 8.5, "exp2": 5.5, "exp3": np.inf, "exp4": 10}
    table = pd.DataFrame(weeks.items(), columns=["experiment", "weeks"])
    assert [one.verdict for one in claims.of_crossovers(table)] == [HOLDS, FAILS, FAILS, HOLDS]


@pytest.mark.parametrize(
    ("gotl_k", "tca_k", "verdicts"), [(0.203, 0.3, [HOLDS, HOLDS]), (0.21, 0.395, [FAILS, FAILS])]
)
def test_verdicts_on_errors_follow_the_figures(gotl_k, tca_k, verdicts):
    season_k = {"gotl": gotl_k, "source": tca_k, "target": 0.2, "ensemble": 0.25}
    season_k |= {"source_1": 0.4, "source_2": 0.5, "pooled": 0.3}
    scores = pd.DataFrame(season_k.items(), columns=["predictor", "season"])
    found = claims.of_errors(scores.assign(experiment="exp4", seed=0))
    assert [one.verdict for one in found] == verdicts


@pytest.mark.parametrize(
    ("source", "target", "verdicts"),
    [
        ((0, 100), (0, 200), [HOLDS, HOLDS, HOLDS]),
        ((0, 10), (0, -5), [FAILS, FAILS, FAILS]),
        ((5, 100), (5, -900), [HOLDS, OPEN, HOLDS]),
    ],
)
def test_verdicts_in_closed_loop_follow_the_curves(source, target, verdicts):
    shifts = {"gotl": (0, 0), "source": source, "target": target, "ensemble": (0, 1)}
    rows = [
        (curve, comfort + colder, heat + more)
        for curve, (colder, more) in shifts.items()
        for comfort, heat in ((0.2, 4000), (1.0, 3000))
    ]
    runs = pd.DataFrame(rows, columns=["curve", "comfort_mse_k2", "heat_kwh"])
    runs = runs.assign(target="t", seed=0, error=None, house_heat_kwh=runs["heat_kwh"])
    assert [one.verdict for one in claims.of_closed_loop(runs)] == verdicts


@pytest.mark.slow
def test_one_report_holds_every_figure_and_claim(tmp_path):
    result = gotl.reproduce(seeds=1, days=7, kappa=[30, 100], out=tmp_path, pdf=True)
    page = (tmp_path / "report.html").read_text()
    assert page.count("<svg") == 6
    assert sorted(file.stem for file in tmp_path.glob("*.pdf")) == sorted(result.charts)
    assert (tmp_path / "guarded/curves.pdf").is_file()
    assert len(result.claims) == 12
    assert all(claim in page for claim in result.claims["claim"])
    assert "claims are about whole seasons" in page
    hours = result.runs.groupby("guard")["fallback_hours"].sum()
    assert hours[False] == 0 < hours[True]
