"""Sends the requests of docs/guides/by-http.md, as they are printed there."""

import ast
import json
from datetime import timedelta, timezone

import yaml
from jinja2.sandbox import ImmutableSandboxedEnvironment

from manual.pages import DOCS, blocks
from service.running import TOKEN, ok, run_curl
from service.slab_house import DAY, SlabHouse

GUIDE, REFERENCE = DOCS / "guides/by-http.md", DOCS / "reference/service.md"
ADDRESS = "http://127.0.0.1:8000"


def curl(page, server, folder):
    script = "".join(block for block in blocks(page, "sh") if block.startswith("curl"))
    run_curl(script.replace(ADDRESS, server.url), folder)


def _float(value, default):
    try:
        return float(value)
    except (TypeError, ValueError):
        return default


class Automation:
    """Runs the example's templates in Jinja, with the few functions that Home Assistant adds."""

    def __init__(self, api):
        (text,) = blocks(GUIDE, "yaml")
        package = yaml.safe_load(text.replace("!secret gotl_authorization", f"Bearer {TOKEN}"))
        self._api, self._command = api, package["rest_command"]["gotl_step"]
        _, self._ask, self._switch = package["automation"][0]["actions"]
        self._jinja = ImmutableSandboxedEnvironment()
        self._jinja.filters |= {"float": _float, "to_json": json.dumps}

    def _render(self, template, **variables):
        return self._jinja.from_string(template).render(variables).strip()

    def run(self, time, room, share, outdoor_c=None, hourly_c=None):
        """The action on the switch, and the service's answer."""
        states = {"sensor.room_temperature": str(room), "sensor.heating_share": str(share)}
        self._jinja.globals |= {
            "now": lambda: time,
            "states": states.__getitem__,
            "state_attr": lambda *key: {("weather.home", "temperature"): outdoor_c}[key],
        }
        hours = [{"temperature": value} for value in hourly_c or ()]
        known = {"weather": {"weather.home": {"forecast": hours}}} if hours else {}
        hourly_c = ast.literal_eval(self._render(self._ask["data"]["hourly_c"], **known))
        command = self._command
        response = self._api.request(
            command["method"],
            command["url"].removeprefix(ADDRESS),
            headers=command["headers"] | {"content-type": command["content_type"]},
            content=self._render(command["payload"], hourly_c=hourly_c),
        )
        answer = {"status": response.status_code, "content": response.json()}
        return self._render(self._switch["action"], answer=answer), response.json()


def test_the_home_assistant_example_heats_a_room_and_learns(locked_api, locked_server, tmp_path):
    curl(GUIDE, locked_server, tmp_path)
    automation, house, heating = Automation(locked_api), SlabHouse(), 0.0
    for _ in range(DAY + 1):
        time = (house.time + timedelta(seconds=0.3)).astimezone(timezone(timedelta(hours=1)))
        outdoor_c = house.forecast(48)["outdoor_c"]
        action, answer = automation.run(
            time, round(house.room_c, 1), 100 * heating, outdoor_c[0], outdoor_c[::2]
        )
        zone, heating = answer["zones"]["room"], {"switch.turn_on": 1, "switch.turn_off": 0}[action]
        assert (zone["heating"], zone["decided_by"], zone["faults"]) == (heating, "mpc", [])
        assert zone["setpoint_c"] == (21 if "06:30" <= f"{time:%H:%M}" < "22:00" else 18)
        assert 18 < house.room_c < 23
        house.advance(heating)
    steps = ok(locked_api.get("/houses/home/history"))["steps"]
    assert sum(bool(step["zones"]["room"]["score"]) for step in steps) == 4
    assert ok(locked_api.get("/houses/home"))["settings"]["mpc"]["kappa"] == 300


def test_the_example_copes_with_unavailable_entities_and_a_refusing_service(locked_api):
    automation, time = Automation(locked_api), SlabHouse().time
    actions = [automation.run(time, room_c, 0)[0] for room_c in (19, 21)]
    assert actions == ["switch.turn_on", "switch.turn_off"]
    ok(locked_api.put("/houses/home", json={}))
    _, answer = automation.run(time, "unavailable", "unknown")
    assert answer["zones"]["room"]["decided_by"] == "guard"


def test_the_requests_on_the_services_page_work(locked_api, locked_server, tmp_path):
    curl(REFERENCE, locked_server, tmp_path)
    curl(DOCS / "guides/service.md", locked_server, tmp_path)
    (shown,) = map(json.loads, blocks(REFERENCE, "json"))
    latest = ok(locked_api.get("/houses/copy"))["latest"]
    assert (shown.keys(), shown["time"]) == (latest.keys(), latest["time"])
    assert shown["zones"]["living"].keys() == latest["zones"]["living"].keys()
