"""The money that gotl saves with open loops, hot water and solar power: about 900 seasons."""

import argparse
import contextlib
import functools
from collections.abc import Mapping
from dataclasses import replace

import hourly_prices
from against_curve import FLAT, FOLDER, TIMED, Case, compare, curve_settings, options, tuned

from gotl.config.baselines import CurveSettings
from gotl.config.controller import TankSettings
from gotl.config.run import RunConfig
from gotl.control.baselines.tank_timer import TankTimer
from gotl.control.types import Controller, Decision, Forecast, Measurement
from gotl.core.signals import SURPLUS
from gotl.studies.closed_loop import ClosedLoop

HOURLY = {"prices": hourly_prices.tariff(FOLDER)}
SOLAR = {"target.pv_kw": 8, "prices.feed_in": 0.08}
# The season's sunniest fortnight has 3.9 °C and 3.3 kWh/m² a day. The sunniest before May has
# 6.9 °C and 4 kWh/m², and the house then needs hardly any heating.
MARCH = {"season.start": "03-18", "season.end": "03-31"}
APRIL = {"season.start": "03-24", "season.end": "04-06"}
# Where a tuning of `home` from `FLAT` has led.
NEAR = FLAT | {"offset_k": -0.25, "preheat_h": 3, "cold_c": 41, "mild_c": 29, "room_gain": 1}
NEAR |= {"timer_k": 0.5, "timer_supply_k": 4, "solar_k": 1.5}
NEAR |= {"tank_first_h": 5, "tank_first_c": 55, "tank_second_h": 12, "tank_second_c": 48}
HOME = Case("home", "home", start=NEAR, fixed={"curve.midday_h": 0})
DEVICES = replace(HOME, name="home-by-device")  # only its name is used
CASES = (
    Case("no-valves", "heat-pump", HOURLY | {"target.valves": False}, {"timer_supply_k": 4}),
    Case("reported-tank", "heat-pump", HOURLY | {"target.tank_l": 300}, TIMED),
    HOME,
    Case("sunny-march", "heat-pump", SOLAR | MARCH, FLAT),
    Case("sunny-april", "heat-pump", SOLAR | APRIL, FLAT),
)


class _WithoutSun:
    """Hides the solar power from `controller`. The bill still counts it."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> Mapping[str, Decision]:
        dark = {zone: Forecast(own.names, own.values.copy()) for zone, own in forecasts.items()}
        for forecast in dark.values():
            forecast[SURPLUS][:] = 0
        house = {**measurement.house, SURPLUS: 0.0}
        return self._controller.step(replace(measurement, house=house), dark)


class _InPart(ClosedLoop):
    """The MPC does not know of the sun. With a `timer`, it leaves the tank to that."""

    def __init__(self, config: RunConfig, timer: CurveSettings | None = None) -> None:
        super().__init__(config.model_copy(update={"tank": None}) if timer else config)
        self._timer, self._max_c = timer, (config.tank or TankSettings()).max_c

    def new_controller(self, via: str | None, stack: contextlib.ExitStack) -> Controller:
        mpc = _WithoutSun(super().new_controller(via, stack))
        return TankTimer(mpc, self._timer, self._max_c) if self._timer else mpc


def by_device(given: argparse.Namespace) -> None:
    """gotl takes over one device after another, against the same whole set-up of the installer."""
    points = tuned(HOME)
    timer = CurveSettings(**curve_settings(HOME, points["run"].iloc[len(points) // 2]))
    rooms = functools.partial(_InPart, timer=timer)
    compare(HOME, given, ": the rooms alone, with the tank on the installer's timer", rooms)
    compare(HOME, given, ": rooms and tank, without knowing of the sun", _InPart)


if __name__ == "__main__":
    cases, given = options([*CASES, DEVICES], __doc__)
    for case in cases:
        if case is not DEVICES:
            compare(case, given)
        elif given.seeds:
            by_device(given)
