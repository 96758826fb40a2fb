import json

import pandas as pd
import pytest

import gotl
from gotl.studies import output

COLUMNS = "time room_c outdoor_c presence flow_kg_s inlet_c outlet_c heat_kwh house_heat_kwh"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    return gotl.run("exp3", days=7, kappa=50, out=tmp_path_factory.mktemp("run") / "first")


def test_the_folder_holds_what_the_result_holds(saved):
    names = (
        "baseline.csv config.yaml forecasts.csv model.json report.html season.svg "
        "summary.json timeseries.csv week.svg"
    )
    assert sorted(file.name for file in saved.folder.iterdir()) == names.split()
    assert json.loads((saved.folder / "summary.json").read_text()) == saved.summary
    rows = pd.read_csv(saved.folder / "timeseries.csv", parse_dates=["time"])
    assert list(rows)[:9] == COLUMNS.split()
    pd.testing.assert_frame_equal(rows, saved.timeseries, check_dtype=False, atol=1e-6)
    baseline = pd.read_csv(saved.folder / "baseline.csv", parse_dates=["time"])
    assert baseline["heat_kwh"].sum() == pytest.approx(saved.summary["thermostat"]["heat_kwh"])


def test_its_config_gives_the_same_numbers_from_another_folder(saved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    again = gotl.run(saved.folder / "config.yaml")
    assert again.timeseries.equals(saved.timeseries)
    assert again.summary | {"loop_seconds": 0} == saved.summary | {"loop_seconds": 0}
    assert not list(tmp_path.iterdir())


def test_a_runs_folder_is_a_better_source_for_its_own_house_than_an_unlike_one(saved):
    def error_k(source):
        return gotl.run("exp3", days=7, predictor="source", source=source).summary["rmse_k"][
            "season"
        ]

    assert error_k(saved.folder) < error_k("dc-small-couple")


@pytest.mark.slow
def test_an_earlier_result_is_refused_before_the_work_and_replaced_only_on_request(saved, tmp_path):
    saved.save(tmp_path)
    before = (tmp_path / "summary.json").read_bytes()
    with pytest.raises(gotl.InputError, match="--overwrite"):
        gotl.run("exp3", days=7, out=tmp_path, progress=lambda *_: pytest.fail("it simulated"))
    assert (tmp_path / "summary.json").read_bytes() == before
    gotl.run("exp3", days=7, out=tmp_path, overwrite=True)
    assert (tmp_path / "summary.json").read_bytes() != before


def test_a_result_that_appears_during_the_run_is_kept_and_so_is_the_run(tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    result = gotl.run("exp3", days=7, out=out, progress=lambda *_: (out / "summary.json").touch())
    assert (out / "summary.json").read_text() == ""
    assert (tmp_path / "out-2" / "summary.json").exists()
    assert result.folder == tmp_path / "out-2"


def test_a_write_that_fails_halfway_leaves_the_earlier_files(tmp_path):
    output.write_folder(tmp_path, {"a.csv": "old", "summary.json": "old"}, overwrite=False)
    with pytest.raises(gotl.RunError, match="cannot be written"):
        output.write_folder(tmp_path, {"a.csv": "", "no/b.csv": "", "summary.json": ""}, True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old", "old"]


def test_names_stay_text_in_the_report_and_in_spreadsheets(tmp_path):
    source = gotl.fit("dc-small-couple", tmp_path / "<script>$x^$.json")
    prices = {"schedule": {"00:00": 1}, "currency": "<b>$_$"}
    result = gotl.run("exp3", days=7, source=source, settings={"prices": prices}, out=tmp_path)
    page = (result.folder / "report.html").read_text()
    assert "<script>" not in page
    assert "<b>" not in page
    assert "&lt;script&gt;$x^$.json" in page
    table = pd.DataFrame({"=A1": ["=1+1", "@x", "fine"], "n": [-1, 2, 3]})
    assert output.csv_text(table) == "'=A1,n\n'=1+1,-1\n'@x,2\nfine,3\n"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"predictor": "nowhere:make"}, "nowhere:make cannot be loaded: ModuleNotFoundError"),
        ({"predictor": lambda zone, settings: object()}, "has no `lags`"),
        ({"controller": 3}, "neither a controller nor a factory"),
        ({"source": []}, "--source fleet"),
    ],
)
def test_a_part_that_cannot_work_is_named(options, message):
    with pytest.raises(gotl.InputError, match=message):
        gotl.run("exp3", days=7, **options)


def test_an_error_in_a_users_controller_is_reported_with_its_line():
    class Faulty:
        def step(self, measurement, forecasts):
            return 1 / 0

    with pytest.raises(gotl.RunError, match=r"ZeroDivisionError.*test_run.py, line \d+"):
        gotl.run("exp3", days=7, controller=Faulty)


def test_a_large_buildings_power_does_not_keep_a_small_house_cold(saved, tmp_path):
    rows = saved.timeseries.assign(power=60 * saved.timeseries["heat_kwh"])
    rows.to_csv(tmp_path / "log.csv", index=False)
    signals = {
        "room": {"name": "room_c", "unit": "degC"},
        "heating": {"name": "power", "unit": "kW"},
        "outdoor": {"name": "outdoor_c", "unit": "degC"},
    }
    log = {"log": tmp_path / "log.csv", "time": {"name": "time"}, "signals": signals}
    assert gotl.run("exp3", days=7, source=log).summary["comfort_mse_k2"] < 0.5


def test_another_kind_of_result_is_not_mixed_in(saved):
    with pytest.raises(gotl.InputError, match="holds the result of `gotl run`"):
        gotl.predict("exp3", days=7, out=saved.folder, overwrite=True)


def test_a_factory_keeps_its_own_options_and_a_wish_that_nothing_acts_on_is_noted():
    class Steady:
        def __init__(self, heating=0.25):
            self.heating = heating

        def step(self, measurement, forecasts):
            return {"living": gotl.Decision(self.heating)}

    result = gotl.run("exp3", days=7, controller=Steady, settings={"comfort.setpoint_c": 22})
    assert result.timeseries["heating"].mean() == pytest.approx(0.25, abs=0.01)
    assert "keep their own thermostats" in result.summary["notes"][0]
