"""One floor without a valve, a hot-water tank and solar power, as a client of the service."""

import math
from datetime import UTC, datetime, timedelta

START, STEP, DAY = datetime(2026, 3, 2, tzinfo=UTC), timedelta(minutes=30), 48
SETUP = {
    "zones": [{"name": "room", "drive": "none"}],
    "settings": {
        "tank": {},
        "mpc": {"kappa_per_price": 5},
        "heat_pump": {"blocked": {"17:00": "18:30"}},
    },
    "currency": "€",
}
PRICE, FEED_IN = 0.3, 0.08
_TANK_KWH_K, _PUMP_KW, _MINUTES = 0.35, 6.0, 30
_DRAWS_KWH = {14: 1.5, 15: 1.0, 38: 1.0, 41: 1.5}  # by the step of the day


def outdoor_c(step):
    return 5 - 4 * math.cos(2 * math.pi * step / DAY - 0.6)


def surplus_kw(step):
    return max(-6 * math.cos(2 * math.pi * step / DAY) - 2, 0.0)


def is_blocked(step):
    return 34 <= step % DAY < 37


class WholeHome:
    def __init__(self):
        self.step, self.room_c, self.slab_c, self.tank_c = 0, 20.8, 24.0, 47.0
        self.means, self.meters, self._makes_water = {}, {}, False
        self.log = []

    def request(self):
        ahead = range(self.step, self.step + DAY + 1)
        room = {
            "measured": {"room_c": self.room_c} | self.means,
            "forecast": {"outdoor_c": [outdoor_c(k) for k in ahead]},
        }
        return {
            "time": (START + self.step * STEP).isoformat(),
            "zones": {"room": room},
            "house": {"tank_c": self.tank_c} | self.meters,
            "forecast": {
                "price": [PRICE],
                "feed_in": [FEED_IN],
                "surplus_kw": [surplus_kw(k) for k in ahead],
            },
        }

    def advance(self, answer):
        """Without a set point in the answer, the tank's thermostat stays at 50 °C."""
        setpoint_c = answer["tank"]["setpoint_c"] if answer["tank"] else 50.0
        outside_c, runs = outdoor_c(self.step), not is_blocked(self.step)
        drawn_kwh, electricity_kw, share = _DRAWS_KWH.get(self.step % DAY, 0.0), 0.0, 0.0
        for _ in range(_MINUTES):
            self._makes_water = self.tank_c < setpoint_c - (0 if self._makes_water else 5)
            water_kw = _PUMP_KW * (self._makes_water and runs)
            heat_kw = min(0.25 * max(answer["supply_c"] - self.slab_c, 0), _PUMP_KW)
            heat_kw *= runs and not water_kw
            made_c = self.tank_c + 5 if water_kw else answer["supply_c"]
            cop = 0.45 * (made_c + 273) / (made_c - outside_c)
            electricity_kw += (water_kw + heat_kw) / cop / _MINUTES
            share += bool(water_kw) / _MINUTES
            floor_kw = 0.7 * (self.slab_c - self.room_c)
            self.room_c += (floor_kw + 0.3 - 0.14 * (self.room_c - outside_c)) / (60 * 4)
            self.slab_c += (heat_kw - floor_kw) / (60 * 4)
            lost_kw = 0.002 * (self.tank_c - 18) + 2 * drawn_kwh
            self.tank_c += (water_kw - lost_kw) / (60 * _TANK_KWH_K)
        self.means = {"outdoor_c": outside_c}
        self.meters = {
            "electricity_kw": electricity_kw,
            "hot_water": round(share, 6),
            "surplus_kw": surplus_kw(self.step),
        }
        self.log.append(
            self.meters | {"room_c": self.room_c, "tank_c": self.tank_c, "drawn_kwh": drawn_kwh}
        )
        self.step += 1

    def live(self, ask, steps):
        """The answers of so many steps in closed loop. `ask` answers a request."""
        answers = []
        for _ in range(steps):
            answers.append(ask(self.request()))
            self.advance(answers[-1])
        return answers
