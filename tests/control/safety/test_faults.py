"""The whole controller, beside a house whose sensors and valve fail."""

import copy
import functools
import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gotl.control.sensing.input_sensors import measured_names
from gotl.core import state
from service.slab_house import DAY, ZONE, SlabHouse, controller

both_predictors = pytest.mark.parametrize("predictor", ["gotl", "bayes"])


@functools.cache
def _after_two_weeks(predictor):
    mpc, house = controller(predictor=predictor), SlabHouse()
    house.live(mpc, 14 * DAY + 5)
    return mpc.state(), house


def settled(predictor="gotl"):
    saved, house = _after_two_weeks(predictor)
    mpc = controller(predictor=predictor)
    mpc.restore(saved)
    return mpc, copy.deepcopy(house)


def lived(mpc, house, days, sense=None, forecast=None):
    """The room's temperatures, and the mean prediction error."""
    room_c, errors_k = [], []
    for step in range(days * DAY):
        decision = house.ask(mpc, sense and sense(house.measured(), step), forecast)
        house.advance(decision.heating)
        room_c.append(house.room_c)
        errors_k += [decision.score.rmse_k] if decision.score else []
    return np.array(room_c), np.mean(errors_k or math.nan)


@functools.cache
def undisturbed_error_k(predictor):
    mpc, house = settled(predictor)
    house.live(mpc, 2 * DAY)
    return lived(mpc, house, 2)[1]


def reads(name, value, every=1):
    return lambda true, step: true if step % every else true | {name: value}


def spikes(name, by, every, steps=1):
    return lambda true, step: true | {name: true[name] + by * (step % every < steps)}


FAULTS = {
    "nothing arrives": lambda true, step: {},
    "room is NaN at times": reads("room_c", math.nan, every=5),
    "room is infinite at times": reads("room_c", -math.inf, every=5),
    "room sticks": reads("room_c", 21.0),
    "room sticks at 0": reads("room_c", 0.0),
    "room sticks at 30": reads("room_c", 30.0),
    "room reads 85 at times": reads("room_c", 85.0, every=7),
    "room spikes": spikes("room_c", 8, every=7),
    "room spikes for three hours": spikes("room_c", 8, every=29, steps=6),
    "room spikes a little": spikes("room_c", -2, every=11),
    "room spikes a little for an hour": spikes("room_c", 2, every=17, steps=2),
    "outdoor spikes": spikes("outdoor_c", 30, every=7),
    "outdoor sticks": reads("outdoor_c", 2.0),
    "sun spikes": reads("solar_w", 1e5, every=7),
    "flow is missing": reads("heating", None),
    "outlet reads 0 at times": reads("outlet_c", 0.0, every=7),
}


@both_predictors
@pytest.mark.parametrize("fault", FAULTS)
def test_two_days_of_a_fault_keep_the_room_safe_and_the_model_sound(predictor, fault):
    mpc, house = settled(predictor)
    during_c, _ = lived(mpc, house, 2, FAULTS[fault])
    after_c, error_k = lived(mpc, house, 2)
    assert during_c.min() > 19.5
    assert during_c.max() < 25
    assert np.abs(after_c[DAY:] - 21).mean() < 0.25
    assert error_k < undisturbed_error_k(predictor) + 0.025


@both_predictors
@pytest.mark.parametrize("steps", [1, 10, 21 * DAY])
def test_after_a_gap_it_plans_at_once_and_predicts_as_before(predictor, steps):
    mpc, house = settled(predictor)
    for _ in range(steps):
        house.advance(float(house.room_c < 20))
    first = house.live(mpc, 1)[0]
    assert (first.decided_by, first.plan_step, first.score) == ("mpc", 0, None)
    house.live(mpc, 2 * DAY)
    room_c, error_k = lived(mpc, house, 2)
    assert np.abs(room_c - 21).mean() < 0.25
    assert error_k < undisturbed_error_k(predictor) + 0.025


@pytest.mark.parametrize(
    "forecast",
    [
        {},
        {"outdoor_c": [2.0], "solar_w": []},
        {"outdoor_c": [math.nan] * 13, "setpoint_c": [math.inf] * 13},
        {"outdoor_c": [1e30] * 13, "setpoint_c": [70.0] * 13, "presence": [-1.0] * 13},
    ],
)
def test_a_short_absent_or_absurd_forecast_still_gives_comfort(forecast):
    room_c, _ = lived(*settled(), 2, forecast=forecast)
    assert np.abs(room_c - 21).max() < 1


def test_the_model_stands_in_for_two_hours_and_then_the_weather_decides():
    mpc, house = settled()
    decisions = []
    for _ in range(6):
        decisions.append(house.ask(mpc, house.measured() | {"room_c": None}))
        house.advance(decisions[-1].heating)
    assert [decision.decided_by for decision in decisions] == ["mpc"] * 4 + ["guard"] * 2
    assert "no room temperature" in decisions[-1].reason
    assert decisions[-1].faults == ("room_c is missing",)
    assert house.live(mpc, 2)[-1].decided_by == "mpc"


def test_a_cold_room_is_heated_whatever_comfort_is_worth():
    mpc, house = controller(mpc={"kappa": 0}), SlabHouse()
    house.room_c = house.slab_c = house.wall_c = 12.0
    decision = house.ask(mpc)
    assert (decision.heating, decision.decided_by) == (1, "guard")
    assert decision.reason == "the room is too cold"


@both_predictors
def test_it_learns_from_the_measured_flow_and_not_from_its_commands(predictor):
    models = []
    for kappa in (0, 1000):
        mpc, house = controller(predictor=predictor, mpc={"kappa": kappa}), SlabHouse()
        commands = []
        for step in range(3 * DAY):
            commands.append(house.ask(mpc).heating)
            house.advance(float(step % 17 < 5))  # the valve does as it likes
        models.append((commands, state.dump(mpc.zones[ZONE.name].learner.predictor)))
    assert models[0][0] != models[1][0]
    assert models[0][1] == models[1][1]


def test_a_flow_in_kg_s_serves_as_the_heating():
    def metered(true, step):
        return true | {"heating": None, "flow_kg_s": true["heating"] * ZONE.full_flow_kg_s}

    (plain, house), (other, twin) = settled(), settled()
    lived(plain, house, 1)
    lived(other, twin, 1, metered)
    assert other.state() == plain.state()


@both_predictors
@pytest.mark.parametrize("reports_in_summer", [True, False])
@pytest.mark.slow
def test_the_first_cold_week_after_summer_is_controlled_as_well_as_the_last_before(
    predictor, reports_in_summer
):
    mpc, house = settled(predictor)
    before_c, _ = lived(mpc, house, 7)
    house.mean_outdoor_c = 20.0
    if reports_in_summer:
        assert not any(decision.heating for decision in house.live(mpc, 154 * DAY)[DAY:])
    else:
        for _ in range(154 * DAY):
            house.advance(0.0)
    house.mean_outdoor_c = 2.0
    after_c, _ = lived(mpc, house, 7)
    # No controller can take the summer's warmth out of the room, so that is not counted.
    cooled = np.argmax(after_c < 21)
    assert 0 < cooled < DAY
    assert np.abs(after_c[cooled:] - 21).mean() < np.abs(before_c - 21).mean() + 0.05
    assert after_c.min() > before_c.min() - 0.3


@pytest.mark.slow
def test_the_recommended_forgetting_lets_alpha_follow_a_changed_house_sooner():
    errors_k = []
    for forgetting in (1, 0.99):
        mpc, house = controller(learning={"alpha_forgetting": forgetting}), SlabHouse(size=0.7)
        house.live(mpc, 100 * DAY)
        house.size = 2.0
        errors_k.append(lived(mpc, house, 14)[1])
    assert errors_k[1] < errors_k[0]


_VALUES = st.none() | st.floats() | st.floats(-10, 40)
_STEPS = st.tuples(
    st.dictionaries(st.sampled_from(measured_names(ZONE)), _VALUES),
    st.dictionaries(st.sampled_from(list(SlabHouse().forecast())), st.lists(_VALUES, max_size=14)),
    st.sampled_from([0, 0, 0, 1, 7, 5000]),
)


@given(st.lists(_STEPS, min_size=1, max_size=14), st.booleans())
def test_whatever_arrives_gets_an_answer_and_leaves_a_state_that_loads(steps, guard):
    settings = {"mpc": {"guard": guard}, "learning": {"interval_steps": 2}}
    mpc, house = controller(**settings), SlabHouse()
    for measured, forecast, missed in steps:
        house.step += missed
        decision = house.ask(mpc, house.measured() | measured, forecast)
        assert decision.heating in (0, 1)
        house.advance(decision.heating)
    controller(**settings).restore(json.loads(json.dumps(mpc.state(), allow_nan=False)))
