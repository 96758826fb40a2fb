"""Random homes of one to three rooms on one heat pump, and the faults of real instruments.

The controller has the settings of the Home Assistant integration, and is told nothing of the
walls between the rooms, the emitters or the heat pump.
"""

import math
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.mpc import Mpc
from gotl.control.types import Forecast, Measurement
from gotl.core.signals import HEATING, IRRADIANCE, OUTDOOR, Zone
from gotl.learning.transfer.fleet import fleet_model

START, DAY, STEP_H = datetime(2026, 1, 5, tzinfo=UTC), 48, 0.5
SETPOINT_C, LOW_C, PRICE = 21.0, 20.5, 0.3
SUPPLY_C, TANK_C = (25.0, 45.0), 55.0
_SUBSTEPS, _WATER_KJ_KG_K = 10, 4.18


@dataclass
class Fault:
    """What is wrong in one step. A room's fault is that of the first room."""

    water: float = 1.0  # the share of its flow that the room gets, whatever its valve reports
    source_off: bool = False
    tank: float = 0.0  # the share of the step in which the heat pump makes hot water
    room_step_k: float = 0.1
    room_delta_k: float = 0.0  # the thermometers report once they have moved so far
    thermometer: str = "sound"  # or "missing", or "frozen"
    meter_step_kwh: float = 0.001
    meter_every: int = 1  # steps between the counters' reports
    meters_frozen: bool = False


@dataclass
class Log:
    """A row for each step."""

    room_c: list = field(default_factory=list)
    supply_c: list = field(default_factory=list)
    kwh: list = field(default_factory=list)  # for the rooms, without the tank
    decisions: list = field(default_factory=list)

    def days(self, first, last=None):
        part = slice(round(first * DAY), last and round(last * DAY))
        arrays = (np.array(column[part]) for column in (self.room_c, self.supply_c, self.kwh))
        return Log(*arrays, self.decisions[part])

    @property
    def faults(self):
        """The first room's, in each step."""
        return [decisions["0"].faults for decisions in self.decisions]

    @property
    def cold_k2(self):
        return float((np.maximum(LOW_C - np.array(self.room_c), 0) ** 2).mean())


class Home:
    """Each room is air, walls and a floor or radiators. Heat is in kW, and stores in kWh/K."""

    def __init__(self, seed, meters=None, size=1.0):
        """`meters` are names of the house's. `size` scales the first room's emitter."""
        draw = np.random.default_rng(seed)
        count, self.has_floors = 1 + seed % 3, bool(seed // 3 % 2)

        def about(value, spread=0.2):
            return value * np.exp(draw.normal(0, spread, count))

        self.loss = about(draw.uniform(0.04, 0.12))
        self.air, self.walls = self.loss * about(7), self.loss * about(draw.uniform(20, 70))
        self.to_walls, self.to_rooms = self.loss * about(5), self.loss.mean() * draw.uniform(0, 0.8)
        full_kw = self.loss * about(draw.uniform(30, 48), 0.1)  # at 45 °C
        self.stated_kw = full_kw * about(1.0)
        full_kw[0] *= size
        self.to_air = full_kw / (10 if self.has_floors else 18)
        self.emitter = self.to_air * about(4 if self.has_floors else 0.4)
        self.to_emitter = full_kw / (14 if self.has_floors else 6)
        self.pulsed = bool(draw.integers(2))  # a switch runs for its share of the step
        self.windows, self.carnot = self.loss * about(0.03, 0.5), draw.uniform(0.38, 0.5)
        self.mean_c, self.phase = draw.uniform(-2, 7), draw.uniform(0, 2 * math.pi)
        choices = [("heat_kw", "electricity_kw"), ("electricity_kw",), ()]
        self.meters = choices[draw.integers(3)] if meters is None else meters
        self.room_c, self.walls_c = np.full(count, 20.8), np.full(count, 20.8)
        self.emitter_c = self.room_c + self.loss * (17 - self.mean_c) / self.to_air
        self.names, self._draw = [str(i) for i in range(count)], draw
        self._gains_k, self._shown_c = np.zeros(count), self.room_c.copy()
        self._counted_kwh = dict.fromkeys(("heat_kw", "electricity_kw"), 0.0)
        self._shown_kwh = dict(self._counted_kwh)
        self.step, self.log, self.means, self.house = 0, Log(), [{}] * count, {}

    def weather(self, ahead=0):
        day = 2 * math.pi * (self.step + ahead) / DAY
        outdoor_c = self.mean_c - 3 * math.cos(day - 0.8) + 3 * math.sin(day / 5.3 + self.phase)
        clear = 0.6 + 0.4 * math.sin(day / 2.7 + self.phase)
        return outdoor_c, max(0.0, -500 * math.cos(day) - 200) * clear

    def settings(self):
        mpc = {"horizon": DAY, "replan_steps": 1, "track": "band", "band_margin": True}
        mpc |= {"heating": "modulating", "min_output": 1 / 6, "gamma_kw_s_m3": 0}
        mpc |= {"supply": "planned", "supply_min_c": SUPPLY_C[0], "supply_max_c": SUPPLY_C[1]}
        return {
            "predictor": "bayes",
            "mpc": mpc | {"kappa": 16 * PRICE * self.stated_kw.mean() / 3.5},
            "comfort": {"below_k": SETPOINT_C - LOW_C, "above_k": 2.25},
            "guard": {"minimum_c": 12},
            "heat_pump": {"supply_c": SUPPLY_C[1]},
        }

    def controller(self, **mpc):
        settings = self.settings()
        settings["mpc"] |= mpc
        zones = [
            Zone(name, (HEATING, OUTDOOR, IRRADIANCE), kw / (20 * _WATER_KJ_KG_K))
            for name, kw in zip(self.names, self.stated_kw.tolist(), strict=True)
        ]
        sources = dict.fromkeys(self.names, fleet_model(30))
        return Mpc(zones, ControllerSettings.model_validate(settings), sources)

    @property
    def time(self):
        return START + timedelta(hours=STEP_H * self.step)

    def measured(self, fault):
        """By room."""
        true_c = self.room_c + self._draw.normal(0, 0.01, len(self.names))
        moved = np.abs(true_c - self._shown_c) >= fault.room_delta_k
        moved[0] &= fault.thermometer != "frozen"
        rounded_c = fault.room_step_k * np.round(true_c / fault.room_step_k)
        self._shown_c = np.where(moved, rounded_c, self._shown_c)
        shown_c = self._shown_c.round(4).tolist()
        if fault.thermometer == "missing":
            shown_c[0] = None
        return {
            name: {"room_c": room_c} | means
            for name, room_c, means in zip(self.names, shown_c, self.means, strict=True)
        }

    def forecast(self):
        outdoor_c, sun = zip(*map(self.weather, range(DAY + 1)), strict=True)
        return {"outdoor_c": outdoor_c, "solar_w_m2": sun, "price": [PRICE] * (DAY + 1)}

    def ask(self, mpc, fault):
        now = Measurement(self.time, self.measured(fault), self.house)
        return mpc.step(now, dict.fromkeys(self.names, Forecast.of(self.forecast())))

    def advance(self, valves, supply_c, fault):
        valves, (outdoor_c, sun) = np.array(valves, dtype=float), self.weather()
        self.log.room_c.append(self.room_c)
        self._gains_k = 0.9 * self._gains_k + self._draw.normal(0, 0.4, len(valves))
        free_kw = self.loss * (2.5 + self._gains_k) + self.windows * sun
        flows = valves * np.append(fault.water, np.ones(len(valves) - 1)) * (not fault.source_off)
        if not self.pulsed:  # at a small flow, the water cools further
            flows = flows * np.expm1(-1 / np.maximum(flows, 1e-9)) / math.expm1(-1)
        heat_kw, hours = 0.0, STEP_H / _SUBSTEPS
        for _ in range(_SUBSTEPS):
            water_kw = flows * self.to_emitter * np.maximum(supply_c - self.emitter_c, 0)
            water_kw *= 1 - fault.tank
            emitted_kw = self.to_air * (self.emitter_c - self.room_c)
            stored_kw = self.to_walls * (self.room_c - self.walls_c)
            lost_kw = self.loss * (self.room_c - outdoor_c)
            lost_kw += self.to_rooms * (self.room_c - self.room_c.mean())
            self.emitter_c = self.emitter_c + hours * (water_kw - emitted_kw) / self.emitter
            self.walls_c = self.walls_c + hours * stored_kw / self.walls
            net_kw = emitted_kw + free_kw - stored_kw - lost_kw
            self.room_c = self.room_c + hours * net_kw / self.air
            heat_kw += water_kw.sum() / _SUBSTEPS
        rooms_kw, tank_kw = heat_kw / self._cop(supply_c), 4.0 * fault.tank
        self._count("heat_kw", heat_kw + tank_kw, fault)
        self._count("electricity_kw", rooms_kw + tank_kw / self._cop(TANK_C) + 0.01, fault)
        inlet_c = supply_c + fault.tank * (TANK_C - supply_c)
        shared = {"inlet_c": inlet_c, "outdoor_c": outdoor_c, "solar_w_m2": sun}
        self.means = [shared | {"heating": valve} for valve in valves.tolist()]
        self.log.supply_c.append(supply_c)
        self.log.kwh.append(rooms_kw * STEP_H)
        self.step += 1

    def _cop(self, supply_c):
        return min(self.carnot * (supply_c + 273.15) / (supply_c - self.weather()[0]), 7)

    def _count(self, name, kw, fault):
        self._counted_kwh[name] += kw * STEP_H * (not fault.meters_frozen)
        before_kwh = self._shown_kwh[name]
        if not self.step % fault.meter_every:
            counted_kwh = self._counted_kwh[name] // fault.meter_step_kwh * fault.meter_step_kwh
            self._shown_kwh[name] = max(counted_kwh, before_kwh)
        if name in self.meters:
            self.house = self.house | {name: round(self._shown_kwh[name] - before_kwh, 4) / STEP_H}

    def live(self, mpc, days, faults=lambda day: Fault()):
        """Runs in closed loop. `faults(day)` says what is wrong at that time."""
        for _ in range(round(days * DAY)):
            fault = faults(self.step / DAY)
            self.log.decisions.append(decisions := self.ask(mpc, fault))
            supply_c = round(decisions["0"].commands.get("supply_c", SUPPLY_C[1]))
            self.advance([decision.heating for decision in decisions.values()], supply_c, fault)
        return self.log

    def under_curve(self, days, slope, setpoint_c, faults=lambda day: Fault()):
        """Room thermostats on a heating curve. They have sound thermometers of their own."""
        on, outdoor_c = np.ones(len(self.names), dtype=bool), self.mean_c
        for _ in range(round(days * DAY)):
            self.measured(Fault())  # so that it draws the same gains as under the controller
            on = self.room_c < setpoint_c + np.where(on, 0.15, -0.15)
            outdoor_c += (self.weather()[0] - outdoor_c) / 12
            supply_c = np.clip(setpoint_c + slope * (setpoint_c - outdoor_c), *SUPPLY_C)
            self.advance(on, supply_c, faults(self.step / DAY))
        return self.log


def during(first, last, **wrong):
    return lambda day: Fault(**wrong) if first <= day < last else Fault()


def always(**wrong):
    return lambda day: Fault(**wrong)


def twice_a_day(from_h, hours, name):
    """The fault holds for the share of each step that lies in those hours."""

    def fault(day):
        start_h = round(24 * day % 12, 6)
        overlap_h = min(start_h + STEP_H, from_h + hours) - max(start_h, from_h)
        return Fault(**{name: max(overlap_h, 0) / STEP_H})

    return fault


# Faults that end do so by the start of day 5.
FAULTS = {
    "no fault": always(),
    "dry radiator": during(3, 5, water=0),
    "dry from the start": during(0, 2, water=0),
    "heat pump out": during(4, 5, source_off=True),
    "blocked twice a day": twice_a_day(6, 2, "source_off"),
    "hot water": twice_a_day(5, 1, "tank"),
    "hot water across steps": twice_a_day(5.2, 1, "tank"),
    "thermometer missing": during(3, math.inf, thermometer="missing"),
    "thermometer frozen": during(3, math.inf, thermometer="frozen"),
    "thermometer in 0.5 K": always(room_step_k=0.5),
    "thermometer in 1 K": always(room_step_k=1.0),
    "thermometer on change": always(room_delta_k=0.3),
    "meters in whole kWh": always(meter_step_kwh=1.0),
    "meters every two hours": always(meter_every=4),
    "meters frozen": during(3, math.inf, meters_frozen=True),
}
SCORED_DAYS = (7, 12)


def lived(seed, fault, meters=None, days=SCORED_DAYS[1]):
    """The log and the controller of a home under one of the `FAULTS`."""
    home = Home(seed, meters)
    mpc = home.controller()
    return home.live(mpc, days, FAULTS[fault]), mpc


def curve_runs(seed, fault):
    """`(comfort error, kWh)` in the scored days, for thermostats on a grid of heating curves."""
    runs = []
    for setpoint_c in (20.6, 20.8, 21.1, 21.5):
        for slope in np.arange(0.25, 1.5, 0.05):
            log = Home(seed).under_curve(SCORED_DAYS[1], slope, setpoint_c, FAULTS[fault])
            scored = log.days(*SCORED_DAYS)
            runs.append((scored.cold_k2, scored.kwh.sum()))
            if len(runs) > 1 and 0 <= runs[-2][0] - runs[-1][0] < 2e-4:
                break  # a steeper curve is only dearer
    return runs


def silent_cold_h(log):
    """The longest time for which a room was 2 K below its band without any fault."""
    longest, hours = 0.0, 0.0
    for room_c, decisions in zip(log.room_c, log.decisions, strict=True):
        silent = (np.array(room_c) < LOW_C - 2) & [not one.faults for one in decisions.values()]
        hours = (hours + STEP_H) * silent
        longest = max(longest, hours.max())
    return longest
