"""The water house as a whole home: open loops, a tank with its own thermostat, sun and tariffs."""

import math
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd

from control.water_house import PLANNED, ZONES, WaterHouse
from gotl.config.controller import ControllerSettings
from gotl.control.mpc import Mpc
from gotl.control.types import Forecast, Measurement
from gotl.core.signals import Zone
from gotl.learning.transfer.fleet import fleet_model

START = datetime(2026, 1, 5, tzinfo=UTC)  # a Monday
TANK_KW, TANK_KWH_K, TANK_LOSS_PER_H, PARTS = 7.0, 0.35, 0.01, 6
DRAWS_KWH = {7.0: 2.5, 19.5: 2.0}  # by the hour


def two_rates(hour):
    return 0.36 if 6 <= hour < 22 else 0.18


def midday_sun(hour):
    return max(4 * math.cos((hour - 12.5) / 8 * math.pi), 0.0) * (abs(hour - 12.5) < 4)


class WholeHome(WaterHouse):
    """`series` are functions of the hour, and are forecast unless `hidden`.

    `distort` may change a measurement.
    """

    def __init__(self, open_loops="", tank=False, reports=True, **series):
        super().__init__()
        self.zones = [
            Zone(z.name, z.inputs, z.full_flow_kg_s, ()) if z.name in open_loops else z
            for z in ZONES
        ]
        self.series, self.has_tank, self.reports = {"price": lambda _: 0.3} | series, tank, reports
        self.tank_c, self.is_charging, self.hysteresis_k = 48.0, False, 5.0
        self.rows, self.hidden, self.distort = [], (), lambda zones, house: None

    def controller(self, mpc=None, **settings):
        mpc = PLANNED | {"horizon": 48, "kappa": 3} | (mpc or {})
        settings = {"predictor": "bayes", "heat_pump": {}, "mpc": mpc} | settings
        sources = dict.fromkeys("ab", fleet_model(30))
        return Mpc(self.zones, ControllerSettings.model_validate(settings), sources)

    def hour(self, ahead=0):
        return (self.step + ahead) % 48 / 2

    def ask(self, mpc):
        rows = range(mpc.settings.mpc.horizon + 1)
        told = {name: of for name, of in self.series.items() if name not in self.hidden}
        ahead = {name: [of(self.hour(k)) for k in rows] for name, of in told.items()}
        ahead = Forecast.of({"outdoor_c": [self.outdoor_c(k) for k in rows]} | ahead)
        a, b = self.room_c.tolist()
        zones = {"a": {"room_c": a, "b_c": b}, "b": {"room_c": b, "a_c": a}}
        for zone, means in zip(self.zones, self.means, strict=True):
            zones[zone.name] |= means
            if zone.is_open_loop:
                zones[zone.name].pop("heating", None)
        house = self.house | ({"tank_c": self.tank_c} if self.has_tank else {})
        self.distort(zones, house)
        time = START + self.step * timedelta(minutes=30)
        return mpc.step(Measurement(time, zones, house), dict.fromkeys("ab", ahead))

    def heat_tank(self, setpoint_c):
        """Returns the share of the step in which it was heated, and its lowest temperature."""
        share, lowest_c = 0.0, self.tank_c
        for _ in range(PARTS * self.has_tank):
            self.is_charging = self.tank_c < setpoint_c - self.hysteresis_k * (not self.is_charging)
            kwh = self.is_charging * TANK_KW / 2 - DRAWS_KWH.get(self.hour(), 0.0)
            self.tank_c += (kwh / TANK_KWH_K - TANK_LOSS_PER_H / 2 * (self.tank_c - 20)) / PARTS
            share, lowest_c = share + self.is_charging / PARTS, min(lowest_c, self.tank_c)
        return share, lowest_c

    def apply(self, decisions):
        commands, hour, outdoor_c = decisions["a"].commands, self.hour(), self.outdoor_c()
        supply_c, flows = commands.get("supply_c", 45.0), [d.heating for d in decisions.values()]
        share, lowest_c = self.heat_tank(commands.get("tank_setpoint_c", 50.0))
        self.advance([flow * (1 - share) for flow in flows], supply_c)
        for means, flow in zip(self.means, flows, strict=True):
            means["heating"] = flow
            if not self.reports:
                del means["heat_kw"], means["outlet_c"], means["inlet_c"]
        heat_kw = self.log[-1][-2]
        bought_kw = self.log[-1][-1] + share * self.electricity_kw(TANK_KW, 55, outdoor_c)
        self.house = {"electricity_kw": bought_kw}
        if self.has_tank and self.reports:
            self.house["hot_water"] = share
        own_kw = min(bought_kw, self.series.get("surplus_kw", lambda _: 0.0)(hour))
        cost = self.series["price"](hour) * (bought_kw - own_kw)
        cost += self.series.get("feed_in", lambda _: 0.0)(hour) * own_kw
        self.rows.append(
            dict(zip(("a_c", "b_c", "a", "b"), (*self.room_c, *flows), strict=True))
            | {"hour": hour, "supply_c": supply_c, "heat_kw": heat_kw, "bought_kw": bought_kw}
            | {"tank_c": lowest_c, "hot_water": share, "own_kw": own_kw, "cost": cost / 2}
            | {"tank_setpoint_c": commands.get("tank_setpoint_c")}
            | {"faults": decisions["a"].faults + decisions["b"].faults}
            | {"guard": "guard" in {d.decided_by for d in decisions.values()}}
        )

    def live(self, mpc, days, scored=None):
        """The last `scored` days, or else the last half."""
        for _ in range(round(48 * days)):
            self.apply(self.ask(mpc))
        return pd.DataFrame(self.rows[-round(48 * (scored or days / 2)) :])


def error_k(log):
    return np.abs(log[["a_c", "b_c"]].to_numpy() - 21).mean()


def changes_per_day(values):
    return np.count_nonzero(np.diff(values)) / (len(values) / 48)


def objective(log):
    return log.cost.sum() + 3 / 12 * ((log[["a_c", "b_c"]] - 21) ** 2).sum(axis=None)
