"""What a season is booked and planned with, on houses unlike the usual one."""

import numpy as np
import pandas as pd
import pytest

import gotl
from foreign_fmus import room_house
from gotl.building.export import export_plain
from gotl.config.controller import ControllerSettings, HeatPumpSettings
from gotl.config.dates import SeasonSettings
from gotl.config.houses import load_house
from gotl.core.recording import Recording
from gotl.core.signals import HEATING, RESERVED, Zone
from gotl.simulation.tables import step_cop
from gotl.studies.sources import source_house

FLAT = {"schedule": {"00:00": 0.3}}


def heated(house, settings):
    """A day at half output, and the settings that the controller was made with."""
    seen = []

    class Half:
        def __init__(self, settings):
            seen.append(settings)

        def step(self, measurement, forecasts):
            return dict.fromkeys(measurement.zones, gotl.Decision(0.5))

    return gotl.run({"target": house}, days=1, controller=Half, settings=settings), seen[0]


def shipped(tmp_path):
    return {"supply_c": 30}


def users_model(tmp_path):
    idf, weather = export_plain(load_house({"supply_c": 30}), tmp_path, SeasonSettings(days=1))
    return {"idf": idf, "weather": weather, "zone": "living"}


def mapped_fmu(tmp_path):
    return room_house(signals={"inlet": {"name": "floor.T_in", "unit": "K"}})


@pytest.mark.parametrize(
    ("house", "written_c", "real_c"),
    [(shipped, 45, 30), (users_model, 45, 30), (mapped_fmu, 30, 45)],
)
def test_a_heat_pump_is_booked_and_planned_at_the_waters_own_temperature(
    house, written_c, real_c, tmp_path
):
    result, settings = heated(house(tmp_path), {"heat_pump.supply_c": written_c})
    rows = result.timeseries
    cop = np.minimum(0.45 * (real_c + 273.15) / (real_c - rows["outdoor_c"]), 7)
    expected = (rows["heat_kwh"] / cop).sum() + rows["pump_kwh"].sum()
    assert result.summary["bought_kwh"] == pytest.approx(expected, rel=1e-3)
    assert settings.heat_pump.supply_c == real_c
    assert ("the COP follows the water" in str(result)) == (written_c != 45)


def test_the_setting_stands_in_for_water_that_is_not_measured():
    result, settings = heated(room_house(), {"heat_pump.supply_c": 35})
    rows = result.timeseries
    expected = (rows["heat_kwh"] * (35 - rows["outdoor_c"])).sum() / (0.45 * 308.15)
    assert result.summary["bought_kwh"] == pytest.approx(expected)
    assert settings.heat_pump.supply_c == 35


def test_a_mapped_fmu_claims_nothing_about_the_whole_house_or_an_unknown_pump():
    result, _ = heated(room_house(), {"prices": FLAT})
    for figures in (result.summary, result.summary["thermostat"]):
        assert {figures[key] for key in figures if key.startswith(("house_", "pump_"))} == {None}
    assert result.summary["cost"] == pytest.approx(0.3 * 2.5 * 24)
    assert result.timeseries[["house_heat_kwh", "pump_kwh"]].isna().all(axis=None)
    assert "whole house" not in str(result)
    assert "Pump," not in str(result)
    assert "leave out the pump" in str(result)


@pytest.mark.slow
def test_a_sweep_of_a_mapped_fmu_prints_no_saving_for_the_whole_house(tmp_path):
    config = {"target": room_house(), "mpc": {"zones": "all"}}
    kinds = ["thermostat", "programmable"]
    result = gotl.sweep(config, controller=kinds, days=1, setback=1, preheat=1, out=tmp_path)
    assert set(result.savings["of"]) == {"heat_kwh"}
    assert "main zone" in str(result)
    assert "whole house" not in (tmp_path / "report.html").read_text()


def test_signals_with_the_names_of_results_are_kept_apart():
    names = sorted(RESERVED["forecast"] | RESERVED["result"])
    clocks = dict.fromkeys([*names, "clock"], "clock")
    result, _ = heated(room_house(signals=clocks), {"prices": FLAT, "heat_pump": {}})
    rows = result.timeseries
    assert all(rows[f"signal_{name}"].equals(rows["clock"]) for name in names)
    assert set(rows["price"]) == {0.3}
    own = {column for column in rows if not column.startswith(("signal_", "clock"))}
    assert own - {"cop"} <= set().union(*RESERVED.values())  # an input called `cop` keeps its name
    assert gotl.check(room_house(signals=clocks)).signals["from"]["signal_cost"] == "clock"


def test_heat_stands_in_for_water_temperatures_that_are_missing():
    random = np.random.default_rng(0)
    table = pd.DataFrame({"room_c": random.normal(21, 1, 200), "heating": 1.0, "inlet_c": 45.0})
    table["outlet_c"] = random.normal(38, 1, 200)
    table["heat_kw"] = 0.1 * 4.18 * (45 - table["outlet_c"])
    gappy = table.assign(outlet_c=table["outlet_c"].where(table.index < 50))
    zone, settings = Zone("room", (HEATING,), 0.1), ControllerSettings()
    whole, bridged = (source_house("", Recording(zone, t, 30), settings) for t in (table, gappy))
    assert bridged.outlet_gram == pytest.approx(whole.outlet_gram)


def test_a_step_with_next_to_no_metered_electricity_has_no_cop():
    heat_kwh, source_kwh = pd.Series([2.0, 0.3, 0.3, 0, 1.2]), pd.Series([0.5, 0.001, 0, 0.1, 0.1])
    nan = np.nan
    np.testing.assert_allclose(step_cop(heat_kwh, source_kwh, None, True), [4, nan, nan, nan, nan])
    generous = HeatPumpSettings(max_cop=15)
    np.testing.assert_allclose(step_cop(heat_kwh, source_kwh, generous, True)[[1, 4]], [nan, 12])
