"""The shipped house's open loops, tank and solar power."""

import contextlib
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from building.driving import simulator
from building.energyplus_alone import report
from gotl.building import habits, sizing
from gotl.building.export import export_plain
from gotl.building.households import HOUSEHOLDS, people_on
from gotl.config.dates import SeasonSettings
from gotl.config.houses import load_house
from gotl.core.actuators import Commands
from gotl.core.errors import InputError

DAYS = SeasonSettings(start="01-11", days=3)  # from Sunday to Tuesday
HOME, OPEN = "large-family-home", {"size": 3, "heat_source": "heat-pump", "valves": False}
HALF_OPEN = {zone: {"heating": 0.5} for zone in ("ground", "living", "top")}
TANK_KWH_K, STEP_H = 300 * 4.14 / 3600, 0.25


def driven(house, commands, days=DAYS):
    """A row for each quarter of an hour. `commands` takes the hours since the start."""
    made, rows = simulator(house, days, 15), []
    with contextlib.closing(made.start("fmpy")) as plant:
        for step in range(made.layout.season.steps):
            reading = plant.step(commands(step * STEP_H))
            zones = [reading.zone(zone) for zone in made.layout.columns]
            rooms = {name: sum(zone[name] for zone in zones) for name in ("heat_kw", "flow_kg_s")}
            rooms["coldest_c"], _, rooms["warmest_c"] = sorted(zone["room_c"] for zone in zones)
            rows.append(reading.zone("top") | reading.house() | rooms)
    return pd.DataFrame(rows, STEP_H * np.arange(len(rows)))


@pytest.fixture(scope="module")
def home():
    return driven(HOME, lambda hour: Commands(HALF_OPEN, {"supply_c": 38}))


def test_the_tanks_energy_balance_closes(home):
    steps, tank_c = home.iloc[1:], home.tank_c
    lost_kwh = 1.8e-3 * (tank_c.rolling(2).mean() - 15).sum() * STEP_H
    stored_kwh = TANK_KWH_K * (tank_c.iloc[-1] - tank_c.iloc[0])
    heat_kwh, drawn_kwh = steps[["tank_heat_kw", "tap_heat_kw"]].sum() * STEP_H
    assert heat_kwh == pytest.approx(drawn_kwh + lost_kwh + stored_kwh, rel=0.005)
    litres = sum(sum(habits.tap_litres("family", 0, date(2009, 1, day))) for day in (11, 12, 13))
    assert drawn_kwh == pytest.approx(litres * 4.14 * (40 - 10) / 3600, rel=0.01)


def test_the_rooms_get_nothing_while_the_tank_is_heated(home):
    assert home.hot_water.between(0.05, 0.95).sum() > 3 and (home.hot_water == 1).any()
    assert home.tank_heat_kw.to_numpy() == pytest.approx(7.5 * home.hot_water, abs=0.1)
    assert home.flow_kg_s.to_numpy() == pytest.approx(1.5 * 0.0787 * (1 - home.hot_water), abs=1e-4)
    assert (home.heating == 0.5).all()
    whole = home[home.hot_water == 1]
    assert (whole.heat_kw == 0).all() and (whole.electricity_kw == whole.tank_electricity_kw).all()
    assert home.supply_c[home.hot_water < 0.8].to_numpy() == pytest.approx(38, abs=1)


def test_the_tank_is_heated_at_the_heat_pumps_cop_for_warmer_water(home):
    steps = home.assign(lift_k=home.tank_c.rolling(2).mean() + 5 - home.outdoor_c)
    steps = steps[steps.hot_water > 0.2]
    best_cop = 1 / (0.06 + 0.0034 * steps.lift_k + 0.000045 * steps.lift_k**2)
    assert np.ptp(best_cop) > 0.3
    assert (steps.tank_heat_kw / steps.tank_electricity_kw / best_cop).between(0.96, 1.005).all()


def test_the_tanks_thermostat_keeps_its_band(home):
    before_tuesday = home.tank_c[home.index < 48]
    assert 44 < before_tuesday.min() < 45.5 and before_tuesday.max() == pytest.approx(50, abs=0.1)


def test_the_lowest_set_point_stops_all_but_the_legionella_cycle_which_waits_out_a_block():
    def commands(hour):
        return Commands({}, {"tank_setpoint_c": 10} | ({"blocked": 1} if 49 <= hour < 52 else {}))

    steps = driven(HOME, commands)
    assert steps.tank_heat_kw.loc[0.25:51.75].max() == 0 and steps.tank_c.loc[51.75] < 25
    assert steps.electricity_kw.loc[49:51.75].max() == 0 < steps.electricity_kw.loc[48.75]
    assert steps.tank_c.loc[52:56].max() == pytest.approx(60, abs=0.1)
    assert steps.tank_heat_kw.loc[56:].max() == 0


@pytest.mark.slow
def test_the_outputs_add_up_to_energyplus_own_meters(tmp_path):
    meters = {
        "WaterSystems:Electricity": ["tank_electricity_kw"],
        "Electricity:Facility": ["electricity_kw", "household_kw"],
        "ElectricityProduced:Facility": ["pv_kw"],
    }

    def add_meters(model):
        # `report` keeps no meters, so each becomes a variable, which shows it one step late.
        model["EnergyManagementSystem:Sensor"] |= {
            f"meter_{i}": {"output_variable_or_output_meter_name": name}
            for i, name in enumerate(meters)
        }
        model["EnergyManagementSystem:OutputVariable"] |= {
            name.replace(":", " "): {
                "ems_variable_name": f"meter_{i}",
                "type_of_data_in_variable": "Summed",
                "update_frequency": "ZoneTimestep",
            }
            for i, name in enumerate(meters)
        }

    files = export_plain(load_house(HOME), tmp_path, DAYS)
    table, errors = report(*files, [name.replace(":", " ") for name in meters], add_meters)
    steps = driven(HOME, lambda hour: Commands())
    assert "** Severe" not in errors and errors.count("** Warning") == 1  # of the pump
    for name, outputs in meters.items():
        metered_kwh = table[f"EMS:{name.replace(':', ' ')}"].iloc[1:].sum() / 3.6e6
        assert metered_kwh > 5
        assert steps[outputs].iloc[:-1].sum().sum() * STEP_H == pytest.approx(metered_kwh, 1e-3)
    assert steps.surplus_kw.to_numpy() == pytest.approx((steps.pv_kw - steps.household_kw).clip(0))
    assert 11 < np.average(steps.index % 24, weights=steps.pv_kw) < 13
    assert steps.coldest_c.min() > 20 and steps.warmest_c.max() < 23


@pytest.mark.slow
def test_open_loops_are_balanced_and_take_nothing_at_the_lowest_supply():
    layout, loads_w = simulator(OPEN, DAYS, 15).layout, sizing.design_loads_w(load_house(OPEN))
    assert all(zone.is_open_loop for zone in layout.zones)
    assert {zone.name: zone.full_flow_kg_s for zone in layout.zones} == pytest.approx(
        {name: 3 * 0.0787 * load_w / sum(loads_w.values()) for name, load_w in loads_w.items()}
    )

    def commands(hour):
        return Commands({}, {} if hour < 48 else {"supply_c": 20 if hour < 60 else 35})

    steps = driven(OPEN, commands)
    own, lowest, warm = steps.loc[:47.75], steps.loc[48.5:59.75], steps.loc[60.5:]
    assert own.coldest_c.min() > 19.5 and own.warmest_c.max() < 23
    assert lowest.electricity_kw.max() == 0 and lowest.heat_kw.max() < 0.2
    assert warm.flow_kg_s.to_numpy() == pytest.approx(3 * 0.0787) and warm.heat_kw.min() > 5
    assert (steps.heating == 1).all()


@pytest.mark.slow
def test_a_house_may_mix_valves_and_open_loops():
    house = OPEN | {"valves": ["top"]}
    steps = driven(house, lambda hour: Commands({"top": {"heating": 0}}, {"supply_c": 35}))
    assert (steps.heating == 0).all()
    assert steps.flow_kg_s.to_numpy() == pytest.approx(2 * 0.0787)


@pytest.mark.parametrize("name", HOUSEHOLDS)
def test_people_draw_about_45_litres_a_day_and_only_while_they_are_up(name):
    days = [date(2009, 1, 1) + timedelta(day) for day in range(200)]
    litres = np.array([habits.tap_litres(name, 0, day) for day in days])
    awake = np.array([people_on(name, 0, day) for day in days])[:, :, :2].sum(axis=2)
    daily = litres.sum(axis=1) / HOUSEHOLDS[name].people
    assert 35 < daily.mean() < 55 and daily.std() > 8
    assert litres[awake == 0].max() == 0
    assert habits.tap_litres(name, 1, days[0]) != litres[0].tolist()


@pytest.mark.parametrize(
    ("house", "message"),
    [
        ({"tank_l": 200}, "heat_source: heat-pump"),
        ({"valves": ["livng"]}, "no storey 'livng'.*living"),
        ({"valves": 3}, "true, false or a list of storeys"),
    ],
)
def test_wrong_options_are_refused(house, message):
    with pytest.raises(InputError, match=message):
        load_house(house)
