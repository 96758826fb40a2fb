"""What format version 1 stored must keep opening. Never write these files again."""

import shutil
from pathlib import Path

import pytest
import yaml

import gotl
from gotl.config.loading import load_config

RUN = Path(__file__).with_name("version_1")


def contains(new, old):
    if isinstance(old, dict):
        return all(key in new and contains(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(contains, new, old))
    return new == old


def test_its_config_keeps_every_setting():
    stored = yaml.safe_load((RUN / "config.yaml").read_text())
    assert contains(load_config(RUN / "config.yaml").dump(), stored)


@pytest.mark.parametrize("others", [[], ["dc-small-couple"]])
def test_its_folder_is_a_source(others):
    options = {"days": 7, "predictor": ["source", "bayes"], "source": [RUN, *others]}
    errors = gotl.predict("exp3", **options).summary["rmse_k"]
    assert errors["bayes"]["season"] < errors["source"]["season"] < 1


def test_a_run_still_writes_every_column_and_figure():
    result = gotl.run(RUN / "config.yaml")
    columns = (RUN / "timeseries.csv").read_text().partition("\n")[0].split(",")
    assert set(columns) <= set(result.timeseries)
    assert yaml.safe_load((RUN / "summary.json").read_text()).keys() <= result.summary.keys()


def test_a_sweep_goes_on_in_its_folder_and_nothing_in_it_is_lost(tmp_path):
    stored = RUN.with_name("version_1_sweep")
    folder = Path(shutil.copytree(stored, tmp_path / "sweep"))
    new = gotl.sweep(folder / "config.yaml", controller="thermostat", setpoint=21, out=folder)
    for file in [*stored.glob("[!.]*.*"), *stored.glob("runs/*/*")]:
        kept = folder / "earlier/1" if file.parent == stored else folder
        assert (kept / file.relative_to(stored)).read_bytes() == file.read_bytes()
    for name, table in (("sweep.csv", new.runs), ("savings.csv", new.savings)):
        assert set((stored / name).read_text().partition("\n")[0].split(",")) <= set(table)
    before, after = gotl.compare(*folder.glob("runs/*")).figures.loc["heat_kwh"]
    assert after == pytest.approx(before, rel=1e-6)
