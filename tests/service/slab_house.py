"""A floor-heated room of three heat stores: quick enough to live through years in a test."""

import functools
import math
import random
from datetime import UTC, datetime, timedelta

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.mpc import Mpc
from gotl.control.types import Forecast, Measurement
from gotl.core.signals import HEATING, INLET, OUTDOOR, PRESENCE, SOLAR, Zone, neighbour
from gotl.learning.transfer.model_format import ModelData, from_data, to_data
from gotl.learning.transfer.source import SourceHouse, SourceModel

ZONE = Zone("living", (HEATING, INLET, neighbour("hall"), OUTDOOR, SOLAR, PRESENCE), 0.0787)
START = datetime(2023, 11, 1, tzinfo=UTC)
STEP = timedelta(minutes=30)
DAY = 48
_WATER_KW_K = 0.0787 * 4.18


class SlabHouse:
    def __init__(self, size=1.0, seed=0):
        self.size, self.step, self.mean_outdoor_c = size, 0, 2.0
        self.room_c, self.slab_c, self.wall_c, self.hall_c = 20.5, 23.0, 18.0, 19.0
        self._random, self._means = random.Random(seed), {}

    @property
    def time(self):
        return START + self.step * STEP

    def _weather(self, step):
        day = 2 * math.pi * step / DAY
        outdoor_c = self.mean_outdoor_c - 4 * math.cos(day - 0.6) + 3 * math.sin(day / 3.5)
        solar_w = max(0.0, -900 * math.cos(day) - 300) * (1 + 0.7 * math.sin(day / 1.75))
        return outdoor_c, solar_w, float(not 17 <= step % DAY < 33)

    def measured(self):
        return {"room_c": self.room_c, "hall_c": self.hall_c, **self._means}

    def forecast(self, rows=13):
        outdoor_c, solar_w, presence = zip(
            *(self._weather(self.step + k) for k in range(rows)), strict=True
        )
        return {
            "setpoint_c": [21.0] * rows,
            "price": [1.0] * rows,
            "presence": list(presence),
            "outdoor_c": list(outdoor_c),
            "solar_w": list(solar_w),
        }

    def advance(self, heating):
        outdoor_c, solar_w, presence = self._weather(self.step)
        drop_k = 0.5 * (45 - self.slab_c)
        gains_kw = solar_w / 1000 + 0.15 * presence + self._random.gauss(0, 0.02)
        for _ in range(3):
            floor_kw = 0.45 * self.size * (self.slab_c - self.room_c)
            wall_kw = 0.3 * self.size * (self.room_c - self.wall_c)
            lost_kw = 0.03 * (self.room_c - outdoor_c) + 0.05 * (self.room_c - self.hall_c)
            self.room_c += (floor_kw + gains_kw - wall_kw - self.size * lost_kw) / (6 * self.size)
            self.slab_c += (heating * _WATER_KW_K * drop_k - floor_kw) / (18 * self.size)
            self.wall_c += (wall_kw / self.size - 0.04 * (self.wall_c - outdoor_c)) / 48
        self.hall_c += 0.05 * (0.9 * self.room_c + 0.1 * outdoor_c - self.hall_c)
        self.hall_c += self._random.gauss(0, 0.03)
        self.step += 1
        self._means = {
            "heating": heating,
            "inlet_c": 45.0,
            "outlet_c": 45 - drop_k if heating else 45.0,
            "outdoor_c": outdoor_c,
            "solar_w": solar_w,
            "presence": presence,
        }

    def ask(self, controller, measured=None, forecast=None):
        """The controller's decision now, on the true values unless others are given."""
        measured = self.measured() if measured is None else measured
        forecast = Forecast.of(self.forecast() if forecast is None else forecast)
        now = Measurement(self.time, {ZONE.name: measured})
        return controller.step(now, {ZONE.name: forecast})[ZONE.name]

    def live(self, controller, steps):
        """The decisions of so many steps in closed loop."""
        decisions = []
        for _ in range(steps):
            decisions.append(self.ask(controller))
            self.advance(decisions[-1].heating)
        return decisions

    def request(self):
        zone = {"measured": self.measured(), "forecast": self.forecast()}
        return {"time": self.time.isoformat(), "zones": {ZONE.name: zone}}


@functools.cache
def source_model():
    """A month of a smaller house under a thermostat, as its model file gives it."""
    house, on, rows, drops_k = SlabHouse(size=0.7, seed=1), False, [], []
    for _ in range(30 * DAY):
        now = house.measured()
        on = house.room_c < (21.5 if on else 20.5)
        house.advance(float(on))
        row = house.measured() | {"room_c": now["room_c"], "hall_c": now["hall_c"]}
        rows.append([row[name] for name in ZONE.columns])
        drops_k.append(45 - row["outlet_c"])
    small = SourceHouse.of("small", ZONE.inputs, np.array(rows), np.array(drops_k), 3)
    return from_data(ModelData.model_validate(to_data(SourceModel((small,), 30))), "model.json")


def controller(**settings):
    return Mpc([ZONE], ControllerSettings.model_validate(settings), {ZONE.name: source_model()})
