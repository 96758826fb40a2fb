"""One test on a BOPTEST server, through the HTTP API of its service."""

import contextlib
import re
import ssl
import time
from collections.abc import Mapping, Sequence
from typing import Any

import httpx
import numpy as np

from gotl.config.boptest_house import BoptestHouse
from gotl.config.quantities import seconds
from gotl.core.errors import GotlError, InputError, RunError, suggest
from gotl.core.signals import Array

_CONNECT_S = _STOP_S = 10.0
_KEEP_ALIVE_S = 2.0  # the server closes a connection after 5 s, and `advance` must not be repeated
_LONGEST_POLL_S = 1.0


class Client:
    """Selects the house's test case, and waits for a worker. `stop` frees that worker again.

    Every method but `stop` raises `RunError` if the server is away, late or failing.

    Raises:
        InputError: The server has no such test case.
    """

    def __init__(self, house: BoptestHouse) -> None:
        self._house, self._id = house, ""
        # The system's certificates are trusted, and no proxy is taken from the environment. Only
        # connecting is tried again, since a request that was sent may have advanced the test.
        trusted = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        if house.boptest.lower().startswith("https"):  # they are slow to load
            trusted.load_default_certs()
        transport = httpx.HTTPTransport(
            verify=trusted,
            limits=httpx.Limits(keepalive_expiry=_KEEP_ALIVE_S),
            trust_env=False,
            retries=2,
        )
        timeout = httpx.Timeout(seconds(house.timeout), connect=_CONNECT_S)
        self._http = httpx.Client(transport=transport, timeout=timeout, trust_env=False)
        try:
            self._select()
        except BaseException:
            self.stop()
            raise

    def ask(self, method: str, route: str, body: Mapping[str, Any] | None = None) -> Any:
        """The payload of the server's answer about this test.

        Raises:
            InputError: The server refuses a scenario.
        """
        return self._payload(self._send(method, f"{route}/{self._id}", body), route)

    def values(self, method: str, route: str, body: Mapping[str, Any] | None = None) -> dict:
        """The same, for a payload that has keys."""
        if not isinstance(payload := self.ask(method, route, body), dict):
            raise self.failure(f"does not answer `{route}` as BOPTEST does.")
        return payload

    def series(self, route: str, names: Sequence[str], **span: float) -> dict[str, Array]:
        """The `forecast` or the `results` of these points, and their `time`."""
        payload = self.values("PUT", route, {"point_names": list(names), **span})
        series = {name: self.numbers(payload, name, route) for name in ("time", *names)}
        if any(values.shape != (series["time"].size or 1,) for values in series.values()):
            raise self.failure(f"answers `{route}` with series that are empty or differ in length.")
        return series

    def numbers(self, payload: Mapping[str, Any], name: str, route: str) -> Array:
        """A point's finite value, or values, in a payload."""
        with contextlib.suppress(KeyError, TypeError, ValueError):
            if np.isfinite(values := np.array(payload[name], dtype=np.float64)).all():
                return values
        raise self.failure(f"answers `{route}` without a finite {name}.")

    def version(self) -> str:
        """BOPTEST's version, or `unknown`."""
        with contextlib.suppress(RunError, KeyError, TypeError):
            return str(self._payload(self._send("GET", "version"), "version")["version"]).strip()
        return "unknown"

    def stop(self) -> None:
        """End the test. It tries once, so that a failed or interrupted run ends promptly."""
        test, self._id = self._id, ""
        if test:
            with contextlib.suppress(httpx.HTTPError):
                self._http.put(f"{self._house.boptest}/stop/{test}", timeout=_STOP_S)
        self._http.close()

    def failure(self, what: str, kind: type[GotlError] = RunError) -> GotlError:
        """An error that names the server."""
        return kind(f"{self._house.boptest} {what}", key="boptest")

    def _select(self) -> None:
        # A plain `select` tells the test's id only once it runs, so a queued one could not be
        # stopped. It serves where a server lacks the other.
        for route in ("select-async", "select"):
            response = self._send("POST", f"testcases/{self._house.testcase}/{route}")
            if response.status_code != 404:
                break
        else:
            raise self._no_such_case()
        answer = _json(response)
        test = answer.get("testid") if isinstance(answer, dict) else None
        if not response.is_success or not re.fullmatch(r"[\w-]+", str(test or ""), re.ASCII):
            raise self._refusal(response, "select")
        self._id = str(test)
        if route == "select-async":
            self._wait_for_worker()

    def _wait_for_worker(self) -> None:
        deadline, pause_s = time.monotonic() + seconds(self._house.queue_timeout), 0.02
        while (status := _json(response := self._send("GET", f"status/{self._id}"))) == "Queued":
            if time.monotonic() > deadline:
                raise self.failure(
                    f"has had no free worker for {self._house.queue_timeout} (`queue_timeout`). "
                    "Each test takes one: stop another test, or start more workers."
                )
            time.sleep(pause_s)
            pause_s = min(1.5 * pause_s, _LONGEST_POLL_S)
        if status != "Running":
            raise self._refusal(response, "status")

    def _no_such_case(self) -> GotlError:
        namespace, _, name = self._house.testcase.rpartition("/")
        try:
            listed = _json(self._send("GET", f"testcases/{namespace}".rstrip("/")))
            advice = suggest(name, [str(case["testcaseid"]) for case in listed])
        except (KeyError, TypeError):
            advice = (
                "The server lists no test cases. Check the URL, and that BOPTEST's `provision` has "
                "run."
            )
        return self.failure(f"has no test case {self._house.testcase!r}. {advice}", InputError)

    def _send(self, method: str, path: str, body: object = None) -> httpx.Response:
        try:
            return self._http.request(method, f"{self._house.boptest}/{path}", json=body)
        except (httpx.ReadTimeout, httpx.WriteTimeout):
            what = f"has not answered `{path.partition('/')[0]}` in {self._house.timeout}"
            raise self.failure(f"{what} (`timeout`).") from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            why = re.sub(r"\[Errno -?\d+\] |\.$", "", str(error)) or type(error).__name__
            raise self.failure(f"cannot be reached: {why}. Is BOPTEST running there?") from None

    def _payload(self, response: httpx.Response, route: str) -> Any:
        answer = _json(response)
        enveloped = isinstance(answer, dict) and "payload" in answer
        if response.is_success and enveloped and answer.get("status", 200) == 200:
            return answer["payload"]
        raise self._refusal(response, route)

    def _refusal(self, response: httpx.Response, route: str) -> GotlError:
        answer, status = _json(response), response.status_code
        if "Invalid testid" in response.text:
            return self.failure(
                "no longer has this test. It was stopped, or was idle for longer than the server's "
                "BOPTEST_TIMEOUT, which is 15 minutes by default."
            )
        if isinstance(answer, dict) and "message" in answer:  # a worker's answer
            said = answer["message"]
            if said == "Bad Request":
                said = answer.get("payload")
        elif status >= 500 and not response.text.lstrip().startswith("<"):
            said = response.text
        else:
            return self.failure(f"does not answer `{route}` as BOPTEST does (status {status}).")
        kind = InputError if (route, status) == ("scenario", 400) else RunError
        return self.failure(f"answers `{route}` with status {status}: {_gist(said)}", kind)


def _json(response: httpx.Response) -> Any:
    try:
        return response.json()
    except ValueError:
        return None


def _gist(message: object) -> str:
    """The server's message in one line. Of a traceback, that is its last."""
    before, is_traceback, after = str(message).partition("Traceback (most recent call last):")
    if is_traceback:
        before += after.strip().removesuffix(".").strip().rpartition("\n")[2]
    line = "".join(c for c in " ".join(before.split()) if c.isprintable())
    return line[:400].rstrip(".") + "."
