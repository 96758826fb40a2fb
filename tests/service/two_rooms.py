"""Rooms with radiators on a metered heat pump, set up as the Home Assistant integration does."""

import math
from datetime import datetime, timedelta

START = datetime.fromisoformat("2026-01-12T00:00:00+01:00")
STEP = timedelta(minutes=30)
_POWER_KW = {"living": 3.0, "bath": 1.5}
_HORIZON = 48


def integration_setup(power_kw=_POWER_KW):
    mpc = {
        "kappa": 2.541,
        "horizon": _HORIZON,
        "replan_steps": 1,
        "track": "band",
        "band_margin": True,
        "heating": "modulating",
        "min_output": 1 / 6,
        "gamma_kw_s_m3": 0,
        "supply": "planned",
        "supply_min_c": 25,
        "supply_max_c": 45,
    }
    settings = {
        "predictor": "bayes",
        "mpc": mpc,
        "comfort": {"below_k": 0.5, "above_k": 2.25},
        "guard": {"minimum_c": 12},
        "heat_pump": {"supply_c": 45},
    }
    zones = [
        {"name": name, "inputs": ["outdoor_c", "solar_w_m2"], "full_flow_kg_s": kw / (4.18 * 20)}
        for name, kw in power_kw.items()
    ]
    return {"source": "fleet", "settings": settings, "zones": zones}


def _outdoor_c(step):
    return round(2 - 4 * math.cos(2 * math.pi * step / 48 - 0.6) + 3 * math.sin(step / 27), 2)


def _solar_w_m2(step):
    return round(max(0.0, -350 * math.cos(2 * math.pi * step / 48) - 120))


def _price(step):
    return round(0.28 - 0.08 * math.cos(4 * math.pi * step / 48 - 1), 3)


class Rooms:
    """Each room has a radiator, air and walls. `power_kw` is a radiator's at a supply of 45 °C."""

    def __init__(self, power_kw=_POWER_KW):
        self.power_kw, self.step = power_kw, 0
        self.room_c = dict.fromkeys(power_kw, 20.5)
        self.wall_c = dict.fromkeys(power_kw, 19.0)
        self.heat_kw = dict.fromkeys(power_kw, 0.0)
        self.heating, self.supply_c = dict.fromkeys(power_kw, 0.0), 35.0

    def request(self):
        """A step as the integration sends it."""
        past, ahead = self.step - 1, range(self.step, self.step + _HORIZON + 1)
        shared = {
            "outdoor_c": _outdoor_c(past),
            "solar_w_m2": _solar_w_m2(past),
            "inlet_c": round(self.supply_c, 2),
            "window_open": False,
        }
        forecast = {
            "outdoor_c": [_outdoor_c(step) for step in ahead],
            "solar_w_m2": [_solar_w_m2(step) for step in ahead],
            "price": [_price(step) for step in ahead],
            "setpoint_c": [21] * len(ahead),
        }
        zones = {
            name: {
                "measured": {"room_c": round(room_c, 2), "heating": self.heating[name], **shared},
                "forecast": forecast,
            }
            for name, room_c in self.room_c.items()
        }
        heat_kw = sum(self.heat_kw.values())
        cop = 0.45 * (self.supply_c + 273) / (self.supply_c - _outdoor_c(past) + 5)
        house = {"heat_kw": round(heat_kw, 3), "electricity_kw": round(0.03 + heat_kw / cop, 3)}
        return {"time": (START + self.step * STEP).isoformat(), "zones": zones, "house": house}

    def advance(self, answer):
        """Live through the step that `answer` decides."""
        outdoor_c, self.supply_c = _outdoor_c(self.step), answer["supply_c"] or 45.0
        for name, size in self.power_kw.items():
            self.heating[name] = heating = round(answer["zones"][name]["heating"], 4)
            self.heat_kw[name] = heating * size * (self.supply_c - self.room_c[name]) / 24
            gained = self.heat_kw[name] / size + 0.0004 * _solar_w_m2(self.step)
            for _ in range(3):
                to_wall = 0.2 * (self.room_c[name] - self.wall_c[name])
                lost = (0.005 + 0.009 / size) * (self.room_c[name] - outdoor_c)
                self.room_c[name] += 0.4 * (gained - to_wall - lost)
                self.wall_c[name] += 0.04 * (to_wall - 0.014 * (self.wall_c[name] - outdoor_c))
        self.step += 1
