"""The exported FMU, as another tool meets it."""

import ctypes
import json
import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy import fmi2
from fmpy.fmi1 import FMICallException
from fmpy.logging import addLoggerProxy
from fmpy.validation import validate_fmu

from building.driving import DAYS, PLAN, follow, simulator
from gotl.building import engine
from gotl.building.export import export_fmu
from gotl.config.houses import load_house
from gotl.core.errors import InputError
from gotl.native import FMU_WRAPPER

DAY_S = 86400


@pytest.fixture(scope="module")
def fmu(tmp_path_factory):
    return export_fmu(load_house("small-family"), tmp_path_factory.mktemp("fmu") / "h.fmu", DAYS)


@pytest.fixture
def master(fmu, tmp_path):
    started = Master(fmu, tmp_path / "a földer with 100% blanks")
    yield started
    started.slave.freeInstance()


class Master:
    """FMPy's plain FMI 2.0 calls, with none of gotl's own runtime."""

    def __init__(self, fmu, folder):
        description = fmpy.read_model_description(fmu)
        self.references = {v.name: v.valueReference for v in description.modelVariables}
        self.folder, self.log = Path(fmpy.extract(fmu, folder)), []
        self.slave = fmi2.FMU2Slave(
            guid=description.guid,
            modelIdentifier=description.coSimulation.modelIdentifier,
            unzipDirectory=str(self.folder),
        )
        callbacks = fmi2.fmi2CallbackFunctions()
        callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(lambda *c: self.log.append(c[-1].decode()))
        addLoggerProxy(ctypes.byref(callbacks))
        self.slave.instantiate(callbacks=callbacks)

    def start(self, start_s=0, stop_s=None):
        self.slave.setupExperiment(startTime=start_s, stopTime=stop_s)
        self.slave.enterInitializationMode()
        self.slave.exitInitializationMode()

    def get(self, name):
        return self.slave.getReal([self.references[name]])[0]

    def run(self, start_s, stop_s, step_s, name="living.room_c"):
        """A variable after each step, from a fresh start."""
        self.slave.reset()
        self.start(start_s, stop_s)
        values = {}
        for now_s in range(start_s, stop_s, step_s):
            self.slave.doStep(now_s, step_s)
            values[now_s + step_s] = self.get(name)
        return values


def test_it_passes_fmpys_validation(fmu):
    assert validate_fmu(str(fmu)) == []


def test_every_variable_has_a_description_and_every_number_a_unit(fmu):
    description = fmpy.read_model_description(fmu)
    assert (description.fmiVersion, description.modelExchange) == ("2.0", None)
    assert all(
        v.description and (v.unit or v.type == "Boolean") for v in description.modelVariables
    )
    assert all(unit.baseUnit for unit in description.unitDefinitions)
    assert {v.name for v in description.modelVariables if v.causality == "input"} == {
        f"{zone}.{name}"
        for zone in ("ground", "living", "top")
        for name in ("flow_command_kg_s", "override")
    } | {"supply_command_c", "supply_override", "source_blocked"}


def test_the_same_house_gives_the_same_bytes(fmu, tmp_path, monkeypatch):
    monkeypatch.setenv("GOTL_CACHE", str(tmp_path / "cache"))
    again = export_fmu(load_house("small-family"), tmp_path / "h.fmu", DAYS)
    assert again.read_bytes() == fmu.read_bytes()


def test_a_place_that_cannot_be_written_is_named(fmu):
    with pytest.raises(InputError, match=r"h\.fmu/inner\.fmu: cannot be written"):
        export_fmu(load_house("small-family"), fmu / "inner.fmu", DAYS)


def test_fmpys_own_simulation_gives_what_the_loop_gets(fmu):
    result = fmpy.simulate_fmu(
        str(fmu),
        stop_time=DAY_S,
        output_interval=1800,
        start_values={"living.override": True, "living.flow_command_kg_s": 0.0787},
    )
    assert result["living.room_c"][1:].tolist() == follow(simulator(), [1] * 48).room_c.tolist()


def test_pyfmis_own_simulation_gives_what_fmpy_gives(fmu, tmp_path, monkeypatch):
    pyfmi = pytest.importorskip("pyfmi")
    monkeypatch.chdir(tmp_path)
    model = pyfmi.load_fmu(str(fmu))
    result = model.simulate(final_time=DAY_S, options={"ncp": 48, "result_handling": "memory"})
    other = fmpy.simulate_fmu(str(fmu), stop_time=DAY_S, output_interval=1800)
    for name in ("living.room_c", "top.heat_kw"):
        assert result[name].tolist() == other[name].tolist()


def test_start_and_stop_need_not_be_whole_days_and_land_on_the_right_time(master):
    start_s, stop_s = DAY_S + 5 * 900, DAY_S + 23 * 900
    for name in ("living.room_c", "outdoor_c"):
        late, whole = master.run(start_s, stop_s, 900, name), master.run(0, stop_s, 900, name)
        assert late == {time_s: whole[time_s] for time_s in late}


def test_any_multiple_of_the_zone_step_gives_the_same_house(master):
    fine = master.run(0, DAY_S, 900)
    for step_s in (2700, 4 * 3600, DAY_S):
        coarse = master.run(0, DAY_S, step_s)
        assert coarse == {time_s: fine[time_s] for time_s in coarse}


def test_heat_adds_up_to_the_same_whatever_the_step(master):
    fine, [whole] = (list(master.run(0, DAY_S, s, "top.heat_kw").values()) for s in (900, DAY_S))
    assert np.mean(fine) == pytest.approx(whole, rel=1e-12)
    assert whole > 0


def test_a_reset_forgets_the_run_and_its_inputs(master):
    first = master.run(0, 8 * 3600, 1800)
    master.slave.setBoolean([master.references["living.override"]], [True])
    master.slave.setReal([master.references["living.flow_command_kg_s"]], [0.05])
    master.slave.doStep(8 * 3600, 1800)
    assert master.get("living.flow_kg_s") == pytest.approx(0.05)
    assert master.run(0, 8 * 3600, 1800) == first


def test_a_zone_goes_back_to_its_own_thermostat(master):
    switch = [master.references["top.override"]]
    master.start()
    master.slave.setBoolean(switch, [True])
    master.slave.doStep(0, 2 * DAY_S)
    assert (master.get("top.flow_kg_s"), master.get("top.room_c") < 20.5) == (0, True)
    master.slave.setBoolean(switch, [False])
    master.slave.doStep(2 * DAY_S, 900)
    assert master.get("top.heating") == 1


def test_wrong_calls_are_refused_with_the_reason_and_the_run_goes_on(master):
    flow, room = (master.references[f"living.{n}"] for n in ("flow_command_kg_s", "room_c"))
    slave = master.slave

    def refused(message, call, *arguments):
        with pytest.raises(FMICallException):
            call(*arguments)
        return message in master.log[-1]

    assert refused("not allowed now", slave.doStep, 0, 900)
    assert refused("multiple of 900 s", slave.setupExperiment, None, 100)
    assert refused("Export a longer season", slave.setupExperiment, None, 0, 400 * DAY_S)
    master.start()
    assert refused("must be a multiple of 900 s", slave.doStep, 0, 1000)
    assert refused("cannot jump", slave.doStep, 900, 900)
    assert refused("Export a longer season", slave.doStep, 0, 400 * DAY_S)
    assert refused("is an output", slave.setReal, [room], [20])
    assert refused("from 0 to 0.0787", slave.setReal, [flow], [float("nan")])
    assert refused("No Real variable", slave.getReal, [10_000])
    assert refused("not supported", slave.getFMUstate)
    slave.doStep(0, 900)
    assert 19 < master.get("living.room_c") < 25


def test_energyplus_is_found_by_the_environment_first(master, monkeypatch):
    real = str(engine.library())
    wiring = master.folder / "resources" / "wiring.tsv"
    assert real in wiring.read_text()
    monkeypatch.setenv("GOTL_ENERGYPLUS", str(master.folder / "absent.so"))
    with pytest.raises(FMICallException):
        master.start()
    assert "absent.so" in master.log[-1]
    assert "Set GOTL_ENERGYPLUS" in master.log[-1]
    monkeypatch.setenv("GOTL_ENERGYPLUS", real)
    assert master.run(0, 900, 900)[900] > 19


def test_a_temporary_folder_that_cannot_be_made_is_an_error_and_no_crash(master, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(master.folder / "absent"))
    with pytest.raises(FMICallException):
        master.start()
    assert "Set TMPDIR" in master.log[-1]


def test_it_refuses_to_run_where_energyplus_takes_another_step_than_its_clock(master):
    path = master.folder / "resources" / "model.epJSON"
    hourly = {"PerformancePrecisionTradeoffs": {"fast": {"override_mode": "Mode01"}}}
    path.write_text(json.dumps(json.loads(path.read_text()) | hourly))
    with pytest.raises(FMICallException):
        master.start()
    assert "zone steps of 3600 s, but the FMU was made for 900 s" in master.log[-1]


def test_its_library_needs_nothing_newer_than_glibc_2_34():
    """With newer headers, functions that parse integers become symbols that 2.34 lacks."""
    strings = set(FMU_WRAPPER.read_bytes().split(b"\0"))
    versions = [int(found[1]) for s in strings if (found := re.match(rb"GLIBC_2\.(\d+)", s))]
    assert max(versions) <= 34
    renamed = rb"(__isoc\d\d_)?(v?[fs]?w?scanf|(str|wcs)to(u?ll?|[iu]max)|ato(i|ll?)|fmodf?)$"
    assert not [symbol for symbol in strings if re.match(renamed, symbol)]


_C_MASTER = """
#include <stdio.h>
void *fmi2Instantiate(const char *, int, const char *, const char *, void *, int, int);
int fmi2EnterInitializationMode(void *), fmi2ExitInitializationMode(void *);
int fmi2DoStep(void *, double, double, int), fmi2GetReal(void *, unsigned *, size_t, double *);
void fmi2FreeInstance(void *);

int main(int count, char **words) {
    void *fmu = fmi2Instantiate("house", 1, words[1], words[2], NULL, 0, 0);
    unsigned outdoor = 0;
    double value;
    int failed = fmi2EnterInitializationMode(fmu) || fmi2ExitInitializationMode(fmu) ||
                 fmi2DoStep(fmu, 0, 1800, 1) || fmi2GetReal(fmu, &outdoor, 1, &value);
    printf("%.17g", value);
    fmi2FreeInstance(fmu);
    return failed;
}
"""


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_a_master_with_no_python_in_it_can_run_it(fmu, tmp_path):
    with zipfile.ZipFile(fmu) as archive:
        archive.extractall(tmp_path)
    (tmp_path / "master.c").write_text(_C_MASTER)
    [binary] = tmp_path.glob("binaries/*/*.so")
    subprocess.run(["cc", "master.c", binary, "-o", "master"], cwd=tmp_path, check=True)
    guid, resources = fmpy.read_model_description(fmu).guid, (tmp_path / "resources").as_uri()
    shown = subprocess.check_output([tmp_path / "master", guid, resources], env={})
    assert float(shown) == follow(simulator(), PLAN[:1]).outdoor_c[0]
