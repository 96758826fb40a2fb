"""A real `gotl serve` on loopback. It runs in the project's Python, which `GOTL` names."""

import contextlib
import json
import os
import re
import signal
import subprocess
from http.client import HTTPConnection

TOKEN = "a-token-for-tests"


class Service:
    def __init__(self, state):
        self._state, self.port, self._process = state, 0, None

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def start(self, token=TOKEN):
        """A restart takes the same port."""
        self.token = token
        command = [os.environ.get("GOTL", "gotl"), "serve", "--state", self._state]
        self._process = subprocess.Popen(
            [*command, "--port", str(self.port)],
            env=os.environ | {"GOTL_TOKEN": token},
            stderr=subprocess.PIPE,
            text=True,
        )
        line = self._process.stderr.readline()
        self.port = int(re.search(r"http://[\d.]+:(\d+)", line)[1])

    @property
    def is_running(self):
        return self._process.poll() is None

    @contextlib.contextmanager
    def hanging(self):
        """It takes connections, and answers none."""
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    def kill(self):
        """Returns what it has logged."""
        self._process.kill()
        return self._process.communicate()[1]

    def request(self, method, path, body=None):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=30)
        try:
            headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
            connection.request(method, path, body and json.dumps(body), headers)
            return json.loads(connection.getresponse().read() or "null")
        finally:
            connection.close()

    def house(self, part=""):
        """The view of its only house, or what is under `part` of its address."""
        (house,) = self.request("GET", "/houses")["houses"]
        return self.request("GET", f"/houses/{house}{part}")

    def learner(self, room):
        return self.house("/state")["state"]["zones"][room]["learner"]

    def forget(self):
        for house in self.request("GET", "/houses")["houses"]:
            self.request("DELETE", f"/houses/{house}")
