"""A server on loopback that speaks BOPTEST's protocol, with houses of ours behind it."""

import http.server
import json
import math
import threading
import uuid

import numpy as np

from gotl.config.dates import SeasonSettings
from gotl.config.houses import load_house
from gotl.core.actuators import Commands
from gotl.plants import prepare

DAY_S, KELVIN, FLOOR_M2, COP = 86400, 273.15, 100.0, 3.0
HEAT_PUMP, TWO_ZONES = "bestest_hydronic_heat_pump", "twozone_apartment_hydronic"
STARTS_S = {"peak_heat_day": 16 * DAY_S, "typical_heat_day": 108 * DAY_S}
# By test case: its weather station, its meters, and each zone's room, heat and input.
CASES = {
    HEAT_PUMP: (
        "weaSta",
        ["reaPHeaPum_y", "reaPFan_y", "reaPPumEmi_y"],
        {"1": ("reaTZon_y", "reaQHeaPumCon_y", "oveHeaPumY")},
    ),
    TWO_ZONES: (
        "weatherStation",
        ["hydronicSystem_reaPeleHeaPum_y", "hydronicSystem_reaPPum_y"],
        {
            "Day": ("dayZon_reaTRooAir_y", "dayZon_reaPowFlooHea_y", "hydronicSystem_oveMDayZ"),
            "Night": ("nigZon_reaTRooAir_y", "nigZon_reaPowFlooHea_y", "hydronicSystem_oveMNigZ"),
        },
    ),
}
TARIFFS = {"constant": "Constant", "dynamic": "Dynamic", "highly_dynamic": "HighlyDynamic"}


def at_home(time_s):
    hour = time_s % DAY_S / 3600
    return (hour < 8) | (hour >= 18)


def lower_c(time_s):
    return np.where(at_home(time_s), 21.0, 15.0)


def upper_c(time_s):
    return np.where(at_home(time_s), 24.0, 30.0)


def price(time_s, tariff):
    swing = {"Constant": 0.0, "Dynamic": 0.02, "HighlyDynamic": 0.05}[tariff]
    return 0.25 + swing * np.sin(time_s // 3600 * np.pi / 12)


class Rooms:
    """Rooms of one node each, which are quick and have a closed form."""

    FULL_W, LOSS_W_K, CAPACITY_J_K = 6000.0, 150.0, 1.5e7

    def __init__(self, zones, start_s):
        self.rooms_c = np.full(zones, 21.0)

    @staticmethod
    def weather(time_s):
        turn = 2 * np.pi * time_s / DAY_S
        return 3 - 4 * np.cos(turn), np.maximum(-300 * np.cos(turn), 0)

    def advance(self, outputs, now_s, length_s):
        """Yields stretches: their end, the rooms then, and each zone's output and heat in them."""
        parts = math.ceil(length_s / 900)
        for end_s in np.linspace(now_s, now_s + length_s, parts + 1)[1:]:
            own = np.clip(21.5 - self.rooms_c, 0, 1)
            given = np.array([own[i] if u is None else u for i, u in enumerate(outputs)])
            outdoor_c, sun = self.weather(end_s - length_s / parts / 2)
            settled_c = outdoor_c + (given * self.FULL_W + 2 * sun) / self.LOSS_W_K
            kept = math.exp(-length_s / parts * self.LOSS_W_K / self.CAPACITY_J_K)
            self.rooms_c = settled_c + (self.rooms_c - settled_c) * kept
            yield end_s, self.rooms_c, given, given * self.FULL_W

    def close(self):
        pass


class ShippedHouse:
    """Our EnergyPlus house. Its steps are fixed, so it gets the mean input over each."""

    STEP_S, DAYS, _weather = 1800, 12, None

    def __init__(self, zones, start_s):
        dates = SeasonSettings(start="01-10", end="01-31", days=self.DAYS)
        assert start_s == 9 * DAY_S
        simulator = prepare(load_house("small-family"), dates, 30)
        self._zones = [zone.name for zone in simulator.layout.zones[:zones]]
        if ShippedHouse._weather is None:
            plant, steps = simulator.start("auto"), np.arange(48 * self.DAYS)
            seen = [plant.step(Commands()).zone(self._zones[0]) for _ in steps]
            plant.close()
            columns = [[one[name] for one in seen] for name in ("outdoor_c", "solar_w")]
            ShippedHouse._weather = start_s + (steps + 0.5) * self.STEP_S, *columns
        self._plant, self._given = simulator.start("auto"), np.zeros(zones)
        self.rooms_c = np.array([self._plant.read().zone(z)["room_c"] for z in self._zones])

    def weather(self, time_s):
        middles_s, outdoor_c, solar_w = self._weather
        return np.interp(time_s, middles_s, outdoor_c), np.interp(time_s, middles_s, solar_w) / 5

    def advance(self, outputs, now_s, length_s):
        end_s = now_s + length_s
        while now_s < end_s:
            part_s = min(end_s - now_s, self.STEP_S - now_s % self.STEP_S)
            self._given += np.array([u or 0 for u in outputs]) * part_s / self.STEP_S
            if not (now_s := now_s + part_s) % self.STEP_S:
                shares = zip(self._zones, outputs, self._given.clip(0, 1).tolist(), strict=True)
                zones = {zone: {"heating": share} for zone, u, share in shares if u is not None}
                reading, self._given = self._plant.step(Commands(zones)), 0 * self._given
                self.rooms_c, given, heat_kw = (
                    np.array([reading.zone(zone)[name] for zone in self._zones])
                    for name in ("room_c", "heating", "heat_kw")
                )
                yield now_s, self.rooms_c, given, 1000 * heat_kw

    def close(self):
        self._plant.close()


class Refused(Exception):
    """Answered with status 400."""


class Case:
    """One test. Each public method answers the route of its name."""

    def __init__(self, name, kind):
        station, self._meters, self._zones = CASES[name]
        self._weather = f"{station}_reaWeaTDryBul_y", f"{station}_reaWeaHGloHor_y"
        self._kind, self.house, self._step_s, self._inputs = kind, None, 3600.0, {}
        self._scenario = {"electricity_price": "constant"}

    def inputs(self):
        bounds = {"u": {"Minimum": 0, "Maximum": 1}, "activate": {"Minimum": None, "Maximum": None}}
        return {
            f"{z[2]}_{end}": about for z in self._zones.values() for end, about in bounds.items()
        }

    def measurements(self):
        units = dict(zip(self._weather, ("K", "W/m2"), strict=True))
        units |= dict.fromkeys(self._meters, "W")
        for room, heat, _ in self._zones.values():
            units |= {room: "K", heat: "W"}
        return {name: {"Unit": unit} for name, unit in units.items()}

    def forecast_points(self):
        names = ["TDryBul", "HGloHor", *(f"PriceElectricPower{t}" for t in TARIFFS.values())]
        names += [f"{n}[{z}]" for n in ("Occupancy", "LowerSetp", "UpperSetp") for z in self._zones]
        return {name: {} for name in names}

    def step(self, step):
        self._step_s = float(step)
        return {"step": self._step_s}

    def scenario(self, time_period=None, seed=None, **others):
        if time_period and time_period not in STARTS_S:
            raise Refused(f"Scenario parameter time_period is {time_period}, not {list(STARTS_S)}.")
        self._scenario |= others | {"seed": seed or None}  # as BOPTEST does
        if not time_period:
            return {"time_period": None}
        start_s = STARTS_S[time_period]
        return {"time_period": self.initialize(start_s, 7 * DAY_S, start_s + 14 * DAY_S)}

    def initialize(self, start_time, warmup_period, final_time=math.inf):
        self.close()
        self._start_s, self._end_s = start_time, final_time
        self.now_s = max(start_time - warmup_period, 0)
        self.house, self._inputs, self._rows = self._kind(len(self._zones), self.now_s), {}, []
        self._rooms_c = self.house.rooms_c
        self._record(self.now_s, self._rooms_c, *np.zeros((2, len(self._zones))))
        return self._run(start_time - self.now_s)

    def advance(self, **inputs):
        for name in inputs.keys() - self.inputs().keys():
            raise Refused(f"Unexpected input variable: {name}.")
        self._inputs |= inputs
        left_s = self._end_s - self.now_s
        return self._run(min(self._step_s, left_s)) if left_s > 0 else {}

    def results(self, point_names, start_time, final_time):
        rows = [row for row in self._rows if start_time <= row["time"] <= final_time]
        return {name: [row[name] for row in rows] for name in ("time", *point_names)}

    def forecast(self, point_names, horizon, interval):
        uncertain = self._scenario.get("temperature_uncertainty") and "TDryBul" in point_names
        if uncertain and horizon > 2 * DAY_S:
            raise Refused("Value must <= 48 hours in a temperature_uncertainty scenario.")
        time_s = self.now_s + np.arange(0, horizon + 0.1, interval)
        outdoor_c, sun = self.house.weather(time_s)
        if uncertain:
            seed = self._scenario["seed"]
            draws = np.random.RandomState(seed and int(seed + self.now_s))
            outdoor_c = outdoor_c + draws.normal(0, 0.1, len(time_s))
        series = {"time": time_s, "TDryBul": outdoor_c + KELVIN, "HGloHor": sun}
        series |= {f"PriceElectricPower{t}": price(time_s, t) for t in TARIFFS.values()}
        series |= {"Occupancy": 2.0 * at_home(time_s)}
        series |= {"LowerSetp": lower_c(time_s) + KELVIN, "UpperSetp": upper_c(time_s) + KELVIN}
        return {name: series[name.partition("[")[0]].tolist() for name in ("time", *point_names)}

    def kpi(self):
        rooms = [zone[0] for zone in self._zones.values()]
        seen = self.results([*rooms, *self._meters], self._start_s, self.now_s)
        time_s, rooms_c = np.array(seen["time"]), np.array([seen[room] for room in rooms]) - KELVIN
        kw_m2 = np.sum([seen[meter] for meter in self._meters], axis=0) / 1000 / FLOOR_M2
        per_kwh = price(time_s - 1e-4, TARIFFS[self._scenario["electricity_price"]])
        outside_k = np.abs(rooms_c - rooms_c.clip(lower_c(time_s), upper_c(time_s))).mean(axis=0)
        rates = {"cost_tot": per_kwh * kw_m2, "ener_tot": kw_m2, "tdis_tot": outside_k}
        totals = {k: np.diff(time_s) @ (v[1:] + v[:-1]) / 7200 for k, v in rates.items()}
        return totals | {"pgas_tot": None}

    def close(self):
        house, self.house = self.house, None
        if house:
            house.close()

    def _run(self, length_s):
        outputs = [
            self._inputs[f"{name}_u"] if self._inputs.get(f"{name}_activate") else None
            for *_, name in self._zones.values()
        ]
        stretches = self.house.advance(outputs, self.now_s, length_s) if length_s else ()
        for end_s, rooms_c, given, heat_w in stretches:
            self._record(self._rows[-1]["time"] + 1e-3, self._rooms_c, given, heat_w)
            self._record(end_s, rooms_c, given, heat_w)
            self._rooms_c = rooms_c
        self.now_s += length_s
        return self._rows[-1] | {"time": self.now_s}

    def _record(self, time_s, rooms_c, given, heat_w):
        outdoor_c, sun = self.house.weather(time_s)
        row = {"time": time_s, self._weather[0]: outdoor_c + KELVIN, self._weather[1]: sun}
        row |= dict.fromkeys(self._meters, heat_w.sum() / COP / len(self._meters))
        for i, (room, heat, name) in enumerate(self._zones.values()):
            row |= {room: rooms_c[i] + KELVIN, heat: heat_w[i], f"{name}_u": given[i]}
        self._rows.append({name: float(value) for name, value in row.items()})


class StandIn:
    """It has one worker, as BOPTEST has by default, so a test that is left running blocks the next.

    Attributes:
        tests: Those that have not been stopped, by their id.
        asked: The route and the body of every request.
        faults: By route, a function of the request's number that may return (status, text).
    """

    def __init__(self, house=Rooms):
        self.tests, self.asked, self.faults, self._house = {}, [], {}, house
        self._server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.answer = self._answer
        self._server.handle_error = lambda *_: None  # a client that has given up
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()
        for test in self.tests.values():
            test.close()

    def house(self, testcase=HEAT_PUMP, **keys):
        """The keys of a house file."""
        return {"boptest": self.url, "testcase": testcase, "queue_timeout": "2s", **keys}

    def bodies(self, route):
        return [body for asked, body in self.asked if asked == route]

    def _answer(self, method, path, body):
        route, *rest = path.strip("/").split("/")
        route = rest[-1] if route == "testcases" and method == "POST" else route
        self.asked.append((route, body))
        if route in self.faults and (fault := self.faults[route](len(self.bodies(route)))):
            return fault
        if route == "testcases":
            return 200, json.dumps([{"testcaseid": name} for name in CASES])
        if route == "version":
            return _enveloped(200, "Queried the version.", {"version": "0.0-stand-in"})
        if route.startswith("select"):
            if rest[-2] not in CASES:
                return 404, "Not Found"
            self.tests[test_id := str(uuid.uuid4())] = Case(rest[-2], self._house)
            return 200, json.dumps({"testid": test_id})
        if _METHODS.get(route, "GET") != method:
            return 404, f"<pre>Cannot {method} {path}</pre>"
        if (test_id := rest[0]) not in self.tests:
            return 400, json.dumps({"errors": [{"msg": f"Invalid testid: {test_id}"}]})
        if route == "status":
            return 200, json.dumps("Running" if test_id == next(iter(self.tests)) else "Queued")
        if route == "stop":
            self.tests.pop(test_id).close()
            return 200, "OK"
        try:
            return _enveloped(200, "Done.", getattr(self.tests[test_id], route)(**body))
        except Refused as refusal:
            return _enveloped(400, str(refusal), None)


_METHODS = {"advance": "POST"} | dict.fromkeys(
    ("stop", "step", "scenario", "initialize", "results", "forecast"), "PUT"
)


def _enveloped(status, message, payload):
    return status, json.dumps({"status": status, "message": message, "payload": payload})


class _Handler(http.server.BaseHTTPRequestHandler):
    protocol_version, disable_nagle_algorithm = "HTTP/1.1", True

    def do_GET(self):
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        status, text = self.server.answer(self.command, self.path, json.loads(sent or "{}"))
        self.send_response(status)
        self.send_header("Content-Length", str(len(text.encode())))
        self.end_headers()
        self.wfile.write(text.encode())

    do_PUT = do_POST = do_GET

    def log_message(self, *_):
        pass
