"""Writes the answer to a step, as plain data in the form of `answers.StepAnswer`.

It does not build those models, to be quick.
"""

from collections.abc import Mapping
from typing import Any

from pydantic_core import from_json, to_json

from gotl.control.mpc import Mpc
from gotl.control.types import Decision
from gotl.control.zone import ZoneControl
from gotl.core.signals import HOUSE_FORECASTS, SURPLUS, Array
from gotl.live import energy, trial
from gotl.live.energy import HUGE
from gotl.live.house import House
from gotl.live.prospect import Prospect
from gotl.live.reasons import Reason
from gotl.live.steps import Question, is_in_fahrenheit
from gotl.live.tank_reasons import tank_reason

_OF_THE_PAST = ("measured", "faults", "score")
_BY_PLAN = "the plan has the least cost for its comfort"


def answer(
    asked: Question, decisions: Mapping[str, Decision], house: House, used: energy.Totals | None
) -> bytes:
    """The answer for the `decisions` that the `house`'s controller has just made, as JSON."""
    past = {"house": asked.of_house, "used": used}
    return to_json(_decided(asked, decisions, house) | past, inf_nan_mode="null")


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
    planned, zones, tank = energy.planned(asked, decisions, mpc), {}, None
    prospect = Prospect(mpc, time, blueprint.clock, planned.house_kw, asked.advice)
    for layout in blueprint.zones:
        decision, control = decisions[layout.name], mpc.zones[layout.name]
        why = Reason(mpc, layout, decision, prospect).sentence()
        zones[layout.name] = zone = _zone(decision, control, why)
        if decision.plan:
            zone["plan"]["expected"] = planned.zones[layout.name]
    priced = energy.priced_zone(asked, mpc)
    price = priced.outlook.price[:-1] if priced else None
    if mpc.tank:
        why = tank_reason(mpc, prospect, price, is_in_fahrenheit(blueprint.zones))
        tank = _tank(mpc, planned.tank, why)
    forecast = _forecast(mpc, price)
    return {
        "time": time.isoformat(),
        "late": False,
        "advice": asked.advice,
        "trial": trial.week_of(blueprint, time),
        "zones": zones,
        "supply_c": mpc.source.supply_c if mpc.source.is_planned else None,
        "tank": tank,
        "forecast": forecast,
        "planned_kw": planned.house_kw.round(4).tolist() if SURPLUS in forecast else None,
    }


def _forecast(mpc: Mpc, price: Array | None) -> dict[str, Any]:
    first, ahead = next(iter(mpc.zones.values())), slice(mpc.settings.mpc.horizon)
    outdoor_c = first.outlook.series.get("outdoor_c")
    view = {"price": _listed(price), "outdoor_c": _listed(outdoor_c, ahead)}
    for name in HOUSE_FORECASTS:
        if (values := getattr(mpc.house_outlook, name)) is not None:
            view[name] = _listed(values.astype(float), ahead)
    return view


def _zone(decision: Decision, control: ZoneControl, why: str) -> dict[str, Any]:
    full_kg_s, plan, score = control.zone.full_flow_kg_s, decision.plan, decision.score
    if score and not (score.rmse_k < HUGE and sum(_listed(score.spread_k) or ()) < HUGE):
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


def _tank(mpc: Mpc, expected: energy.Totals | None, why: str) -> dict[str, Any]:
    tank = mpc.tank
    assert tank
    plan = {"tank_c": tank.planned_c.tolist(), "hot_water": tank.planned_share.tolist()}
    return {
        "setpoint_c": tank.setpoint_c,
        "runs": tank.run_steps > 0,
        "decided_by": tank.decided_by,
        "reason": tank.reason or _BY_PLAN,
        "why": why,
        "faults": [tank.fault] if tank.fault else [],
        "tank_c": tank.temperature_c,
        "plan": plan | {"expected": expected} if len(tank.planned_c) else None,
    }


def _listed(values: Array | None, part: slice = slice(None)) -> list[float] | None:
    return None if values is None else values[part].tolist()
