"""From samples at any times to steps, and what becomes of gaps."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gotl.config.controller import ControllerSettings
from gotl.core.errors import InputError
from gotl.learning.transfer.source import SourceModel, transfer
from gotl.readers.logs.curves import Staircase
from gotl.studies.sources import source_house
from readers.logs.log_forms import ENTITIES, VIENNA, assert_same, by_step, history, measured, read

ROWS = measured()


@given(
    st.lists(st.tuples(st.integers(1, 50), st.none() | st.floats(-9, 9)), min_size=1),
    st.integers(1, 40),
)
def test_a_steps_mean_is_that_of_its_seconds(pieces, step_s):
    lengths, values = np.array([n for n, _ in pieces]), np.array([v for _, v in pieces], float)
    steps = lengths.sum() // step_s + 1
    seconds = np.pad(np.repeat(values, lengths), (0, step_s), constant_values=np.nan)
    curve = Staircase(np.cumsum([0.0, *lengths]), values)
    expected = seconds[: steps * step_s].reshape(steps, -1).mean(axis=1)
    np.testing.assert_allclose(curve.means(np.arange(steps + 1.0) * step_s), expected, atol=1e-9)


@pytest.mark.parametrize("mean_interval_s", [20, 420, 3000])
def test_irregular_samples_of_a_ramp_give_the_ramp(tmp_path, mean_interval_s):
    intervals = np.random.default_rng(0).uniform(0.5, 1.5, 86400 // mean_interval_s)
    seconds, start = np.cumsum(intervals * mean_interval_s).round(), pd.Timestamp("2024-01-12")
    rows = {"time": start + pd.to_timedelta(seconds, "s"), "Ti": 18 + seconds / 20_000}
    table = read(tmp_path, pd.DataFrame(rows | {"valve": 1, "Ta": 0})).table
    assert len(table) >= 43
    expected = 18 + (table.index - start).total_seconds() / 20_000
    assert table.room_c.tolist() == pytest.approx(expected.tolist())


def test_rows_stamped_at_the_end_describe_the_interval_before(tmp_path):
    late = ROWS.assign(valve=ROWS.valve.shift(), Ta=ROWS.Ta.shift())
    assert_same(read(tmp_path, late, stamped="end").table, by_step(ROWS)[:-1])


def test_a_meters_rise_is_the_heat(tmp_path):
    meter = ROWS.assign(valve=1000 + (ROWS.valve * 6 / 6).cumsum().shift(fill_value=0))
    found = read(tmp_path, meter, {"heating": {"name": "valve", "unit": "kWh", "meter": True}})
    expected = by_step(ROWS)[:-1]
    assert_same(found.table, expected.assign(heat_kw=6 * expected.heating))


def test_heating_is_scaled_by_full_or_else_by_the_largest_value(tmp_path):
    watts, expected = ROWS.assign(valve=3000 * ROWS.valve), by_step(ROWS)
    found = read(tmp_path, watts)
    assert_same(found.table, expected)
    assert "full output is taken as 3000" in found.notes[0]
    halved = read(tmp_path, watts, {"heating": {"name": "valve", "full": 6000}}).table
    assert_same(halved, expected.assign(heating=expected.heating / 2))


@pytest.mark.parametrize(
    ("cell", "why"),
    [
        ("unavailable", "marked as unavailable"),
        ("", "the cell is empty"),
        ("Err", "not a number: 'Err'"),
        ("-127", "outside -30 to 60 °C"),
    ],
)
def test_a_short_gap_is_bridged_and_reported(tmp_path, cell, why):
    rows = ROWS.astype({"Ti": object})
    rows.loc[29:31, "Ti"] = cell
    found, expected = read(tmp_path, rows), by_step(ROWS)
    expected.loc["2024-01-12 05:00", "room_c"] = (ROWS.Ti[28] + ROWS.Ti[32]) / 2
    assert_same(found.table, expected)
    assert found.notes == (
        f"room: dropped 3 values: {why} (first in row 31).",
        "room: bridged 1 short gap (first after 2024-01-12 04:40).",
    )


def test_a_long_gap_stays_unknown_unless_max_gap_allows_it(tmp_path):
    rows = ROWS.drop(range(60, 90))
    found, expected = read(tmp_path, rows), by_step(ROWS)
    expected.iloc[20:30] = np.nan
    assert_same(found.table, expected)
    assert "The longest is 5 h from 2024-01-12 10:00" in found.notes[0]
    assert read(tmp_path, rows, max_gap="6h").table.notna().all(axis=None)


def test_no_model_learns_across_a_long_gap(tmp_path):
    """The room obeys one exact law, but jumps by 8 K while the logger is off."""
    rows = measured(days=9)[::3].reset_index(drop=True)
    room_c = [20.0]
    for step, (valve, outdoor_c) in enumerate(zip(rows.valve[:-1], rows.Ta, strict=False)):
        room_c.append(0.98 * room_c[-1] + 0.02 * outdoor_c + 0.9 * valve + 8 * (step == 203))
    found = read(tmp_path, rows.assign(Ti=room_c).drop(range(200, 208)))
    settings = ControllerSettings.model_validate({"learning": {"lags": 1}})
    source = SourceModel((source_house("log", found, settings),), 30)
    learned = transfer(source, found.zone.inputs, 1).model.coefficients
    assert learned == pytest.approx([0.98, 0.9, 0.02, 0], abs=1e-6)


@pytest.mark.parametrize("header", ["entity_id,state,last_changed", "Entity Id,State,Last Changed"])
def test_home_assistants_export_gives_the_same_as_a_table(tmp_path, header):
    export = history(ROWS).set_axis(header.split(","), axis=1)
    assert_same(read(tmp_path, export, ENTITIES, time=VIENNA).table, by_step(ROWS)[:-1])


def test_a_thermostats_attributes_are_signals_and_its_mode_is_not(tmp_path):
    export, climate = history(ROWS, thermostat=True), {"name": "climate.room"}
    with pytest.raises(InputError, match=r"signals\.heating\.attribute: hvac_action"):
        read(tmp_path, export, ENTITIES | {"heating": climate})
    signals = ENTITIES | {
        "room": climate | {"attribute": "current_temperature", "unit": "degC"},
        "heating": climate | {"attribute": "hvac_action"},
    }
    assert_same(read(tmp_path, export, signals, time=VIENNA).table, by_step(ROWS)[:-1])


def test_an_entity_is_unknown_while_unavailable_and_all_are_while_nothing_is_written(tmp_path):
    rows = ROWS.astype({"Ta": object})
    rows.loc[30:59, "Ta"] = "unavailable"
    table = read(tmp_path, history(rows.drop(range(149, 240))), ENTITIES, time=VIENNA).table
    assert np.flatnonzero(table.outdoor_c.isna()).tolist() == [*range(10, 20), *range(49, 80)]
    assert np.flatnonzero(table.heating.isna()).tolist() == [*range(49, 80)]


def test_a_wrong_entity_gets_the_nearest(tmp_path):
    with pytest.raises(InputError, match=r"Did you mean 'switch\.valve'"):
        read(tmp_path, history(ROWS), ENTITIES | {"heating": "switch.vale"})


def test_since_and_until_cut_a_log(tmp_path):
    table = read(tmp_path, ROWS, since="2024-01-13", until="2024-01-13").table
    assert_same(table, by_step(ROWS).loc["2024-01-13"])
