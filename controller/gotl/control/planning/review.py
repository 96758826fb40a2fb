"""What is checked of each plan once it is solved."""

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.planning.problem import Plan, Problem
from gotl.control.planning.response import WEAK_GAIN_K, Gain
from gotl.core.signals import Array

OUTWEIGHED = "cost outweighs κ"
NOTICED_K = 0.75  # a room that is kept so far below its set point to save cost
_FITTING_K = 0.05  # about what the paper's κ gives away in the shipped house


def under_ceiling(plan: Plan, problem: Problem, room_c: float, ceiling_c: Array) -> Plan:
    """The plan without the heating that would take the room above the ceiling, or start there.

    Steps are kept in their order for as long as they fit. Where the room gets too warm even
    without heating, only the steps that touch that time are dropped. The plan as it was solved is
    a lower bound on every plan that fits, and so gives the gap.
    """
    avoidable = problem.free_c <= ceiling_c
    heating, planned_c = np.zeros_like(plan.heating), problem.free_c
    for step in np.flatnonzero(plan.heating):
        heated_c = planned_c + plan.heating[step] * problem.gain_k[:, step]
        above = heated_c > ceiling_c
        starts_above = above[step - 1] if step else room_c > ceiling_c[0]
        if not (starts_above or above[step] or (above & avoidable).any()):
            heating[step], planned_c = plan.heating[step], heated_c
    if np.array_equal(heating, plan.heating):
        return plan
    objective = problem.objective(heating)
    return Plan(heating, planned_c, objective, max(objective - plan.objective + plan.gap, 0.0))


def cost_warning(step_cost: float, gain: Gain, kappa: float, settings: ControllerSettings) -> str:
    """A warning if κ is too small to pay for heating the room, or nothing.

    The warming by one step of heating adds up to `gain.six_hours_k` over the steps of six hours.
    In a room `δ` below its set point that is worth `2·weight·δ·gain`, where the weight is κ over
    those steps. So plans settle where `δ = step cost / (2·weight·gain)`. A κ that would pay for an
    ordinary heater is not to blame for a weak one.
    """
    worth = 2 * gain.six_hours_k * settings.step_h / 6
    if worth <= 0 or step_cost <= kappa * worth * NOTICED_K * max(
        WEAK_GAIN_K / gain.six_hours_k, 1
    ):
        return ""
    key, found, fitting = "kappa", kappa, step_cost / (worth * _FITTING_K)
    if settings.mpc.kappa is None and kappa:
        key, found = "kappa_per_price", settings.mpc.kappa_per_price
        fitting *= found / kappa
    fitting = float(f"{fitting:.1g}")
    return (
        f"{OUTWEIGHED}, so the room is left cold: `mpc.{key}` is {found:g}, and about "
        f"{fitting:.12g} would fit these prices, which are read per kWh"
    )
