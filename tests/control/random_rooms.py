"""Random rooms, from a light one with an oversized heater to a heavy floor, and sensor faults."""

import math
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import numpy as np
from scipy.linalg import expm

from gotl.config.controller import ControllerSettings
from gotl.control.mpc import Mpc
from gotl.control.types import Forecast, Measurement
from gotl.core.signals import HEATING, OUTDOOR, Zone
from gotl.learning.transfer.fleet import fleet_model

ZONE = Zone("room", (HEATING, OUTDOOR))  # as in a house that is set up with `{}`
START = datetime(2026, 1, 5, tzinfo=UTC)
CEILING_C, FROST_C = 26.0, 5.0


@dataclass
class Room:
    """Air, an emitter and walls. Conductances are in units of the room's loss to the outdoors."""

    air_h: float = 8.0
    walls_h: float = 40.0
    emitter_h: float = 0.3  # the emitter's own time constant
    coupling: float = 5.0  # of the air to the walls
    full_k: float = 40.0  # what full heating would hold the room above the outdoors
    mean_outdoor_c: float = 2.0
    step_minutes: int = 30
    room_c: float = 20.0
    step: int = 0

    def __post_init__(self):
        self.walls_c, self.emitted_k, self.heating = self.room_c, 0.0, None
        self._transitions = {airing: self._transition(airing) for airing in (False, True)}

    @classmethod
    def random(cls, seed):
        draw = np.random.default_rng(seed)
        weight = draw.uniform()  # 0 is light, 1 is heavy

        def between(light, heavy):
            return light * (heavy / light) ** weight * math.exp(draw.normal(0, 0.25))

        return cls(
            air_h=between(4, 14),
            walls_h=between(6, 90),
            emitter_h=between(0.05, 4),
            coupling=between(2, 8),
            full_k=max(between(70, 40), 34),
            mean_outdoor_c=draw.uniform(-6, 10),
            step_minutes=(15, 30, 60)[seed % 3],
            room_c=draw.uniform(17, 22),
        )

    def _transition(self, airing):
        loss, c = 1.0 + 6 * airing, self.coupling
        rates = np.zeros((5, 5))  # air, walls, emitted heat; outdoor, heating
        rates[0] = np.array([-loss - c, c, 1, loss, 0]) / self.air_h
        rates[1] = np.array([c, -c, 0, 0, 0]) / self.walls_h
        rates[2] = np.array([0, 0, -1, 0, self.full_k]) / self.emitter_h
        return expm(rates * self.step_minutes / 60)[:3]

    @property
    def hours(self):
        return self.step * self.step_minutes / 60

    def outdoor_c(self, ahead=0):
        day = 2 * math.pi * (self.step + ahead) * self.step_minutes / 1440
        return self.mean_outdoor_c - 3 * math.cos(day - 0.8) + 2 * math.sin(day / 3.3)

    def measured(self):
        return {"room_c": self.room_c, "heating": self.heating, "outdoor_c": self.outdoor_c(-1)}

    def advance(self, heating, airing=False):
        now = [self.room_c, self.walls_c, self.emitted_k, self.outdoor_c(), heating]
        self.room_c, self.walls_c, self.emitted_k = (self._transitions[airing] @ now).tolist()
        self.heating, self.step = heating, self.step + 1

    def controller(self, **settings):
        settings = ControllerSettings.model_validate(settings | {"step_minutes": self.step_minutes})
        return Mpc([ZONE], settings, {"room": fleet_model(self.step_minutes)})

    def ask(self, mpc, measured=None, forecast=None):
        """A decision now. `measured` and `forecast` replace some of the true values."""
        rows = mpc.settings.mpc.horizon + 1
        ahead = {"outdoor_c": [self.outdoor_c(k) for k in range(rows)]}
        for name, value in (forecast or {}).items():
            ahead[name] = value if isinstance(value, list) else [value] * rows
        time = START + timedelta(hours=self.hours)
        now = Measurement(time, {"room": self.measured() | (measured or {})})
        return mpc.step(now, {"room": Forecast.of(ahead)})["room"]

    def live(self, mpc, hours, fault=None):
        """Runs in closed loop. `fault(room)` gives changes to the measurement and the forecast."""
        life = Life()
        for _ in range(round(60 * hours / self.step_minutes)):
            measured, forecast = fault(self) if fault else ({}, {})
            life.decisions.append(self.ask(mpc, measured, forecast))
            life.room_c.append(self.room_c)
            life.truthful.append(measured.get("room_c", self.room_c) == self.room_c)
            self.advance(life.decisions[-1].heating, bool(measured.get("window_open")))
        return life

    def under_thermostat(self, hours):
        room_c, on = [], False
        for _ in range(round(60 * hours / self.step_minutes)):
            on = self.room_c <= 21.5 if on else self.room_c < 20.5
            room_c.append(self.room_c)
            self.advance(float(on))
        return room_c


@dataclass
class Life:
    """Each step's decision, the true temperature at its start, and whether that was reported."""

    decisions: list = field(default_factory=list)
    room_c: list = field(default_factory=list)
    truthful: list = field(default_factory=list)

    @property
    def heating(self):
        return [decision.heating for decision in self.decisions]

    @property
    def faults(self):
        return {fault for decision in self.decisions for fault in decision.faults}


FAULTS = {
    "paid to heat an empty room": lambda room: ({}, {"presence": 0, "price": -0.001}),
    "paid well to heat": lambda room: ({}, {"price": -1000}),
    "prices per MWh": lambda room: ({}, {"price": 120}),
    "a set point of 5 °C": lambda room: ({}, {"setpoint_c": 5, "presence": 0}),
    "an open window": lambda room: ({"window_open": 1}, {}),
    "airings": lambda room: ({"window_open": float(room.hours % 4 < 0.5)}, {}),
    "no room reading": lambda room: ({"room_c": None}, {}),
    "a reading of 0.0": lambda room: ({"room_c": 0.0}, {}),
    "a stuck reading": lambda room: ({"room_c": 19.0}, {}),
    "Fahrenheit": lambda room: ({"room_c": 32 + 1.8 * room.room_c}, {}),
    "spikes": lambda room: ({"room_c": room.room_c + (room.step % 7 == 0) * 8}, {}),
    "a coarse sensor": lambda room: ({"room_c": float(round(room.room_c))}, {}),
    "no other readings": lambda room: ({"heating": None, "outdoor_c": None}, {"outdoor_c": []}),
}


def excess_k(seed, predictor, days=5):
    """How far the MPC peaks above a thermostat's peak, and dips below its dip, from day 3 on."""
    room, twin = Room.random(seed), Room.random(seed)
    mpc = room.controller(predictor=predictor)
    room.live(mpc, 48)
    twin.under_thermostat(48)
    ours, theirs = room.live(mpc, 24 * (days - 2)).room_c, twin.under_thermostat(24 * (days - 2))
    return max(ours) - max(theirs), min(theirs) - min(ours)


def breaches(seed, predictor, spells=3):
    """Steps heated above the ceiling or not heated below frost, under faults drawn at random."""
    room, draw, found = Room.random(seed), np.random.default_rng([seed, 1]), []
    mpc = room.controller(predictor=predictor)
    for name in draw.choice(list(FAULTS), spells):
        for life in (
            room.live(mpc, draw.integers(0, 12)),
            room.live(mpc, draw.integers(1, 40), FAULTS[name]),
        ):
            for room_c, truthful, on in zip(life.room_c, life.truthful, life.heating, strict=True):
                if truthful and (room_c > CEILING_C if on else room_c < FROST_C):
                    found.append((str(name), room_c, on))
    return found
