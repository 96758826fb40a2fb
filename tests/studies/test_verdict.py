"""The verdict on made-up figures, and on seasons that say little."""

import pytest

import gotl
from gotl.config.loading import load_config
from gotl.simulation import warmth
from gotl.studies.verdict import Circumstances, store_notes, verdict

CONFIG = load_config("exp3")


def figures(heat_kwh=1000, error_k2=0.3, cold_kh=2, **more):
    zones = {"a": {"heat_kwh": heat_kwh, "too_cold_kh": cold_kh, "too_warm_kh": 0}}
    known = {"house_heat_kwh": heat_kwh, "house_comfort_mse_k2": error_k2, "zones": zones}
    # The main zone always looks splendid.
    return {"steps": 480, "heat_kwh": 1, "comfort_mse_k2": 0, **known, **more}


def summary(ours, theirs=None, stored_kwh=None):
    return ours | {
        "thermostat": (theirs or figures()) | {"heat_kwh": 9, "comfort_mse_k2": 9},
        "baseline": "thermostat",
        "baseline_level": {"how": "best", "settings": {"thermostat.offset_k": -0.75}},
        "stored_heat_kwh": stored_kwh,
        "notes": [],
    }


def said(*args, **more):
    return verdict(CONFIG, summary(*args, **more), Circumstances(21))


@pytest.mark.parametrize(
    ("ours", "start", "change"),
    [
        (figures(900, 0.2), "Better in both", "saves 10.0% of the heat"),
        (figures(900, 0.3), "Better in cost and equal", "saves 10.0% of the heat"),
        (figures(900, 0.301), "A trade-off", "takes 10.0% less heat"),
        (figures(900, 0.2, cold_kh=9), "A trade-off", "9.0 K·h too cold in all rooms against 2.0"),
        (figures(1100, 0.2), "A trade-off", "takes 10.0% more heat"),
        (figures(1100, 0.4), "Worse in both", "takes 10.0% more heat"),
        (figures(), "Equal in both", "takes the same heat"),
    ],
)
def test_only_less_cost_at_no_worse_comfort_is_a_saving(ours, start, change):
    text = said(ours)
    assert text.startswith(start) and change in text and "for the whole house" in text
    assert ("sav" in text) == ("saves" in change)
    assert text.count(". ") == 1 and text.endswith("a set point of 20.25 °C.")


def test_money_counts_before_heat_and_a_lower_income_is_no_saving():
    assert "saves 20.0% of the cost" in said(figures(1100, house_cost=8), figures(house_cost=10))
    assert "costs 20.0% more" in said(figures(house_cost=-8), figures(house_cost=-10))


def test_without_a_figure_for_the_house_the_zones_are_added_up():
    def zones(*heats_kwh):
        own = {str(kwh): figures(kwh)["zones"]["a"] for kwh in heats_kwh}
        return figures(house_heat_kwh=None, zones=own)

    assert "takes 15.0% more heat" in said(zones(80, 150), zones(99, 101))


def test_cold_tap_water_is_worse_comfort():
    text = said(figures(900, 0.2, hot_water_too_cold_h=6), figures(hot_water_too_cold_h=0))
    assert text.startswith("A trade-off") and "6.0 h of cold tap water" in text


def test_on_boptest_its_kpis_decide():
    ours = figures(1026, 0.9, boptest={"cost_tot": 0.495, "tdis_tot": 1})
    text = said(ours, figures(boptest={"cost_tot": 0.5, "tdis_tot": 8}))
    assert text.startswith("Better in both") and "KPIs: the gotl MPC saves 1.0% of the cost" in text


def test_borrowed_heat_is_no_saving_where_it_is_large():
    assert "sav" not in (text := said(figures(950, 0.2), stored_kwh=-40))
    assert "borrowed about 40 kWh" in text
    assert "too short a run to tell the cost" in said(figures(950, 0.2), stored_kwh=-60)
    assert "seems dearer" in store_notes(CONFIG, summary(figures(1050), stored_kwh=40))[0]
    assert "saves" in said(figures(800, 0.2), stored_kwh=-40)


def test_july_needs_no_heat_and_its_error_is_warmth():
    july = {"season.start": "07-01", "season.end": "07-04"}
    found = gotl.run("exp3", controller="programmable", settings=july).summary
    assert found["verdict"].startswith("No heat was needed") and "%" not in found["verdict"]
    assert "gotl does not cool" in found["verdict"]
    assert {warmth.NO_HEAT, warmth.TOO_WARM} <= set(found["notes"])


def test_heat_that_is_withheld_in_winter_was_needed_all_the_same():
    class Off:
        def step(self, measurement, forecasts):
            return {"living": gotl.Decision(0)}

    found = gotl.run("exp3", controller=Off(), days=7).summary
    assert found["heat_kwh"] == 0 and not {warmth.NO_HEAT, warmth.TOO_WARM} & set(found["notes"])
    assert found["verdict"].startswith("A trade-off") and "borrowed" in found["verdict"]
