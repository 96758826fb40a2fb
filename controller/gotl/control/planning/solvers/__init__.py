"""Solvers of the planning problem."""

from gotl.config.controller import MpcSettings
from gotl.control.planning.solvers.compiled import BranchAndBound, Enumeration
from gotl.control.planning.solvers.problem import Solver


def make_solver(settings: MpcSettings) -> Solver:
    if settings.solver == "milp":
        from gotl.control.planning.solvers.milp import Highs, Scip  # cvxpy is slow to import

        return Highs() if settings.milp_backend == "highs" else Scip()
    return Enumeration() if settings.solver == "enumerate" else BranchAndBound(settings.max_nodes)
