"""FMUs of a small room, made by other tools: PythonFMU for FMI 2.0, and PythonFMU3 for 3.0."""

import atexit
import functools
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import pytest

from gotl.config.houses import load_house

# One heat capacity behind one resistance. Each step is exact for constant weather, so tests can
# compare with the closed form. It is text because the tools pack a script.
CAPACITY_J_K, LOSS_W_K, FULL_W = 8e6, 120.0, 5000.0
CARNOT_SHARE = 0.35  # of its heat pump; not the one that gotl starts from
_SCRIPT = """
import math
import zlib
import {tool} as tool
from {tool}.enums import Fmi{version}Status


class Room{version}(tool.Fmi{version}Slave):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        causality, variability = tool.Fmi{version}Causality, tool.Fmi{version}Variability
        self.valve, self.switch, self.stage = 0.0, False, 0
        self.swing, self.sun_peak, self.data_end, self.longest_run = 4.0, 1200.0, 1e12, 1e12
        self.blinds = self.diverge = self.forgetful = self.radiator = False
        self.supply, self.electricity = 318.15, 0.0
        self.needs_flow = self.chatty = False
        self.pump, self.override = 0.5, True
        self.room, self.time, self.now = 293.15, 0.0, 0.0
        self.heat = self.flow = 0.0
        self.inlet = self.outlet = 318.15

        def add(kind, name, causality, **more):
            variable = getattr(tool, kind)(name, causality=causality, **more)
            self.register_variable(variable, nested=False)

        def output(name, getter, unit=None, kind="{real}"):
            more = {{"unit": unit}} if unit and {version} == 3 else {{}}
            if kind != "{real}":
                more["variability"] = variability.discrete
            add(kind, name, causality.output, getter=getter, **more)

        if {version} == 3:
            add("{real}", "time", causality.independent, variability=variability.continuous)
        add("{real}", "valve", causality.input)
        add("Boolean", "switch", causality.input, variability=variability.discrete)
        add("{integer}", "stage", causality.input, variability=variability.discrete)
        add("{real}", "supply", causality.input)
        add("{real}", "pump", causality.input)
        add("Boolean", "override", causality.input, variability=variability.discrete)
        flags = ("blinds", "diverge", "forgetful", "radiator", "needs_flow", "chatty")
        for name in ("swing", "sun_peak", "data_end", "longest_run", *flags):
            kind = "Boolean" if name in flags else "{real}"
            add(kind, name, causality.parameter, variability=variability.fixed)
        output("zone.T", lambda: self.room, "K")
        output("weather.T", self.outdoor, "K")
        output("sun.Q", self.sun, "W")
        output("floor.Q", lambda: self.heat, "W")
        output("floor.m_flow", lambda: self.flow, "kg/s")
        output("floor.T_in", lambda: self.inlet, "K")
        output("floor.T_out", lambda: self.outlet, "K")
        output("pump.P", lambda: self.electricity, "W")
        output("clock", lambda: self.now, "s")
        output("name_checksum", lambda: float(zlib.crc32(self.instance_name.encode())))
        output("people", lambda: 3 * int(self.now % 86400 >= 17 * 3600), kind="{integer}")

    def setup_experiment(self, start_time, stop_time=None, tolerance=None):
        self.now = start_time
        if stop_time is not None and stop_time - start_time > self.longest_run:
            raise ValueError("the stop time lies beyond the weather")

    def enter_initialization_mode(self):
        if self.forgetful:
            self.stage, self.swing = 0, 4.0

    def exit_initialization_mode(self):
        if self.needs_flow and not self.pump:
            raise ValueError("division by a flow of zero")

    def outdoor(self):
        return 275.15 - self.swing * math.cos(2 * math.pi * self.now / 86400)

    def sun(self):
        shaded = self.blinds and self.room > 294.15
        height = -math.cos(2 * math.pi * self.now / 86400)
        return self.sun_peak * max(height, 0.0) * (0.2 if shaded else 1.0)

    def do_step(self, current_time, step_size):
        if self.chatty:
            self.log(f"slow to converge at {{current_time:.0f}}", Fmi{version}Status.warning)
        if current_time + step_size > self.data_end:
            return False
        share = self.valve + self.switch + self.stage / 3 + self.needs_flow * self.pump
        if not self.override:  # its own thermostat
            share = float(self.room < 296.15)
        self.heat, self.flow = {full_w} * share, 0.1 * share
        self.inlet = self.supply
        if self.radiator:  # the water loses 60% of its excess over the room
            self.heat = 4180 * self.flow * 0.6 * max(self.inlet - self.room, 0.0)
        self.electricity = self.heat * (self.inlet - self.outdoor()) / ({carnot_share} * self.inlet)
        self.outlet = self.inlet - (self.heat / (4180 * self.flow) if share else 0.0)
        self.now = current_time + step_size / 2
        settled = self.outdoor() + (self.heat + self.sun()) / {loss_w_k}
        self.room += (settled - self.room) * -math.expm1(-step_size * {loss_w_k} / {capacity_j_k})
        self.room += math.nan if self.diverge else 0.0
        self.now = current_time + step_size
        return True
"""
SIGNALS = {
    "room": {"name": "zone.T", "unit": "K"},
    "heating": {"name": "valve", "values": [0, 1]},
    "heat": {"name": "floor.Q", "unit": "W"},
    "outdoor": {"name": "weather.T", "unit": "K"},
    "solar": {"name": "sun.Q", "unit": "W"},
}


def room_fmu(version=2):
    return _built(version)


@functools.cache
def _built(version):
    tool = "pythonfmu" if version == 2 else "pythonfmu3"
    pytest.importorskip(tool)
    folder = Path(tempfile.mkdtemp(prefix="gotl-test-fmu-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    script = folder / f"room{version}.py"
    real, integer = ("Real", "Integer") if version == 2 else ("Float64", "Int32")
    script.write_text(
        _SCRIPT.format(
            tool=tool,
            version=version,
            real=real,
            integer=integer,
            full_w=FULL_W,
            carnot_share=CARNOT_SHARE,
            loss_w_k=LOSS_W_K,
            capacity_j_k=CAPACITY_J_K,
        )
    )
    command = [sys.executable, "-m", tool, "build", "-f", script, "-d", folder]
    subprocess.run([*command, "--no-external-tool"], check=True)
    return folder / f"Room{version}.fmu"


def room_house(version=2, signals=None, **keys):
    """A signal that is None is left out."""
    signals = {key: signal for key, signal in (SIGNALS | (signals or {})).items() if signal}
    return load_house({"fmu": keys.get("fmu") or room_fmu(version), "signals": signals} | keys)


def repacked(source, target, change):
    """A copy of an archive. `change` gets and returns a dict of its files."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name, content in change({name: old.read(name) for name in old.namelist()}).items():
            new.writestr(name, content)
    return target
