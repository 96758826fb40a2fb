import subprocess
import sys

import pytest

from service.running import TOKEN, Server, ok

# A schema cannot say all that makes a request good: a time on the grid, names that the house has.
# And settings take "3" for 3, as they do in a config file.
_NOT_PROMISED = "positive_data_acceptance,negative_data_rejection"


@pytest.mark.slow
def test_schemathesis_finds_nothing(tmp_path):
    pytest.importorskip("schemathesis")
    with Server(tmp_path / "state", token=TOKEN) as server, server.client() as api:
        ok(api.put("/houses/home", json={}))
        # The step goes first, while the house still stands and has no later time.
        fuzz(server, tmp_path, "--include-path /houses/{id}/step")
        assert 'route="/houses/{id}/step",status="200"' in api.get("/metrics").text
        # Covering each bound of each setting takes minutes, and those bounds are pydantic's.
        fuzz(server, tmp_path, "--exclude-path /houses/{id}/step --phases examples,fuzzing")


def fuzz(server, folder, selection):
    options = f"--checks all --exclude-checks {_NOT_PROMISED} --max-examples 12 --seed 1"
    ended = subprocess.run(
        [
            *(sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"),
            *("--header", f"Authorization: Bearer {TOKEN}", *options.split(), *selection.split()),
            *("--suppress-health-check", "all", "--generation-database", "none"),
        ],
        cwd=folder,
        capture_output=True,
        text=True,
    )
    assert ended.returncode == 0, ended.stdout + ended.stderr
