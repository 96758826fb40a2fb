"""Peak, carbon and a user's own term in runs, sweeps, Gymnasium and the service, on EnergyPlus."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest

import gotl
from building import rooms

pytestmark = pytest.mark.slow  # each of these drives a house for days

EXAMPLE = Path(__file__).parents[2] / "examples/own_term.py"
CARBON = {"schedule": {"06:00": 400, "22:00": 100}, "price_per_kg": 0.5}
ACROSS_MONTHS = {"season.start": "01-31", "season.days": 2, "mpc.zones": "all", "heat_pump": {}}
ALL_TERMS = ACROSS_MONTHS | {
    "prices": {"schedule": {"00:00": 0.3}, "peak_per_kw": 8},
    "carbon": CARBON,
}


class NightPrice:
    def costs(self, steps):
        yield gotl.Linear("house_heat_kw", 0.1 * (steps.hour < 6))


@pytest.fixture(scope="module")
def result():
    return gotl.run("exp3", settings=ALL_TERMS, terms=NightPrice)


@pytest.mark.parametrize("whose", ["the controller's", "the baseline's"])
def test_the_summary_is_the_bill_that_follows_from_the_time_series(result, whose):
    rows, summary = result.timeseries, result.summary
    if whose == "the baseline's":
        rows, summary = result.baseline, summary["thermostat"]
    kwh, hour = rows["house_bought_kwh"], rows["time"].dt.hour
    charge = 8 * 2 * kwh.groupby(rows["time"].dt.month).max().sum()
    co2_kg = kwh @ np.where((hour >= 6) & (hour < 22), 0.4, 0.1)
    own = 0.1 * 2 * rows["house_heat_kwh"][hour < 6].sum()
    assert summary["house_peak_kw"] == pytest.approx(2 * kwh.max())
    assert summary["house_co2_kg"] == pytest.approx(co2_kg)
    assert summary["house_cost"] == pytest.approx(0.3 * kwh.sum() + charge)
    assert rows["house_cost"].sum() == pytest.approx(summary["house_cost"])
    terms = summary["objective_terms"]
    assert [*terms.values()][1:] == pytest.approx([0.3 * kwh.sum(), charge, 0.5 * co2_kg, own])
    assert summary["objective"] == pytest.approx(sum(terms.values()))


def test_the_table_shows_peak_and_emissions(result):
    assert re.search(
        r"Of that, peak charge.*Peak power bought.*CO₂.*Term .*NightPrice", str(result), re.S
    )
    assert result.summary["mean_price"] == pytest.approx(0.3)


def test_a_summary_has_the_peak_without_any_charge_and_emissions_only_with_carbon():
    result = gotl.run("exp3", days=1)
    assert result.summary["house_peak_kw"] >= 2 * result.timeseries["house_heat_kwh"].max() > 0
    assert "house_co2_kg" not in result.summary


def test_an_agents_rewards_add_up_to_the_runs_objective_with_every_term(result):
    env = gotl.make_env("exp3", settings=ALL_TERMS, terms=NightPrice)
    agent, total, over = env.agent(), 0.0, False
    env.reset()
    while not over:
        _, reward, _, over, info = env.step(agent())
        total += reward
    env.close()
    assert set(info) == {"cost", "discomfort", "further"}
    assert any("carbon_g_kwh" in name for name in env.observation_names)
    assert -total == pytest.approx(result.summary["objective"], rel=1e-9)


def test_a_thermostats_peak_falls_under_a_charge(tmp_path):
    target = rooms.house(tmp_path, days=4)
    free, charged = (
        gotl.run("building", target=target, settings={"prices.peak_per_kw": per_kw}).summary
        for per_kw in (0, 500)
    )
    assert charged["house_peak_kw"] < 0.97 * free["house_peak_kw"]
    assert charged["objective"] < free["objective"] + 500 * free["house_peak_kw"]


def test_a_metered_fuel_has_its_own_intensity(tmp_path):
    target = rooms.house(tmp_path, "radiant heater", days=1)
    carbon = {"schedule": {"00:00": 500}, "fuels": {"natural_gas": 200}}
    summary = gotl.run("building", target=target, settings={"carbon": carbon}).summary
    gas_kwh = summary["fuels"]["natural_gas"]["kwh"]
    assert gas_kwh > 0
    others_kwh = summary["house_bought_kwh"] - gas_kwh
    assert summary["house_co2_kg"] == pytest.approx(0.2 * gas_kwh + 0.5 * others_kwh)


def test_an_error_in_a_users_term_names_its_line():
    class Broken:
        def costs(self, steps):
            yield 1 / 0

    with pytest.raises(gotl.RunError, match=r"term .*Broken failed: ZeroDiv.*test_terms.py, line"):
        gotl.run("exp3", days=1, terms=[Broken()])


def test_the_service_refuses_a_users_term_by_name():
    with pytest.raises(gotl.InputError, match=r"--via: .*`terms`"):
        gotl.run("exp3", days=1, terms=NightPrice, via="http://127.0.0.1:1")


def test_the_example_moves_heat_out_of_the_evening(capsys):
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    without, within = map(float, re.findall(r"^(\S+) kW", capsys.readouterr().out, re.M))
    assert within < 3.5 and within < 0.6 * without


def test_a_sweep_plans_and_scores_with_a_users_term_as_a_run_does(result, tmp_path):
    options = {"settings": ALL_TERMS, "kappa": result.config["mpc"]["kappa"], "out": tmp_path}
    options |= {"controller": ["mpc", "thermostat"], "setpoint": 21}
    runs = gotl.sweep("exp3", terms=NightPrice, **options).runs.set_index("controller")
    assert runs.loc["mpc", "objective"] == pytest.approx(result.summary["objective"])
    baseline = gotl.run(
        "exp3", settings=ALL_TERMS, terms=NightPrice, controller="thermostat"
    ).summary
    assert runs.loc["thermostat", "objective"] == pytest.approx(baseline["objective"])
    assert runs.loc["mpc", "house_co2_kg"] == pytest.approx(result.summary["house_co2_kg"])
    assert "CO₂, whole house" in (tmp_path / "report.html").read_text()
    assert not set(gotl.sweep("exp3", **options).runs["run"]) & set(runs["run"])


def test_a_check_shows_the_peak_charge_and_the_intensities():
    facts = gotl.check({"target": {}, "prices": ALL_TERMS["prices"], "carbon": CARBON}).facts
    assert facts["Peak charge"] == "8 EUR a kW, each month"
    assert facts["Carbon"] == "a schedule: 100 to 400 g/kWh, mean 300"


@pytest.mark.parametrize(
    ("settings", "note"),
    [
        ({"heat_pump.capacity_kw": 8}, "limits only the controlled zones, and not"),
        ({"heat_pump.capacity_kw": 2, "mpc.zones": "all"}, "too cold while the heat was near"),
        ({"prices.peak_per_kw": 1e6, "mpc.zones": "all"}, "`prices.peak_per_kw` may outweigh"),
    ],
)
def test_a_limit_that_leaves_zones_out_or_cold_is_warned_of_and_kappa_is_not_blamed(settings, note):
    january = {"season.start": "01-29", "mpc.heating": "modulating"}
    notes = " ".join(gotl.run("exp3", days=2, settings=january | settings).summary["notes"])
    assert note in notes
    assert "outweighs" not in notes
