"""Seasons with a tank, solar power, open loops and blocked times."""

import contextlib
import dataclasses

import numpy as np
import pytest

import gotl
from gotl.config.loading import load_config
from gotl.core.actuators import Commands
from gotl.core.errors import InputError
from gotl.simulation import blocking
from gotl.simulation.scenario import Scenario

DAYS = {"season.start": "03-01", "season.days": 2}
BLOCKED = {"heat_pump.blocked": {"11:10": "12:30", "23:00": "01:00"}}
OPEN = {"target.valves": False}


def scenario(config="home", **settings):
    return Scenario(load_config(config, DAYS | settings))


class LateTank:
    """Heats the rooms all the time, and the tank only at noon, so that it runs cold."""

    def step(self, measurement, forecasts):
        tank_c = 48 if measurement.time.hour in (12, 13) else 10
        commands = {"supply_c": 31, "tank_setpoint_c": tank_c}
        return {zone: gotl.Decision(1.0, commands=commands) for zone in forecasts}


@pytest.fixture(scope="module")
def run():
    return gotl.run("home", controller=LateTank(), settings=DAYS | BLOCKED)


def test_the_bill_is_what_the_grids_meter_says(run):
    for steps, summary in (
        (run.timeseries, run.summary),
        (run.baseline, run.summary["thermostat"]),
    ):
        net_kwh = steps.household_kwh + steps.house_bought_kwh - steps.pv_kwh
        assert (steps.import_kwh - steps.export_kwh).to_numpy() == pytest.approx(net_kwh)
        bill = net_kwh.clip(lower=0) @ steps.price + 0.08 * net_kwh.clip(upper=0).sum()
        assert summary["home_bill"] == pytest.approx(bill, rel=0.01)
        assert summary["house_export_kwh"] == pytest.approx(-net_kwh.clip(upper=0).sum(), rel=0.02)
        grid_kwh = steps.house_bought_kwh - steps.own_solar_kwh
        assert summary["house_own_solar_kwh"] > 1
        assert summary["house_cost"] == pytest.approx(
            grid_kwh @ steps.price + 0.08 * steps.own_solar_kwh.sum()
        )
        assert summary["house_peak_kw"] == pytest.approx(2 * grid_kwh.max())


def test_hot_water_counts_in_the_cop_and_not_in_the_supply(run):
    steps, summary = run.timeseries, run.summary
    assert summary["mean_supply_c"] == pytest.approx(31, abs=0.3)
    tank_only = steps[steps.hot_water == 1]
    assert len(tank_only) and tank_only.cop.between(2.3, 5).all()
    heat_kwh = (steps.house_heat_kwh + steps.tank_heat_kwh)[steps.cop.notna()]
    cop = heat_kwh.sum() / (heat_kwh / steps.cop).sum()
    assert summary["seasonal_cop"] == pytest.approx(cop, rel=0.02)


def test_draws_from_a_cold_tank_are_counted_and_cost_comfort(run):
    steps = run.timeseries
    drawing = steps.tap_heat_kwh > 0
    cold = drawing & ((steps.tank_c < 40) | (steps.tank_c.shift(-1) < 40))
    assert 0 < cold.sum() < drawing.sum()
    assert run.summary["hot_water_too_cold_h"] == cold.sum() / 2
    assert run.summary["objective_terms"]["hot_water"] > 0


def test_no_controller_runs_the_heat_pump_in_a_step_that_a_blocked_time_touches(run):
    for steps in (run.timeseries[1:], run.baseline[1:]):
        hour = steps.time.dt.hour + steps.time.dt.minute / 60
        blocked = hour.between(11, 12) | (hour >= 23) | (hour < 1)
        assert steps.cop[blocked].isna().all() and steps.tank_heat_kwh[blocked].max() == 0
        assert steps.house_bought_kwh[blocked].max() < 0.07  # the circulation pump
    assert run.timeseries.cop[1:][~blocked].notna().all()
    assert run.summary["supply_writes_per_day"] == 0 and run.summary["notes"][:-1] == []


@pytest.mark.slow
def test_the_thermostat_baseline_is_blocked_too():
    plain = scenario(
        "heat-pump", baseline="thermostat", **{"heat_pump.blocked": {"00:00": "16:00"}}
    )
    living = plain.ledgers(plain.baseline({}))["living"]
    source_kwh = living.bought_kwh - living.pump_kwh
    assert source_kwh.between_time("00:00", "15:30").max() < 1e-9 < source_kwh.max()


def test_a_source_without_a_contact_is_blocked_through_its_valves_and_supply():
    layout = dataclasses.replace(scenario().layout, can_block=False)
    commands = blocking.while_blocked(Commands({"top": {"heating": 1}}, {"supply_c": 40}), layout)
    assert commands == Commands({z: {"heating": 0} for z in layout.columns}, {"supply_c": 20})


def test_rewards_add_up_to_the_objective_and_forecasts_tell_sun_and_blocked_times(run):
    made, total = scenario(**BLOCKED), 0.0
    with contextlib.closing(made.episode()) as episode:
        measurement, forecasts = episode.reset()
        assert list(measurement.house) == ["tank_c"]
        rewards, first = made.rewards(episode), forecasts["top"]
        while not episode.done:
            measurement, forecasts = episode.step(LateTank().step(measurement, forecasts))
            total += sum(rewards.book())
    assert total == pytest.approx(run.summary["objective"])
    assert first.names[-3:] == ("feed_in", "surplus_kw", "blocked")
    assert np.flatnonzero(first["blocked"][:48]).tolist() == [0, 1, 22, 23, 24, 46, 47]
    true_kw = 2 * (run.timeseries.own_solar_kwh + run.timeseries.export_kwh)[:48]
    assert 0.01 < np.abs(first["surplus_kw"][:48] - true_kw).mean() < 0.3 * true_kw.mean()


def test_noise_reaches_the_tank_and_the_suns_error_the_surplus():
    def first(**settings):
        with contextlib.closing(scenario(**settings).episode()) as episode:
            measurement, forecasts = episode.reset()
        return measurement.house["tank_c"], forecasts["top"]["surplus_kw"].sum()

    erring = first(uncertainty={"sensor_noise_k": 0.3, "solar_error": 0.3})
    assert all(abs(a - b) > 1e-3 for a, b in zip(first(), erring, strict=True))


@pytest.mark.slow
def test_a_least_output_above_the_houses_capacity_is_refused():
    with pytest.raises(
        InputError, match=r"heat_pump\.least_kw: the minimum output can be at most 11\.5 kW,"
    ):
        scenario(**{"heat_pump.least_kw": 100, "target.capacity_kw": 10}).settings()


@pytest.mark.slow
def test_a_controller_is_told_the_houses_tank_and_least_output():
    settings = scenario(**{"target.tank_l": 200, "target.capacity_kw": 10}).settings()
    assert (settings.tank.volume_l, settings.heat_pump.least_kw) == (200, pytest.approx(3.45))


@pytest.mark.slow
def test_the_first_run_keeps_rooms_without_a_valve_near_their_set_point():
    made = scenario("heat-pump", **OPEN)
    tables = made.ledgers(made.first_run)
    assert all(table.room_c.between(19.5, 24).all() for table in tables.values())
    assert 0.1 < (tables["living"].heat_kw > 1).mean() < 0.7


@pytest.mark.parametrize(
    ("config", "settings", "message"),
    [
        ("heat-pump", {"tank": {}}, "no hot-water tank"),
        ("heat-pump", OPEN | {"mpc.supply": "fixed"}, "Set `mpc.supply: planned`"),
        ("heat-pump", OPEN | {"mpc.zones": "main", "controller": "curve"}, "Set `mpc.zones: all`"),
    ],
)
def test_a_config_that_does_not_suit_the_house_is_refused(config, settings, message):
    with pytest.raises(InputError, match=message):
        scenario(config, **settings)


def test_the_report_shows_tank_sun_and_grid(run):
    assert "Hot water too cold" in str(run) and "Exported" in str(run)
    assert run.plot("tank").axes[0].get_ylabel() == "Tank, °C"
    assert len(run.plot("sun-and-grid").axes) == 3


@pytest.mark.slow
@pytest.mark.parametrize("valves", [True, False, ["living"]])
def test_check_finds_nothing_wrong_with_a_home(valves):
    house = {"heat_source": "heat-pump", "tank_l": 200, "pv_kw": 5, "valves": valves}
    checked = gotl.check(house)
    assert checked.warnings == () and {"tank_c", "surplus_kw"} <= set(checked.signals.index)
