"""Runs the service as an app of Home Assistant OS, under its Supervisor."""

import argparse
import json
import os
import secrets
import socket
import sys
import threading
import time
from pathlib import Path
from typing import Any

import httpx

from gotl.core.errors import GotlError, InputError
from gotl.service.server import serve

_MAX_HOUSES = 2000
_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.5, 300.0


class Supervisor:
    """The Supervisor's API at `url`, which knows this app by its `token`."""

    def __init__(self, url: str, token: str) -> None:
        self._url, self._headers = url, {"Authorization": f"Bearer {token}"}
        try:
            self.address = socket.gethostbyname(httpx.URL(url).host)
        except (OSError, httpx.InvalidURL) as error:
            raise InputError(f"{url} cannot be found: {error}.", key="--supervisor") from None

    def post(self, path: str, body: dict[str, Any]) -> None:
        """Try until it is accepted. The Supervisor refuses while it starts or is updated."""
        wait_s = _FIRST_WAIT_S
        while True:
            try:
                answer = httpx.post(
                    self._url + path, json=body, headers=self._headers, timeout=30, trust_env=False
                )
                if answer.is_success:
                    return
                problem = f"the answer had status {answer.status_code}"
            except httpx.HTTPError as error:
                problem = str(error) or type(error).__name__
            _say(f"The Supervisor has not accepted {path}: {problem}. Next try in {wait_s:g} s.")
            time.sleep(wait_s)
            wait_s = min(2 * wait_s, _LONGEST_WAIT_S)


def run(data: Path, supervisor: Supervisor, host: str, port: int, user: int | None) -> None:
    """Serve with the state under `data`, as `user`, and tell Home Assistant where."""
    state = data / "state"
    try:
        token = _chosen_token(data / "options.json") or _own_token(data / "token")
        state.mkdir(mode=0o700, exist_ok=True)
        if user is not None:
            _become(user, owning=state)
    except OSError as error:
        raise InputError(f"{data} cannot be set up: {error}.", key="--data") from None

    def announce(port: int) -> None:
        # The Supervisor names the container as its DNS does, which Home Assistant asks.
        config = {"host": socket.gethostname(), "port": port, "token": token}
        supervisor.post("/discovery", {"service": "gotl", "config": config})
        _say("Home Assistant has been told where gotl is.")
        # An app's watchdog starts switched off. After this one time, the switch is the owner's.
        if not (done := state / "watchdog-was-switched-on").exists():
            supervisor.post("/addons/self/options", {"watchdog": True})
            done.touch()

    serve(
        host=host,
        port=port,
        state=state,
        token=token,
        max_houses=_MAX_HOUSES,
        ingress=supervisor.address,
        on_ready=lambda port: threading.Thread(target=announce, args=(port,), daemon=True).start(),
    )


def _chosen_token(options: Path) -> str:
    """The one that the owner has entered under Configuration, if any."""
    try:
        return str(json.loads(options.read_bytes()).get("token") or "")
    except FileNotFoundError:
        return ""
    except (ValueError, AttributeError):
        raise InputError(
            f"{options} is damaged. Restart the app to have it written anew."
        ) from None


def _own_token(path: Path) -> str:
    """It is made at the first start, and kept, so that the integration's copy stays valid."""
    token = path.read_text(errors="replace") if path.exists() else ""
    if not (token.isascii() and token.isalnum()):
        path.touch(mode=0o600)
        path.write_text(token := secrets.token_hex())
    return token


def _become(user: int, owning: Path) -> None:
    """Give up root's rights. A restored backup may have changed who owns the files."""
    for path in (owning, *owning.iterdir()):
        os.chown(path, user, user, follow_symlinks=False)
    os.setgroups([])
    os.setgid(user)
    os.setuid(user)


def _say(message: str) -> None:
    print(message, file=sys.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m gotl.service.supervised", description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="The app's own folder")
    parser.add_argument(
        "--supervisor",
        required=True,
        help="URL of the Supervisor. Requests from its address are trusted.",
    )
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=8000)
    parser.add_argument("--user", type=int, help="User id to switch to after starting as root")
    given = parser.parse_args()
    try:
        if not (token := os.environ.get("SUPERVISOR_TOKEN")):
            raise InputError(
                "SUPERVISOR_TOKEN is not set, so gotl is not running as a Home Assistant app. Use "
                "`gotl serve`."
            )
        run(given.data, Supervisor(given.supervisor, token), given.host, given.port, given.user)
    except GotlError as error:
        parser.exit(2 if isinstance(error, InputError) else 1, f"Error: {error}\n")


if __name__ == "__main__":
    main()
