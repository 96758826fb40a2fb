"""The books balance: gotl's heat, fuel and cold hours are those of EnergyPlus alone."""

from pathlib import Path

import pytest

import gotl
from building import reference, rooms
from building.energyplus_alone import totals
from building.test_emitters import scenario
from gotl.core.actuators import SETPOINT
from gotl.readers.weather.season import season_dates
from gotl.simulation.figures import figures

slow = pytest.mark.slow
J_KWH = 3.6e6
UNMET = "Zone Heating Setpoint Not Met While Occupied Time"
BELOW_1_K = "OutputControl:ReportingTolerances, 1, 1;"  # as gotl's comfort band
FACILITY = ["Electricity:Facility", "NaturalGas:Facility"]
AFFORDABLE = (
    *("QuickServiceRestaurant", "WarehouseNew", "Stand-aloneRetail", "SmallOfficeNew"),
    *("SuperMarket", "OfficeSmall_"),
)
WATER_HEATER = """
ZoneHVAC:Baseboard:Convective:Water, Heater, , In, Out, HeatingDesignCapacity, 3000, , , 300, 1e-4;
Schedule:Constant, Hot, , 60;
WaterHeater:Mixed, Geyser, 0.05, Hot, 1, 90, Modulate, 9000, 0, , , NaturalGas, 0.8, , , , , , , ,
  Schedule, Hot, , , 0, , 0, , {tap}, Always, , Pumped, Supplied, 1, , , 1, 1e-4;
Pump:VariableSpeed, Pump, Returned, Pumped, 1e-4, 0, 0, 0.9, 0, 0, 1, 0, 0, 0, Intermittent;
Branch, Source, , Pump:VariableSpeed, Pump, Returned, Pumped,
  WaterHeater:Mixed, Geyser, Pumped, Supplied;
Branch, Load, , ZoneHVAC:Baseboard:Convective:Water, Heater, In, Out;
BranchList, Sources, Source;
BranchList, Loads, Load;
PlantEquipmentList, Tanks, WaterHeater:Mixed, Geyser;
PlantEquipmentOperation:HeatingLoad, Any, 0, 1e6, Tanks;
PlantEquipmentOperationSchemes, Scheme, PlantEquipmentOperation:HeatingLoad, Any, Always;
SetpointManager:Scheduled, Flow, Temperature, Hot, Supplied;
PlantLoop, Water, Water, , Scheme, Supplied, 90, 5, 1e-4, 0, 0.01, Returned, Supplied, Sources, ,
  In, Out, Loads;
"""


def books(target, variables=(), meters=()):
    """gotl's figures under the model's own controls, its notes, and EnergyPlus's totals."""
    ours = scenario(target)
    days = season_dates(ours.layout.season)
    theirs = totals(target["idf"], target["weather"], days, variables, meters, BELOW_1_K)
    tables = ours.ledgers(ours.baseline({}))
    return figures(ours.layout, tables, ours.config), ours.layout.notes, theirs


class Warmer:
    def step(self, measurement, forecasts):
        return {
            zone: gotl.Decision(0, commands={SETPOINT.name: own["setpoint_c"][0] + 1.5})
            for zone, own in forecasts.items()
        }


@slow
@pytest.mark.parametrize("name", AFFORDABLE)
def test_a_reference_buildings_books_balance_and_miss_no_fuel(name):
    target = reference.house(name, 1, record=FACILITY)
    meters = ["Heating:EnergyTransfer", "*:HVAC", "Refrigeration:Electricity"]
    ours, notes, theirs = books(target, [UNMET], meters)
    bought_j = theirs.filter(regex="^(Electricity|NaturalGas):HVAC").sum()
    if name == "SuperMarket":  # its cases take the rooms' heat
        assert "Refrigeration changes with the set point" in " ".join(notes)
        bought_j += theirs["Refrigeration:Electricity"]
    assert ours["house_bought_kwh"] == pytest.approx(bought_j / J_KWH, rel=0.005)
    assert ours["house_heat_kwh"] == pytest.approx(theirs[meters[0]] / J_KWH, rel=0.01)
    warmer = gotl.run("building", target=target, controller=Warmer())
    for zone in scenario(target).zones:
        if "presence" in zone.columns:  # EnergyPlus counts shorter steps
            unmet_h = theirs[f"{zone.name.upper()}:{UNMET}"]
            assert ours["zones"][zone.name]["too_cold_h"] == pytest.approx(unmet_h, abs=0.5)
    more_j = (warmer.timeseries[FACILITY] - warmer.baseline[FACILITY]).sum().sum()
    more_kwh = warmer.summary["house_bought_kwh"] - ours["house_bought_kwh"]
    assert more_kwh == pytest.approx(more_j / J_KWH, rel=0.03) and more_kwh > 1


def test_a_set_up_that_is_met_at_once_is_not_cold_and_outdoor_air_takes_heat(tmp_path):
    target = rooms.house(tmp_path, more="DesignSpecification:OutdoorAir, Fresh, Sum, , , 0.05;")
    path = Path(target["idf"])
    with_air = "Heater, , Supply" + ", " * 18 + "Fresh;"
    path.write_text(path.read_text().replace("Heater, , Supply;", with_air))
    supplied, net = (
        f"Zone Ideal Loads {at} Sensible Heating Energy" for at in ("Supply Air", "Zone")
    )
    ours, _, theirs = books(target, [UNMET, supplied, net])
    assert ours["too_cold_kh"] == 0 == theirs[f"ROOM:{UNMET}"]
    assert ours["heat_kwh"] == pytest.approx(theirs[f"HEATER:{supplied}"] / J_KWH, rel=0.005)
    assert ours["heat_kwh"] > 1.3 * theirs[f"HEATER:{net}"] / J_KWH


@slow
def test_a_heater_that_is_too_small_is_cold_for_energyplus_unmet_hours(tmp_path):
    target = rooms.house(tmp_path, "baseboard")
    path = Path(target["idf"])
    path.write_text(path.read_text().replace("Capacity, 3000", "Capacity, 600"))
    ours, _, theirs = books(target, [UNMET])
    assert ours["too_cold_h"] == pytest.approx(theirs[f"ROOM:{UNMET}"], abs=1)
    assert 4 < ours["too_cold_h"] < 24


@pytest.mark.parametrize("tap_m3_s", [0, pytest.param(1e-6, marks=slow)])
def test_the_gas_of_a_water_heater_that_heats_rooms_is_bought(tmp_path, tap_m3_s):
    target = rooms.house(tmp_path, days=1)
    path = Path(target["idf"])
    text = path.read_text().replace("ZoneHVAC:IdealLoadsAirSystem, Heater, , Supply;", "")
    text = text.replace("IdealLoadsAirSystem", "Baseboard:Convective:Water")
    text = text.replace("Supply, , Room Air, Return", ", , Room Air")
    path.write_text(text + WATER_HEATER.format(tap=tap_m3_s))
    ours, notes, theirs = books(target, meters=["NaturalGas:Facility"])
    gas_kwh = theirs["NaturalGas:Facility"] / J_KWH
    assert ours["fuels"]["natural_gas"]["kwh"] == pytest.approx(gas_kwh, rel=0.005)
    assert gas_kwh > ours["heat_kwh"] > 10
    assert ("tap water" in " ".join(notes)) == bool(tap_m3_s)
