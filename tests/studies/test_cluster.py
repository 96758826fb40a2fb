"""A real Dask scheduler, and workers that cannot see the client's files."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import gotl
from gotl.readers.weather.shipped import source_file

pytestmark = pytest.mark.slow
DASK = [sys.executable, "-m", "dask"]


def blind_to(folder):
    """A prefix that runs a command with an empty folder mounted over `folder`."""
    prefix = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    prefix += ['mount -t tmpfs none "$0" && exec "$@"', str(folder)]
    works = shutil.which("unshare") and not subprocess.run([*prefix, "true"]).returncode
    return prefix if works else None


def test_workers_get_the_files_and_the_plugin_from_the_client(tmp_path):
    client, theirs, address_file = tmp_path / "client", tmp_path / "workers", tmp_path / "at.json"
    client.mkdir()
    theirs.mkdir()
    shutil.copy(source_file("washington-dc"), client / "mine.epw")
    shutil.copy(Path(__file__).parents[2] / "examples/own_parts.py", client)
    (client / "house.yaml").write_text("weather: mine.epw\n")
    gotl.fit("dc-small-couple", client / "model.json")
    sweep = [sys.executable, "-m", "gotl", "sweep", "exp3", "--days", "7", "--kappa", "30,100"]
    sweep += ["--target", "house.yaml", "--source", "model.json", "--set", "season.start=01-10"]
    sweep += ["--controller", "mpc,own_parts:Proportional"]

    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    shared += ["--scheduler-file", str(address_file)]
    worker = [*(blind_to(client) or []), *DASK, "worker", "--nthreads", "1", "--no-nanny", *shared]
    own_cache = os.environ | {"GOTL_CACHE": str(theirs / "cache")}
    processes = [subprocess.Popen([*DASK, "scheduler", "--port", "0", *shared], cwd=theirs)]
    try:
        while not address_file.is_file() or not address_file.read_text().endswith("}"):
            assert processes[0].poll() is None
            time.sleep(0.1)
        processes += [subprocess.Popen(worker, cwd=theirs, env=own_cache) for _ in range(2)]
        address = json.loads(address_file.read_text())["address"]
        subprocess.run([*sweep, "--scheduler", address, "--out", "far"], cwd=client, check=True)
    finally:
        for process in processes:
            process.kill()
            process.wait()
    subprocess.run([*sweep, "--out", "near"], cwd=client, check=True)
    far, near = (pd.read_csv(client / name / "sweep.csv") for name in ("far", "near"))
    assert len(far) == 4
    assert far.drop(columns="loop_seconds").equals(near.drop(columns="loop_seconds"))
    assert list(theirs.glob("cache/received/**/mine.epw"))
