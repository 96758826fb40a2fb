"""The solvers in `kernels/`.

Of plans that cost the same, both take the one that is off at the first step where they differ.
"""

from gotl.config.controller import MAX_ENUMERATED
from gotl.control.problem import Plan, Problem
from gotl.core.timeline import MAX_HORIZON
from gotl.native import kernels


def _solve(p: Problem, max_nodes: int) -> Plan:
    steps = len(p.free_c)
    arrays = (p.free_c, p.weight, p.low_c, p.high_c, p.cost, p.gain_k, p.cross)
    out = kernels.plan(arrays, steps, p.switching, max_nodes)
    objective, bound, _ = out[2 * steps :].tolist()
    return Plan(out[:steps], out[steps : 2 * steps], objective, objective - bound)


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
