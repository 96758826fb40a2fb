"""Own solar power costs the feed-in price."""

import itertools
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from control.whole_home import WholeHome, error_k, midday_sun, objective
from gotl.control.planning.blocks import EACH_STEP, Blocks
from gotl.control.planning.program import Power, Program, Rows, Solution
from gotl.control.planning.together import _solution
from gotl.control.terms.base import Steps
from gotl.control.terms.carbon import Carbon
from gotl.control.terms.costs import Band
from gotl.control.terms.energy import Energy
from gotl.control.terms.peak import Peak


def steps_of(price, surplus_kw, feed_in):
    one = np.ones((1, len(price)))
    house = {"surplus_kw": np.array(surplus_kw, float), "feed_in": np.array(feed_in, float)}
    rest = 400 * one, one, one, one, one, one
    return Steps(datetime(2027, 1, 5), 0.5, ("a",), one[:, :1], price * one, *rest, house=house)


def booked(term, steps, bought_kw):
    flows = {"bought_kw": np.array([bought_kw]), "house_bought_kw": np.array(bought_kw)}
    return sum(cost.value(flows[cost.flow]) for cost in term.costs(steps)).ravel()


def test_power_up_to_the_surplus_costs_the_feed_in_price_and_the_rest_the_tariff():
    steps = steps_of([0.3, 0.3, 0.1, -0.2], [0, 3, 1, 1], [0.08, 0.08, 0.5, 0.08])
    per_hour = [2 * 0.3, 2 * 0.08, 0.5 + 0.1, 0.08 - 0.2]
    assert 2 * booked(Energy(), steps, [2.0] * 4) == pytest.approx(per_hour)


def test_only_power_from_the_grid_emits_and_makes_a_peak():
    steps = steps_of([0.3] * 2, [3, 1], [0, 0])
    assert booked(Carbon(1.0), steps, [2.0, 2.0]) == pytest.approx([0, 0.2])
    assert booked(Peak(10, 30), steps, [2.0, 2.0]) == pytest.approx([0, 10])


def small_program(seed, feed_in):
    draw = np.random.default_rng(seed)
    steps = steps_of(draw.uniform(0.1, 0.4, 3), draw.uniform(0, 3, 3), [feed_in] * 3)
    comfort = Band("room_c", *np.full((2, 1, 3), 21.0), np.full((1, 3), 0.3))
    program = Program(Blocks(3, 0.5, EACH_STEP), [comfort, *Energy().costs(steps)])
    heat = program.add_variable("heat", 1, 0.0, 1.0)
    free_c = 21 - draw.uniform(0, 1, (1, 3)).cumsum(axis=1)
    program.flows["room_c"] = Rows(np.tri(3)[None] * 1.5, heat, free_c)
    program.flows["bought_kw"] = Power({"heat": np.full((1, 3), 4.0)})
    return program


def best_on_grid(program):
    grid = np.array(list(itertools.product(np.linspace(0, 1, 9), repeat=3)))
    return min(Solution(program, x).objectives().sum() for x in grid)


@given(st.integers(0, 10**6))
def test_with_a_low_feed_in_price_no_plan_on_a_grid_is_better(seed):
    program = small_program(seed, 0.05)
    assert _solution(program).objectives().sum() <= best_on_grid(program) + 1e-4


def test_with_a_feed_in_price_above_the_tariff_plans_are_near_the_best():
    programs = [small_program(seed, 0.6) for seed in range(12)]
    found = sum(_solution(program).objectives().sum() for program in programs)
    assert found < 1.03 * sum(map(best_on_grid, programs))


@pytest.mark.parametrize(
    "series",
    [
        {"feed_in": lambda _: 0.08},
        {"feed_in": lambda _: 0.6},
        {"feed_in": lambda _: 0.08, "price": lambda hour: -0.1 if 11 <= hour < 14 else 0.3},
    ],
)
def test_knowing_of_the_sun_lowers_the_objective(series):
    costs = []
    for knows in (True, False):
        home = WholeHome(surplus_kw=midday_sun, **series)
        mpc = home.controller()
        home.hidden = () if knows else ("surplus_kw", "feed_in")
        log = home.live(mpc, 4)
        assert error_k(log) < 0.2
        costs.append(objective(log))
    assert costs[0] < costs[1]
