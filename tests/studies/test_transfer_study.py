"""A sweep as a transfer study."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gotl
from foreign_fmus import room_house
from readers.logs.log_forms import house

EXAMPLES = Path(__file__).parents[2] / "examples"


def log(folder, heater_k):
    """A room like the test FMU's, whose heater gives `heater_k` a step. The FMU's gives 1.1."""
    rng, room_c = np.random.default_rng(0), [21.0]
    valve, outdoor_c = rng.integers(0, 2, 200), rng.normal(2, 1, 200)
    for share, one_c in zip(valve, outdoor_c, strict=True):
        room_c.append(room_c[-1] + heater_k * (share - (room_c[-1] - one_c) / 41.7))
    times = pd.date_range("2024-01-12", periods=200, freq="30min")
    folder.mkdir()
    house(folder, pd.DataFrame({"time": times, "Ti": room_c[:-1], "valve": valve, "Ta": outdoor_c}))
    (file := folder.with_suffix(".yaml")).write_text(
        f"log: {folder.name}/log.csv\nsignals:\n  room: {{name: Ti, unit: degC}}\n"
        "  heating: {name: valve}\n  outdoor: {name: Ta, unit: degC}\n"
    )
    return file.name


def no_source(zone, settings):
    return gotl.make_predictor("target", zone, settings)


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    sources = [[log(folder / "like", 1.1)], [log(folder / "=<b>slow", 0.05)]]

    def sweep(**options):
        config = {"target": room_house(parameters={"sun_peak": 0}), "season": {"days": 4}}
        usual = {"predictor": ["source", no_source, "target"], "source_sets": sources}
        usual |= {"kappa": 100, "controller": "mpc", "jobs": 1}
        with pytest.MonkeyPatch.context() as patch:
            patch.chdir(folder)
            return gotl.sweep(config, **usual | options)

    return sweep


@pytest.fixture(scope="module")
def study(sweep):
    return sweep(start=["11-01", "1-15"], kappa=[10, 100])


def test_a_like_source_gains_and_an_unlike_one_is_called_negative_transfer(study):
    season = study.transfer.query("start == 'all' and after == 'season' and kappa == 100")
    runs = study.runs.query("kappa == 100").groupby(["predictor", "source"])["objective"].mean()
    for row in season.itertuples():
        assert row.objective == pytest.approx(runs[row.predictor, row.source])
        assert row.objective_no_source == pytest.approx(runs["target", ""])
    gains = season.set_index("source")["gain"]
    assert gains["=<b>slow"] < 0 < gains["like"]
    verdict = " ".join(str(study).partition("\n\n")[0].split())
    assert "source from like gains most" in verdict
    assert re.search("Negative transfer in .*: source from =<b>slow raises", verdict)
    assert study.charts[:2] == ("transfer-matrix", "transfer-gain")


def test_the_study_says_how_long_the_guard_heated_for_the_twin(study):
    hours = study.runs.query("predictor == 'target'")["fallback_hours"].mean()
    assert f"had no usable plan for {hours:.0f} of 96 hours" in " ".join(str(study).split())


def test_a_predictor_that_takes_no_source_runs_once_and_is_credited_with_none(study):
    own = study.transfer[study.transfer["predictor"].str.endswith(":no_source")]
    assert set(own["source"]) == {""} and set(own["gain"]) == {0}
    assert set(own["start"]) == {"11-01", "01-15", "all"}
    assert study.runs["curve"].str.endswith(":no_source").sum() == 4
    assert "no_source from" not in str(study)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "13-01"}, "season.start: found '13-01'"),
        ({"start": "11-01", "settings": {"season.start": "12-01"}}, "Keep one"),
        ({"start": "11-01", "vary": {"season.start": ["12-01"]}}, "Keep one"),
    ],
)
def test_a_start_that_cannot_work_is_refused(sweep, options, message):
    with pytest.raises(gotl.InputError, match=message):
        sweep(**options)


@pytest.mark.slow
def test_varied_keys_are_paired_and_a_burn_in_counts_in_no_gain(sweep):
    result = sweep(
        predictor=["source", "target"],
        vary={"mpc.horizon": [2, 8]},
        settings={"season.burn_in_days": 1},
    )
    twins = result.runs.query("predictor == 'target'").set_index("mpc.horizon")["objective"]
    season = result.transfer.query("after == 'season'")
    assert set(season["days"]) == {3} and twins.nunique() == 2
    assert season["objective_no_source"].tolist() == pytest.approx(
        twins[season["mpc.horizon"]].tolist()
    )


@pytest.mark.slow
def test_a_target_that_is_its_own_source_is_marked_and_never_the_answer(sweep):
    itself = room_house(parameters={"sun_peak": 0})
    result = sweep(predictor=["source", "target"], source_sets=[["=<b>slow.yaml"], [itself]])
    rows = result.transfer.query("after == 'season'")
    assert rows["source_is_target"].tolist() == (rows["gain"] > 0).tolist() == [False, True]
    assert "no source has helped" in str(result) and "(the target itself)" in str(result)


@pytest.mark.slow
def test_a_factory_that_takes_sources_and_ignores_them_bears_none_of_their_names(sweep):
    def ignores(zone, settings, sources):
        return no_source(zone, settings)

    result = sweep(predictor=[ignores, "target"])
    assert result.runs["source"].tolist() == ["", ""]
    assert set(result.transfer["source"]) == {""} and set(result.transfer["gain"]) == {0}
    assert str(result).startswith("No predictor has used another house")


@pytest.mark.slow
def test_the_folder_keeps_names_as_text_mends_a_run_and_spares_a_users_file(sweep, tmp_path):
    first = sweep(out=tmp_path)
    table = (tmp_path / "transfer.csv").read_text()
    assert ",'=<b>slow," in table and "<b>" not in (tmp_path / "report.html").read_text()
    daily = tmp_path / "runs" / first.runs["run"][0] / "daily.csv"
    daily.write_text("\n".join(daily.read_text().splitlines()[:-1]))
    assert sweep(out=tmp_path).transfer.equals(first.transfer)

    plain = sweep(out=tmp_path, predictor="source")
    assert plain.transfer is None and "Add `target` to the predictors" in str(plain)
    assert not list(tmp_path.glob("transfer*"))
    assert (tmp_path / "earlier/1/transfer.csv").read_text() == table
    (tmp_path / "transfer.csv").write_text("mine")
    with pytest.raises(gotl.InputError, match="no record of writing"):
        sweep(out=tmp_path)


@pytest.mark.slow
def test_runs_that_fail_are_left_out_and_named(sweep, tmp_path):
    def fails(zone, settings, sources):
        raise ValueError("no good")

    result = sweep(predictor=[fails, "target"], out=tmp_path)
    assert result.transfer.empty and "the gains leave out 2 runs" in str(result)


@pytest.mark.slow
@pytest.mark.parametrize("width", [1200, 375])
def test_the_page_fits_and_leads_with_the_study(browser, study, tmp_path, width):
    (file := tmp_path / "report.html").write_text(study._page().files(pdf=False)["report.html"])
    with browser.new_context(viewport={"width": width, "height": 800}) as context:
        page = context.new_page()
        page.goto(file.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("h2").first.inner_text() == "Which source helps which target"
        assert not re.search(r"`|\bnan\b|None", page.locator("body").text_content())


def three_days(predictor, seed):
    """The paper's objective over the first days of a single run, from its time series."""
    steps = gotl.run("exp3", days=7, predictor=predictor, seed=seed).timeseries[: 3 * 48]
    discomfort_k2 = steps["presence"] * (steps["room_c"] - steps["setpoint_c"]) ** 2
    return (steps["heat_kwh"] + steps["pump_kwh"] + 100 / 12 * discomfort_k2).sum()


@pytest.mark.slow
def test_the_example_transfers_and_its_gains_are_those_of_single_runs(tmp_path, monkeypatch):
    shutil.copy(EXAMPLES / "own_transfer.py", tmp_path)
    own, sources = "own_transfer:Committee", ["dc-small-couple", "dc-large-retired"]
    options = f"--predictor {own},target --source {','.join(sources)} --controller mpc --kappa 100"
    command = [sys.executable, "-m", "gotl", "sweep", "exp3", *options.split()]
    subprocess.run([*command, "--days=7", "--seeds=2", "--jobs=1"], cwd=tmp_path, check=True)
    rows = pd.read_csv(tmp_path / "runs/exp3-sweep/transfer.csv").query("after == '3 days'")
    assert rows["source"].tolist() == sources and rows["gain"].nunique() == 2
    assert (rows["gain_share"] > 0.1).all()

    monkeypatch.syspath_prepend(tmp_path)
    ours, theirs = ([three_days(name, seed) for seed in (0, 1)] for name in (own, "target"))
    expected = np.mean(ours), *stats.ttest_rel(theirs, ours).confidence_interval()
    assert rows[["objective", "gain_ci_low", "gain_ci_high"]].iloc[0].tolist() == pytest.approx(
        expected
    )
