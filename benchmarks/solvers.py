"""The default solver against HiGHS and SCIP, on problems recorded from a season."""

import contextlib
import statistics
import sys
import warnings
from collections.abc import Sequence

import numpy as np
from measure import in_turns, ratios, row, seconds
from recorded import record

from gotl.config.controller import MpcSettings
from gotl.control.planning.solvers import make_solver
from gotl.control.planning.solvers.milp import Highs, Scip
from gotl.control.planning.solvers.problem import Problem, Solver

OURS = make_solver(MpcSettings())


def evenly(problems: Sequence[Problem], count: int) -> list[Problem]:
    return [problems[i] for i in np.linspace(0, len(problems) - 1, count + 2, dtype=int)[1:-1]]


def mean_seconds(solver: Solver, problems: Sequence[Problem], repeats: int = 1) -> float:
    work = [*problems] * repeats
    return seconds(lambda: [solver.solve(problem) for problem in work]) / len(work)


def exact(steps: int, count: int) -> None:
    """cvxpy compiles each shape once, in the round that is not counted."""
    recorded = record(steps).problems
    problems, highs, scip = evenly(recorded, count), Highs(), Scip()
    for problem in problems:
        plan = OURS.solve(problem)
        if plan.gap or abs(plan.objective - scip.solve(problem).objective) > 1e-3:
            sys.exit(f"A {steps}-step plan is not exact.")
    rivals = {
        "ours": lambda: mean_seconds(OURS, problems, 50),
        "highs": lambda: mean_seconds(highs, problems),
        "scip": lambda: mean_seconds(scip, problems),
    }
    times = in_turns(rivals, 3)
    faster = min(("highs", "scip"), key=lambda name: statistics.median(times[name]))
    row(f"One exact {steps}-step plan, µs", [1e6 * one for one in times["ours"]])
    speedups = ratios(times[faster], times["ours"])
    row(f"  times faster than {faster}, the faster MILP solver", speedups)
    gaps(recorded)


def gaps(problems: Sequence[Problem]) -> None:
    plans = [OURS.solve(problem) for problem in problems]
    row("  plans proven exact, %", [100 * np.mean([not plan.gap for plan in plans])])
    if open_gaps := [100 * plan.gap / abs(plan.objective) for plan in plans if plan.gap]:
        row("  gap of the others, % of the objective", open_gaps)


def against_the_clock(problems: Sequence[Problem], factor: int) -> None:
    """SCIP's limit is on its own solving: cvxpy's work and building the model come on top."""
    scip, excess = Scip(), []
    for problem in problems:
        objective = OURS.solve(problem).objective
        scip.options = {"scip_params": {"limits/time": factor * mean_seconds(OURS, [problem], 5)}}
        with (
            warnings.catch_warnings(action="ignore"),
            contextlib.suppress(FloatingPointError, KeyError),
        ):
            excess.append(100 * (scip.solve(problem).objective / objective - 1))
    print(f"  SCIP in {factor:,} times our time has a plan for {len(excess)} of {len(problems)}")
    if excess:
        row("    its objective above ours, %", excess)


def main() -> None:
    exact(12, 40)
    exact(24, 8)
    for steps in (48, 96):
        problems = record(steps).problems
        row(f"One {steps}-step plan, ms", [1e3 * mean_seconds(OURS, [p]) for p in problems[::20]])
        gaps(problems[::5])
        for factor in (1, 100, 1000) if steps == 48 else ():
            against_the_clock(evenly(problems, 12), factor)


if __name__ == "__main__":
    main()
