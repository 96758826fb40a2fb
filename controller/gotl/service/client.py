"""A controller that lives in the service. It needs only the standard library's HTTP."""

import contextlib
import http.client
import json
import math
import re
import time
import uuid
from collections.abc import Mapping, Sequence
from datetime import UTC
from typing import Any
from urllib.parse import quote, urlsplit

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.forecast_reader import forecast_names
from gotl.control.problem import Plan
from gotl.control.sensors import measured_names
from gotl.control.types import Decision, Forecast, Measurement
from gotl.core.errors import GotlError, InputError, RunError
from gotl.core.signals import Array, Zone
from gotl.learning.linear import LinearModel
from gotl.learning.model_format import FinalData, to_data
from gotl.learning.scoring import Score
from gotl.learning.source import SourceModel

_CONNECTIONS: dict[str, type[http.client.HTTPConnection]] = {
    "http": http.client.HTTPConnection,
    "https": http.client.HTTPSConnection,
}
_AWAY = (502, 503, 504)  # what a proxy says of a service that is restarting


class RemoteController:
    """Sets up a house of its own, and removes it on `close`.

    Every request may be repeated, so it retries for `patience_s` while the service is away.
    """

    def __init__(
        self,
        url: str,
        zones: Sequence[Zone],
        settings: ControllerSettings,
        sources: Mapping[str, SourceModel],
        token: str | None,
        patience_s: float = 60,
    ) -> None:
        self._connection, prefix = _connect(url, patience_s / 2)
        self._url, self._zones, self._patience_s = url, zones, patience_s
        self._path = f"{prefix}/houses/run-{uuid.uuid4().hex[:12]}"
        self._rows = settings.mpc.horizon + 1
        self._headers = {"Content-Type": "application/json"}
        if token := (token or "").strip():
            if not re.fullmatch(r"[!-~]+", token):
                raise InputError("GOTL_TOKEN: it takes ASCII characters, and no spaces.")
            self._headers["Authorization"] = f"Bearer {token}"
        sent = settings.model_dump(mode="json")
        # A run may score set points in zones that it does not control, which the service lacks.
        for name in settings.comfort.zones.keys() - {zone.name for zone in zones}:
            del sent["comfort"]["zones"][name]
        setup = {
            "settings": sent,
            "source": None,
            "zones": [_zone_setup(zone, sources.get(zone.name)) for zone in zones],
        }
        self._ask("PUT", "", setup, refused=InputError)

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> dict[str, Decision]:
        zones = {}
        for zone in self._zones:
            measured, ahead = measurement.zones.get(zone.name) or {}, forecasts.get(zone.name)
            zones[zone.name] = {
                "measured": {n: _finite(measured.get(n)) for n in measured_names(zone)},
                "forecast": {
                    name: [_finite(value) for value in ahead[name][: self._rows].tolist()]
                    for name in forecast_names(zone)
                    if ahead and name in ahead.names
                },
            }
        # A season's clock has no offset. Any will do, because schedules follow the clock as sent.
        now = measurement.time.replace(tzinfo=measurement.time.tzinfo or UTC)
        answer = self._ask("POST", "/step", {"time": now.isoformat(), "zones": zones})
        return {name: _decision(zone) for name, zone in answer["zones"].items()}

    def final_models(self) -> dict[str, LinearModel]:
        models = {}
        for zone in self._ask("GET", "")["zones"]:
            if zone["model"]:
                data = FinalData.model_validate(zone["model"])
                coefficients = np.array(data.coefficients)
                models[zone["name"]] = LinearModel(data.signals(), data.lags, coefficients)
        return models

    def close(self) -> None:
        """One try only: a run that has failed or was interrupted should not wait again."""
        self._connection.close()
        self._connection.timeout = 2
        with contextlib.suppress(OSError, http.client.HTTPException):
            self._send("DELETE", "", None)
        self._connection.close()

    def _ask(
        self, method: str, path: str, data: object = None, refused: type[GotlError] = RunError
    ) -> Any:
        body = None if data is None else json.dumps(data, separators=(",", ":")).encode()
        status, text = self._insist(method, path, body)
        try:
            answer = json.loads(text)
            if status < 300 and answer["zones"]:
                return answer
            detail = answer["detail"]
        except (ValueError, KeyError, TypeError):
            raise refused(f"--via: {self._url} does not answer as gotl does ({status}).") from None
        hint = " Set GOTL_TOKEN." if status == 401 else ""
        error = RunError if status >= 500 else refused
        raise error(f"--via: {self._url} answered {status}: {detail}{hint}")

    def _insist(self, method: str, path: str, body: bytes | None) -> tuple[int, bytes]:
        deadline, pause_s = time.monotonic() + self._patience_s, 0.02
        while True:
            try:
                status, text = self._send(method, path, body)
                if status not in _AWAY:
                    return status, text
                why = f"status {status}"
            except (OSError, http.client.HTTPException) as error:
                self._connection.close()
                why = getattr(error, "strerror", None) or str(error) or type(error).__name__
            if time.monotonic() + pause_s > deadline:
                raise RunError(
                    f"--via: {self._url} has not answered for {self._patience_s:g} s: {why}."
                )
            time.sleep(pause_s)
            pause_s = min(1.2 * pause_s, 2)

    def _send(self, method: str, path: str, body: bytes | None) -> tuple[int, bytes]:
        # A server that refuses a large body may hang up on it, and its answer says why.
        with contextlib.suppress(BrokenPipeError):
            self._connection.request(method, self._path + path, body, self._headers)
        response = self._connection.getresponse()
        return response.status, response.read()


def _connect(url: str, timeout_s: float) -> tuple[http.client.HTTPConnection, str]:
    with contextlib.suppress(ValueError, http.client.InvalidURL):
        parts = urlsplit(url)
        if parts.scheme in _CONNECTIONS and parts.hostname and not parts.username:
            parts.hostname.encode("idna")
            kind = _CONNECTIONS[parts.scheme]
            connection = kind(parts.hostname, parts.port or kind.default_port, timeout=timeout_s)
            return connection, quote(parts.path.rstrip("/"), safe="/%")
    raise InputError("--via: it takes a URL such as http://127.0.0.1:8000, with no user name.")


def _zone_setup(zone: Zone, source: SourceModel | None) -> dict[str, Any]:
    return {
        "name": zone.name,
        "inputs": [vars(signal) for signal in zone.inputs[1:]],
        "full_flow_kg_s": zone.full_flow_kg_s,
        "source": source and to_data(source),
    }


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _array(values: list[float] | None) -> Array | None:
    return None if values is None else np.array(values)


def _decision(zone: dict[str, Any]) -> Decision:
    decision = Decision(zone["heating"], zone["decided_by"], faults=tuple(zone["faults"]))
    if zone["alpha"] is not None:
        decision.alpha = zone["alpha"]
    if plan := zone["plan"]:
        flows, room_c = np.array(plan["heating"]), np.array(plan["room_c"])
        decision.plan = Plan(
            flows, room_c, plan["objective"], plan["gap"], _array(plan["spread_k"])
        )
        decision.plan_step = plan["step"]
    else:
        decision.reason = zone["reason"]
    if score := zone["score"]:
        predicted_c = np.array(score["predicted_c"])
        decision.score = Score(predicted_c, _array(score["spread_k"]), score["rmse_k"])
    return decision
