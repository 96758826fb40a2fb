"""What rooms share: the limits and the costs of the house's power."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gotl.control.planning.in_turn import Searched
from gotl.control.planning.program import Program, Solution
from gotl.control.terms.costs import HOUSE, Distance, Highest
from gotl.core.signals import Array

_LEAST_KW, _MOST_KW = 1e-6, 1e9  # a saved plan holds finite numbers, and 0 for no limit
_NOTHING, _PAID_KW = 1e-9, 0.01


def kept_flows(searched: Sequence[Searched]) -> dict[str, Array] | None:
    """The house's flows, if the plans keep every limit and pay none of the costs left out."""
    solutions = [Solution(one.program, one.plan.heating) for one in searched]
    house = {
        HOUSE + name: np.sum([one[name][0] for one in solutions], 0) + solutions[0].further_kw(name)
        for name in ("heat_kw", "bought_kw")
    }
    for one, solution in zip(searched, solutions, strict=True):
        for cost in one.left_out:
            flow = house[cost.flow] if cost.flow in house else solution[cost.flow]
            if cost.value(flow).sum() > _NOTHING:
                return None
    limits = searched[0].program.limits
    return None if any((house[limit.flow] > limit.high).any() for limit in limits) else house


def most_heat_kw(
    program: Program, flows: Mapping[str, Array] | Solution, pulse_kw: float = 0.0
) -> Array | None:
    """The heat of all rooms in each step that breaks no limit, and is charged no more than `flows`.

    Valves that open and close change the heat by `pulse_kw` at least. Where the plan pays for power
    anyway, they may round it up, or else they could never give all of its heat. The result is None
    if the house's power has only prices.
    """
    tops: list[tuple[str, Array, Any]]
    tops = [(one.flow, one.high, 0.0) for one in program.limits if one.flow.startswith(HOUSE)]
    for cost in program.costs:
        if isinstance(cost, Highest):
            excess_kw = (flows[cost.flow] - cost.above).max(initial=0)
            tops.append((cost.flow, cost.above + excess_kw, excess_kw > _PAID_KW))
        elif isinstance(cost, Distance) and cost.flow.startswith(HOUSE):
            free_kw, kw = np.where(cost.weight > 0, cost.high, np.inf), flows[cost.flow]
            tops.append((cost.flow, np.maximum(free_kw, kw), kw > free_kw + _PAID_KW))
    if not tops:
        return None
    most_kw = np.full(program.blocks.steps, _MOST_KW)
    for name, top_kw, is_paid in tops:
        if name != "house_heat_kw":
            heat_kw, bought_kw = program.kw_per_heat("heat_kw"), program.kw_per_heat("bought_kw")
            heat_per_kw = heat_kw.sum(axis=0) / bought_kw.sum(axis=0)
            spare_kw = (top_kw - flows[name]) * heat_per_kw[program.blocks.of_step]
            top_kw = flows["house_heat_kw"] + spare_kw
        most_kw = np.fmin(most_kw, top_kw + is_paid * pulse_kw / 2)
    return np.maximum(most_kw, _LEAST_KW)
