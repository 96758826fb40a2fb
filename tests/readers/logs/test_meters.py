"""A meter's total, in each of the ways that it is written and goes wrong, gives the same heat."""

import numpy as np
import pandas as pd
import pytest

from readers.logs.log_forms import ENTITIES, VIENNA, by_step, history, measured, read

ROWS = measured(days=4)
ROWS.loc[143::144, "valve"] = ROWS.valve.shift()  # what a reset hides is as it was before
USED = ROWS.valve.cumsum().shift(fill_value=0).astype(float)  # kWh, at 6 kW
TOTAL = 3200 + USED
METER = {"name": "valve", "unit": "kWh", "meter": True}


def replaced(where, value):
    return TOTAL.mask(ROWS.index.isin(where), value)


STEADY = [i for i in range(50, 500) if ROWS.valve[i - 2 : i + 4].all()]
AT = STEADY[0]
TOTALS = {
    "clean": TOTAL,
    "0 for a moment": replaced([AT], 0),
    "0 for half an hour": replaced([AT, AT + 1, AT + 2], 0),
    "0 at first": replaced([0], 0),
    "0 at last": replaced([575], 0),
    "0 before it answers": replaced(range(9), 0),
    "0 after it has died": replaced(range(567, 576), 0),
    "0, and then a leap": replaced([AT], 0).mask(ROWS.index == AT + 1, 99_999),
    "a lost digit": replaced([AT], TOTAL / 10),
    "a little backwards": replaced([AT], TOTAL - 3),
    "a leap and back": replaced([AT], 999_999),
    "a leap for good": TOTAL + 50_000 * (ROWS.index >= AT),
    "reset": TOTAL - TOTAL[AT] * (ROWS.index >= AT),
    "reset each midnight": USED - USED.groupby(ROWS.index // 144).transform("first"),
    "replaced by a used one": TOTAL - 2000 * (ROWS.index >= AT),
    "on in Wh": TOTAL * np.where(ROWS.index >= 300, 1000, 1),
    "at first in Wh": TOTAL * np.where(ROWS.index < 300, 1000, 1),
    "only on change": TOTAL.where(TOTAL.diff() != 0),
}


def assert_heat(table, least_steps=186):
    expected = by_step(ROWS).heating.loc[table.index]
    assert len(table) >= least_steps
    np.testing.assert_allclose(table.heating, expected, atol=1e-6)
    np.testing.assert_allclose(table.heat_kw, 6 * expected, atol=1e-6)


@pytest.mark.parametrize("case", TOTALS)
def test_a_meter_in_a_table_gives_the_true_heat(tmp_path, case):
    assert_heat(read(tmp_path, ROWS.assign(valve=TOTALS[case]), {"heating": METER}).table)


@pytest.mark.parametrize("case", ["clean", "0 for a moment", "a leap and back", "reset"])
def test_a_meter_in_home_assistants_export_is_off_while_it_is_silent(tmp_path, case):
    export = history(ROWS.assign(Ta=TOTALS[case]))
    signals = ENTITIES | {"outdoor": None, "heating": METER | {"name": "sensor.outdoor"}}
    assert_heat(read(tmp_path, export, signals, time=VIENNA).table)


def test_a_coarse_meter_at_a_low_output_is_not_taken_to_pause(tmp_path):
    """It ticks once a kWh: every 10 minutes on the first two days, and then every 2 hours."""
    kw = np.where(ROWS.index < 288, 6, 0.5)
    export = history(ROWS.assign(Ta=np.floor(np.cumsum(kw / 6).round(6))))
    signals = ENTITIES | {"outdoor": None, "heating": METER | {"name": "sensor.outdoor"}}
    heat_kw = read(tmp_path, export, signals, time=VIENNA).table.heat_kw
    assert heat_kw[102:186].tolist() == pytest.approx([0.5] * 84)


def statistics_then_states():
    """Two days of hourly statistics, and then states, of a room that warms steadily."""
    rows = ROWS.assign(Ti=18 + ROWS.index / 200, valve=(ROWS.index // 18) % 2)
    total = 3200 + rows.valve.cumsum().shift(fill_value=0)
    hours = rows.time[:288:6]
    parts = {
        "sensor.room": (rows.Ti.shift(-3)[hours.index], rows.Ti[288:]),
        "sensor.heat": (total.shift(-6)[hours.index], total[288:].drop_duplicates()),
    }
    tables = [
        pd.DataFrame({"entity_id": name, "state": values, "last_changed": rows.time + late})
        for name, both in parts.items()
        for values, late in zip(both, (pd.Timedelta(0), pd.Timedelta("2ms")), strict=True)
    ]
    export = pd.concat(tables).dropna()
    export["last_changed"] = export.last_changed.dt.strftime("%Y-%m-%dT%H:%M:%S.%fZ")
    return rows, export


STATISTICS = {
    "room": {"name": "sensor.room", "unit": "degC"},
    "heating": METER | {"name": "sensor.heat"},
    "outdoor": None,
}


def test_hourly_statistics_and_the_states_after_them_are_both_read_right(tmp_path):
    rows, export = statistics_then_states()
    found = read(tmp_path, export, STATISTICS, time={"zone": "UTC"})
    expected = by_step(rows).loc[found.table.index]
    assert len(expected) >= 188
    np.testing.assert_allclose(found.table.heating, expected.heating, atol=1e-3)
    np.testing.assert_allclose(found.table.room_c[:94], expected.room_c[:94], atol=1e-6)
    np.testing.assert_allclose(found.table.room_c, expected.room_c, atol=0.02)
    assert "`statistics: false`" in found.notes[0]
    assert "logged every hour until 2024-01-14 00:00" in found.notes[-1]


def test_rows_on_the_hour_can_be_declared_states(tmp_path):
    rows, export = statistics_then_states()
    table = read(tmp_path, export, STATISTICS, time={"zone": "UTC"}, statistics=False).table
    assert table.room_c[:2].tolist() == [rows.Ti[3]] * 2
