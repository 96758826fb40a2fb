import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import gotl

VERSION_1 = Path(__file__).parents[1] / "formats" / "version_1"


@pytest.fixture
def copies(tmp_path):
    def copy(name, old="", new=""):
        config = Path(shutil.copytree(VERSION_1, tmp_path / name), "config.yaml")
        config.write_text(config.read_text().replace(old, new))
        return config.parent

    return copy


def test_a_version_1_run_differs_from_a_new_one_only_in_what_was_changed():
    new = gotl.run(VERSION_1 / "config.yaml", kappa=30)
    result = gotl.compare(VERSION_1, new)
    settings = result.settings[~result.settings.index.str.match("versions|hashes")]
    assert settings.T.to_dict("list") == {"mpc.kappa": [100, 30]}
    heat_kwh = json.loads((VERSION_1 / "summary.json").read_text())["heat_kwh"]
    assert result.figures.loc["heat_kwh"].tolist() == [heat_kwh, new.summary["heat_kwh"]]
    assert not result.summary["notes"]


def test_a_run_whose_input_file_is_gone_opens_and_another_case_is_a_warning(copies):
    result = gotl.compare([copies("a"), copies("b", "prices: null", "prices: {file: /gone.csv}")])
    assert result.settings.loc["prices.file"].tolist() == [None, "/gone.csv"]
    assert "the runs differ in" in str(result)
    assert not result.settings.index.str.match("mpc|target|sources").any()


def test_gas_is_not_shown_as_electricity(copies):
    def shown(fuel):
        burning = copies(fuel)
        summary = json.loads((burning / "summary.json").read_text())
        summary |= {"house_bought_kwh": 5.0, "fuels": {fuel: {"kwh": 5.0, "cost": None}}}
        (burning / "summary.json").write_text(json.dumps(summary))
        return str(gotl.compare(VERSION_1, burning))

    assert "Electricity, whole house" in shown("electricity")
    assert "Bought, whole house" in shown("natural_gas")


def test_names_stay_text_and_an_earlier_result_is_kept(copies, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runs = [copies("=a<b>").name, copies("b", "horizon: 12", "horizon: 8").name, "b"]
    gotl.compare(*runs, out="o")
    table = pd.read_csv("o/settings.csv")
    assert table.to_dict("records") == [
        {"setting": "mpc.horizon", "'=a<b>": 12, "b": 8, "b (3)": 8}
    ]
    assert "<b>" not in Path("o/report.html").read_text()
    with pytest.raises(gotl.InputError, match="already exists"):
        gotl.compare(*runs, out="o")
    with pytest.raises(gotl.InputError, match="holds the result of `gotl run`"):
        gotl.compare(*runs, out="b", overwrite=True)


@pytest.mark.parametrize(
    ("summary", "message"),
    [
        (None, "has no summary.json"),
        ('{"steps": 9', "is damaged"),
        ("[]", "not the folder of a run"),
        ('{"format_version": 1, "runs": 3}', "not the folder of a run"),
        ('{"format_version": 99}', "only a newer gotl can read"),
    ],
)
def test_a_folder_without_a_finished_run_is_refused_by_name(tmp_path, summary, message):
    if summary:
        (tmp_path / "summary.json").write_text(summary)
    with pytest.raises(gotl.InputError, match=message) as refused:
        gotl.compare(VERSION_1, tmp_path)
    assert str(tmp_path) in refused.value.origin


def test_columns_are_headed_with_what_differs(copies):
    runs = [copies("a"), copies("b", "horizon: 12", "horizon: 8")]
    assert gotl.compare(runs).summary["headings"] == ["horizon 12", "horizon 8"]
    runs.append(copies("c", "controller: mpc", "controller: pi"))
    assert re.match(r" +mpc, horizon 12 +mpc, horizon 8 +pi\n", str(gotl.compare(runs)))
    runs[2] = copies("d", "heat_pump: null", "heat_pump: {supply_c: 40}")
    assert gotl.compare(runs[::2]).summary["headings"] == ["no heat pump", "with heat pump"]
