"""Exact plans from HiGHS and SCIP, through cvxpy."""

from typing import Any

import cvxpy as cp
import numpy as np

from gotl.control.planning.plan import Plan
from gotl.control.planning.solvers.problem import Problem, Switching
from gotl.core.errors import RunError
from gotl.core.signals import Array


def quadratic_form(problem: Problem) -> tuple[Array, Array]:
    """`(Q, q)` with the objective `bᵀQb + qᵀb` plus a constant. It needs `low_c == high_c`."""
    weighted = problem.gain_k.T * problem.weight
    square = weighted @ problem.gain_k + (problem.cross + problem.cross.T) / 2
    return square, problem.cost + 2 * weighted @ (problem.free_c - problem.low_c)


class _Milp:
    """Builds its cvxpy problem once for each shape, and then only changes the parameters."""

    def __init__(self, **options: Any) -> None:
        self.options = options
        self._built: dict[tuple[object, ...], tuple[cp.Problem, cp.Variable]] = {}

    def supports(self, problem: Problem) -> bool:
        return True

    def solve(self, problem: Problem) -> Plan:
        if not self.supports(problem):
            raise RunError(f"{type(self).__name__} cannot take a comfort band.")
        if not abs(problem.objective(np.ones(len(problem.cost)))) < 1e50:
            raise FloatingPointError("the planning problem is not finite")
        values = self._parameters(problem) | _start(problem.switching, len(problem.cost))
        key = (len(problem.cost), problem.has_band, *problem.switching[:2])
        if key not in self._built:
            self._built[key] = self._build(values, problem.switching)
        program, b = self._built[key]
        for parameter in program.parameters():
            parameter.value = values[parameter.name()]
        try:
            self._run(program)
        except cp.SolverError as error:
            raise FloatingPointError(str(error)) from None
        if b.value is None:
            raise FloatingPointError(f"the solver ended as {program.status}")
        heating = (np.asarray(b.value) > 0.5).astype(np.float64)
        return Plan(heating, problem.temperatures_c(heating), problem.objective(heating), 0.0)

    def _build(self, values: dict[str, Array], rule: Switching) -> tuple[cp.Problem, cp.Variable]:
        given = {name: cp.Parameter(value.shape, name=name) for name, value in values.items()}
        b = cp.Variable(len(values["lowest"]), boolean=True)
        objective, constraints = self._formulate(b, given)
        if rule.min_on > 1 or rule.min_off > 1:
            rise = b - cp.hstack([given["before"], b])[:-1]
            constraints += [b >= given["lowest"], b <= given["highest"]]
            constraints += [b[k:] >= rise[:-k] for k in range(1, min(rule.min_on, b.size))]
            constraints += [b[k:] <= 1 + rise[:-k] for k in range(1, min(rule.min_off, b.size))]
        return cp.Problem(cp.Minimize(objective), constraints), b

    def _parameters(self, problem: Problem) -> dict[str, Array]:
        raise NotImplementedError

    def _formulate(self, b: cp.Variable, given: dict[str, cp.Parameter]) -> tuple[Any, list[Any]]:
        raise NotImplementedError

    def _run(self, program: cp.Problem) -> None:
        raise NotImplementedError


def _start(rule: Switching, steps: int) -> dict[str, Array]:
    """Bounds that finish the run in progress."""
    owed = np.arange(steps) < (rule.min_on if rule.on else rule.min_off) - rule.held
    return {
        "before": np.array([float(rule.on)]),
        "lowest": np.where(owed, float(rule.on), 0.0),
        "highest": np.where(owed, float(rule.on), 1.0),
    }


class Highs(_Milp):
    """A linear program, with a variable for each product of two heating."""

    def supports(self, problem: Problem) -> bool:
        return not problem.has_band

    def _parameters(self, problem: Problem) -> dict[str, Array]:
        square, linear = quadratic_form(problem)
        return {
            "single": linear + square.diagonal(),
            "pair": 2 * square[np.triu_indices_from(square, 1)],
        }

    def _formulate(self, b: cp.Variable, given: dict[str, cp.Parameter]) -> tuple[Any, list[Any]]:
        if b.size == 1:
            return given["single"] @ b, []
        i, j = np.triu_indices(b.size, 1)
        both = cp.Variable(len(i), nonneg=True)
        constraints = [both <= b[i], both <= b[j], both >= b[i] + b[j] - 1]
        return given["single"] @ b + given["pair"] @ both, constraints

    def _run(self, program: cp.Problem) -> None:
        program.solve(solver=cp.HIGHS, mip_rel_gap=0.0, mip_abs_gap=1e-9, **self.options)


class Scip(_Milp):
    """A convex quadratic, made so by `λ·Σ(b² − b)`, which is zero on every plan."""

    def _parameters(self, problem: Problem) -> dict[str, Array]:
        values = {}
        if problem.has_band:
            square, linear = (problem.cross + problem.cross.T) / 2, problem.cost
            root = np.sqrt(problem.weight)
            values = {
                "gain": root[:, None] * problem.gain_k,
                "under": root * (problem.low_c - problem.free_c),
                "over": root * (problem.free_c - problem.high_c),
            }
        else:
            square, linear = quadratic_form(problem)
        shift = 1e-6 - np.linalg.eigvalsh(square)[0]
        factor = np.linalg.cholesky(square + shift * np.eye(len(linear))).T
        return values | {"factor": factor, "linear": linear - shift}

    def _formulate(self, b: cp.Variable, given: dict[str, cp.Parameter]) -> tuple[Any, list[Any]]:
        objective = cp.sum_squares(given["factor"] @ b) + given["linear"] @ b
        if "gain" not in given:
            return objective, []
        miss, heated = cp.Variable(b.size, nonneg=True), given["gain"] @ b
        constraints = [miss >= given["under"] - heated, miss >= given["over"] + heated]
        return objective + cp.sum_squares(miss), constraints

    def _run(self, program: cp.Problem) -> None:
        program.solve(solver=cp.SCIP, **self.options)
