"""The baselines on the real plant."""

import pytest

import gotl
from gotl.config import baselines as names
from gotl.config.loading import load_config
from gotl.core.errors import InputError
from gotl.simulation import baselines
from gotl.simulation.scenario import Scenario
from gotl.studies.closed_loop import ClosedLoop


def test_every_name_has_a_controller():
    assert tuple(baselines.BASELINES) == names.BASELINES


@pytest.mark.parametrize(
    ("changes", "name"),
    [({}, "thermostat"), ({"heat_pump": {}}, "curve"), ({"baseline": "pi"}, "pi")],
)
def test_the_baseline_suits_the_house_unless_one_is_named(changes, name):
    assert Scenario(load_config("exp3", changes | {"season.days": 7})).baseline_name == name


@pytest.mark.slow
def test_a_heat_pump_is_shown_beside_a_curve_which_beats_water_at_45_degrees():
    config = {"target": "large-family-heat-pump", "mpc": {"zones": "all"}}
    fixed = gotl.run(config, days=7, controller="thermostat").summary
    curve = gotl.run(config, days=7, controller="curve").summary
    assert fixed["mean_supply_c"] > 40 > curve["mean_supply_c"]
    assert fixed["baseline"] == "curve"
    assert fixed["thermostat"]["house_bought_kwh"] == curve["house_bought_kwh"]
    assert curve["house_bought_kwh"] < 0.9 * fixed["house_bought_kwh"]
    assert curve["comfort_mse_k2"] < fixed["comfort_mse_k2"]


@pytest.mark.slow
def test_the_report_shows_supply_cop_price_and_cost(tmp_path):
    settings = {"heat_pump": {}, "prices.schedule": {"06:00": 0.36, "22:00": 0.18}}
    result = gotl.run("exp3", days=2, controller="curve", settings=settings, out=tmp_path)
    summary, series = result.summary, result.timeseries
    heat_kwh = series["house_heat_kwh"]
    assert summary["seasonal_cop"] == pytest.approx(
        heat_kwh.sum() / (heat_kwh / series["cop"]).sum()
    )
    assert summary["mean_supply_c"] == pytest.approx(series["supply_c"] @ heat_kwh / heat_kwh.sum())
    assert 0.18 < summary["mean_price"] < 0.36
    page = (tmp_path / "report.html").read_text()
    assert all(f">{label}<" in page for label in ("supply", "COP", "EUR/kWh", "EUR/day"))


def test_a_house_without_valves_has_only_the_curve():
    changes = {"target.valves": False, "season.days": 7}
    scenario = Scenario(load_config("heat-pump", changes))
    assert baselines.suiting(scenario.layout, scenario.config) == ["curve"]
    with pytest.raises(InputError, match="no controlled zone has one"):
        Scenario(load_config("heat-pump", changes | {"controller": "pi"}))


def week(config, changes):
    return ClosedLoop(
        load_config(config, {"controller": "curve", "season.days": 7} | changes)
    ).run()


@pytest.mark.slow
@pytest.mark.parametrize("valves", [False, ["living"]])
def test_room_influence_makes_up_for_a_curve_that_is_too_low(valves):
    low = {"target.valves": valves, "curve.cold_c": 28, "curve.mild_c": 22}
    without, usual = (week("heat-pump", low | {"curve.room_gain": gain}) for gain in (0, None))
    assert usual.summary["too_cold_kh"] < 0.5 * without.summary["too_cold_kh"]


@pytest.mark.slow
def test_the_installers_solar_rule_keeps_solar_power_at_home():
    march = {"season.start": "03-24"}
    ruled, plain = (week("home", march | {"curve.solar_above_kw": kw}).summary for kw in (1, 99))
    assert ruled["house_export_kwh"] < 0.9 * plain["house_export_kwh"]
    assert ruled["hot_water_too_cold_h"] <= 0.5
