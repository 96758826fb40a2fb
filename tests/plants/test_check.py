import numpy as np
import pytest

from foreign_fmus import CAPACITY_J_K, FULL_W, LOSS_W_K, room_house
from gotl.core.errors import InputError
from gotl.studies.check import check
from readers.logs.log_forms import by_step, house, measured

ROWS = measured()


def test_a_log_is_described_with_its_signals_period_and_gaps(tmp_path):
    found = check(house(tmp_path, ROWS.drop(range(60, 96))))
    assert found.facts["Rows"] == "396, with a room temperature every 10 min"
    assert found.facts["Period"] == "2024-01-12 00:00 to 2024-01-14 23:30, 144 steps of 30 min"
    assert found.facts["Gaps"] == "1; 91.7% of the steps are complete"
    assert found.signals.loc["room_c", "max"] == by_step(ROWS).room_c.max()
    assert not found.warnings
    for text in ("Ti [degC]", "varies enough", "The longest is 6 h", "No warnings."):
        assert text in str(found)


@pytest.mark.parametrize(
    ("valve", "warning"),
    [
        (1, "varies too little"),
        (np.clip(0.5 + (ROWS.Ti.mean() - ROWS.Ti), 0, 1).round(2), "mirrors the room temperature"),
    ],
    ids=["constant", "proportional"],
)
def test_heating_that_teaches_nothing_is_warned_of(tmp_path, valve, warning):
    found = check(house(tmp_path, ROWS.assign(valve=valve)))
    assert [text for text in found.warnings if warning in text]
    assert f"Warning: {found.warnings[0]}" in str(found)


def test_a_misspelt_signal_is_warned_of(tmp_path):
    [warning] = check(house(tmp_path, ROWS, {"outdoor": None, "outdor": "Ta"})).warnings
    assert "If it is the standard `outdoor`" in warning


def test_the_shipped_house_has_no_warnings():
    found = check({"season": {"days": 2}})
    assert (found.warnings, found.facts["Also heated"]) == ((), "ground, top")
    assert found.signals.loc["flow_kg_s", "max"] == pytest.approx(0.0787)


def test_an_fmus_gain_is_that_of_its_closed_form():
    gain_k = FULL_W / LOSS_W_K * -np.expm1(-6 * 3600 * LOSS_W_K / CAPACITY_J_K)
    found = check(room_house(), step_minutes=15)
    assert found.facts["Heating"].endswith(f"by +{gain_k:.2f} K")
    assert (found.warnings, found.signals.loc["solar_w", "from"]) == ((), "sun.Q [W]")


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"parameters": {"blinds": True}}, "solar_w depends on the heating"),
        ({"signals": {"heating": {"name": "valve", "values": [1, 0]}}}, "does not warm the room"),
    ],
)
def test_an_fmu_that_would_mislead_the_controller_is_warned_of(keys, warning):
    [found] = check(room_house(**keys)).warnings
    assert warning in found


def test_a_wrong_step_is_refused():
    with pytest.raises(InputError, match=r"step_minutes: found \d+\. Choices: 15, 30, 60\.$"):
        check("small-family", 7)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["amsterdam-heavy", "amsterdam-medium", "bratislava-heavy", "munich-light"]
)
def test_the_outside_houses_mirror_their_room(outside_data, name):
    signals = {"room": {"name": "thermalZone.TAir", "unit": "K"}, "heating": "u"}
    log = outside_data / "houses" / f"{name}.csv"
    [warning] = check({"log": log, "time": {"step": "15min"}, "signals": signals}).warnings
    assert "mirrors the room temperature" in warning


def test_the_outside_measured_building_is_sound(outside_data):
    signals = {"room": {"name": "Ti", "unit": "degC"}, "heating": "Ph"}
    found = check({"log": outside_data / "measured/hourly-building.csv", "signals": signals}, 60)
    assert (found.warnings, found.facts["Gaps"]) == ((), "none")


def test_a_config_is_checked_with_its_season_its_logs_and_its_prices(tmp_path):
    rows = "".join(
        f"2009-11-0{day} {hour}:00,{60 * (1 + hour // 12)}\n"
        for day in (1, 2)
        for hour in range(24)
    )
    (tmp_path / "p.csv").write_text("time,price [£/MWh]\n" + rows)
    config = {
        "target": {},
        "season": {"days": 2},
        "sources": [house(tmp_path, ROWS.assign(valve=1))],
        "prices": {"file": tmp_path / "p.csv", "surcharge": 0.04, "tax_rate": 0.25},
    }
    found = check(config)
    assert found.facts["Period"] == "2009-11-01 to 2009-11-02, 2 days"
    assert found.facts["Prices"].endswith("column 'price [£/MWh]', in GBP per MWh")
    assert found.facts["Paid"] == "0.125 to 0.2 GBP a kWh, mean 0.1625"
    assert found.facts["First day"] == "0.125 from 00:00, 0.2 from 12:00"
    assert found.warnings[0].startswith("log.csv: The heating varies too little")
