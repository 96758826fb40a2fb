"""The shipped house as the season loop meets it."""

import contextlib
import functools
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

from building.driving import DAYS, PLAN, follow, heat, simulator
from building.energyplus_alone import daily_schedule, report
from gotl.building.export import export_plain
from gotl.building.radiant import UNIT
from gotl.config.houses import load_house
from gotl.core.errors import InputError, RunError


def test_the_commanded_flow_is_delivered_in_its_step_at_45_degrees():
    plan = np.array([*PLAN, 0.25, 0.5, *[0] * 60, 1, *[1] * 60])  # long rests, and a hot room
    table = follow(simulator(), plan)
    assert table.flow_kg_s.to_numpy() == pytest.approx(0.0787 * plan, abs=1e-12)
    assert table.inlet_c[plan > 0].to_numpy() == pytest.approx(45, abs=1e-6)
    water_kw = 4.18 * table.flow_kg_s * (table.inlet_c - table.outlet_c)
    assert table.heat_kw.to_numpy() == pytest.approx(water_kw, rel=2e-3)
    assert table.room_c.iloc[-1] > 26


@pytest.mark.parametrize("step", [0, 7])
def test_a_flow_first_shows_in_the_temperature_at_the_end_of_its_own_step(step):
    off, pulse = (follow(simulator(), [0] * step + [on, 0]).room_c for on in (0, 1))
    warmer_k = (pulse - off).to_numpy()
    assert not warmer_k[:step].any()
    assert 0.01 < warmer_k[step] < warmer_k[step + 1]


def schedule_the_floor(model, by):
    """`PLAN` sets the living floor's valve or availability, and its thermostat always calls.

    Not during warm-up, which the FMU spends under the zone's own thermostat too.
    """
    unit, ems = model[UNIT]["living floor heating"], "EnergyManagementSystem:"
    wish = model[f"{UNIT}:Design"][unit["design_object"]][
        "heating_control_temperature_schedule_name"
    ]
    model["RunPeriod"]["season"]["end_day_of_month"] += 2  # the sun's path is a mean over the run
    model["Schedule:Compact"]["plan"] = daily_schedule(PLAN)
    model[f"{ems}Sensor"] = {
        "planned": {
            "output_variable_or_output_meter_index_key_name": "plan",
            "output_variable_or_output_meter_name": "Schedule Value",
        }
    }
    keys = [f"actuated_component_{key}" for key in ("unique_name", "type", "control_type")]
    actuators = {
        "valve": ("living floor heating", "Hydronic Low Temp Radiant", "Water Mass Flow Rate"),
        "availability": (unit["availability_schedule_name"], "Schedule:Constant", "Schedule Value"),
        "wish": (wish, "Schedule:Constant", "Schedule Value"),
    }
    model[f"{ems}Actuator"] = {n: dict(zip(keys, actuators[n], strict=True)) for n in (by, "wish")}
    full = 0.0787 if by == "valve" else 1
    lines = ["IF WarmupFlag == 0", f"SET {by} = {full} * planned", "SET wish = 60", "ENDIF"]
    model[f"{ems}Program"] = {"follow": {"lines": [{"program_line": line} for line in lines]}}
    model[f"{ems}ProgramCallingManager"] = {
        "manager": {
            "energyplus_model_calling_point": "BeginTimestepBeforePredictor",
            "programs": [{"program_name": "follow"}],
        }
    }


# EnergyPlus solves the surfaces once more for a unit that is on with no flow than for one that is
# unavailable. That is worth 0.013 K, where a step of delay would be worth 0.3 K.
@pytest.mark.parametrize(("by", "tolerance"), [("valve", 1e-9), ("availability", 0.02)])
def test_a_fixed_schedule_gives_the_same_house_as_in_energyplus_alone(by, tolerance, tmp_path):
    files = export_plain(load_house("small-family"), tmp_path, DAYS)
    table, edit = follow(simulator(), PLAN * 2), functools.partial(schedule_the_floor, by=by)
    air, _ = report(*files, ["Zone Air Temperature"], edit, "Detailed")
    at_ends = air[air.index.str.endswith((":00:00", ":30:00"))][: len(table)]
    for column, zone in {"room_c": "LIVING", "top_c": "TOP", "ground_c": "GROUND"}.items():
        expected = at_ends[f"{zone}:Zone Air Temperature"].to_numpy()
        assert table[column].to_numpy() == pytest.approx(expected, abs=tolerance)
    means = {
        "heat_kw": ("LIVING FLOOR HEATING", "Zone Radiant HVAC Heating Rate", 1e-3),
        "solar_w": ("LIVING", "Enclosure Windows Total Transmitted Solar Radiation Rate", 1),
        "outdoor_c": ("Environment", "Site Outdoor Air Drybulb Temperature", 1),
    }
    alone, _ = report(*files, [name for _, name, _ in means.values()], edit)
    for column, (key, name, factor) in means.items():
        steps = alone[f"{key}:{name}"].to_numpy().reshape(-1, 2)[: len(table)]
        assert table[column].to_numpy() == pytest.approx(factor * steps.mean(axis=1), abs=tolerance)


def test_pyfmi_gives_exactly_what_fmpy_gives():
    pytest.importorskip("pyfmi")
    tables = (follow(simulator(), PLAN * 2, runtime) for runtime in ("pyfmi", "fmpy"))
    pd.testing.assert_frame_equal(*tables, check_exact=True)


@pytest.fixture(params=["fmpy", "pyfmi"])
def runtime(request):
    pytest.importorskip(request.param)
    return request.param


def test_two_instances_run_side_by_side_and_leave_nothing_behind(runtime, tmp_path, monkeypatch):
    house, plans = simulator(), (PLAN, [0] * 48)
    expected = [follow(house, plan).room_c.tolist() for plan in plans]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    plants = [house.start(runtime) for _ in plans]
    seen = [
        [
            plant.step(heat(living=plan[step])).zone("living")["room_c"]
            for plant, plan in zip(plants, plans, strict=True)
        ]
        for step in range(48)
    ]
    assert len(list(tmp_path.iterdir())) == 2
    for plant in plants:
        plant.close()
    assert np.transpose(seen).tolist() == expected
    assert not list(tmp_path.iterdir())


def test_every_zone_can_be_driven_at_once():
    with contextlib.closing(simulator().start("auto")) as plant:
        reading = plant.step(heat(top=0.25, living=1, ground=0))
    delivered = {zone: reading.zone(zone)["heating"] for zone in ("top", "living", "ground")}
    assert delivered == pytest.approx({"top": 0.25, "living": 1, "ground": 0})


def test_an_impossible_flow_and_a_step_past_the_end_are_refused(runtime):
    with pytest.raises(RunError, match=r"flow_command_kg_s was set to 0\.1574"):
        follow(simulator(), [2], runtime)
    with pytest.raises(RunError, match="The run period ends"):
        follow(simulator(), [0] * 200, runtime)


def test_a_valve_without_a_command_goes_back_to_its_own_thermostat():
    with contextlib.closing(simulator().start("auto")) as plant:
        held = [plant.step(heat(living=0)).zone("living") for _ in range(96)][-1]
        released = plant.step(heat()).zone("living")
        held_again = plant.step(heat(living=0)).zone("living")
    assert held["room_c"] < 20.5
    assert [one["heating"] for one in (held, released, held_again)] == pytest.approx([0, 1, 0])


def test_a_wrong_runtime_gets_the_choices():
    with pytest.raises(InputError, match="Choices: auto, pyfmi, fmpy"):
        simulator().start("fmi")


_SEASON = """
import signal, sys
from pathlib import Path
from building.driving import follow, simulator
from gotl.config.dates import SeasonSettings

def plan():
    Path("stepping").touch()
    yield from [0, 1] * 3600
    signal.pause()  # however late the signal is, the plant is still open

follow(simulator("large-family", SeasonSettings()), plan(), sys.argv[1])
"""
_ENDLESS_WARM_UP = """
import json, shutil, sys
from pathlib import Path
from building.driving import DAYS
from gotl.building.fmu import build_fmu
from gotl.config.houses import load_house
from gotl.plants.fmi.description import describe_own
from gotl.plants.fmi.master import Master

built = build_fmu(load_house("small-family"), DAYS, 30)
folder = Path(shutil.copytree(built.folder, "fmu")).absolute()
model = json.loads((folder / "resources/model.epJSON").read_text())
for limit in ("minimum", "maximum"):
    model["Building"]["Three-storey house"][f"{limit}_number_of_warmup_days"] = 100_000
(folder / "resources/model.epJSON").write_text(json.dumps(model))
Master(describe_own(folder), sys.argv[1], [])
"""


_WARMING_UP = "scratch/gotl-energyplus-*/eplusout.err"
_HANDLE_SIGTERM = "import signal; signal.signal(signal.SIGTERM, signal.default_int_handler)"


@pytest.mark.parametrize(
    ("script", "sign", "how"),
    [
        (_SEASON, "stepping", signal.SIGINT),
        (_ENDLESS_WARM_UP, _WARMING_UP, signal.SIGINT),
        (_HANDLE_SIGTERM + _ENDLESS_WARM_UP, _WARMING_UP, signal.SIGTERM),
    ],
    ids=["season", "warm-up", "sigterm"],
)
def test_ctrl_c_ends_a_run_and_leaves_no_folder(script, sign, how, runtime, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    child = subprocess.Popen(
        [sys.executable, "-c", script, runtime],
        cwd=tmp_path,
        env=os.environ | {"TMPDIR": str(scratch), "PYTHONPATH": os.pathsep.join(sys.path)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        stderr=subprocess.PIPE,
        text=True,
    )
    try:
        while child.poll() is None and not list(tmp_path.glob(sign)):
            time.sleep(0.02)
        child.send_signal(how)
        _, errors = child.communicate(timeout=120)
    finally:
        child.kill()
    assert errors.endswith("KeyboardInterrupt\n")
    assert not list(scratch.iterdir())
