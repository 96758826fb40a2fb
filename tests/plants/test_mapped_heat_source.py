import contextlib

import pytest

import gotl
from foreign_fmus import CARNOT_SHARE, room_house
from gotl.config.dates import SeasonSettings
from gotl.core.actuators import Commands
from gotl.core.errors import InputError
from gotl.plants import prepare

SUPPLY = {"name": "supply", "unit": "K", "values": [298.15, 328.15]}
METER = {"name": "pump.P", "unit": "W"}
PLANNED = {"mpc.supply": "planned", "mpc.heating": "modulating", "mpc.kappa": 3}


def heat_pump_house(version=2, parameters=None, **signals):
    signals = {"supply": SUPPLY, "electricity": METER} | signals
    return room_house(version, signals, parameters={"radiator": True} | (parameters or {}))


def layout_of(house):
    return prepare(house, SeasonSettings(), 30).layout


@pytest.mark.parametrize("version", [2, 3])
def test_the_supply_acts_in_its_own_step_and_the_meter_is_read_in_kw(version):
    house = heat_pump_house(version, {"swing": 0, "supply": 313.15})
    with contextlib.closing(prepare(house, SeasonSettings(), 30).start("fmpy")) as plant:
        for command, supply_c in (({}, 40), ({"supply_c": 30}, 30), ({"supply_c": 50}, 50)):
            reading = plant.step(Commands({"room": {"heating": 1.0}}, command))
            cop = CARNOT_SHARE * (supply_c + 273.15) / (supply_c - 2)
            expected = {
                "supply_c": supply_c,
                "electricity_kw": reading.zone("room")["heat_kw"] / cop,
            }
            assert reading.house() == pytest.approx(expected)


def test_a_planned_supply_buys_less_by_the_fmus_own_meter():
    config = {"target": heat_pump_house(), "sources": ["fleet"], "predictor": "bayes"}
    config |= {"heat_pump": {}, "prices": {"schedule": {"00:00": 0.3}}, "baseline": "thermostat"}
    result = gotl.run(config, days=4, settings=PLANNED)
    summary, rows = result.summary, result.timeseries
    lift_k = rows.supply_c - rows.outdoor_c
    bought_kwh = (rows.heat_kwh * lift_k / (CARNOT_SHARE * (rows.supply_c + 273.15))).sum()
    assert summary["house_bought_kwh"] == pytest.approx(bought_kwh, rel=0.005)
    assert summary["house_cost"] == pytest.approx(0.3 * summary["house_bought_kwh"])
    assert summary["house_bought_kwh"] < 0.85 * summary["thermostat"]["house_bought_kwh"]
    assert summary["comfort_mse_k2"] < 0.3
    assert rows.supply_c.between(25 - 1e-9, 50 + 1e-9).all()
    assert rows.heating.between(0.05, 0.95).any()


def test_check_lists_both_and_neither_is_an_input_of_the_model():
    house = heat_pump_house()
    assert layout_of(house).zones == layout_of(room_house()).zones
    origins = gotl.check(house).signals["from"]
    assert (origins["supply_c"], origins["electricity_kw"]) == ("supply [K]", "pump.P [W]")


@pytest.mark.parametrize(
    ("key", "signal", "warned"),
    [
        ("electricity", METER | {"role": "other"}, False),
        ("electricity", METER | {"known_ahead": True}, False),
        ("electricity", {"name": "pump.P", "unit": "kWh"}, True),
        ("supply", {"name": "floor.T_in", "unit": "K"}, True),
        ("supply", {"name": "supply"}, True),
    ],
)
def test_what_cannot_be_the_heat_sources_stays_a_further_input(key, signal, warned):
    layout = layout_of(room_house(signals={key: signal}))
    assert key in layout.zones[0].columns
    assert not layout.house_columns
    assert any(f"`{key}` is taken as a further input" in note for note in layout.notes) == warned


@pytest.mark.parametrize(
    ("supply", "said"),
    [
        (SUPPLY | {"values": [25, 55]}, "written in K"),
        (SUPPLY | {"values": [328, 298]}, "the lowest value must come first"),
        (SUPPLY | {"name": "floor.T_in"}, "not a continuous input"),
        (SUPPLY | {"name": "valve"}, "both `heating` and `supply`"),
        ({"name": "supply", "unit": "degC"}, "Check `signals.supply.unit`"),
    ],
)
def test_a_wrong_supply_is_named(supply, said):
    with pytest.raises(InputError, match=said):
        gotl.check(heat_pump_house(supply=supply))


class Half:
    def step(self, measurement, forecasts):
        return {"room": gotl.Decision(0.5)}


@pytest.mark.parametrize(("heating", "starts"), [("switch", 47), ("valve", 0)])
def test_a_switch_starts_the_compressor_in_each_step_at_half_output(heating, starts):
    config = {"target": heat_pump_house(heating=heating), "heat_pump": {}}
    summary = gotl.run(config, days=1, controller=Half, tune_baseline=False).summary
    assert summary["compressor_starts_per_day"] == starts
