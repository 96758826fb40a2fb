"""A sensor comes or goes, and the room's model stays."""

import copy
from dataclasses import replace

import numpy as np
import pytest

from gotl.config.controller import ControllerSettings, LearningSettings
from gotl.control.mpc import Mpc
from gotl.core.signals import HEATING, OUTDOOR, PRESENCE, SOLAR
from gotl.learning.linear import LinearModel
from gotl.learning.predictors.paper import Recursive
from gotl.learning.transfer.fleet import fleet_model
from service.slab_house import DAY, ZONE, SlabHouse


def test_a_fit_that_loses_an_input_is_the_fit_that_never_had_it():
    settings, random = LearningSettings(forgetting=1), np.random.default_rng(0)
    rows = random.normal([21, 0.5, 300, 5, 0.5], [1, 0.3, 200, 5, 0.3], (200, 5))
    wide, narrow, never = (
        Recursive(LinearModel.persistence(inputs, 3), settings)
        for inputs in ((HEATING, SOLAR, OUTDOOR, PRESENCE), *[(HEATING, PRESENCE, OUTDOOR)] * 2)
    )
    wide.learn(rows)
    never.learn(rows[:, [0, 1, 4, 3]])
    narrow.carry_over(wide)
    assert narrow.model.coefficients == pytest.approx(never.model.coefficients, abs=1e-9)


@pytest.mark.parametrize("predictor", ["bayes", "gotl", pytest.param("rc", marks=pytest.mark.slow)])
@pytest.mark.parametrize(("name", "is_added"), [("hall_c", True), ("presence", False)])
def test_the_next_day_is_forecast_nearly_as_if_it_had_always_been_so(predictor, name, is_added):
    fewer = replace(ZONE, inputs=tuple(one for one in ZONE.inputs if one.name != name))
    before, after = (fewer, ZONE) if is_added else (ZONE, fewer)
    settings, sources = ControllerSettings(predictor=predictor), {ZONE.name: fleet_model(30)}
    house, mpc = SlabHouse(), Mpc([before], settings, sources)
    always = Mpc([after], settings, sources)
    for _ in range(5 * DAY + 1):
        house.ask(always)
        house.advance(house.ask(mpc).heating)

    def error_k(controller):
        decisions = copy.deepcopy(house).live(controller, DAY)
        assert {one.decided_by for one in decisions} == {"mpc"}
        return np.mean([one.score.rmse_k for one in decisions if one.score])

    kept_k = error_k(mpc.retuned(settings, sources, [after]))
    slack = 3 if predictor == "rc" else 1.25  # it is not linear, so it needs some updates to adapt
    assert kept_k < min(slack * error_k(always), error_k(Mpc([after], settings, sources)))
