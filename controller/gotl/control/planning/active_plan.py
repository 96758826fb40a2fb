"""The plan that a zone follows until the next one is made."""

import numpy as np

from gotl.control.planning.plan import Plan
from gotl.control.sensing.forecast_reader import Outlook
from gotl.core.signals import Array
from gotl.core.state import Stateful

_STRAY_K = 1.5
_HUGE = 1e15


class ActivePlan(Stateful):
    """A plan and what it assumed, or else the reason why there is none.

    Attributes:
        step: The coming step's place in the plan.
        setpoint_c, presence: The forecast that it was made for. Empty of meaning if all zero.
        most_kw: The heat that all zones together may take in each step. 0 is no limit.
        warning: What the user should know of it.
        interrupted: Whether a limit has ended it, so that a new one is due at once.
    """

    STATE = {
        "reason": "reason",
        "step": "step",
        "heating": "heating",
        "heat": "heat",
        "supply_c": "supply_c",
        "room_c": "room_c",
        "spread_k": "spread_k",
        "objective": "objective",
        "gap": "gap",
        "setpoint_c": "setpoint_c",
        "presence": "presence",
        "warning": "warning",
        "interrupted": "interrupted",
        "most_kw": "most_kw",
        "may_store": "may_store",
        "may_cool": "may_cool",
    }

    def __init__(self, horizon: int) -> None:
        self.heating = self.heat = self.supply_c = self.room_c = self.spread_k = np.zeros(horizon)
        self.setpoint_c, self.presence = [0.0] * (horizon + 1), [0.0] * (horizon + 1)
        self.objective = self.gap = 0.0
        self.most_kw = self._unlimited = np.zeros(horizon)
        self.may_store = self.may_cool = False
        self.drop("there is no plan yet")

    def follow(self, plan: Plan, outlook: Outlook) -> None:
        if not abs(plan.objective) + abs(plan.gap) + abs(plan.room_c.item(-1)) < _HUGE:
            # Without the guard a diverged model still plans, and that state must load again.
            plan.room_c = _bounded(plan.room_c)
            plan.objective, plan.gap = _bounded(np.array([plan.objective, plan.gap])).tolist()
        self.plan: Plan | None = plan
        self.reason, self.step, self.warning, self.interrupted = "", 0, plan.warning, False
        self.heating, self.room_c = plan.heating, plan.room_c
        self.heat = plan.heating if plan.heat is None else plan.heat
        if plan.supply_c is not None:
            self.supply_c = plan.supply_c
        self.objective, self.gap = plan.objective, plan.gap
        self.may_store, self.may_cool = plan.may_store, plan.may_cool
        self.most_kw = self._unlimited if plan.most_kw is None else plan.most_kw
        self.setpoint_c = outlook.setpoint_c.tolist()
        self.presence = outlook.presence.tolist()
        if plan.spread_k is not None:
            if not plan.spread_k.item(-1) < _HUGE:
                plan.spread_k = _bounded(plan.spread_k)
            self.spread_k = plan.spread_k

    def drop(self, reason: str, interrupted: bool = False) -> None:
        self.plan, self.reason, self.step = None, reason, 0
        self.warning, self.interrupted = "", interrupted

    def is_outdated(self, room_c: float, outlook: Outlook) -> bool:
        """Whether the room, the set point or the presence is not what the plan assumed."""
        if not self.plan:
            return self.interrupted
        step = self.step
        if abs(room_c - self.room_c.item(step - 1)) > _STRAY_K:
            return True
        return self.setpoint_c[0] > 0 and (
            outlook.setpoint_c.tolist()[:-step] != self.setpoint_c[step:]
            or outlook.presence.tolist()[:-step] != self.presence[step:]
        )

    def restored(self) -> None:
        if self.step > len(self.heating):
            raise ValueError("`step` is larger than the number of steps in the plan.")
        spread_k = self.spread_k if self.spread_k.any() else None
        plan = Plan(self.heating, self.room_c, self.objective, self.gap, spread_k)
        plan.warning, plan.heat = self.warning, self.heat
        plan.supply_c = self.supply_c if self.supply_c.any() else None
        self.plan = None if self.reason else plan


def _bounded(values: Array) -> Array:
    return np.fmax(np.fmin(values, _HUGE), -_HUGE)
