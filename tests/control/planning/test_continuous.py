"""The quadratic program against cvxpy, which is given the objective step by step."""

from datetime import datetime

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gotl.config.controller import ControllerSettings
from gotl.control.mpc import Mpc
from gotl.control.planning.blocks import HEAT_BLOCKS_H, Blocks
from gotl.control.planning.program import Program
from gotl.control.planning.solvers.qp import solve_qp
from gotl.control.planning.supply import add_product
from gotl.control.types import Forecast, Measurement
from gotl.core.signals import HEATING, OUTDOOR, Zone, neighbour
from gotl.learning.linear import LinearModel
from gotl.learning.predictors.paper import Static

ZONES = [Zone(name, (HEATING, neighbour(other), OUTDOOR), 0.1) for name, other in ("ab", "ba")]
FULL_KW = 0.1 * 4.18 * 20


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.booleans(), st.booleans(), st.sampled_from([0, 3]))
def test_a_modulating_plan_is_as_good_as_cvxpys(seed, band, limited, change_cost):
    draw = np.random.default_rng(seed)
    steps = 4 if band else int(draw.integers(2, 30))  # a band is exact over the first two hours
    mpc = {"heating": "modulating", "horizon": steps, "change_cost": change_cost, "kappa": 60}
    config = ControllerSettings.model_validate(
        {
            "mpc": mpc | {"track": "band" if band else "setpoint"},
            "heat_pump": {"capacity_kw": 5 if limited else None},
            "guard": {"minimum_c": -30},
            "comfort": {"below_k": 0.2, "above_k": 0.5},
        }
    )
    heating, between, outside = draw.uniform([0.2, 0, 0.005], [0.8, 0.03, 0.02], (2, 3)).T
    slopes = np.column_stack([1 - between - outside, heating, between, outside])
    models = {
        z.name: LinearModel(z.inputs, 1, np.append(s, 0))
        for z, s in zip(ZONES, slopes, strict=True)
    }
    now_c, outdoor_c = draw.normal(20.5, 0.6, 2), np.full(steps + 1, draw.normal(0, 4))
    price, presence = draw.uniform(0.05, 1, steps + 1), draw.integers(0, 2, (2, steps + 1))
    controller = Mpc(ZONES, config, {}, lambda zone: Static(models[zone.name]))
    measured = {
        "a": {"room_c": now_c[0], "b_c": now_c[1]},
        "b": {"room_c": now_c[1], "a_c": now_c[0]},
    }
    ahead = {
        name: Forecast.of({"outdoor_c": outdoor_c, "price": price, "presence": presence[i]})
        for i, name in enumerate("ab")
    }
    decisions = controller.step(Measurement(datetime(2026, 1, 5), measured), ahead)

    blocks = Blocks(steps, 0.5, HEAT_BLOCKS_H)
    chosen = cp.Variable((2, blocks.count))
    heat, room_c = chosen[:, blocks.of_step], cp.Variable((2, steps))
    before_c = cp.hstack([now_c[:, None], room_c[:, :-1]])
    acting = (before_c, heat, before_c[::-1], np.full((2, steps), outdoor_c[0]))
    physics = room_c == sum(cp.multiply(slopes[:, [k]], value) for k, value in enumerate(acting))
    miss_k = cp.pos(20.8 - room_c) + cp.pos(room_c - 21.5) if band else room_c - 21
    cop = 0.45 * 318.15 / (45 - outdoor_c[0])
    total = (
        60 / 12 * cp.sum(cp.multiply(presence[:, 1:], cp.square(miss_k)))
        + 0.5 * (FULL_KW / cop + 527.8e-4) * cp.sum(heat @ price[:-1])
        + change_cost * (cp.sum_squares(heat[:, 0]) + cp.sum_squares(cp.diff(heat, axis=1)))
    )
    limits = [physics, chosen >= 0, chosen <= 1] + [FULL_KW * cp.sum(chosen, axis=0) <= 5] * limited
    least = cp.Problem(cp.Minimize(total), limits).solve(cp.CLARABEL, canon_backend="SCIPY")

    chosen.value = np.array([d.plan.heating for d in decisions.values()]) @ blocks.mean.T
    room_c.value = np.array([decision.plan.room_c for decision in decisions.values()])
    assert total.value == pytest.approx(least, rel=1e-3, abs=1e-3)
    assert max(np.max(limit.violation()) for limit in limits) < 1e-4


@given(st.integers(0, 10**6))
def test_the_convex_product_touches_heat_times_supply_at_the_last_plan_and_lies_above_it(seed):
    draw = np.random.default_rng(seed)
    last = np.array([draw.uniform(0, 8), draw.uniform(20, 50)])
    program = Program(np.zeros(2), np.full(2, 60.0))
    add_product(program, np.ones((1, 1)), np.ones(1), last[:1], last[1:], draw.uniform(0.5, 4))
    program.add_linear(last[1:])  # the cost of the heat at the last supply

    def excess(x):
        return x @ program.hessian @ x / 2 + program.gradient @ x - x[0] * x[1]

    assert excess(last + draw.normal(0, 3, 2)) >= excess(last) - 1e-9
    assert excess(last + draw.normal(0, 1e-4, 2)) == pytest.approx(excess(last), abs=1e-6)


def test_a_program_with_no_solution_or_no_finite_numbers_is_refused():
    program = Program(np.zeros(1), np.ones(1))
    program.add_squares(np.ones((1, 1)), np.zeros(1), np.ones(1))
    program.limit(np.ones((1, 1)), np.array([-1.0]))
    with pytest.raises(FloatingPointError):
        solve_qp(program.qp())
    program.add_linear(np.array([np.nan]))
    with pytest.raises(FloatingPointError):
        solve_qp(program.qp())
