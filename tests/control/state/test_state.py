import copy
import functools
import json
import math
import operator
from dataclasses import replace

import numpy as np
import pytest

from gotl.config.controller import PREDICTORS, ControllerSettings
from gotl.control.mpc import Mpc
from gotl.core.errors import InputError
from gotl.learning.linear import LinearModel
from service.slab_house import DAY, ZONE, SlabHouse, controller, source_model

SOURCES = {ZONE.name: source_model()}


def through_json(mpc):
    return json.loads(json.dumps(mpc.state(), allow_nan=False))


def said(decision):
    plan = decision.plan and (decision.plan.room_c.tolist(), decision.plan_step)
    return decision.heating, decision.reason, decision.faults, plan


@pytest.mark.parametrize("predictor", PREDICTORS)
def test_a_controller_restored_before_every_step_equals_one_that_never_stopped(predictor):
    settings = {"predictor": predictor, "mpc": {"min_on_steps": 2}}
    steady, house = controller(**settings), SlabHouse()
    saved = through_json(steady)
    for step in range(64):
        measured = {} if 30 <= step < 37 else house.measured()
        restored = controller(**settings)
        restored.restore(saved)
        decision = house.ask(steady, measured)
        assert said(house.ask(restored, measured)) == said(decision)
        saved = through_json(restored)
        house.advance(decision.heating)
    assert saved == steady.state()


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("format_version", 4),
        ("time", "yesterday"),
        ("steps_left", 99),
        ("zones.living.valve.output", "yes"),
        ("zones.living.valve.held", -1),
        ("zones.living.fallback.owed", math.nan),
        ("zones.living.guard", {"cold": False, "__reduce__": "os.system"}),
        ("zones.living.learner.history.rows", [[1.0]]),
        ("zones.living.learner.inputs.values", []),
        ("zones.living.learner.predictor.rule.risk", [math.inf] * 41),
        ("zones.living.learner.predictor.rule", {"risk": [0] * 41, "index": 41}),
        ("zones.living.learner.outlet.fit", {"theta": [0] * 10, "information": [[-1] * 10] * 10}),
    ],
)
def test_a_damaged_state_is_refused_with_its_place(place, value):
    saved = controller().state()
    *path, last = place.split(".")
    functools.reduce(operator.getitem, path, saved)[last] = value
    with pytest.raises(InputError, match=rf"^state\.{place}: "):
        controller().restore(saved)


def test_the_state_of_a_diverged_model_without_a_guard_still_loads():
    model = LinearModel.persistence(ZONE.inputs, 3)
    wild = replace(source_model(), final=replace(model, coefficients=1e4 * model.coefficients))
    settings = ControllerSettings.model_validate({"mpc": {"guard": False}})
    mpc, other = (Mpc([ZONE], settings, {ZONE.name: wild}) for _ in range(2))
    assert np.abs(SlabHouse().ask(mpc).plan.room_c).max() > 1e14
    other.restore(through_json(mpc))
    assert other.state() == mpc.state()


def test_retuning_keeps_what_was_learned_and_plans_at_once():
    mpc, house = controller(), SlabHouse()
    house.live(mpc, DAY + 1)
    settings = ControllerSettings.model_validate({"mpc": {"kappa": 5, "horizon": 6}})
    retuned = mpc.retuned(settings, SOURCES)
    learned = [one.state()["zones"][ZONE.name]["learner"] for one in (mpc, retuned)]
    assert learned[0] == learned[1]
    assert copy.deepcopy(house).ask(mpc).plan_step == 1
    decision = house.ask(retuned)
    assert (decision.plan_step, len(decision.plan.heating)) == (0, 6)


def test_a_setting_that_shapes_the_model_cannot_be_retuned():
    settings = ControllerSettings.model_validate({"learning": {"lags": 2}})
    with pytest.raises(InputError, match=r"^learning\.lags: "):
        controller().retuned(settings, SOURCES)
