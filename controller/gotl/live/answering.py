"""Writes the answer to a step, as plain data in the form of `answers.StepAnswer`.

It does not build those models, to be quick.
"""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import numpy as np
from pydantic_core import from_json, to_json

from gotl.control import consumption
from gotl.control.mpc import Mpc
from gotl.control.types import Decision
from gotl.control.zone import ZoneControl
from gotl.core.signals import Array
from gotl.live import trial
from gotl.live.house import House
from gotl.live.reasons import Reason
from gotl.live.steps import Question

_OF_THE_PAST = ("measured", "faults", "score")
_BY_PLAN = "the plan has the least cost for its comfort"
_HUGE = 1e15  # only a model that has diverged gives such a figure


def answer(asked: Question, decisions: Mapping[str, Decision], house: House) -> bytes:
    """The answer for the `decisions` that the `house`'s controller has just made, as JSON."""
    whole = _decided(asked, decisions, house) | {"used": _used(asked, house.mpc)}
    return to_json(whole, inf_nan_mode="null")


def revised(before: bytes, asked: Question, house: House) -> bytes:
    """Let the `house` decide its step again. What the answer `before` says of the past stays."""
    old = from_json(before)
    new = _decided(asked, house.mpc.revise(asked.measurement, asked.forecasts), house)
    if asked.advice:
        house.mpc.stand_by()
    for name, zone in new["zones"].items():
        zone |= {key: old["zones"][name][key] for key in _OF_THE_PAST if name in old["zones"]}
    return to_json(old | new, inf_nan_mode="null")


def _decided(asked: Question, decisions: Mapping[str, Decision], house: House) -> dict[str, Any]:
    mpc, blueprint, time = house.mpc, house.blueprint, asked.measurement.time
    expected, zones = consumption.expected(mpc.source, mpc.zones, decisions), {}
    for layout in blueprint.zones:
        decision, control = decisions[layout.name], mpc.zones[layout.name]
        why = Reason(mpc, layout, decision, time, blueprint.clock).sentence(asked.advice)
        zones[layout.name] = zone = _zone(decision, control, why)
        if decision.plan:
            zone["plan"] |= _plan_totals(expected[layout.name], control, mpc)
    priced, first = _priced_zone(mpc), next(iter(mpc.zones.values()))
    return {
        "time": time.isoformat(),
        "late": False,
        "advice": asked.advice,
        "trial": trial.week_of(blueprint, time),
        "zones": zones,
        "supply_c": mpc.source.supply_c if mpc.source.is_planned else None,
        "forecast": {
            "price": priced and priced.outlook.price[:-1].tolist(),
            "outdoor_c": _listed(first.outlook.series.get("outdoor_c"), slice(-1)),
        },
    }


def _zone(decision: Decision, control: ZoneControl, why: str) -> dict[str, Any]:
    full_kg_s, plan, score = control.zone.full_flow_kg_s, decision.plan, decision.score
    if score and not (score.rmse_k < _HUGE and sum(_listed(score.spread_k) or ()) < _HUGE):
        score = None
    return {
        "heating": decision.heating,
        "flow_kg_s": full_kg_s and full_kg_s * decision.heating,
        "decided_by": decision.decided_by,
        "reason": decision.reason or _BY_PLAN,
        "why": why,
        "alpha": decision.alpha,
        "faults": decision.faults,
        "measured": control.learner.believed(),
        "setpoint_c": control.setpoint_c,
        "presence": control.outlook.presence.item(0),
        "plan": plan
        and {
            "step": decision.plan_step,
            "heating": plan.heating.tolist(),
            "room_c": plan.room_c.tolist(),
            "spread_k": _listed(plan.spread_k),
            "supply_c": _listed(plan.supply_c),
            "objective": plan.objective,
            "gap": plan.gap,
        },
        "score": score
        and {
            "rmse_k": score.rmse_k,
            "predicted_c": score.predicted_c.tolist(),
            "spread_k": _listed(score.spread_k),
        },
    }


def _plan_totals(expected: consumption.Expected, control: ZoneControl, mpc: Mpc) -> dict[str, Any]:
    heat_kwh, energy_kwh = expected
    cost = energy_kwh @ control.outlook.price[: len(energy_kwh)]
    if not np.abs([heat_kwh.sum(), cost]).max() < _HUGE:
        return {"expected": None}
    totals = {
        "hours": len(energy_kwh) * mpc.settings.step_h,
        "heat_kwh": round(float(heat_kwh.sum()), 4),
        "energy_kwh": round(float(energy_kwh.sum()), 4),
        "cost": round(float(cost), 4) if control.forecasts.has_prices else None,
        "rough": not consumption.is_sized(control),
    }
    return {"expected": totals}


def _used(asked: Question, mpc: Mpc) -> dict[str, Any] | None:
    used = consumption.used(mpc.source, mpc.zones, asked.measurement, asked.advice)
    if not used or not used.energy_kwh < _HUGE:
        return None
    start = asked.measurement.time - timedelta(minutes=mpc.settings.step_minutes)
    priced = _priced_zone(mpc)
    cost = priced and used.energy_kwh * priced.forecasts.latest_price(start)
    return used._asdict() | {"cost": cost}


def _priced_zone(mpc: Mpc) -> ZoneControl | None:
    """The zone whose prices count as the house's."""
    return next((zone for zone in mpc.zones.values() if zone.forecasts.has_prices), None)


def _listed(values: Array | None, part: slice = slice(None)) -> list[float] | None:
    return None if values is None else values[part].tolist()
