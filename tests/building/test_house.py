import re
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

from building.driving import follow, simulator
from building.energyplus_alone import report
from gotl.building.export import export_plain
from gotl.building.households import HOUSEHOLDS, people_on
from gotl.config.dates import SeasonSettings
from gotl.config.houses import load_house
from gotl.core.paths import HOUSES

DOCS = Path(__file__).parents[2] / "docs/reference/shipped-house.md"
GAINS = (
    "Zone Radiant HVAC Heating Energy",
    "Zone People Sensible Heating Energy",
    "Zone Electric Equipment Total Heating Energy",
    "Surface Window Net Heat Transfer Energy",
    "Zone Ventilation Sensible Heat Gain Energy",
)
VENTILATION = "Zone Ventilation Sensible Heat Loss Energy"
CONDUCTION = "Surface Outside Face Conduction Heat Transfer Energy"
SOURCES = ("District Heating Water Energy", "Heat Pump Load Side Heat Transfer Energy")
COLD_DAYS = SeasonSettings(start="01-10", days=2)


def season_kwh(house, folder, season):
    files = export_plain(load_house(house), folder, season)
    source = SOURCES[load_house(house).heat_source == "heat-pump"]
    table, errors = report(*files, [*GAINS, VENTILATION, CONDUCTION, source], frequency="RunPeriod")
    return table.iloc[0] / 3.6e6, errors


def total(kwh, *variables):
    return sum(kwh.filter(like=f":{variable}").sum() for variable in variables)


def warnings_in(errors):
    return set(re.findall(r"\*\* Warning \*\* ([^.(\[]*)", errors))


@pytest.mark.parametrize(
    "house",
    [
        pytest.param(file.stem, marks=[] if file.stem == "large-family" else [pytest.mark.slow])
        for file in sorted(HOUSES.glob("*.yaml"))
    ],
)
def test_a_season_is_sound_and_as_the_docs_say(house, tmp_path):
    kwh, errors = season_kwh(house, tmp_path, SeasonSettings())
    heat_kwh, docs = total(kwh, GAINS[0]), DOCS.read_text()
    envelope_kwh = kwh.filter(regex=rf"(WALL|ROOF|GROUND FLOOR):{CONDUCTION}").sum()
    gains_kwh, losses_kwh = total(kwh, *GAINS), total(kwh, VENTILATION) + envelope_kwh
    assert gains_kwh == pytest.approx(losses_kwh, rel=0.012)
    assert total(kwh, *SOURCES) == pytest.approx(heat_kwh, rel=0.002)
    assert "Completed Successfully" in errors
    assert "** Severe" not in errors
    assert all(warning.split(" in zone")[0].strip() in docs for warning in warnings_in(errors))
    stated_kwh_m2 = float(re.search(rf"\| `{house}` .*\| (\d+) \|\n", docs)[1])
    assert heat_kwh / (144 * load_house(house).size) == pytest.approx(stated_kwh_m2, abs=0.6)


@pytest.mark.slow
@pytest.mark.parametrize("end", [0, 1])
def test_the_extremes_of_every_setting_run_with_no_severe_error(end, tmp_path):
    ranges = {"size": (0.5, 5), "insulation": (0.25, 3), "thermal_mass": (0.3, 2)}
    ranges |= {"glazing": (0.4, 0.02), "air_changes_per_h": (2, 0.05), "flow_kg_s": (0.01, 0.5)}
    kwh, errors = season_kwh({key: both[end] for key, both in ranges.items()}, tmp_path, COLD_DAYS)
    assert "** Severe" not in errors
    assert total(kwh, GAINS[0]) > 10


@pytest.fixture(scope="module")
def usual_day():
    return follow(simulator({}, COLD_DAYS), [0] * 48)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "cools_faster"),
    [
        ({"insulation": 0.5}, True),
        ({"air_changes_per_h": 1.2}, True),
        ({"thermal_mass": 2}, False),
    ],
)
def test_settings_change_how_fast_an_unheated_room_cools(usual_day, setting, cools_faster):
    changed = follow(simulator(setting, COLD_DAYS), [0] * 48)
    faster_k = np.ptp(changed.room_c) - np.ptp(usual_day.room_c)
    assert faster_k > 0.1 if cools_faster else faster_k < -0.1


@pytest.mark.slow
@pytest.mark.parametrize("setting", [{"glazing": 0.3}, {"size": 4}])
def test_twice_the_glass_lets_in_twice_the_sun(usual_day, setting):
    changed = follow(simulator(setting, COLD_DAYS), [0] * 48)
    assert changed.solar_w.sum() == pytest.approx(2 * usual_day.solar_w.sum(), rel=1e-3)


def test_the_plant_has_its_people_where_the_household_puts_them():
    expected = [n[1] > 0 for day in (1, 2) for n in people_on("family", 0, date(2009, 11, day))]
    assert follow(simulator(), [0] * 96).presence.tolist() == expected


def test_households_differ_from_each_other_and_by_seed():
    days = [date(2009, 11, 1) + timedelta(day) for day in range(28)]
    months = {
        (name, seed): tuple(tuple(people_on(name, seed, day)) for day in days)
        for name in HOUSEHOLDS
        for seed in (0, 1)
    }
    assert len(set(months.values())) == len(months)
    for (name, _), month in months.items():
        assert np.sum(month, axis=2).max() == HOUSEHOLDS[name].people
