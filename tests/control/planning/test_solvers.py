import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gotl.control.planning.solvers.compiled import BranchAndBound, Enumeration
from gotl.control.planning.solvers.milp import Highs, Scip
from gotl.control.planning.solvers.problem import Problem


def unstructured(seed, steps):
    """Nothing like a house: gains of both signs, and a cost that is far from convex."""
    random = np.random.default_rng(seed)
    low_c = random.normal(21, 1, steps)
    return Problem(
        random.normal(21, 1, steps),
        np.tril(random.normal(0, 0.5, (steps, steps))),
        random.uniform(0, 5, steps) * (random.random(steps) < 0.7),
        low_c,
        low_c + (seed % 2) * random.uniform(0, 1, steps),
        random.normal(0, 1, steps),
        np.tril(random.normal(0, 1, (steps, steps)), -1),
    )


@given(st.integers(0, 10**6), st.sampled_from([100, 300, 3000]))
def test_the_bound_holds_when_the_work_runs_out(seed, nodes):
    problem = unstructured(seed, 17)
    least, plan = Enumeration().solve(problem).objective, BranchAndBound(nodes).solve(problem)
    assert plan.objective == pytest.approx(problem.objective(plan.heating))
    assert plan.objective - plan.gap - 1e-7 <= least <= plan.objective + 1e-7


def test_too_little_work_shows_as_a_gap():
    assert BranchAndBound(100).solve(unstructured(0, 40)).gap > 0


@pytest.mark.parametrize("solver", [Enumeration(), BranchAndBound(10_000)])
@pytest.mark.parametrize("steps", [6, 16])
def test_of_equal_plans_the_one_that_stays_off_wins(solver, steps):
    zeros, square = np.zeros(steps), np.zeros((steps, steps))
    assert not solver.solve(
        Problem(zeros, square, zeros, zeros, zeros, zeros, square)
    ).heating.any()


@pytest.mark.parametrize("solver", [Enumeration(), BranchAndBound(1000), Highs(), Scip()])
def test_a_problem_that_is_not_finite_is_refused(solver):
    problem = unstructured(0, 5)
    problem.free_c[2] = np.nan
    with pytest.raises(FloatingPointError):
        solver.solve(problem)
