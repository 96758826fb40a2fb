"""The command acts, whatever the kind of thermostat."""

from pathlib import Path

import pytest

import gotl
from building import reference, rooms
from building.test_emitters import scenario, send
from gotl.core.actuators import SETPOINT

slow = pytest.mark.slow
USED = "Zone Thermostat Heating Setpoint Temperature"
PLAIN = "Thermostat, Room, Dual, ThermostatSetpoint:DualSetpoint, Both"
CUTOUT = PLAIN + ", , , , , , , 0.4"
OPERATIVE = "ZoneControl:Thermostat:OperativeTemperature, Thermostat, "
STAGED = """ZoneControl:Thermostat:StagedDualSetpoint, Stages, Room, 1, Set Point, 0.5, 0, , , ,
  1, Cooling, 0.5, 0;"""
COMFORT = """
Schedule:Constant, Cool Enough, , 1.5;
Schedule:Constant, Warm Enough, , -1;
ThermostatSetpoint:ThermalComfort:Fanger:DualSetpoint, Votes, Warm Enough, Cool Enough;
ZoneControl:Thermostat:ThermalComfort, Feeling, Room, , , , , Dual,
  ThermostatSetpoint:ThermalComfort:Fanger:DualSetpoint, Votes;"""
# By kind: what takes the place of the plain thermostat's fields, and further objects.
BY_SCHEDULE = {
    "cutout": (CUTOUT, ""),
    "cutout of a list": (CUTOUT.replace("Room", "All"), "ZoneList, All, Room;"),
    "operative": (PLAIN, OPERATIVE + "Constant, 0.5;"),
    "scheduled operative": (PLAIN, OPERATIVE + "Scheduled, , Still Air;"),
    "operative with a cutout": (CUTOUT, OPERATIVE + "Constant, 0.5;"),
    "staged": (PLAIN, STAGED),
    "only staged": (None, STAGED),
}
RAISE = """
EnergyManagementSystem:Actuator, Wish, Set Point, Schedule:Compact, Schedule Value;
EnergyManagementSystem:Program, Raise, SET Wish = Null,
  IF WarmupFlag == 0 && Hour >= 2 && Hour < 5, SET Wish = 21, ENDIF;
EnergyManagementSystem:ProgramCallingManager, Early, BeginTimestepBeforePredictor, Raise;
"""
COMMANDS = [None] * 4 + [21.0] * 6 + [None] * 38


def house(folder, fields, more, kind="baseboard", **keys):
    target = rooms.house(folder, kind, more, days=1, **keys)
    path = Path(target["idf"])
    whole = f"ZoneControl:Thermostat, {fields};" if fields else ""
    text = path.read_text()
    assert PLAIN in text
    path.write_text(text.replace(f"ZoneControl:Thermostat, {PLAIN};", whole))
    return target


@pytest.mark.parametrize(
    "kind",
    [k if k == "cutout" else pytest.param(k, marks=slow) for k in BY_SCHEDULE],
)
def test_a_command_does_what_that_number_does_in_the_thermostats_schedule(tmp_path, kind):
    fields, more = BY_SCHEDULE[kind]
    ours = scenario(house(tmp_path, fields, more, record=reference.AIR))
    table = send(ours, COMMANDS)
    theirs = reference.alone(house(tmp_path, fields, more + RAISE), ours.layout.season)
    air_c = table[f"ROOM:{reference.AIR}"].to_numpy()
    # Up to the command's end, since a schedule that a program lets go keeps its value for a step.
    assert air_c[:10] == pytest.approx(theirs[f"ROOM:{reference.AIR}"].to_numpy()[:10], abs=1e-3)
    assert air_c[9] > air_c[3] + 3
    assert table[SETPOINT.name][:16].tolist() == pytest.approx(
        [17] * 4 + [21] * 6 + [17] * 4 + [20] * 2
    )


@slow
def test_an_operative_set_point_is_held_and_saves_nothing_against_itself(tmp_path):
    name = "Zone Operative Temperature"
    target = house(tmp_path, *BY_SCHEDULE["operative"], record=[name, reference.AIR])
    result = gotl.run("building", target=target)
    evening, summary = result.timeseries.iloc[37], result.summary
    assert evening[f"ROOM:{name}"] == pytest.approx(20, abs=0.1)
    assert evening["room_c"] == pytest.approx(20, abs=0.1)
    assert evening[f"ROOM:{reference.AIR}"] > 20.5
    assert summary["house_bought_kwh"] > 0.93 * summary["thermostat"]["house_bought_kwh"]


@slow
@pytest.mark.parametrize("fields", [PLAIN, None])
def test_a_comfort_thermostat_follows_a_command_and_then_the_vote_again(tmp_path, fields):
    table = send(scenario(house(tmp_path, fields, COMFORT, record=USED)), [None, 22.5, 22.5, None])
    used_c = table[f"ROOM:{USED}"]
    assert used_c[1:3].tolist() == pytest.approx([22.5, 22.5])
    assert used_c[[0, 3]].sub(22.5).abs().min() > 0.3
    assert table[SETPOINT.name].to_numpy() == pytest.approx(used_c.to_numpy())


@slow
def test_a_low_command_does_not_cool_where_one_set_point_serves_for_both(tmp_path):
    fields = "Thermostat, Room, Three, ThermostatSetpoint:SingleHeatingOrCooling, One"
    more = "Schedule:Constant, Three, , 3; ThermostatSetpoint:SingleHeatingOrCooling, One, Cooling;"
    table = send(scenario(house(tmp_path, fields, more, "ideal loads")), [None] * 2 + [5.0] * 4)
    assert table["room_c"][1] == pytest.approx(23) and table["room_c"][5] < 21
    assert table["bought_kw"][2:].max() == 0 < table["bought_kw"][1]


@slow
def test_a_command_at_the_cooling_set_point_leaves_room_for_both_swings(tmp_path):
    table = send(scenario(house(tmp_path, CUTOUT, "", "ideal loads")), [35.0] * 6)
    assert table["room_c"].between(22, 22.7).all()


@slow
def test_a_radiant_heater_with_an_operative_control_is_judged_by_that(tmp_path):
    target = rooms.house(tmp_path, "radiant heater", days=1, record="Zone Operative Temperature")
    path = Path(target["idf"])
    path.write_text(path.read_text().replace("MeanAirTemperatureSet", "OperativeTemperatureSet"))
    table = send(scenario(target), [22.0] * 8)
    operative_c = table["ROOM:Zone Operative Temperature"].to_numpy()
    assert table["mean_room_c"].to_numpy() == pytest.approx(operative_c)
    assert operative_c[-1] == pytest.approx(22, abs=0.5)


@slow
def test_a_zone_that_does_not_follow_is_refused_by_name(tmp_path):
    """With such wide throttling ranges, its stages stay 4 K below any set point."""
    more = STAGED.replace("Set Point, 0.5", "Set Point, 8").replace("Cooling, 0.5", "Cooling, 90")
    with pytest.raises(gotl.InputError, match=r"zone 'ROOM' does not follow.*used 26\.0.*'Stages'"):
        scenario(house(tmp_path, None, more))


@slow
def test_check_warns_of_a_thermostat_that_is_switched_off(tmp_path):
    more = "Schedule:Compact, Later, , Through: 2/1, For: AllDays, Until: 24:00, 0, "
    more += "Through: 12/31, For: AllDays, Until: 24:00, 4;"
    (warning,) = gotl.check(house(tmp_path, PLAIN.replace("Dual,", "Later,"), more)).warnings
    assert "did not follow" in warning


@slow
@pytest.mark.parametrize("capacity_w, is_too_small", [(300, True), (3000, False)])
def test_a_heater_that_cannot_reach_its_set_point_is_named(tmp_path, capacity_w, is_too_small):
    target = rooms.house(tmp_path, "baseboard")
    path = Path(target["idf"])
    path.write_text(path.read_text().replace("Capacity, 3000", f"Capacity, {capacity_w}"))
    notes = gotl.run("building", target=target).summary["notes"]
    named = [note for note in notes if "cannot reach its set point" in note]
    assert ["Room_zone" in note for note in named] == [True] * is_too_small
