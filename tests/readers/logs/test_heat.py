"""The heat that reached the rooms: from energy a row, through defrosting and hot-water runs."""

import re

import numpy as np
import pandas as pd
import pytest

from gotl.core.errors import InputError
from readers.logs.log_forms import SIGNALS, assert_same, by_step, measured, read

ROWS = measured()
KW = 6.0 * ROWS.valve
POWER = {"heating": {"name": "valve", "unit": "kW"}}
ENERGY = {"heating": {"name": "valve", "unit": "kWh"}}


def expected(kw=KW):
    steps = by_step(ROWS.assign(valve=kw))
    return steps.assign(heat_kw=steps.heating, heating=(steps.heating / 6).clip(0))


def warnings(found):
    return [note for note in found.notes if note.startswith("Warning")]


@pytest.mark.parametrize("stamped", ["start", "end"])
def test_energy_a_row_is_spread_over_rows_of_any_length(tmp_path, stamped):
    """For the first day, the energy is written every half hour."""
    kwh = KW / 6
    coarse = kwh.groupby(kwh.index // 3).transform("sum")
    kwh = kwh.where(kwh.index >= 144, coarse.where(kwh.index % 3 == 2 * (stamped == "end")))
    rows = ROWS.assign(valve=kwh)
    if stamped == "end":
        rows = rows.assign(valve=rows.valve.shift(), Ta=rows.Ta.shift())
    found = read(tmp_path, rows, ENERGY, stamped=stamped)
    inner = expected()[1:-1]
    assert_same(found.table.reindex(inner.index), inner)
    assert not any("bridged" in note for note in found.notes)


def test_the_energy_before_a_missing_row_is_not_spread_over_it(tmp_path):
    steady = np.flatnonzero(KW.rolling(3).min())[5] - 1
    found = read(tmp_path, ROWS.assign(valve=KW / 6).drop(steady), ENERGY).table
    np.testing.assert_allclose(found.heat_kw, expected().heat_kw)


@pytest.mark.parametrize(
    "signals",
    [{"heating": "Heat (Wh)"}, {"heat": {"name": "Heat (Wh)", "unit": "Wh"}}],
    ids=["by its heading", "as heat"],
)
def test_energy_a_row_gives_the_heat(tmp_path, signals):
    found = read(tmp_path, ROWS.assign(**{"Heat (Wh)": 1000 * KW / 6}), signals)
    assert_same(found.table, expected())


@pytest.mark.parametrize("heading", ["WH relay", "kWh meter power"])
def test_the_letters_of_a_unit_in_another_sense_are_no_energy(tmp_path, heading):
    found = read(tmp_path, ROWS.rename(columns={"valve": heading}), {"heating": heading})
    assert_same(found.table, by_step(ROWS))
    assert "heat_kw" not in found.table


def test_energy_that_is_read_as_power_is_warned_of(tmp_path):
    found = read(
        tmp_path, ROWS.assign(heat_kWh=KW), {"heating": {"name": "heat_kWh", "unit": "kW"}}
    )
    assert "set `signals.heating.unit: kWh`" in warnings(found)[0]


def test_the_days_total_so_far_is_not_taken_for_energy_a_row(tmp_path):
    rows = ROWS.assign(valve=(KW / 6).groupby(ROWS.time.dt.date).cumsum())
    with pytest.raises(InputError, match=re.escape("`signals.heating.meter: true`")):
        read(tmp_path, rows, ENERGY)


def test_a_heading_may_say_that_rows_are_stamped_at_their_ends(tmp_path):
    found = read(tmp_path, ROWS.rename(columns={"time": "Period ending"})).table
    assert_same(found, read(tmp_path, ROWS, stamped="end").table)


DEFROSTS = np.flatnonzero(KW.rolling(4).min())[::40]


@pytest.mark.parametrize("depth_kw", [-2.0, -15.0])
@pytest.mark.parametrize("key", ["heating", "heat"])
def test_defrosting_takes_heat_from_the_house(tmp_path, key, depth_kw):
    kw = KW.mask(KW.index.isin(DEFROSTS[:2]), depth_kw)
    found = read(tmp_path, ROWS.assign(q=kw), {key: {"name": "q", "unit": "kW"}}).table
    assert_same(found, expected(kw)[["heat_kw", *["heating"] * (key == "heating")]])


def test_a_heat_meter_may_run_back_during_defrosting(tmp_path):
    kw = KW.copy()
    kw[DEFROSTS[1]], kw[DEFROSTS[1] + 1 : DEFROSTS[1] + 9] = -6, 0
    rows = ROWS.assign(valve=5000 + (kw / 6).cumsum().shift(fill_value=0))
    found = read(tmp_path, rows, {"heating": ENERGY["heating"] | {"meter": True}})
    assert found.table.heat_kw.sum() == pytest.approx(expected(kw).heat_kw[:-1].sum())
    assert not any("reset" in note for note in found.notes)


@pytest.mark.parametrize(("rows", "watts"), [(1, -999), (1, -1e5), (24, -3000)])
def test_codes_and_hours_of_cooling_are_no_defrosting(tmp_path, rows, watts):
    power = 1000 * KW
    power[200 : 200 + rows] = watts
    found = read(tmp_path, ROWS.assign(valve=power), {"heating": {"name": "valve", "unit": "W"}})
    assert found.table.heat_kw.min() == 0
    assert any(f"dropped {rows} value" in note for note in found.notes)


TANK = (ROWS.index % 36).isin([7, 8, 9, 10])
BOTH = ROWS.assign(valve=KW.mask(TANK, 9.0), dhw=TANK.astype(int))
OUT = {"where": {"dhw": 0}}
MARKS = {
    "a flag": (BOTH, POWER | {"hot_water": "dhw"}),
    "per cent": (BOTH.assign(dhw=100 * TANK), POWER | {"hot_water": {"name": "dhw", "unit": "%"}}),
    "a mode": (BOTH.assign(dhw=np.where(TANK, "DHW", "Heating")), POWER | {"hot_water": "dhw"}),
    "a mode's number": (
        BOTH.assign(dhw=np.where(TANK, 20, 30)),
        POWER | {"hot_water": {"name": "dhw", "states": {20: 1, 30: 0}}},
    ),
    "rows left out": (BOTH, {"heating": POWER["heating"] | OUT}),
    "energy a row": (BOTH.assign(valve=BOTH.valve / 6), ENERGY | {"hot_water": "dhw"}),
}


@pytest.mark.parametrize("mark", MARKS)
def test_the_rooms_get_no_heat_while_the_tank_is_heated(tmp_path, mark):
    found = read(tmp_path, *MARKS[mark])
    assert_same(found.table, expected(KW.mask(TANK, 0)))
    assert [one.name for one in found.zone.inputs] == ["heating", "outdoor_c"]
    assert not warnings(found)


def test_the_tanks_hot_supply_does_not_count_for_the_rooms(tmp_path):
    rows = BOTH.assign(supply=np.where(TANK, 55, 35), back=np.where(TANK, 48, 30), flow=0.2)
    signals = {
        "inlet": {"name": "supply", "unit": "degC"},
        "outlet": {"name": "back", "unit": "degC"},
    }
    signals |= {"heating": {"name": "flow", "unit": "kg/s"}, "hot_water": "dhw"}
    found = read(tmp_path, rows, signals).table
    np.testing.assert_allclose(found.heat_kw, 0.2 * 4.18 * 5 * found.heating, rtol=0.01)
    assert found.heating.mean() == pytest.approx(1 - TANK.mean())


@pytest.mark.parametrize(
    ("rows", "signals"),
    [
        (BOTH, POWER),
        (
            ROWS.assign(mode=np.where(TANK, "tank", "rooms")),
            {key: signal | {"where": {"mode": "rooms"}} for key, signal in SIGNALS.items()},
        ),
    ],
    ids=["an unused flag", "a mode left out"],
)
def test_hot_water_that_may_pass_for_room_heat_is_warned_of(tmp_path, rows, signals):
    assert "`signals.hot_water`" in warnings(read(tmp_path, rows, signals))[0]


def test_a_mode_that_chooses_only_the_heatings_rows_is_pointed_to_hot_water(tmp_path):
    rows = ROWS.assign(mode=np.where(TANK, "tank", "rooms"))
    with pytest.raises(InputError, match=re.escape("name it as `signals.hot_water`")):
        read(tmp_path, rows, {"heating": {"name": "valve", "where": {"mode": "rooms"}}})


def test_a_tanks_temperature_stays_a_further_input(tmp_path):
    rows = ROWS.assign(tank=45 + ROWS.Ta)
    found = read(tmp_path, rows, {"hot_water": {"name": "tank", "unit": "degC"}})
    assert_same(found.table, by_step(ROWS))
    assert len(found.zone.inputs) == 3
    with pytest.raises(InputError, match="role: other"):
        read(tmp_path, rows, {"hot_water": "tank"})


WHOLE = ROWS.assign(Ti=(100 * ROWS.Ti).round().astype(int), Ta=(10 * ROWS.Ta).round().astype(int))
SCALED = {
    "room": {"name": "Ti", "unit": "degC", "scale": 0.01},
    "outdoor": {"name": "Ta", "unit": "degC", "scale": 0.1},
}


@pytest.mark.parametrize(
    ("title", "signals"),
    [("", SCALED), ("Divisors\t100\t1\t10\n", {}), ("Divisors\t100\t1\t10\n", SCALED)],
    ids=["said", "by a row of divisors", "both"],
)
def test_whole_numbers_are_scaled(tmp_path, title, signals):
    found = read(tmp_path, title + WHOLE.to_csv(index=False, sep="\t"), signals)
    assert_same(found.table, by_step(ROWS))


def test_a_missing_scale_is_named(tmp_path):
    with pytest.raises(InputError, match=re.escape("`signals.room.scale: 0.01`")):
        read(tmp_path, WHOLE)
    mild = WHOLE.assign(Ta=WHOLE.Ta // 3)
    found = read(tmp_path, mild, {"room": SCALED["room"]})
    assert any("`signals.outdoor.scale`" in warning for warning in warnings(found))


def test_the_scale_of_a_signal_in_an_unknown_unit_stays_its_typical_size(tmp_path):
    found = read(
        tmp_path, ROWS.assign(co2=600), {"co2": {"name": "co2", "unit": "ppm", "scale": 500}}
    )
    assert (found.table.co2 == 600).all()
    assert found.zone.inputs[-1].scale == 500


def test_where_takes_the_room_of_exactly_that_name(tmp_path):
    guest = ROWS.assign(time=ROWS.time - pd.Timedelta("20s"), Ti=17.0, room="Guest bedroom")
    rows = pd.concat([guest, ROWS.assign(room="Bedroom")]).sort_values("time")
    own = {"where": {"room": "bedroom"}}
    signals = {"room": {"name": "Ti", "unit": "degC"} | own, "heating": {"name": "valve"} | own}
    found = read(tmp_path, rows, signals | {"outdoor": None})
    assert_same(found.table, by_step(ROWS)[["room_c", "heating"]])
