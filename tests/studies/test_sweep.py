"""Real worker processes, on a few days of the real plant."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import gotl

EXAMPLES = Path(__file__).parents[2] / "examples"
TROUBLE = """
import ctypes, time, gotl

class Trouble:
    def __init__(self, zones, settings):
        self.kappa = settings.mpc.kappa

    def step(self, measurement, forecasts):
        if self.kappa == 1:
            ctypes.string_at(0)
        if self.kappa == 2:
            time.sleep(1000)
        if self.kappa == 3:
            raise ValueError("no good")
        return {"living": gotl.Decision(1.0)}
"""


def command(*arguments):
    return [sys.executable, "-m", "gotl", "sweep", "exp3", "--days", "7", *map(str, arguments)]


def stamps(folder):
    return {file: file.stat().st_mtime_ns for file in folder.glob("runs/*/summary.json")}


@pytest.mark.slow
def test_rows_equal_single_runs_and_a_second_call_does_only_what_is_new(tmp_path):
    grid = {"days": 7, "setpoint": [20, 21], "controller": ["mpc", "thermostat"], "out": tmp_path}
    first = gotl.sweep("exp3", kappa=[30, 100], predictor=["gotl", "target"], **grid)
    rows = pd.read_csv(tmp_path / "sweep.csv")
    assert rows["controller"].tolist() == ["mpc"] * 4 + ["thermostat"] * 2
    alone = gotl.run("exp3", days=7, kappa=30, predictor="target").summary
    row = rows.query("predictor == 'target' and kappa == 30").iloc[0]
    assert (row["heat_kwh"], row["fallback_hours"]) == pytest.approx(
        (alone["heat_kwh"], alone["fallback_hours"]), rel=1e-12
    )
    assert rows["heat_kwh"].iloc[-1] == pytest.approx(alone["thermostat"]["heat_kwh"], rel=1e-12)
    chart = (tmp_path / "curves.svg").read_text()
    assert ">often under the guard<" in chart and "%<" not in chart

    before = stamps(tmp_path)
    again = gotl.sweep("exp3", kappa=[30, 100], predictor=["gotl", "target"], **grid)
    assert (stamps(tmp_path), again.runs.equals(first.runs)) == (before, True)
    assert not (tmp_path / "earlier").exists()
    gotl.sweep("exp3", kappa=[30, 300], **grid)
    assert len(stamps(tmp_path).items() - before.items()) == 1
    assert len(pd.read_csv(tmp_path / "earlier/1/sweep.csv")) == 6


@pytest.mark.slow
def test_a_changed_input_file_is_never_served_from_an_old_result(tmp_path):
    model = gotl.fit("dc-small-couple", tmp_path / "model.json")
    options = {"days": 7, "kappa": 100, "controller": "mpc", "source": model, "out": tmp_path / "o"}
    before = gotl.sweep("exp3", **options).runs["heat_kwh"][0]
    gotl.fit("dc-large-retired", model, overwrite=True)
    assert gotl.sweep("exp3", **options).runs["heat_kwh"][0] != before


@pytest.mark.slow
def test_a_crash_a_hang_and_an_error_are_each_reported_and_the_rest_goes_on(tmp_path):
    (tmp_path / "trouble.py").write_text(TROUBLE)
    arguments = ("--controller", "trouble:Trouble", "--kappa", "1,2,3,4", "--timeout", 6)
    done = subprocess.run(command(*arguments), cwd=tmp_path, capture_output=True, text=True)
    errors = pd.read_csv(tmp_path / "runs/exp3-sweep/sweep.csv")["error"].fillna("").tolist()
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    assert "Segmentation fault" in errors[0]
    assert "The run hung" in errors[1]
    assert "trouble.py, line 12" in errors[1]
    assert "ValueError: no good" in errors[2]
    assert errors[3] == ""
    assert all(error in done.stdout for error in errors)


def running(mark):
    found = []
    for file in Path("/proc").glob("[0-9]*/environ"):
        with contextlib.suppress(OSError):
            found += [file] * (mark.encode() in file.read_bytes())
    return found


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_stopped_sweep_leaves_no_worker_and_goes_on_where_it_was(tmp_path, how):
    kappas = ",".join(str(20 + i) for i in range(8))
    words = command("--controller", "mpc", "--kappa", kappas, "--jobs", 1, "--out", tmp_path)
    process = subprocess.Popen(words, env=os.environ | {"MARK": str(tmp_path)})
    while len(stamps(tmp_path)) < 2 and process.poll() is None:
        time.sleep(0.02)
    assert len(running(f"MARK={tmp_path}")) >= 2
    process.send_signal(how)
    assert process.wait() == (130 if how == signal.SIGINT else -9)
    time.sleep(0.5)
    kept = stamps(tmp_path)
    assert not running(f"MARK={tmp_path}")
    assert not (tmp_path / "summary.json").exists()
    subprocess.run(words, check=True)
    assert kept.items() < stamps(tmp_path).items()
    assert json.loads((tmp_path / "summary.json").read_text())["runs"] == len(stamps(tmp_path)) == 8


@pytest.mark.slow
def test_the_example_joins_by_name_and_runs_again_when_its_code_changes(tmp_path):
    code = Path(shutil.copy(EXAMPLES / "own_parts.py", tmp_path))
    parts = ("--predictor", "own_parts:OneLag", "--controller", "mpc,own_parts:Proportional")

    def rows():
        subprocess.run(command(*parts, "--kappa", 100, "--out", "o"), cwd=tmp_path, check=True)
        return pd.read_csv(tmp_path / "o/sweep.csv")

    first = rows()
    assert first["curve"].tolist() == ["own_parts:OneLag", "own_parts:Proportional"]
    assert (first["comfort_mse_k2"] < 1).all()
    assert first["fallback_share"][0] < 0.9
    code.write_text(code.read_text().replace("kappa / 100", "kappa / 10"))
    assert rows()["heat_kwh"][1] > first["heat_kwh"][1]


@pytest.mark.slow
def test_objects_from_a_script_join_and_are_not_run_twice(tmp_path):
    script = EXAMPLES.joinpath("own_parts.py").read_text().partition("if __name__")[0]
    script += "gotl.sweep('exp3', days=7, kappa=100, controller=Proportional, out='o')"
    (tmp_path / "study.py").write_text(script)
    seen = []
    for _ in range(2):
        subprocess.run([sys.executable, "study.py"], cwd=tmp_path, check=True)
        seen.append(stamps(tmp_path / "o"))
    assert len(seen[0]) == 1
    assert seen[0] == seen[1]


@pytest.mark.slow
def test_targets_sources_and_seeds_multiply_and_what_needs_no_source_runs_once(tmp_path):
    lists = ("--target", "large-family,small-family", "--seeds", 2, "--predictor", "source,target")
    sources = ("--source", "dc-small-couple,dc-small-couple+dc-large-retired")
    rest = ("--kappa", 100, "--controller", "mpc", "--out", tmp_path)
    subprocess.run(command(*lists, *sources, *rest), check=True)
    rows = pd.read_csv(tmp_path / "sweep.csv")
    assert len(rows) == rows["comfort_mse_k2"].nunique() == 2 * 2 * 3
    assert rows["curve"][2] == "source from dc-small-couple + dc-large-retired"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kappa": [10, -1]}, "mpc.kappa: found -1"),
        ({"predictor": ["gotl", "sorce"]}, "Did you mean 'source'"),
        ({"target": ["large-family", "smal-family"]}, "Did you mean 'small-family'"),
        ({"comfort": "too_cold"}, "Did you mean 'too_cold_kh'"),
        ({"seed": [0, -2]}, "seed: found -2"),
        ({"jobs": 0}, "--jobs"),
    ],
)
def test_one_bad_value_stops_it_before_anything_is_written(tmp_path, options, message):
    with pytest.raises(gotl.InputError, match=message):
        gotl.sweep("exp3", days=7, out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_the_folder_of_another_result_is_refused(tmp_path):
    (tmp_path / "summary.json").write_text("{}")
    with pytest.raises(gotl.InputError, match="already exists"):
        gotl.sweep("exp3", days=7, out=tmp_path)


@pytest.mark.slow
def test_a_sweep_in_which_every_run_fails_still_says_why(tmp_path):
    class Silent:
        def step(self, measurement, forecasts):
            return None

    settings = {"prices.schedule": {"00:00": 0.3}, "mpc.zones": "all"}
    result = gotl.sweep("exp3", days=7, kappa=1, controller=Silent, settings=settings, out=tmp_path)
    assert result.summary["failed"] == 1
    assert "The controller must return" in str(result)
    assert "Cost, whole house, EUR" in (tmp_path / "curves.svg").read_text()


def test_an_object_from_a_script_counts_as_changed_with_a_file_beside_it(tmp_path):
    script = """
from gotl.studies.plugins import Plugin
from gotl.studies.sweep.jobs import Packed

def factory():
    import helper

print(Packed.of(Plugin.of("controller", factory)).key)
"""
    (tmp_path / "study.py").write_text(script)
    keys = []
    for gain in (1, 1, 2):
        (tmp_path / "helper.py").write_text(f"GAIN = {gain}")
        keys.append(subprocess.check_output([sys.executable, "study.py"], cwd=tmp_path))
    assert keys[0] == keys[1] != keys[2]
