"""Wrong values are dropped or corrected, and right ones are left alone."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gotl.core.signals import PLAUSIBLE
from gotl.readers.logs import screening
from readers.logs.log_forms import assert_same, by_step, measured, read

ROWS = measured(days=4)
WATTS = ROWS.assign(valve=4000.0 * ROWS.valve)
IN_WATTS = {"heating": {"name": "valve", "unit": "W"}}


def changed(rows, column, where, value):
    rows = rows.astype({column: type(value) if isinstance(value, float) else object})
    rows.loc[where, column] = value
    return rows


def warnings(found):
    return [note for note in found.notes if note.startswith("Warning")]


@pytest.mark.parametrize(
    ("where", "value"),
    [
        ([30], 0.0),
        ([30], 18.5),
        ([30], float(ROWS.Ti[30] + 0.8)),
        ([30, 31, 32], 45.0),
        ([0], 0.0),
        ([0], 30.0),
        ([573], 35.0),
        (range(30, 35), 17.0),
        (range(3, 500, 3), 0.0),
        (range(3, 500, 9), 33.0),
    ],
    ids=str,
)
def test_a_rooms_spikes_are_dropped_and_counted(tmp_path, where, value):
    found = read(tmp_path, changed(ROWS, "Ti", list(where), value))
    assert_same(found.table, by_step(ROWS).loc[found.table.index], atol=0.2)
    assert len(found.table) >= 191
    assert f"room: dropped {len(where)} value" in found.notes[0]


@pytest.mark.parametrize("value", [0.0, 50.0, 5 + ROWS.Ta[99:180] / 10], ids=["0", "50", "noise"])
def test_hours_of_a_failed_sensor_are_a_gap(tmp_path, value):
    rows = ROWS.copy()
    rows.loc[99:179, "Ti"] = value
    table = read(tmp_path, rows).table
    assert np.flatnonzero(table.room_c.isna()).tolist() == [*range(33, 60)]


def test_a_sensor_that_freezes_for_a_day_is_a_gap(tmp_path):
    rows = changed(ROWS, "Ti", range(99, 300), float(ROWS.Ti[99]))
    found = read(tmp_path, rows)
    assert found.table.room_c[34:100].isna().all()
    assert "did not change for over 24 h" in found.notes[0]


def test_a_log_has_the_ranges_of_live_readings(tmp_path):
    low, high = PLAUSIBLE["outdoor"]
    found = read(tmp_path, changed(ROWS, "Ta", [30], high + 1))
    assert f"outside {low:g} to {high:g} °C" in found.notes[0]


def test_a_step_that_stays_is_warned_of(tmp_path):
    [warning] = warnings(read(tmp_path, ROWS.assign(Ti=ROWS.Ti + 8 * (ROWS.index >= 288))))
    assert "jumps by 8 K at 2024-01-14 00:00 (row 290)" in warning


def test_a_coarse_sensor_may_flicker(tmp_path):
    rows = ROWS.assign(Ti=20.1 + (ROWS.index % 50 == 9))
    assert not read(tmp_path, rows).notes


def test_screening_can_be_switched_off(tmp_path):
    room = {"room": {"name": "Ti", "unit": "degC", "screen": False}}
    assert read(tmp_path, changed(ROWS, "Ti", [30], 0.0), room).table.room_c.min() == 0


@settings(max_examples=25)
@given(st.floats(0.05, 0.9), st.floats(1, 12), st.integers(0, 99))
def test_a_room_that_follows_its_heating_has_no_spikes(pace, gain_k, seed):
    """From a slab to an electric fan heater, with hourly samples."""
    rng = np.random.default_rng(seed)
    room_c = [18.0]
    for on in rng.random(300) < 0.4:
        room_c.append(room_c[-1] + pace * (18 + min(gain_k, 5 / pace) * on - room_c[-1]))
    assert not screening.spikes(3600.0 * np.arange(301), np.array(room_c), screening.INDOORS).any()


@pytest.mark.parametrize("value", [9000.0, 1e6, -30000.0])
def test_full_output_does_not_follow_from_one_outlier(tmp_path, value):
    at = int(np.flatnonzero(ROWS.valve.diff() == 0)[20])
    found = read(tmp_path, changed(WATTS, "valve", [at], value), IN_WATTS)
    assert_same(found.table, by_step(ROWS).assign(heat_kw=4 * by_step(ROWS).heating))


def test_one_value_somewhat_above_the_rest_is_full_output(tmp_path):
    found = read(tmp_path, changed(WATTS, "valve", [ROWS.valve.argmax()], 6000.0), IN_WATTS)
    assert_same(found.table, by_step(ROWS))
    assert "taken as 4000, the largest value seen but for a few of up to 6000" in found.notes[0]


def test_a_valve_that_is_fully_open_once_has_no_outlier(tmp_path):
    rows = changed(ROWS.assign(valve=0.3 * ROWS.valve), "valve", [30], 1.0)
    assert_same(read(tmp_path, rows).table, by_step(rows))


def test_an_error_code_is_dropped_however_often_it_comes(tmp_path):
    found = read(tmp_path, changed(WATTS, "valve", range(100, 160), 65535.0), IN_WATTS)
    assert found.table.heat_kw.max() == 4
    assert "dropped 60 values: a logger's error code" in found.notes[0]


@pytest.mark.parametrize(
    ("key", "unit", "usual", "value"),
    [
        ("solar", "W/m2", 300 * np.sin(ROWS.index / 23).to_numpy().clip(0), 1900.0),
        ("solar", "W/m2", 300 * np.sin(ROWS.index / 23).to_numpy().clip(0), -999.0),
        ("inlet", "degC", 35.0, 85.0),
        ("inlet", "degC", 35.0, 0.0),
        ("co2", "ppm", 600 + 100 * np.sin(ROWS.index / 23), 40_000.0),
    ],
    ids=range(5),
)
def test_one_bad_value_of_any_input_is_dropped(tmp_path, key, unit, usual, value):
    rows, signals = ROWS.assign(x=usual), {key: {"name": "x", "unit": unit}}
    found = read(tmp_path, changed(rows, "x", [36], value), signals)
    assert_same(found.table, read(tmp_path, rows, signals).table, atol=1)


UNIT_CHANGES = {
    "to Fahrenheit": ("Ta", "degC", ROWS.index >= 300, lambda c: c * 1.8 + 32),
    "from Fahrenheit": ("Ti", "degC", ROWS.index < 400, lambda c: c * 1.8 + 32),
    "kelvin for a day": ("Ti", "degC", (ROWS.index // 144) == 1, lambda c: c + 273.15),
    "from the stated Fahrenheit": ("Ti", "degF", ROWS.index < 200, lambda c: c * 1.8 + 32),
}


@pytest.mark.parametrize("case", UNIT_CHANGES)
def test_a_temperature_that_changes_its_unit_is_converted_with_a_warning(tmp_path, case):
    column, unit, where, convert = UNIT_CHANGES[case]
    rows = ROWS.assign(**{column: ROWS[column].mask(where, convert(ROWS[column]))})
    key = "room" if column == "Ti" else "outdoor"
    found = read(tmp_path, rows, {key: {"name": column, "unit": unit}})
    assert_same(found.table, by_step(ROWS))
    assert "as when a sensor changes its unit" in warnings(found)[0]


def test_a_change_of_unit_during_a_long_gap_is_warned_of(tmp_path):
    mild = ROWS.Ta + 12
    rows = ROWS.assign(Ta=mild.mask(ROWS.index > 300, mild * 1.8 + 32)).drop(range(200, 400))
    assert "changed its unit" in warnings(read(tmp_path, rows))[0]


def test_a_sensor_that_dies_at_some_value_ends_the_log(tmp_path):
    assert_same(
        read(tmp_path, changed(ROWS, "Ti", range(540, 576), 5.0)).table, by_step(ROWS)[:180]
    )


def test_a_sensor_that_fails_to_zero_at_32_degrees_has_not_changed_its_unit(tmp_path):
    rows = ROWS.assign(Ti=ROWS.Ti + 11)
    table = read(tmp_path, changed(rows, "Ti", range(99, 180), 0.0)).table.dropna()
    assert_same(table, by_step(rows).loc[table.index])


def test_a_boiler_that_starts_has_not_changed_its_unit(tmp_path):
    rows = ROWS.assign(water=np.where(ROWS.index < 300, 20.0, 68.0))
    found = read(tmp_path, rows, {"inlet": {"name": "water", "unit": "degC"}})
    assert (found.table.inlet_c.max(), found.notes) == (68, ())


@pytest.mark.parametrize("unit", ["W", "kW"])
@pytest.mark.parametrize("in_kw", [ROWS.index >= 300, ROWS.index < 300], ids=["later", "earlier"])
def test_a_power_that_changes_between_watts_and_kilowatts_is_converted(tmp_path, unit, in_kw):
    rows = WATTS.assign(valve=WATTS.valve / np.where(in_kw, 1000, 1))
    found = read(tmp_path, rows, {"heating": {"name": "valve", "unit": unit}})
    assert_same(found.table, by_step(ROWS).assign(heat_kw=4 * by_step(ROWS).heating))
    assert "changes its scale" in warnings(found)[0]


def test_standing_by_is_no_change_of_unit(tmp_path):
    rows = WATTS.assign(valve=WATTS.valve.where(ROWS.index < 300, 0) + 4)
    found = read(tmp_path, rows, IN_WATTS)
    assert (found.table.heat_kw.iloc[-1], warnings(found)) == (0.004, [])


@pytest.mark.parametrize(("unit", "factor"), [("W", 1), ("kW", 1000)])
def test_each_cell_may_have_its_own_prefix(tmp_path, unit, factor):
    cells = {"500 mW": 0.5, "800 W": 800, "1.60 kW": 1600, "1.250 kW": 1250, "0.002 MW": 2000}
    written = np.resize(list(cells), len(ROWS))
    found = read(tmp_path, ROWS.assign(valve=written), {"heating": {"name": "valve", "unit": unit}})
    watts = ROWS.assign(valve=[cells[cell] for cell in written])
    assert found.table.heat_kw.tolist() == pytest.approx(list(by_step(watts).heating / 1000))
    assert f"full output is taken as {2000 / factor:g}," in found.notes[0]


def test_a_temperatures_cells_may_name_different_units(tmp_path):
    cells = [f"{c * 1.8 + 32:.4f} °F" if i > 200 else f"{c} °C" for i, c in enumerate(ROWS.Ti)]
    found = read(tmp_path, ROWS.assign(Ti=cells))
    assert_same(found.table, by_step(ROWS))
    assert not found.notes


def test_a_heading_that_contradicts_the_stated_unit_is_warned_of(tmp_path):
    rows = WATTS.rename(columns={"valve": "Heater [W]"})
    found = read(tmp_path, rows, {"heating": {"name": "Heater [W]", "unit": "kW"}})
    assert "headed 'Heater [W]', but is read in kW" in warnings(found)[0]


@pytest.mark.parametrize("name", ["measured/hourly-building", "houses/munich-light"])
def test_nothing_is_dropped_from_the_logs_of_other_projects(tmp_path, outside_data, name):
    rows = pd.read_csv(outside_data / f"{name}.csv", nrows=8000)
    if "Ph" in rows:
        found = read(tmp_path, rows, {"heating": {"name": "Ph", "unit": "kW"}})
    else:
        signals = {
            "room": {"name": "thermalZone.TAir", "unit": "K"},
            "outdoor": {"name": "weaBus.TDryBul", "unit": "K"},
            "solar": {"name": "weaBus.HDirNor", "unit": "W/m2"},
            "heating": "u",
        }
        found = read(tmp_path, rows, signals, time={"step": "15min"})
    assert not [note for note in found.notes if "dropped" in note or "changes its unit" in note]
