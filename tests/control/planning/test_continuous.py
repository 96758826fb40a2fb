"""The quadratic program against cvxpy, which is given the objective step by step."""

from datetime import datetime
from unittest import mock

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from control.water_house import WaterHouse
from gotl.config.controller import ControllerSettings
from gotl.control.devices.heat_pump import add_curvature
from gotl.control.mpc import Mpc
from gotl.control.planning import together
from gotl.control.planning.blocks import HEAT_BLOCKS_H, Blocks
from gotl.control.planning.program import AtMost, Power, Program, Solution
from gotl.control.planning.solvers.qp import by_active_set, by_interior_point, solve_qp
from gotl.control.planning.solvers.quadratic import quadratic
from gotl.control.terms.costs import Linear
from gotl.control.types import Forecast, Measurement
from gotl.core.signals import HEATING, OUTDOOR, Zone, neighbour
from gotl.learning.linear import LinearModel
from gotl.learning.predictors.paper import Static

FULL_KW = 0.1 * 4.18 * 20


@settings(max_examples=20)
@given(
    st.integers(0, 10**6),
    st.sampled_from([2, 2, 12]),
    *[st.booleans()] * 3,
    st.sampled_from([0, 3]),
)
def test_a_modulating_plan_is_as_good_as_cvxpys(seed, rooms, band, limited, charged, change_cost):
    """The rooms lie in a ring, and each is warmed by the next. Twelve take the sparse solver."""
    draw, names = np.random.default_rng(seed), [f"r{i}" for i in range(rooms)]
    beside = np.roll(np.arange(rooms), -1)
    zones = [
        Zone(name, (HEATING, neighbour(names[j]), OUTDOOR), 0.1)
        for name, j in zip(names, beside, strict=True)
    ]
    steps = 4 if band else int(draw.integers(2, 30))  # a band is exact over the first two hours
    mpc = {"heating": "modulating", "horizon": steps, "change_cost": change_cost, "kappa": 60}
    config = ControllerSettings.model_validate(
        {
            "mpc": mpc | {"track": "band" if band else "setpoint"},
            "heat_pump": {"capacity_kw": 2.5 * rooms if limited else None},
            "guard": {"minimum_c": -30},
            "comfort": {"below_k": 0.2, "above_k": 0.5},
            "prices": {"peak_per_kw": 200 * charged},
            "carbon": {"price_per_kg": 1.5 * charged},
        }
    )
    heating, between, outside = draw.uniform([0.2, 0, 0.005], [0.8, 0.03, 0.02], (rooms, 3)).T
    slopes = np.column_stack([1 - between - outside, heating, between, outside])
    models = {
        z.name: LinearModel(z.inputs, 1, np.append(s, 0))
        for z, s in zip(zones, slopes, strict=True)
    }
    now_c, outdoor_c = draw.normal(20.5, 0.6, rooms), np.full(steps + 1, draw.normal(0, 4))
    price, presence = draw.uniform(0.05, 1, steps + 1), draw.integers(0, 2, (rooms, steps + 1))
    g_kwh = draw.uniform(0, 500, steps + 1)
    controller = Mpc(zones, config, {}, lambda zone: Static(models[zone.name]))
    measured = {
        name: {"room_c": now_c[i], f"{names[beside[i]]}_c": now_c[beside[i]]}
        for i, name in enumerate(names)
    }
    shared = {"outdoor_c": outdoor_c, "price": price, "carbon_g_kwh": g_kwh}
    ahead = {name: Forecast.of(shared | {"presence": presence[i]}) for i, name in enumerate(names)}
    decisions = controller.step(Measurement(datetime(2026, 1, 5), measured), ahead)

    blocks = Blocks(steps, 0.5, HEAT_BLOCKS_H)
    chosen = cp.Variable((rooms, blocks.count))
    heat, room_c = chosen[:, blocks.of_step], cp.Variable((rooms, steps))
    before_c = cp.hstack([now_c[:, None], room_c[:, :-1]])
    acting = (before_c, heat, before_c[beside], np.full((rooms, steps), outdoor_c[0]))
    physics = room_c == sum(cp.multiply(slopes[:, [k]], value) for k, value in enumerate(acting))
    miss_k = cp.pos(20.8 - room_c) + cp.pos(room_c - 21.5) if band else room_c - 21
    cop = 0.45 * 318.15 / (45 - outdoor_c[0])
    bought_kw = (FULL_KW / cop + 527.8e-4) * cp.sum(heat, axis=0)
    total = (
        60 / 12 * cp.sum(cp.multiply(presence[:, 1:], cp.square(miss_k)))
        + 0.5 * bought_kw @ (price + charged * 1.5 * g_kwh / 1000)[:-1]
        + charged * 200 * steps / (27 * 48) * cp.max(bought_kw)  # 27 days are left
        + change_cost * (cp.sum_squares(heat[:, 0]) + cp.sum_squares(cp.diff(heat, axis=1)))
    )
    limits = [physics, chosen >= 0, chosen <= 1] + [
        FULL_KW * cp.sum(chosen, axis=0) <= 2.5 * rooms
    ] * limited
    least = cp.Problem(cp.Minimize(total), limits).solve(cp.CLARABEL, canon_backend="SCIPY")

    chosen.value = np.array([d.plan.heating for d in decisions.values()]) @ blocks.mean.T
    room_c.value = np.array([decision.plan.room_c for decision in decisions.values()])
    assert total.value == pytest.approx(least, rel=1e-3, abs=1e-3)
    assert max(np.max(limit.violation()) for limit in limits) < (1e-4 if rooms == 2 else 2e-3)


@given(st.integers(0, 10**6))
def test_the_convex_product_touches_heat_times_supply_at_the_last_plan_and_lies_above_it(seed):
    draw = np.random.default_rng(seed)
    last = np.array([draw.uniform(0, 8), draw.uniform(20, 50)])
    program = Program(Blocks(1, 0.5, HEAT_BLOCKS_H), [])
    for name in ("heat", "supply_c"):
        program.add_variable(name, 1, 0, 60)
    add_curvature(program, np.ones(1), np.ones((1, 1)), last[:1], last[1:], draw.uniform(0.5, 4))
    (square,) = program.penalties

    def excess(x):
        tangent = last.prod() + last[::-1] @ (x - last)
        return tangent + square.value(Solution(program, x)[square.flow]).item() - x.prod()

    assert excess(last + draw.normal(0, 3, 2)) >= -1e-9
    assert excess(last + draw.normal(0, 1e-4, 2)) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("mpc", [{"track": "band"}, {"track": "setpoint"}, {"heating": "on-off"}])
def test_the_sparse_and_the_dense_solver_give_the_same_plan_with_a_planned_supply(mpc, monkeypatch):
    house = WaterHouse()
    controller = house.controller(mpc, heat_pump={"capacity_kw": 5}, prices={"peak_per_kw": 50})
    house.live(controller, 0.5)
    monkeypatch.setattr(together, "solve_qp", solve := mock.Mock(wraps=solve_qp))
    house.live(controller, 0.25)
    for (qp,), _ in solve.call_args_list:
        hessian = qp.dense()[0]
        dense, sparse = (
            x @ hessian @ x / 2 + qp.gradient @ x
            for x in (by_active_set(qp), by_interior_point(qp))
        )
        assert sparse == pytest.approx(dense, rel=1e-5)
    assert solve.call_count >= 6


@pytest.mark.parametrize(("price", "most_kw"), [(1.0, -1.0), (np.nan, 1.0)])
def test_a_program_with_no_solution_or_no_finite_numbers_is_refused(price, most_kw):
    program = Program(Blocks(1, 0.5, HEAT_BLOCKS_H), [Linear("bought_kw", np.array([price]))])
    program.add_variable("heat", 1, 0, 1)
    program.flows["heat_kw"] = program.flows["bought_kw"] = Power({"heat": np.ones((1, 1))})
    program.limits.append(AtMost("house_heat_kw", np.array([most_kw])))
    with pytest.raises(FloatingPointError):
        solve_qp(quadratic(program))
