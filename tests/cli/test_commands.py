import json
import os
import pty
import signal
import subprocess
import sys
import time

import pytest

import gotl
from gotl.config.baselines import BASELINES

GOTL = [sys.executable, "-m", "gotl"]


@pytest.mark.slow
def test_a_run_prints_its_table_and_never_reuses_a_folder(call, tmp_path):
    status, said, _ = call("run exp3 --days 2 --kappa 30 --set mpc.horizon=8 --no-tune-baseline")
    assert "untuned" in said
    summary = json.loads((tmp_path / "runs/exp3/summary.json").read_text())
    assert status == 0
    assert f"{summary['thermostat']['house_heat_kwh']:,.0f}" in said
    assert "horizon: 8" in (tmp_path / "runs/exp3/config.yaml").read_text()
    assert "exp3-2/report.html" in call("run exp3 --days 2 --controller thermostat")[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run exp5", "Did you mean 'exp"),
        ("run exp3 --kappa -1", "mpc.kappa: found -1"),
        ("run exp3 --target large-famly", "Did you mean 'large-family'"),
        ("run exp3 --source missing.json", "there is no file"),
        ("run exp3 --set mpc.kapa=3", "mpc.kapa: unknown key. Did you mean 'kappa'"),
        ("run exp3 --set kappa=3", "Did you mean 'mpc.kappa'"),
        ("run exp3 --set mpc.kappa", "takes key=value"),
        ("run exp3 --set mpc.kappa=1 --set mpc.kappa=2", "mpc.kappa: this key is given twice"),
        ("run exp3 --set mpc.kappa=1 --set mpc={}", "mpc.kappa: a later --set mpc would replace"),
        ("sweep exp3 --vary seed=1 --vary seed=2", "seed: this key is given twice"),
        ("sweep exp3 --vary mpc.horizon", "takes key=a,b"),
        ("compare a", "at least two"),
        ("compare a b", "a: this is not a finished run: there is no such folder"),
        ("run exp3 --solver milpp", "Did you mean 'milp'"),
        ("run exp3 --days 0", "season.days"),
        ("run exp3 --out /dev/null/x", "is a file"),
        ("run exp3 --kappa ten", "Invalid value for '--kappa'"),
        ("sweep exp3 --kappa 10;30", "takes numbers, separated by commas"),
        ("predict exp3 --predictor gotl,sorce", "Did you mean 'source'"),
        ("reproduce --seeds 0", "--seeds"),
        ("export-fmu nowhere --out a.fmu", "neither a file nor a shipped house"),
        ("fit small-family --out a.txt", "must end in .json"),
        ("serve --token-file nowhere", "cannot be read"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(call, tmp_path, line, message):
    status, said, complaint = call(line)
    assert (status, said) == (2, "")
    assert message in complaint
    assert not list(tmp_path.iterdir())


def test_an_fmu_is_written_once(call, tmp_path):
    from fmpy.validation import validate_fmu

    assert call("export-fmu small-family --days 7 --out a.fmu")[0] == 0
    assert validate_fmu(str(tmp_path / "a.fmu")) == []
    assert call("export-fmu small-family --out a.fmu")[0] == 2


def test_help_names_the_shipped_configs_and_houses_and_every_baseline(call):
    for command in ("run", "sweep"):
        said = "".join(call(f"{command} --help")[1].split())
        assert all(name in said for name in ("exp4", "heat-pump", "building", "boptest"))
        assert ",".join(BASELINES) in said
    assert "timber-radiators" in "".join(call("export-fmu --help")[1].split())


def test_help_loads_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *GOTL[1:], "--help"], capture_output=True, text=True
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "pandas", "pydantic", "rich"}
    assert "reproduce" in done.stdout


@pytest.mark.slow
def test_a_terminal_shows_a_bar_and_ctrl_c_leaves_nothing(tmp_path):
    ours, theirs = pty.openpty()
    env = os.environ | {"TMPDIR": str(tmp_path), "TERM": "xterm"}
    process = subprocess.Popen([*GOTL, "run", "exp3"], cwd=tmp_path, stderr=theirs, env=env)
    os.close(theirs)
    shown = b""
    while b"/7248" not in shown:
        shown += os.read(ours, 4096)
    process.send_signal(signal.SIGINT)
    assert process.wait() == 130
    assert b"Traceback" not in os.read(ours, 65536)
    assert not list(tmp_path.iterdir())
    os.close(ours)


@pytest.mark.parametrize(
    "command", ["run exp3", "predict exp3", "fleet --out fleet.json", "sweep exp3 --jobs 2"]
)
@pytest.mark.slow
def test_sigterm_while_energyplus_runs_leaves_no_temporary_file(tmp_path, command):
    (scratch := tmp_path / "scratch").mkdir()
    env = os.environ | {"TMPDIR": str(scratch), "GOTL_CACHE": str(tmp_path / "cache")}
    words = [*GOTL, *command.split()]
    with subprocess.Popen(words, cwd=tmp_path, env=env, stderr=subprocess.PIPE) as process:
        while process.poll() is None and not any(
            "gotl-energyplus-" in folder for folder, _, _ in os.walk(scratch)
        ):
            time.sleep(0.02)
        process.terminate()
        _, errors = process.communicate()
    assert process.returncode == 143
    assert b"Traceback" not in errors
    assert not list(scratch.iterdir())
    assert not list(tmp_path.rglob(".partial-*"))


def test_every_public_name_exists():
    assert all(getattr(gotl, name).__doc__ for name in gotl.__all__)
