"""The solvers in `kernels/`.

Of plans that cost the same, both take the one that is off at the first step where they differ.
"""

from gotl.config.controller import MAX_ENUMERATED
from gotl.control.planning.plan import Plan
from gotl.control.planning.solvers.problem import Problem
from gotl.core.timeline import MAX_HORIZON
from gotl.native import kernels


def _solve(p: Problem, max_nodes: int) -> Plan:
    heating, room_c, objective, bound = kernels.plan(
        free_c=p.free_c,
        weight=p.weight,
        low_c=p.low_c,
        high_c=p.high_c,
        cost=p.cost,
        gain_k=p.gain_k,
        cross=p.cross,
        switching=p.switching,
        max_nodes=max_nodes,
    )
    return Plan(heating, room_c, objective, objective - bound)


class Enumeration:
    """Scores every plan."""

    def supports(self, problem: Problem) -> bool:
        return len(problem.free_c) <= MAX_ENUMERATED

    def solve(self, problem: Problem) -> Plan:
        return _solve(problem, 0)


class BranchAndBound:
    """Exact if `max_nodes` is enough, and otherwise the best plan found, with its gap."""

    def __init__(self, max_nodes: int) -> None:
        self._max_nodes = max_nodes

    def supports(self, problem: Problem) -> bool:
        return len(problem.free_c) <= MAX_HORIZON

    def solve(self, problem: Problem) -> Plan:
        return _solve(problem, self._max_nodes)
