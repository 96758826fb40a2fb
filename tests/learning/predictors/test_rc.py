"""`rc` on a room that is a network of resistances and capacities, with known values."""

import functools
import json

import numpy as np
import pytest
from scipy.linalg import expm

from gotl.config.controller import ControllerSettings, LearningSettings
from gotl.control.mpc import Mpc
from gotl.core import state
from gotl.core.errors import InputError
from gotl.core.signals import HEATING, OUTDOOR, PRESENCE, SOLAR, Input, neighbour
from gotl.learning.predictors.rc import LAGS, Rc
from gotl.learning.predictors.rc.kalman import START_K2, forecasts
from gotl.learning.predictors.rc.network import Network
from gotl.learning.predictors.scoring import replay
from service.slab_house import DAY, ZONE, SlabHouse

INPUTS = (HEATING, OUTDOOR, SOLAR)
# In J/K, W/K and W.
AIR, FLOOR, WALL = 1.5e6, 9e6, 20e6
AIR_FLOOR, AIR_WALL, AIR_OUT, WALL_OUT, HEATER = 350.0, 400.0, 25.0, 60.0, 4000.0
SUN = (0.4, 0.2, 0.4)


def true_step(step_h):
    """`(air, floor, wall)` after a step, from those and `(heating, outdoor, sun)` before it."""
    flows = np.zeros((6, 6))
    flows[0] = [-AIR_FLOOR - AIR_WALL - AIR_OUT, AIR_FLOOR, AIR_WALL, 0, AIR_OUT, SUN[0]]
    flows[1] = [AIR_FLOOR, -AIR_FLOOR, 0, HEATER, 0, SUN[1]]
    flows[2] = [AIR_WALL, 0, -AIR_WALL - WALL_OUT, 0, WALL_OUT, SUN[2]]
    return expm(flows / np.array([[AIR, FLOOR, WALL, 1, 1, 1]]).T * 3600 * step_h)[:3]


@functools.cache
def room(days, step_h=0.5):
    """Its rows under a thermostat with changing set points, and its three temperatures."""
    rng, step = np.random.default_rng(0), true_step(step_h)
    nodes, rows, truth = np.array([20.0, 23.0, 18.0]), [], []
    wishes, clouds = rng.uniform(18, 23, 3 * days), rng.uniform(300, 2000, days)
    for hour in np.arange(0, 24 * days, step_h):
        angle = 2 * np.pi * hour / 24
        outdoor = 2 - 3 * np.cos(angle - 0.6) + 6 * np.sin(angle / 4.3)
        sun = max(0, -np.cos(angle) - 0.3) * clouds[int(hour // 24)]
        inputs = [float(nodes[0] < wishes[int(hour // 8)]), outdoor, sun]
        rows.append([nodes[0] + rng.normal(0, 0.01), *inputs])
        truth.append(nodes)
        nodes = step @ [*nodes, *inputs]
    return np.array(rows), np.array(truth)


def taught(rows, inputs=INPUTS, step_h=0.5, interval=12):
    predictor = Rc(inputs, LearningSettings(), step_h)
    scores = [score for score, _ in replay(predictor, rows, interval)]
    return predictor, np.array([score.rmse_k for score in scores if score])


@pytest.fixture(scope="module")
def fitted():
    return taught(room(20)[0])


def test_it_finds_the_rooms_resistances_and_capacities(fitted):
    found = fitted[0].parameters
    per_hour = 3600 / AIR
    heater = found["gain air heating"] + found["gain floor heating"]
    through_wall = 1 / (
        1 / found["conductance air envelope"] + 1 / found["conductance envelope outdoor_c"]
    )
    loss_w_k = (found["conductance air outdoor_c"] + through_wall) * HEATER / heater
    assert loss_w_k == pytest.approx(AIR_OUT + 1 / (1 / AIR_WALL + 1 / WALL_OUT), rel=0.1)
    expected = {
        "capacity floor": FLOOR / AIR,
        "capacity envelope": WALL / AIR,
        "conductance air floor": AIR_FLOOR * per_hour,
        "conductance air envelope": AIR_WALL * per_hour,
        "gain floor heating": HEATER * per_hour,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=0.25)


def test_its_forecasts_come_close_to_the_sensors_noise(fitted):
    assert fitted[1][-20:].mean() < 0.025


def test_the_filter_finds_the_temperatures_that_are_not_measured(fitted):
    rows, truth = room(20)
    ends = np.arange(800, 960, 7)
    found = np.array([fitted[0].model.nodes_c(rows[end - LAGS : end]) for end in ends])
    for estimate, true in zip(found.T, truth[ends - 1].T, strict=True):
        assert np.corrcoef(estimate, true)[0, 1] > 0.95


@pytest.mark.parametrize(("step_h", "interval"), [(0.25, 96), (1.0, 2)])
@pytest.mark.slow
def test_it_learns_at_any_step_and_interval(step_h, interval):
    _, errors = taught(room(4, step_h)[0], step_h=step_h, interval=interval)
    assert errors[-len(errors) // 4 :].mean() < 0.15


def slow_forecast(system, window):
    """The textbook's Kalman filter over the past, and then the state equation."""
    a, b, balance, process_k2, sensor_k2 = (part[0] for part in system)
    means = [window[:LAGS, 0].mean(), *window[: LAGS - 1, 1:].mean(axis=0), 1]
    x, p, air = np.array([window[0, 0], *balance[1:] @ means]), np.diag(START_K2), []
    for t in range(1, len(window)):
        x, p = a @ x + b[:, 1:] @ [*window[t - 1, 1:], 1], a @ p @ a.T + np.diag(process_k2)
        if t < LAGS:
            gain = p[0] / (p[0, 0] + sensor_k2)
            x, p = x + gain * (window[t, 0] - x[0]), p - np.outer(gain, p[0])
        air.append(x[0])
    return np.array(air[LAGS - 1 :])


@pytest.mark.parametrize("seed", range(3))
def test_any_parameters_give_the_textbooks_forecast_in_which_heating_warms(seed):
    rng = np.random.default_rng(seed)
    inputs = (HEATING, neighbour("hall"), PRESENCE, Input("wind", "other", "m/s"), OUTDOOR)[
        : 5 - seed
    ]
    predictor, window = Rc(inputs, LearningSettings(), 0.5), rng.normal(10, 3, (70, 6 - seed))
    predictor.z = rng.normal(0, 2, len(predictor.z))
    predictor.restored()
    model, system = predictor.model, Network(inputs, 0.5).dynamics(predictor.z[None])
    expected = slow_forecast(system, window)
    assert predictor.predict(window) == pytest.approx(expected)
    assert forecasts(system, LAGS, window[None]).ravel() == pytest.approx(expected)
    assert model.coefficients @ [*window[:LAGS].ravel(), 1] == pytest.approx(expected[0])
    window[LAGS - 1, 1] += 1
    assert model.pulse_response_k(22) == pytest.approx(predictor.predict(window) - expected)
    assert (model.pulse_response_k(22) > 0).all()


def test_gaps_and_a_wild_reading_do_little_harm():
    rows = room(8)[0].copy()
    rows[100:110, 0] = rows[150:153, 2] = np.nan
    rows[200, 0] -= 4
    assert taught(rows)[1][-6:].mean() < 0.08


def test_rows_from_before_a_pause_are_not_joined_to_those_after_it(fitted):
    predictor = state.load(Rc(INPUTS, LearningSettings(), 0.5), state.dump(fitted[0]))
    window = room(20)[0][300 : 312 + LAGS]
    predictor.learn(window.copy())
    assert (predictor.recent[: -len(window)] > 1e9).all()


def test_a_restored_predictor_goes_on_exactly():
    rows = room(4)[0]
    first, _ = taught(rows[:97])
    saved = json.loads(json.dumps(state.dump(first), allow_nan=False))
    second = state.load(Rc(INPUTS, LearningSettings(), 0.5), saved)
    for predictor in (first, second):
        predictor.learn(rows[49:109].copy())
    assert state.dump(first) == state.dump(second) != saved
    assert first.predict(rows[61:130]).tolist() == second.predict(rows[61:130]).tolist()
    with pytest.raises(InputError, match="out of range"):
        state.load(second, saved | {"z": [1e6] * len(first.z)})


def test_what_was_learned_outlasts_a_new_sensor(fitted):
    rows = np.column_stack([room(20)[0], np.zeros(960)])
    more = Rc((*INPUTS, PRESENCE), LearningSettings(), 0.5)
    more.carry_over(fitted[0])
    window = rows[-LAGS - 12 :]
    assert more.predict(window) == pytest.approx(fitted[0].predict(window[:, :-1].copy()))


@pytest.mark.parametrize("mpc", [{}, {"heating": "modulating", "horizon": 48}])
def test_with_no_source_it_holds_a_room_at_its_set_point(mpc):
    settings = ControllerSettings(predictor="rc", mpc=mpc)
    house, controller, room_c = SlabHouse(), Mpc([ZONE], settings, {}), []
    for _ in range(3 * DAY):
        [decision] = house.live(controller, 1)
        assert decision.decided_by == "mpc"
        room_c.append(house.room_c)
    assert np.mean(room_c[DAY:]) == pytest.approx(21, abs=0.5)
    assert min(room_c[DAY:]) > 19.5
