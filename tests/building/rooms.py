"""The box of `box.idf`, with a set-back, a cooling set point, people, and a choice of heating."""

from pathlib import Path

from gotl.readers.weather.shipped import epw_file

BOX = (
    (Path(__file__).parent / "box.idf")
    .read_text()
    .replace("ThermostatSetpoint:SingleHeating, Heating, Set Point;", "")
    .replace(
        "Always, ThermostatSetpoint:SingleHeating, Heating",
        "Dual, ThermostatSetpoint:DualSetpoint, Both",
    )
    + """
Schedule:Constant, Dual, , 4;
Schedule:Constant, Cooling, , 23;
Schedule:Constant, Activity, , 120;
Schedule:Constant, Still Air, , 0.1;
Schedule:Compact, Set Point, Temperature, Through: 12/31, For: AllDays,
  Until: 07:00, 17, Until: 19:00, 20, Until: 24:00, 17;
Schedule:Compact, In, , Through: 12/31, For: AllDays,
  Until: 07:00, 0, Until: 19:00, 1, Until: 24:00, 0;
ThermostatSetpoint:DualSetpoint, Both, Set Point, Cooling;
People, Sitter, Room, In, People, 1, , , 0.3, , Activity, , , EnclosureAveraged, , Never,
  ClothingInsulationSchedule, , Always, Still Air, Fanger;
"""
)
_UNITS = {
    "baseboard": "ZoneHVAC:Baseboard:Convective:Electric, Heater, , HeatingDesignCapacity, 3000",
    "radiator": "ZoneHVAC:Baseboard:RadiantConvective:Electric, Heater, , HeatingDesignCapacity, "
    "3000, , , 1, 0.3, 0, North, 1",
    "radiant heater": "ZoneHVAC:HighTemperatureRadiant, Heater, , Room, HeatingDesignCapacity, "
    "3000, , , NaturalGas, 0.9, 0.5, 0, 0, MeanAirTemperatureSetpoint, 1, Set Point, 0, Bottom, 1",
    "electric radiant surface": "ZoneHVAC:LowTemperatureRadiant:Electric, Heater, , Room, Bottom, "
    "HeatingDesignCapacity, 3000, , , MeanAirTemperature, HalfFlowPower, 1, Set Point",
}
KINDS = ("ideal loads", *_UNITS)
_WIRED_FLOOR = """
Material, Screed, Rough, 0.02, 1.2, 2000, 900;
Construction, Wired, Timber, Screed;
ConstructionProperty:InternalHeatSource, Wires, Wired, 1, 1, 1, 0.1;
"""


def house(folder, kind="ideal loads", more="", days=2, **keys):
    text = BOX + more
    if unit := _UNITS.get(kind):
        text = text.replace("ZoneHVAC:IdealLoadsAirSystem, Heater, , Supply", unit)
        text = text.replace("ZoneHVAC:IdealLoadsAirSystem", unit.partition(",")[0])
        text = text.replace("Supply, , Room Air, Return", ", , Room Air")
    if kind == "electric radiant surface":
        text = text.replace("Bottom, Shell", "Bottom, Wired") + _WIRED_FLOOR
    (folder / "box.idf").write_text(text)
    weather, season = str(epw_file("alpine-foreland")), {"start": "01-05", "days": days}
    return {"idf": str(folder / "box.idf"), "weather": weather, "season": season} | keys
