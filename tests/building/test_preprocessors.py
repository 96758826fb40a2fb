"""Models that EnergyPlus runs only in their own order, or after one of its preprocessors."""

import re
from pathlib import Path

import pytest

import gotl
from building import reference, rooms
from building.test_books import J_KWH, books
from building.test_emitters import scenario, send
from gotl.building import ground
from gotl.building.model import convert_idf
from gotl.building.model_file import idf_text
from gotl.building.versions import read_model
from gotl.readers.weather.epw import read_epw

slow = pytest.mark.slow
TEMPLATES = """
HVACTemplate:Thermostat, Dial, Set Point, , Cooling;
HVACTemplate:Zone:IdealLoadsAirSystem, Room, {};
"""
GROUND = """
GroundHeatTransfer:Control, Programs, Yes, Yes;
GroundHeatTransfer:Slab:BoundConds, TRUE, TRUE, FALSE;
GroundHeatTransfer:Slab:Insulation, 0, 0, {edge}, 1, 1;
GroundHeatTransfer:Basement:Insulation, {edge}, TRUE;
GroundHeatTransfer:Basement:EquivAutoGrid, 15, 0.1, 2;
"""
FLOOR = "Floor:Detailed, Bottom, Shell, Room, , {}, NoSun, NoWind, , 4, 5,4,0, 5,0,0, 0,0,0, 0,4,0;"
WALL = "Wall:Detailed, North, Shell, Room, , {}, NoSun, NoWind, , 4, 5,4,3, 5,4,0, 0,4,0, 0,4,3;"


def edited(folder, without, more, **keys):
    """The box without the lines that start so."""
    target = rooms.house(folder, days=1, **keys)
    path = Path(target["idf"])
    path.write_text(re.sub(rf"(?m)^({without}).*", "", path.read_text()) + more)
    return target


def test_energyplus_gets_an_idf_in_its_own_order(tmp_path):
    """The later of two programs wins, and by their names that would be the other."""
    programs = """
    EnergyManagementSystem:Actuator, Wish, Set Point, Schedule:Compact, Schedule Value;
    EnergyManagementSystem:Program, Low, SET Wish = 12;
    EnergyManagementSystem:Program, High, SET Wish = 22;
    EnergyManagementSystem:ProgramCallingManager, Zulu, BeginTimestepBeforePredictor, Low;
    EnergyManagementSystem:ProgramCallingManager, Alpha, BeginTimestepBeforePredictor, High;
    """
    table = send(scenario(rooms.house(tmp_path, more=programs, days=1)), [None] * 2)
    assert table["room_c"].tolist() == pytest.approx([22, 22])


@slow
def test_a_model_is_the_same_after_it_has_been_written_as_idf():
    path = reference.DATA / "model/ASHRAE901_OfficeSmall_STD2019_Denver.idf"
    model = read_model(path)
    again = convert_idf(idf_text(model), path)
    assert again == model
    materials = re.findall(r"(?m)^\s*Material,\s*([^,]+),", path.read_text())
    assert list(again["Material"]) == materials != sorted(materials)


@slow
@pytest.mark.parametrize("version", ["25.2", "24.1"])
def test_templates_are_expanded_and_heat_as_the_objects_that_they_stand_for(tmp_path, version):
    plain = books(rooms.house(tmp_path, days=1), meters=["Heating:EnergyTransfer"])[2]
    target = edited(tmp_path, "Zone(HVAC|Control)|Version", TEMPLATES.format("Dial"))
    with Path(target["idf"]).open("a") as file:
        file.write(f"Version, {version};")
    ours = scenario(target)
    heat_kwh = ours.ledgers(ours.baseline({}))["Room_zone"]["heat_kwh"].sum()
    assert heat_kwh == pytest.approx(plain["Heating:EnergyTransfer"] / J_KWH, rel=0.01)
    assert "ExpandObjects" in " ".join(ours.layout.notes)


def test_a_faulty_template_gets_the_words_of_expand_objects(tmp_path):
    with pytest.raises(gotl.InputError, match=r"(?s)box\.idf: ExpandObjects.*air handler"):
        scenario(
            edited(
                tmp_path,
                "Zone(HVAC|Control)",
                TEMPLATES.replace("IdealLoadsAirSystem", "Unitary").format("Knob"),
            )
        )


def test_the_objects_of_programs_that_no_surface_uses_are_left_out(tmp_path):
    target = rooms.house(tmp_path, more=GROUND.format(edge=2))
    model = read_model(Path(target["idf"]))
    (note,) = ground.replace_programs(model, read_epw(Path(target["weather"])))
    assert "left out" in note
    assert not [kind for kind in model if "GroundHeat" in kind or "GroundDomain" in kind]


@slow
@pytest.mark.parametrize(
    ("program", "surfaces"),
    [
        ("Slab", FLOOR.format("GroundSlabPreprocessorAverage, ")),
        (
            "Basement",
            FLOOR.format("OtherSideCoefficients, surfPropOthSdCoefBasementAvgFloor")
            + WALL.format("GroundBasementPreprocessorAverageWall, "),
        ),
    ],
    ids=["slab", "basement"],
)
def test_surfaces_lie_on_winter_soil_which_the_models_insulation_keeps_warmer(
    tmp_path, program, surfaces
):
    outside, soil_c = "Surface Outside Face Temperature", []
    without = "Floor:Ground" + "|Wall:Exterior, North" * (program == "Basement")
    face = "NORTH" if program == "Basement" else "BOTTOM"
    for edge in (1e-5, 3):
        target = edited(tmp_path, without, surfaces + GROUND.format(edge=edge), record=outside)
        ours = scenario(target)
        assert f"Site:GroundDomain:{program}" in ours.layout.notes[0]
        soil_c.append(send(ours, [None] * 48)[f"{face}:{outside}"].mean())
    assert 0 < soil_c[0] < soil_c[1] < 16
