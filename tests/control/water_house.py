"""Two floor-heated rooms on one heat pump, whose true coefficients the controller must find."""

import math
from datetime import UTC, datetime, timedelta

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.mpc import Mpc
from gotl.control.types import Forecast, Measurement
from gotl.core.signals import HEATING, OUTDOOR, Zone, neighbour
from gotl.learning.transfer.fleet import fleet_model

FLOW_KG_S, WATER_KW_K = 0.08, 0.08 * 4.18
ZONES = [
    Zone(name, (HEATING, neighbour(other), OUTDOOR), FLOW_KG_S) for name, other in ("ab", "ba")
]
PLANNED = {"heating": "modulating", "supply": "planned", "horizon": 24, "kappa": 30}


class WaterHouse:
    def __init__(self, meters=("heat_kw", "outlet_c", "electricity_kw"), surface_kw_k=0.5):
        self.meters, self.surface_kw_k = meters, surface_kw_k
        self.room_c, self.slab_c = np.array([20.5, 20.5]), np.array([24.0, 24.0])
        self.step, self.means, self.house = 0, [{}, {}], {}
        self.log = []

    def outdoor_c(self, ahead=0):
        day = 2 * math.pi * (self.step + ahead) / 48
        return 1 - 4 * math.cos(day - 0.6) + 3 * math.sin(day / 3.5)

    @staticmethod
    def electricity_kw(heat_kw, supply_c, outdoor_c):
        return heat_kw * (supply_c - outdoor_c) / (0.35 * (supply_c + 273.15)) + 0.1 * (heat_kw > 0)

    def controller(self, mpc=None, terms=(), **settings):
        settings = {"predictor": "bayes", "heat_pump": {}, "mpc": PLANNED | (mpc or {})} | settings
        sources = dict.fromkeys("ab", fleet_model(30))
        return Mpc(ZONES, ControllerSettings.model_validate(settings), sources, terms=terms)

    def ask(self, mpc, **forecast):
        rows = mpc.settings.mpc.horizon + 1
        ahead = {"outdoor_c": [self.outdoor_c(k) for k in range(rows)]}
        ahead = Forecast.of(ahead | {name: [value] * rows for name, value in forecast.items()})
        a, b = self.room_c.tolist()
        zones = {
            "a": {"room_c": a, "b_c": b} | self.means[0],
            "b": {"room_c": b, "a_c": a} | self.means[1],
        }
        time = datetime(2026, 1, 5, tzinfo=UTC) + self.step * timedelta(minutes=30)
        return mpc.step(Measurement(time, zones, self.house), dict.fromkeys("ab", ahead))

    def advance(self, flows, supply_c):
        flows, outdoor_c = np.array(flows), self.outdoor_c()
        carried = np.maximum(flows, 1e-9) * WATER_KW_K
        drop_k = np.maximum(supply_c - self.slab_c, 0) * -np.expm1(-self.surface_kw_k / carried)
        heat_kw = flows * WATER_KW_K * drop_k
        for _ in range(3):
            floor_kw = 0.6 * (self.slab_c - self.room_c)
            lost_kw = [0.12, 0.07] * (self.room_c - outdoor_c) + 0.05 * (
                self.room_c - self.room_c[::-1]
            )
            self.room_c = self.room_c + (floor_kw + 0.2 - lost_kw) / 24
            self.slab_c = self.slab_c + (heat_kw - floor_kw) / 18
        bought_kw = self.electricity_kw(heat_kw.sum(), supply_c, outdoor_c)
        for i in range(2):
            metered = {"heat_kw": heat_kw[i], "outlet_c": supply_c - drop_k[i]}
            self.means[i] = {"heating": flows[i], "outdoor_c": outdoor_c, "inlet_c": supply_c}
            self.means[i] |= {name: metered[name] for name in self.meters if name in metered}
        self.house = {"electricity_kw": bought_kw} if "electricity_kw" in self.meters else {}
        self.log.append((*self.room_c, *flows, supply_c, heat_kw.sum(), bought_kw))
        self.step += 1

    def live(self, mpc, days, **forecast):
        """The columns of the last half of these days, by name."""
        for _ in range(round(48 * days)):
            decisions = self.ask(mpc, **forecast)
            supply_c = decisions["a"].commands.get("supply_c", 45.0)
            self.advance([decision.heating for decision in decisions.values()], supply_c)
        log = np.array(self.log[-round(24 * days) :])
        names = ("supply_c", "heat_kw", "bought_kw")
        return {
            "room_c": log[:, :2],
            "flows": log[:, 2:4],
            **dict(zip(names, log.T[4:], strict=True)),
        }
