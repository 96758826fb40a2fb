"""The heat pump, the emitters and the timber frame, in EnergyPlus with no FMU."""

import numpy as np
import pytest

from building.driving import follow, simulator
from building.energyplus_alone import daily_schedule, report
from gotl.building import sizing
from gotl.building.export import export_plain
from gotl.config.dates import SeasonSettings
from gotl.config.houses import load_house
from gotl.core.actuators import Commands
from gotl.core.errors import InputError

COLD_DAYS = SeasonSettings(start="01-10", days=2)
SUPPLIES_C = [28, 35, 45, 55]  # six hours each
HEAT_PUMP = {"heat_source": "heat-pump"}
OF_HEAT_PUMP = {
    "electricity_w": "Heat Pump Electricity Rate",
    "heat_w": "Heat Pump Load Side Heat Transfer Rate",
    "water_c": "Heat Pump Load Side Outlet Temperature",
    "air_c": "Heat Pump Source Side Inlet Temperature",
    "load": "Heat Pump Part Load Ratio",
}
OF_ROOM = {
    "room_c": "Zone Air Temperature",
    "heat_w": "Zone Radiant HVAC Heating Rate",
    "outlet_c": "Zone Radiant HVAC Outlet Temperature",
}


def alone(house, folder, key, variables, edit=lambda model: None, frequency="Timestep"):
    files = export_plain(load_house(house), folder, COLD_DAYS)
    table, errors = report(*files, variables.values(), edit, frequency)
    assert "** Severe" not in errors
    names = {table.filter(regex=f"^{key}.*:{v}$").columns[0]: name for name, v in variables.items()}
    return table[list(names)].rename(columns=names).dropna()


def stepped_supply(model):
    del model["Schedule:Constant"]["Supply Temperature"]
    model["Schedule:Compact"]["Supply Temperature"] = daily_schedule(SUPPLIES_C)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """Every system sub-step in which the heat pump ran, with the COP and the lift."""
    folder = tmp_path_factory.mktemp("heat-pump")
    table = alone(HEAT_PUMP, folder, "HEAT SOURCE", OF_HEAT_PUMP, stepped_supply, "Detailed")
    table = table[table.load > 0.02]
    return table.assign(cop=table.heat_w / table.electricity_w, lift_k=table.water_c - table.air_c)


def test_the_cop_falls_with_the_lift_and_is_a_believable_share_of_carnots(running):
    modulating = running[running.load > 0.3]
    share = modulating.cop * modulating.lift_k / (modulating.water_c + 273.15)
    assert np.ptp(modulating.lift_k) > 18
    assert share.between(0.35, 0.52).all()
    assert np.corrcoef(modulating.cop, modulating.lift_k)[0, 1] < -0.9


def test_cycling_loses_what_en_14825_says(running):
    cycling = running[running.load < 0.3]
    steady_cop = 1 / (0.06 + 0.0034 * cycling.lift_k + 0.000045 * cycling.lift_k**2)
    ratio = cycling.load / 0.3
    assert cycling.load.min() < 0.15
    assert cycling.cop.to_numpy() == pytest.approx(steady_cop * ratio / (0.9 * ratio + 0.1), 0.04)


@pytest.mark.slow
def test_a_small_heat_pump_gives_its_capacity_and_less_in_the_cold(tmp_path):
    def frost(model):
        model["OutdoorAir:Node"]["Heat Pump Air In"] = {
            "drybulb_temperature_schedule_name": "Frost",
            "wetbulb_temperature_schedule_name": "Frost",
        }
        model["Schedule:Compact"]["Frost"] = daily_schedule([0, -12, -20])

    house = HEAT_PUMP | {"capacity_kw": 1}
    table = alone(house, tmp_path, "HEAT SOURCE", OF_HEAT_PUMP, frost)
    most_w = table.heat_w.groupby(table.air_c.round()).max()
    assert most_w.to_dict() == pytest.approx({0: 1150, -12: 1000, -20: 815}, rel=0.01)
    assert table.water_c.median() < 30


def test_the_fmus_meter_is_energyplus_own(tmp_path):
    expected = alone(HEAT_PUMP, tmp_path, "HEAT SOURCE", OF_HEAT_PUMP)
    plant = simulator(HEAT_PUMP, COLD_DAYS, 15).start("fmpy")
    metered_kw = [plant.step(Commands()).house()["electricity_kw"] for _ in expected.index]
    plant.close()
    assert expected.electricity_w.mean() > 300
    assert metered_kw == pytest.approx(expected.electricity_w.to_numpy() / 1000, abs=0.01)
    assert 1000 * sum(metered_kw) == pytest.approx(expected.electricity_w.sum(), rel=1e-4)


def test_the_ideal_source_refuses_a_capacity():
    with pytest.raises(InputError, match="heat_source: heat-pump"):
        load_house({"capacity_kw": 5})


@pytest.mark.slow
def test_radiators_give_their_design_output_and_much_less_with_lukewarm_water(tmp_path):
    def always_open(model):
        stepped_supply(model)
        for schedule in model["Schedule:Constant"].values():  # each storey has its own copy
            if schedule["hourly_value"] == 21:
                schedule["hourly_value"] = 60

    # Light and leaky, so that the walls, to which it radiates, are about as warm as the air.
    house = {"emitter": "radiators", "construction": "timber", "thermal_mass": 0.3}
    house |= {"air_changes_per_h": 1.5, "flow_kg_s": 0.3}
    settled = alone(house, tmp_path, "LIVING", OF_ROOM, always_open).iloc[23::24]
    excess_k = settled.outlet_c - settled.room_c
    exponent, log_w = np.polyfit(np.log(excess_k), np.log(settled.heat_w), 1)
    design_w = sizing.design_loads_w(load_house(house))["living"]
    assert excess_k.min() < 6 < 13 < excess_k.max()
    assert 1.2 < exponent < 1.5
    assert np.exp(log_w) * sizing.RADIATOR_EXCESS_K**exponent == pytest.approx(design_w, rel=0.12)


@pytest.mark.slow
def test_each_lighter_house_answers_half_an_hour_of_heat_sooner():
    def share_at_once(house):
        """Of the largest rise, how much is there when the valve closes."""
        rest, pulse = ([0] * 2 + [opening] + [0] * 24 for opening in (0, 1))
        made = simulator(house, COLD_DAYS)
        rise_k = follow(made, pulse).room_c - follow(made, rest).room_c
        return rise_k[2] / rise_k.max(), rise_k.max()

    floor, timber_floor, radiators, convectors = (
        share_at_once(house)
        for house in (
            {},
            {"construction": "timber"},
            {"construction": "timber", "emitter": "radiators"},
            {"construction": "timber", "emitter": "convectors"},
        )
    )
    assert floor[0] < 0.3 < 0.7 < radiators[0] <= convectors[0] == 1
    assert floor[1] < timber_floor[1] < radiators[1] < convectors[1]
