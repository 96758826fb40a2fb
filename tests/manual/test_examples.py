"""Runs the manual's examples, as they are printed. `.ci/run` follows the page on installing."""

import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from manual.pages import DOCS, ROOT, blocks, shape

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _as_a_user(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


def shell(script):
    return subprocess.check_output(["bash", "-ec", script], text=True)


def python(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True)


@pytest.mark.parametrize("page", ["first-season.md", "first-sweep.md"])
def test_a_first_page_prints_what_it_shows_and_writes_what_it_names(page):
    page = DOCS / "start" / page
    printed = shape(shell("".join(blocks(page, "sh"))) + python("".join(blocks(page, "python"))))
    shown = "".join(blocks(page, "text")).splitlines()
    assert shown and [line for line in shown if shape(line) not in printed] == []
    files = re.findall(r"`(runs/\S+)`", page.read_text())
    assert files and [file for file in files if not Path(file).exists()] == []


def test_the_readmes_first_commands_give_a_season_a_sweep_and_a_swap():
    script = blocks(ROOT / "README.md", "sh")[0]
    shell("".join(f"{line} --days 7\n" for line in re.findall(r"^gotl [^#\n]*", script, re.M)))
    assert len(list(Path("runs").glob("*/report.html"))) == 3
    assert len(list(Path("runs").glob("*/curves.svg"))) == 1


def test_the_service_starts_with_the_token_that_it_prints():
    (script,) = blocks(DOCS / "start/home-assistant.md", "sh")
    command = ["bash", "-ec", script.replace("--port 8000", "--port 0")]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, text=True, start_new_session=True, **pipes) as server:
        try:
            token = server.stdout.readline().strip()
            url = re.search(r"http://[\d.]+:\d+", server.stdout.readline())[0]
            assert httpx.get(url, trust_env=False).status_code == 401
            assert httpx.get(url, auth=("any", token), trust_env=False).status_code == 200
        finally:
            os.killpg(server.pid, signal.SIGTERM)


def test_each_part_of_ones_own_runs_to_a_verdict():
    predictor, controller, term = map(python, blocks(DOCS / "guides/own-parts.md", "python"))
    assert "Guess" in predictor and "Proportional" in controller and "curve" in term


def test_the_transfer_example_scores_its_own_predictors():
    (code,) = blocks(DOCS / "guides/transfer.md", "python")
    assert re.search(r"bayes_from_nothing +0\.\d+", python(code))


def test_the_gymnasium_examples_heat_a_room_and_join_a_sweep():
    episode, sweep = map(python, blocks(DOCS / "guides/gymnasium.md", "python"))
    room_c, heat_kwh = map(float, episode.split())
    assert 18 < room_c < 24 and heat_kwh > 0
    assert "mine" in sweep


def test_the_exported_fmu_warms_its_room():
    page = DOCS / "guides/export-fmu.md"
    shell(blocks(page, "sh")[0])
    assert 22 < float(python(*blocks(page, "python"))) < 30
