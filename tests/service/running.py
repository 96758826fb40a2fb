"""A real `gotl serve` in a process of its own, and a house that talks to it."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx
import pytest

from gotl.learning.transfer.model_format import to_data
from service.slab_house import ZONE, source_model

TOKEN = "a-token-for-tests"


class Server:
    def __init__(self, state, *options, token=None):
        self.state, self.token, self.port, self._options = state, token, 0, options

    def invocation(self):
        """The command without its port, and what is added to its environment."""
        command = [sys.executable, "-m", "gotl", "serve", "--state", self.state, *self._options]
        return command, {"GOTL_TOKEN": self.token or ""}

    def start(self):
        """A restart takes the same port."""
        command, added = self.invocation()
        environment = os.environ | added
        with tempfile.NamedTemporaryFile() as log:
            self.process = subprocess.Popen(
                [*command, "--port", str(self.port)], env=environment, stdout=log, stderr=log
            )
            while not (found := re.search(r"http://[\d.]+:(\d+),", Path(log.name).read_text())):
                assert self.process.poll() is None, Path(log.name).read_text()
                time.sleep(0.01)
        self.url, self.port = found[0][:-1], int(found[1])
        return self

    def kill(self):
        self.process.kill()
        self.process.wait()

    def restart(self):
        self.kill()
        self.start()

    def client(self):
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        return httpx.Client(base_url=self.url, headers=headers, timeout=60, trust_env=False)

    __enter__ = start

    def __exit__(self, *error):
        self.kill()


def run_curl(script, folder, **variables):
    """What a shell script of `curl` commands prints. Each must succeed."""
    if not shutil.which("curl"):
        pytest.skip("curl is not on PATH")
    strict = 'set -e; curl() { command curl --fail --silent --noproxy "*" "$@"; }\n'
    environment = os.environ | {"GOTL_TOKEN": TOKEN} | variables
    command = ["sh", "-c", strict + script]
    return subprocess.check_output(command, env=environment, cwd=folder, text=True)


def slab_setup(**settings):
    inputs = [vars(signal).copy() for signal in ZONE.inputs[1:]]
    zone = {"name": ZONE.name, "inputs": inputs, "full_flow_kg_s": ZONE.full_flow_kg_s}
    settings = {"predictor": "gotl"} | settings  # as in `slab_house.controller`
    return {"settings": settings, "source": to_data(source_model()), "zones": [zone]}


def ok(response):
    assert response.is_success, response.text
    return response.json()


def refusal(response):
    """The status, and the field that it blames."""
    return response.status_code, response.json().get("field")


def live(api, id, house, steps):
    """The zone's answers of so many steps in closed loop."""
    answers = []
    for _ in range(steps):
        answer = ok(api.post(f"/houses/{id}/step", json=house.request()))
        answers.append(answer["zones"][ZONE.name])
        house.advance(answers[-1]["heating"])
    return answers
