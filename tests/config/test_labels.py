from foreign_fmus import room_house
from gotl.config.houses import load_house
from gotl.config.sources import labels


def test_names_of_houses_show_whatever_differs():
    shipped = [load_house({}), load_house({"insulation": 2})]
    assert labels(shipped)[1] == f"{labels(shipped)[0]}, insulation 2"
    small, large = labels([room_house(floor_m2=50), room_house(floor_m2=60)])
    assert small.endswith(".fmu, floor_m2 50") and large.endswith(".fmu, floor_m2 60")
    assert labels([room_house(floor_m2=50)] * 2) == [small.removesuffix(", floor_m2 50")] * 2
