"""The client behind `--via`: a controller whose decisions come from `gotl serve`."""

import contextlib
import json
import math
import re
import ssl
import time
import uuid
from collections.abc import Mapping, Sequence
from datetime import UTC
from typing import Any

import httpx
import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.devices.heat_source import HOUSE_MEASUREMENTS
from gotl.control.planning.plan import Plan
from gotl.control.sensing.forecast_reader import forecast_names
from gotl.control.sensing.input_sensors import measured_names
from gotl.control.types import Decision, Forecast, Measurement
from gotl.core.actuators import SUPPLY, TANK
from gotl.core.errors import InputError, RunError
from gotl.core.signals import HOUSE_FORECASTS, Array, Zone
from gotl.learning.linear import LinearModel
from gotl.learning.predictors.scoring import Score
from gotl.learning.transfer.model_format import FinalData, to_data
from gotl.learning.transfer.source import SourceModel

_AWAY = (502, 503, 504)  # what a proxy says of a service that is restarting
_PAST_STEPS = 96  # in one request, which stays within the service's limits for any house


class RemoteController:
    """Sets up a house of its own in a service, and deletes it on `close`.

    Args:
        url: Where the service is, with any prefix of its paths.
        zones, settings, sources: As for `Mpc`.
        token: The service's token, if it has one.
        patience_s: How long a request is repeated while the service is away.

    Raises:
        InputError: The URL or token is unusable, or the service refuses the house.
        RunError: The service stays away or fails. `step` and `final_models` raise it too.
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
        self._house = f"{_service_url(url)}/houses/run-{uuid.uuid4().hex[:12]}"
        self._url, self._zones, self._patience_s = url, zones, patience_s
        self._settings = settings
        # The system's certificates are trusted, and no proxy is taken from the environment.
        self._http = httpx.Client(verify=ssl.create_default_context(), trust_env=False)
        self._http.headers["Content-Type"] = "application/json"
        if token := (token or "").strip():
            if not re.fullmatch(r"[!-~]+", token):
                raise InputError(
                    "the token must consist of ASCII characters, with no spaces.", key="GOTL_TOKEN"
                )
            self._http.headers["Authorization"] = f"Bearer {token}"
        self._ask("PUT", "", setup_body(zones, settings, sources))

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> dict[str, Decision]:
        """The service's decision for each zone, given the `measurement` and the `forecasts`."""
        body = step_body(self._zones, measurement, forecasts, self._settings)
        return decisions_of(self._ask("POST", "/step", body))

    def learn_from(self, past: Sequence[Measurement]) -> None:
        """Show the service the steps before the first, in which another control heated."""
        steps = [step_body(self._zones, measurement, {}, self._settings) for measurement in past]
        for first in range(0, len(steps), _PAST_STEPS):
            self._ask("POST", "/history", {"steps": steps[first : first + _PAST_STEPS]})

    def final_models(self) -> dict[str, LinearModel]:
        """Each zone's linear model as it stands, unless it has none or that has diverged."""
        models = {}
        for zone in self._ask("GET", "")["zones"]:
            if zone["model"]:
                data = FinalData.model_validate(zone["model"])
                coefficients = np.array(data.coefficients)
                models[zone["name"]] = LinearModel(data.signals(), data.lags, coefficients)
        return models

    def close(self) -> None:
        """Delete the house. It tries once, so that a failed or interrupted run ends promptly."""
        with contextlib.suppress(httpx.HTTPError):
            self._http.delete(self._house, timeout=2)
        self._http.close()

    def _ask(self, method: str, path: str, data: object = None) -> Any:
        body = None if data is None else json.dumps(data, separators=(",", ":"))
        response = self._send_until_answered(method, self._house + path, body)
        status = response.status_code
        try:
            answer = response.json()
            if response.is_success and (path == "/history" or answer["zones"]):
                return answer
            why = f"answered {status}: {answer['detail']}{' Set GOTL_TOKEN.' * (status == 401)}"
        except (ValueError, KeyError, TypeError):
            why = f"does not answer as gotl does ({status})."
        # A set-up that is refused is the user's input. After that, the run has failed.
        kind = InputError if method == "PUT" and status < 500 else RunError
        raise kind(f"{self._url} {why}", key="--via")

    def _send_until_answered(self, method: str, url: str, body: str | None) -> httpx.Response:
        deadline, pause_s = time.monotonic() + self._patience_s, 0.02
        while True:
            try:
                response = self._http.request(
                    method, url, content=body, timeout=self._patience_s / 2
                )
                if response.status_code not in _AWAY:
                    return response
                why = f"status {response.status_code}"
            except httpx.HTTPError as error:
                why = re.sub(r"\[Errno -?\d+\] |\.$", "", str(error)) or type(error).__name__
            if time.monotonic() + pause_s > deadline:
                raise RunError(
                    f"--via: {self._url} has not answered for {self._patience_s:g} s: {why}."
                )
            time.sleep(pause_s)
            pause_s = min(1.2 * pause_s, 2)


def setup_body(
    zones: Sequence[Zone], settings: ControllerSettings, sources: Mapping[str, SourceModel]
) -> dict[str, Any]:
    """The PUT that sets up a house like `Mpc(zones, settings, sources)`."""
    sent = settings.model_dump(mode="json")
    # A run may score set points in zones that it does not control, which the service lacks.
    for name in settings.comfort.zones.keys() - {zone.name for zone in zones}:
        del sent["comfort"]["zones"][name]
    layouts = [_zone_setup(zone, sources.get(zone.name)) for zone in zones]
    return {"settings": sent, "source": None, "zones": layouts}


def step_body(
    zones: Sequence[Zone],
    measurement: Measurement,
    forecasts: Mapping[str, Forecast],
    settings: ControllerSettings,
) -> dict[str, Any]:
    """The request for a step of these `zones`, with as much of the `forecasts` as a plan reads."""
    sent, rows = {}, settings.mpc.horizon + 1
    of_house: dict[str, Any] = {}
    for zone in zones:
        measured, ahead = measurement.zones.get(zone.name) or {}, forecasts.get(zone.name)
        sent[zone.name] = {
            "measured": {n: _finite(measured.get(n)) for n in measured_names(zone)},
            "forecast": _series(ahead, forecast_names(zone, settings), rows),
        }
        of_house = _series(ahead, HOUSE_FORECASTS, rows) | of_house
    # A season's clock has no offset. Any will do, because schedules follow the clock as sent.
    now = measurement.time.replace(tzinfo=measurement.time.tzinfo or UTC)
    house = measurement.house
    meters = {name: _finite(house[name]) for name in HOUSE_MEASUREMENTS if name in house}
    body = {"time": now.isoformat(), "zones": sent, "house": meters}
    return body | ({"forecast": of_house} if of_house else {})


def decisions_of(answer: Mapping[str, Any]) -> dict[str, Decision]:
    """Each zone's decision in the service's `answer` to a step."""
    commands = {} if answer["supply_c"] is None else {SUPPLY.name: answer["supply_c"]}
    if tank := answer.get("tank"):
        commands[TANK.name] = tank["setpoint_c"]
    return {name: _decision(zone, commands) for name, zone in answer["zones"].items()}


def _service_url(text: str) -> str:
    with contextlib.suppress(ValueError, httpx.InvalidURL):
        url = httpx.URL(text, query=None, fragment=None)
        has_address = url.host.encode("idna") and 0 <= (url.port or 0) < 2**16
        if url.scheme in ("http", "https") and has_address and not url.userinfo:
            return str(url).rstrip("/")
    raise InputError(
        "this option takes a URL such as http://127.0.0.1:8000, with no user name.", key="--via"
    )


def _zone_setup(zone: Zone, source: SourceModel | None) -> dict[str, Any]:
    setup = {
        "name": zone.name,
        "inputs": [vars(signal) for signal in zone.inputs[1:]],
        "full_flow_kg_s": zone.full_flow_kg_s,
        "source": source and to_data(source),
    }
    setup |= {"has_bounds": True} if zone.has_bounds else {}
    return setup | ({"drive": "none"} if zone.is_open_loop else {})


def _series(forecast: Forecast | None, names: Sequence[str], rows: int) -> dict[str, Any]:
    return {
        name: [_finite(value) for value in forecast[name][:rows].tolist()]
        for name in names
        if forecast and name in forecast.names
    }


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _array(values: list[float] | None) -> Array | None:
    return None if values is None else np.array(values)


def _decision(zone: dict[str, Any], commands: Mapping[str, float]) -> Decision:
    decision = Decision(zone["heating"], zone["decided_by"], faults=tuple(zone["faults"]))
    decision.commands = commands
    if zone["alpha"] is not None:
        decision.alpha = zone["alpha"]
    if plan := zone["plan"]:
        flows, room_c = np.array(plan["heating"]), np.array(plan["room_c"])
        decision.plan = Plan(
            flows, room_c, plan["objective"], plan["gap"], _array(plan["spread_k"])
        )
        decision.plan_step, decision.plan.supply_c = plan["step"], _array(plan["supply_c"])
    else:
        decision.reason = zone["reason"]
    if score := zone["score"]:
        predicted_c = np.array(score["predicted_c"])
        decision.score = Score(predicted_c, _array(score["spread_k"]), score["rmse_k"])
    return decision
