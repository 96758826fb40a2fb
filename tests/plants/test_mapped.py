import contextlib
import math
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from building.driving import follow, heat
from foreign_fmus import CAPACITY_J_K, FULL_W, LOSS_W_K, repacked, room_fmu, room_house
from gotl.config.dates import SeasonSettings
from gotl.config.houses import load_house
from gotl.core.errors import InputError, RunError
from gotl.plants import prepare

STILL = {"swing": 0, "sun_peak": 0}
PLAN = [0, 0, 1, 1, 0, 1, 0.5, 0]
WATER = {
    "heat": None,
    "flow": {"name": "floor.m_flow", "unit": "kg/s"},
    "inlet": {"name": "floor.T_in", "unit": "K"},
    "outlet": {"name": "floor.T_out", "unit": "K"},
}
BINARY = "binaries/linux64/Room2.so"


def simulate(house, plan, runtime="fmpy", step_minutes=30, **season):
    """A row for each step: the reading at its end."""
    return follow(prepare(house, SeasonSettings(**season), step_minutes), plan, runtime)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("step_minutes", [15, 60])
def test_the_room_follows_the_closed_form_with_no_step_of_delay(version, step_minutes):
    table = simulate(room_house(version, parameters=STILL), PLAN, step_minutes=step_minutes)
    room_c, expected = 20.0, []
    for fraction in PLAN:
        settled_c = 2 + fraction * FULL_W / LOSS_W_K
        decay = math.exp(-60 * step_minutes * LOSS_W_K / CAPACITY_J_K)
        expected.append(room_c := settled_c + (room_c - settled_c) * decay)
    assert table.room_c.tolist() == pytest.approx(expected, abs=1e-9)
    assert table.heat_kw.tolist() == pytest.approx([5 * fraction for fraction in PLAN])
    assert table.heating.tolist() == PLAN


def test_weather_is_the_mean_over_the_step_and_not_the_value_at_its_end():
    phase = np.arange(49) * 2 * np.pi / 48
    expected = 2 - 4 * np.diff(np.sin(phase)) / np.diff(phase)
    assert simulate(room_house(), [0] * 48).outdoor_c.to_numpy() == pytest.approx(
        expected, abs=1e-3
    )


@pytest.mark.parametrize(("outputs", "mean_s"), [("instant", 900), ("means", 1200)])
def test_outputs_that_are_means_already_are_only_added_up(outputs, mean_s):
    house = room_house(signals={"clock": "clock"}, outputs=outputs, substep="10min")
    assert simulate(house, [0]).clock[0] == mean_s


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("heating", [{"name": "switch"}, {"name": "stage", "values": [0, 3]}])
def test_boolean_and_integer_inputs_heat_like_a_real_one(version, heating):
    real = simulate(room_house(version), PLAN)
    discrete = simulate(room_house(version, {"heating": heating}), PLAN)
    pd.testing.assert_frame_equal(discrete, real, atol=0.01)


def test_heat_comes_from_the_water_where_no_rate_is_mapped():
    table = simulate(room_house(signals=WATER | {"heating": "switch"}), PLAN)
    assert table.heat_kw.tolist() == pytest.approx([5 * fraction for fraction in PLAN])
    assert table.outlet_c[6] == pytest.approx(45 - 5 / 0.418)  # half a step of flow, not its mean


def test_models_get_the_flow_that_was_measured_and_not_the_one_asked_for():
    assert simulate(room_house(signals=WATER, full_flow_kg_s=0.2), [1]).heating[0] == pytest.approx(
        0.5
    )


def test_a_schedule_gives_presence_by_the_calendars_weekdays():
    schedule = {"weekdays": ["06:00-08:00", "22:00-01:00"], "weekend": "10:00-12:00"}
    table = simulate(
        room_house(presence=schedule), [0] * 48, step_minutes=60, year=2024, start="11-01"
    )
    assert np.flatnonzero(table.presence).tolist() == [0, 6, 7, 22, 23, 34, 35]  # from a Friday


def test_presence_is_the_fmus_own_or_else_always():
    own = simulate(room_house(signals={"presence": "people"}), [0] * 48)
    assert own.presence.tolist() == [0] * 34 + [1] * 14
    assert simulate(room_house(), [0] * 4).presence.tolist() == [1] * 4


@pytest.mark.parametrize(("start", "day"), [(None, 0), ("calendar", 304), ("2d", 2), (86400, 1)])
def test_the_start_time_is_a_setting(start, day):
    house = room_house(signals={"clock": "clock"}, start_time=start)
    assert simulate(house, [0]).clock[0] == day * 86400 + 900


@pytest.mark.parametrize("heating", ["pump", {"name": "pump", "start": 0.1}])
def test_an_fmu_that_cannot_start_with_its_heating_off_runs_like_any_other(heating):
    house = room_house(signals={"heating": heating}, parameters={"needs_flow": True})
    pd.testing.assert_frame_equal(simulate(house, PLAN), simulate(room_house(), PLAN))


def test_a_start_value_that_fails_names_the_setting():
    heating = {"name": "pump", "start": 0}
    with pytest.raises(RunError, match=r"flow of zero.*signals\.heating\.start"):
        simulate(room_house(signals={"heating": heating}, parameters={"needs_flow": True}), [0])


@pytest.mark.parametrize("version", [2, 3])
def test_a_warm_up_holds_the_start_value(version):
    signals = {"heating": {"name": "valve", "start": 0.5}, "clock": "clock"}
    table = simulate(room_house(version, signals, warm_up="1d", parameters=STILL), [0.5])
    settled_c, decay = 2 + FULL_W / 2 / LOSS_W_K, math.exp(-88200 * LOSS_W_K / CAPACITY_J_K)
    assert table.room_c[0] == pytest.approx(settled_c + (20 - settled_c) * decay)
    assert table.clock[0] == 86400 + 900


def test_the_fmus_own_control_has_the_warm_up_and_gotl_the_season():
    signals = {"heating": {"name": "valve", "enable": "override"}, "clock": "clock"}
    house = room_house(signals=signals, warm_up="2d", start_time="calendar")
    table = simulate(house, [0] * 4)
    assert table.room_c[0] == pytest.approx(22.5, abs=0.4)
    assert table.heat_kw.tolist() == [0] * 4
    assert table.clock[0] == 304 * 86400 + 900


@pytest.mark.parametrize("version", [2, 3])
def test_the_last_reading_holds_when_the_data_ends_with_the_season(version):
    house = room_house(version, parameters={"data_end": 86400, "longest_run": 86400})
    table = simulate(house, [1] * (48 + 96), days=1)
    assert table.room_c[:48].is_unique
    assert (table[48:] == table.loc[47]).all(axis=None)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"data_end": 90000}, r"failed on day 2, at its time 90\d00 s"),
        ({"diverge": True}, "'zone.T' is nan"),
    ],
)
def test_a_failure_inside_the_season_says_when_and_what(version, parameters, message):
    with pytest.raises(RunError, match=message):
        simulate(room_house(version, parameters=parameters), [0] * 96, days=2)


@pytest.mark.parametrize("runtime", ["fmpy", "pyfmi"])
def test_an_fmu_that_cannot_start_is_quoted(runtime):
    pytest.importorskip(runtime)
    with pytest.raises(RunError, match=r"could not start.*beyond the weather"):
        simulate(room_house(parameters={"longest_run": 1}), [0], runtime)


@pytest.mark.parametrize("runtime", ["fmpy", "pyfmi"])
def test_a_long_log_is_shown_only_on_failure_and_only_its_end(runtime, capfd):
    pytest.importorskip(runtime)
    chatty = room_house(parameters={"chatty": True, "data_end": 9000})
    simulate(chatty, [0] * 5, runtime)
    assert "converge" not in "".join(capfd.readouterr())
    with pytest.raises(RunError, match="converge at 9000") as caught:
        simulate(chatty, [0] * 6, runtime)
    assert str(caught.value).count("converge") == 3


def test_two_runs_at_once_do_not_share_state_and_leave_nothing_behind(tmp_path, monkeypatch):
    simulator = prepare(room_house(), SeasonSettings(), 30)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    warm, cold = simulator.start("auto"), simulator.start("auto")
    readings = [(warm.step(heat(room=1)), cold.step(heat(room=0))) for _ in range(4)]
    rooms = [[reading.zone("room")["room_c"] for reading in pair] for pair in readings]
    warm.close()
    cold.close()
    assert [cold_c for _, cold_c in rooms] == simulate(room_house(), [0] * 4).room_c.tolist()
    assert rooms[-1][0] > 20
    assert not list(tmp_path.iterdir())


def test_units_that_the_fmu_declares_need_not_be_repeated():
    bare = room_house(3, {"room": "zone.T", "solar": "sun.Q"})
    pd.testing.assert_frame_equal(simulate(bare, PLAN), simulate(room_house(3), PLAN))


def test_the_key_follows_the_settings_and_not_the_files_place(tmp_path):
    def key(house, **season):
        return prepare(house, SeasonSettings(**season), 30).layout.key

    assert key(room_house(fmu=shutil.copy(room_fmu(), tmp_path))) == key(room_house())
    assert (
        len({key(room_house()), key(room_house(parameters=STILL)), key(room_house(), days=3)}) == 3
    )


def test_a_dumped_house_reads_back_the_same():
    house = room_house(
        presence="17:00-23:00", start_time="3d", parameters={"blinds": True, "swing": 2}
    )
    assert load_house(house.model_dump(mode="json")) == house


@pytest.mark.parametrize(
    ("version", "keys", "message"),
    [
        (2, {"signals": {"room": {"name": "zone.Temp", "unit": "K"}}}, "Did you mean 'zone.T'"),
        (2, {"signals": {"heating": "floor.Q"}}, "takes an input.*valve, switch, stage"),
        (2, {"signals": {"room": "zone.T"}}, "signals.room.unit.*degC, K, degF"),
        (2, {"signals": {"room": {"name": "zone.T", "unit": "degC"}}}, "signals.room.unit: K"),
        (3, {"signals": {"room": {"name": "zone.T", "unit": "degC"}}}, "declares 'zone.T' in K"),
        (2, {"signals": {"heating": {"name": "switch", "values": [0, 2]}}}, "type Boolean"),
        (2, {"parameters": {"sunpeak": 1}}, "Did you mean 'sun_peak'"),
        (2, {"parameters": {"zone.T": 1}}, "cannot be set"),
        (2, {"parameters": {"swing": "much"}}, "type Real"),
        (2, {"substep": "7min"}, "divide the step of 30 min"),
        (2, {"warm_up": "10min"}, "whole hours"),
        (2, {"signals": {"heating": {"name": "valve", "enable": "zone.T"}}}, "must name an input"),
        (2, {"signals": {"heating": {"name": "valve", "enable": "overide"}}}, "mean 'override'"),
        (2, {"presence": "mornings"}, "06:30-08:00"),
        (2, {"presence": "08:00-09:00", "signals": {"presence": "people"}}, "Keep one"),
    ],
)
def test_a_wrong_map_names_what_would_work(version, keys, message):
    with pytest.raises(InputError, match=message):
        simulate(room_house(version, **keys), [0])


def edited(old, new):
    name = "modelDescription.xml"
    return lambda files: files | {name: files[name].replace(old, new)}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda files: {n: c for n, c in files.items() if n != BINARY}, f"no {BINARY}.*win64"),
        (lambda files: files | {BINARY: b"text"}, f"{BINARY} cannot be loaded"),
        (lambda files: {f"folder/{n}": c for n, c in files.items()}, "no modelDescription.xml"),
        (lambda files: files | {"modelDescription.xml": b"<fmi"}, "cannot be read"),
        (edited(b"CoSimulation", b"ModelExchange"), "for model exchange"),
        (edited(b"<fmiModelD", b"<!DOCTYPE a [<!ENTITY b 'c'>]><fmiModelD"), "DOCTYPE"),
    ],
)
def test_an_unusable_fmu_is_refused_with_the_cause(tmp_path, change, message):
    here = Path.cwd()
    with pytest.raises(InputError, match=message):
        simulate(room_house(fmu=repacked(room_fmu(), tmp_path / "a.fmu", change)), [0], "auto")
    assert Path.cwd() == here


def test_an_fmu_without_a_function_that_is_never_called_runs(tmp_path):
    def without(files):
        assert b"fmi2CancelStep" in files[BINARY]
        return files | {BINARY: files[BINARY].replace(b"fmi2CancelStep", b"fmi2CancelStop")}

    house = room_house(fmu=repacked(room_fmu(), tmp_path / "a.fmu", without))
    assert simulate(house, PLAN, "auto").equals(simulate(room_house(), PLAN))


@pytest.mark.parametrize("runtime", ["fmpy", "pyfmi"])
def test_values_survive_an_fmu_that_forgets_them_when_it_begins_to_initialise(runtime):
    pytest.importorskip(runtime)
    forgetful = room_house(parameters={"forgetful": True, "stage": 3, "swing": 0})
    table = simulate(forgetful, [0], runtime)
    assert (table.heat_kw[0], table.outdoor_c[0]) == pytest.approx((5, 2))


@pytest.mark.parametrize("runtime", ["fmpy", "pyfmi"])
def test_each_instance_has_a_name_of_its_own(runtime):
    pytest.importorskip(runtime)
    house = room_house(signals={"name": "name_checksum"})
    assert simulate(house, [0], runtime)["name"][0] != simulate(house, [0], runtime)["name"][0]


def test_a_switch_is_an_on_off_actuator():
    houses = (room_house(), room_house(signals={"heating": "switch"}))
    zones = [prepare(house, SeasonSettings(), 30).layout.zones[0] for house in houses]
    assert [zone.actuators[0].kind for zone in zones] == ["continuous", "on-off"]


def test_a_missing_shared_library_is_named(tmp_path):
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler")
    (tmp_path / "solver.c").write_text("int solve(void) { return 0; }")
    (tmp_path / "model.c").write_text("int solve(void); int step(void) { return solve(); }")
    for arguments in ("solver.c -o libvendor.so", "model.c -o model.so -L. -lvendor"):
        subprocess.run(["cc", "-shared", "-fPIC", *arguments.split()], cwd=tmp_path, check=True)
    binary = {BINARY: (tmp_path / "model.so").read_bytes()}
    fmu = repacked(room_fmu(), tmp_path / "a.fmu", lambda files: files | binary)
    with pytest.raises(InputError, match=r"needs the library libvendor\.so"):
        simulate(room_house(fmu=fmu), [0], "auto")


@pytest.mark.parametrize("heating", ["valve", "switch", {"name": "stage", "values": [0, 3]}])
def test_pyfmi_gives_what_fmpy_gives(heating):
    pytest.importorskip("pyfmi")
    signals = {"heating": heating, "presence": "people"}
    house = room_house(signals=signals, parameters={"blinds": True, "data_end": 86400})
    tables = (simulate(house, PLAN * 7, runtime, days=1) for runtime in ("pyfmi", "fmpy"))
    pd.testing.assert_frame_equal(*tables, check_exact=True)


@pytest.mark.parametrize(("version", "runtime"), [(2, "pyfmi"), (3, "fmpy")])
def test_auto_takes_pyfmi_where_it_is_able(version, runtime):
    pytest.importorskip("pyfmi")
    simulator = prepare(room_house(version), SeasonSettings(), 30)
    with contextlib.closing(simulator.start("auto")) as plant:
        assert list(plant.versions) == [runtime]
