"""Which predictor a set-up gets that names none."""

import json
from pathlib import Path

import pytest

from gotl.core.errors import InputError
from gotl.live import limits
from gotl.live.bodies import HouseSetup, Step
from service.slab_house import START

OLD_MODEL = json.loads((Path(__file__).parents[1] / "formats/version_1/model.json").read_text())


def put(houses, **setup):
    houses.put("home", HouseSetup.model_validate(setup))
    return houses.blueprint("home").settings.predictor


@pytest.mark.parametrize(
    "setup",
    [
        {},
        {"settings": None},
        {"settings": {"step_minutes": 15, "learning": {"alpha_forgetting": 0.99}}},
        {"zones": [{"inputs": []}]},
        {"settings": {"learning": {"lags": 12}}},
        {"source": OLD_MODEL},
    ],
)
def test_a_new_house_gets_bayes_and_plans_with_it(houses, setup):
    assert put(houses, **setup) == "bayes"
    step = Step(time=START, zones={"room": {"measured": {"room_c": 20}}})
    assert json.loads(houses.step("home", step))["zones"]["room"]["plan"]["spread_k"]


@pytest.mark.parametrize("predictor", ["gotl", "target", "rc", "bayes"])
def test_a_house_keeps_its_predictor_and_its_state_when_a_setup_names_none(houses, predictor):
    assert put(houses, settings={"predictor": predictor}) == predictor
    houses.step("home", Step(time=START))
    before = houses.export("home")
    assert put(houses) == predictor
    assert houses.export("home") == before
    assert put(houses, settings={"mpc": {"kappa": 30}}, zones=[{}, {"name": "bath"}]) == predictor


def test_a_house_without_a_source_needs_none_when_it_is_set_up_again(houses):
    put(houses, settings={"predictor": "target"}, source=None)
    assert put(houses, source=None) == put(houses) == "target"


def test_a_setup_that_names_another_predictor_is_refused(houses):
    put(houses)
    with pytest.raises(InputError, match=r"settings\.predictor"):
        put(houses, settings={"predictor": "gotl"})


def test_the_largest_house_with_the_longest_plans_fits_the_limits(houses):
    inputs = [{"name": f"x{i}", "role": "other", "unit": "1"} for i in range(limits.INPUTS - 2)]
    zones = [
        {"name": str(i), "inputs": ["outdoor_c", "solar_w_m2", *inputs]}
        for i in range(limits.ZONES)
    ]
    settings = {"step_minutes": 15, "mpc": {"horizon": 96}, "learning": {"interval_steps": 96}}
    assert put(houses, settings=settings, zones=zones) == "bayes"
