"""Seasons with plans of a day, against EnergyPlus alone, and their programs against cvxpy."""

import functools
import statistics
import sys
import tempfile
from pathlib import Path
from unittest import mock

import cvxpy as cp
import numpy as np
from measure import in_turns, ratios, row, seconds

from gotl.building.export import export_plain, run_alone
from gotl.config.loading import load_config
from gotl.config.run import RunConfig
from gotl.control.planning import together
from gotl.control.planning.solvers.qp import Qp, solve_qp
from gotl.studies.closed_loop import ClosedLoop

ROUNDS = 3
BAND = {"mpc.zones": "all", "mpc.track": "band", "mpc.horizon": 48}
RIVALS = ("CLARABEL", "OSQP", "HIGHS", "SCS", "DAQP")


def season(what: str, config: RunConfig) -> None:
    loop = ClosedLoop(config)
    with tempfile.TemporaryDirectory() as folder:
        files = export_plain(config.target, Path(folder), config.season)
        rivals = {
            "alone": lambda: seconds(lambda: run_alone(*files)),
            "loop": lambda: loop.run().summary["loop_seconds"],
        }
        times = in_turns(rivals, ROUNDS)
    row(f"The loop of {what} ÷ EnergyPlus alone", ratios(times["loop"], times["alone"]))


def recorded_programs() -> list[Qp]:
    with mock.patch.object(together, "solve_qp", wraps=solve_qp) as solver:
        ClosedLoop(load_config("heat-pump", {"season.days": 30})).run()
    return [call.args[0] for call in solver.call_args_list[::25]]


def through_cvxpy(qp: Qp, solver: str) -> float:
    """The least objective. Every hour has another Hessian, so the problem is stated anew."""
    x = cp.Variable(len(qp.gradient))
    hessian, rows = qp.dense()
    rows = np.vstack([np.eye(len(qp.gradient)), rows])
    below, above = qp.low > -np.inf, qp.high < np.inf
    limits = [rows[below] @ x >= qp.low[below], rows[above] @ x <= qp.high[above]]
    objective = cp.quad_form(x, cp.psd_wrap(hessian)) / 2 + qp.gradient @ x
    return float(cp.Problem(cp.Minimize(objective), limits).solve(solver))


def programs() -> None:
    qps = recorded_programs()
    for qp in qps:
        x, least = solve_qp(qp), through_cvxpy(qp, "CLARABEL")
        if x @ qp.dense()[0] @ x / 2 + qp.gradient @ x > least + 1e-6 * abs(least):
            sys.exit("cvxpy finds a better plan.")
    ways = {name: functools.partial(through_cvxpy, solver=name) for name in RIVALS}
    rivals = {
        name: functools.partial(seconds, lambda way=way: [way(qp) for qp in qps])
        for name, way in (ways | {"ours": solve_qp}).items()
    }
    times = in_turns(rivals, 5)
    fastest = min(RIVALS, key=lambda name: statistics.median(times[name]))
    row("One program of heat-pump, ms", [1e3 * one / len(qps) for one in times["ours"]])
    row(f"  times faster than cvxpy's fastest, {fastest}", ratios(times[fastest], times["ours"]))


if __name__ == "__main__":
    season("heat-pump", load_config("heat-pump"))
    season("exp3 with all zones, a band and 48 steps", load_config("exp3", BAND))
    programs()
