"""Four equal rooms with exact models, under each kind of valve and thermostat."""

import itertools
from datetime import datetime, timedelta

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.mpc import Mpc
from gotl.control.terms.own import OwnTerm
from gotl.control.types import Forecast, Measurement
from gotl.core.actuators import SETPOINT
from gotl.core.signals import HEATING, OUTDOOR, Zone
from gotl.learning.linear import LinearModel
from gotl.learning.predictors.paper import Static

FULL_KW, LOSS, RISE_K = 4.0, 0.01, 0.6  # at 21 °C and 0 °C outside, a room needs 1.4 kW
KINDS = {
    "on/off": {},
    "on/off by enumeration": {"solver": "enumerate"},
    "on/off for two steps": {"min_on_steps": 2},
    "on/off for a day in a band": {"track": "band", "horizon": 30},
    "modulating": {"heating": "modulating"},
    "modulating from a half": {"heating": "modulating", "min_output": 0.5},
    "thermostats": {},
    "valves and thermostats": {},
}
START = datetime(2027, 1, 30)


class ColdRooms:
    def __init__(self, kind, mpc=None, terms=(), start_c=19.5, **settings):
        held = {"thermostats": "abcd", "valves and thermostats": "cd"}.get(kind, "")
        inputs = (HEATING, OUTDOOR)
        self.zones = [
            Zone(name, inputs, actuators=(SETPOINT,), full_heat_kw=FULL_KW)
            if name in held
            else Zone(name, inputs)
            for name in "abcd"
        ]
        mpc = KINDS[kind] | {"kappa": 30, "gamma_kw_s_m3": 0} | (mpc or {})
        # Until they have measured, the models of on/off and of modulating heat assume 10 and 20 K.
        self.settings = ControllerSettings.model_validate({"mpc": mpc, **settings})
        mpc["beta_kw_k"] = FULL_KW / (20 if self.settings.mpc.is_continuous else 10)
        self.settings = ControllerSettings.model_validate({"mpc": mpc, **settings})
        self._terms = [OwnTerm("own", costs) for costs in terms]
        self.mpc, self.time = self.controller(), START
        self.room_c, self.shares = start_c + 0.1 * np.arange(4), None

    def controller(self):
        model = LinearModel((HEATING, OUTDOOR), 1, np.array([1 - LOSS, RISE_K, LOSS, 0]))
        return Mpc(self.zones, self.settings, {}, lambda zone: Static(model), terms=self._terms)

    def step(self, carbon=None, meters=None):
        """Returns the decisions. `carbon` gives the g/kWh at an hour of the day."""
        rows = self.settings.mpc.horizon + 1
        ahead = {"outdoor_c": np.zeros(rows), "price": np.full(rows, 0.1)}
        if carbon:
            hours = (self.time.hour + self.time.minute / 60 + np.arange(rows) / 2) % 24
            ahead["carbon_g_kwh"] = carbon(hours)
        measured = {
            zone.name: {"room_c": c} for zone, c in zip(self.zones, self.room_c, strict=True)
        }
        for values, share in zip(
            measured.values(), () if self.shares is None else self.shares, strict=False
        ):
            values |= {"heating": share, "outdoor_c": 0.0, "heat_kw": FULL_KW * share}
        forecasts = dict.fromkeys(measured, Forecast.of(ahead))
        decisions = self.mpc.step(Measurement(self.time, measured, meters or {}), forecasts)
        free_c = (1 - LOSS) * self.room_c
        self.shares = np.array(
            list(itertools.starmap(_share, zip(decisions.values(), free_c, strict=True)))
        )
        self.room_c, self.time = free_c + RISE_K * self.shares, self.time + timedelta(minutes=30)
        return decisions

    def live(self, days, carbon=None):
        """The house's heat in kW, and each room's temperature, in each step."""
        heat_kw, room_c = [], []
        for _ in range(round(48 * days)):
            assert {one.decided_by for one in self.step(carbon).values()} == {"mpc"}
            heat_kw.append(FULL_KW * self.shares.sum())
            room_c.append(self.room_c)
        return np.array(heat_kw), np.array(room_c)


def _share(decision, free_c):
    """A thermostat gives what reaches its set point."""
    if SETPOINT.name not in decision.commands:
        return decision.heating
    return float(np.clip((decision.commands[SETPOINT.name] - free_c) / RISE_K, 0, 1))
