"""Finds out whether a coming change of price is what moves a zone's heating."""

import copy
from typing import NamedTuple

import numpy as np

from gotl.control.devices.valve import Valve
from gotl.control.mpc import Mpc
from gotl.control.planning.plan import Plan
from gotl.control.planning.planner import House
from gotl.control.sensing.forecast_reader import Outlook
from gotl.core.signals import Array

_CHANGE = 0.5  # of the largest change ahead: where a price has begun to be dearer or cheaper
_NOTICED = 0.05  # of the price
_COMPARED_H = 2.0
_NO_MINIMUM_TIMES = {"min_on_steps": 1, "min_off_steps": 1}
_MOVED, _LEAST_MOVED = 0.25, 0.03  # of the heat in those hours, and of full heat


class PriceEffect(NamedTuple):
    step: int  # from which the price is another
    is_dearer: bool


def price_effect(mpc: Mpc, zone: str, is_heating: bool) -> PriceEffect | None:
    """The rise in price that makes the `zone` heat now, or the fall that it waits for, if any.

    The zone is planned alone, twice: with the forecast prices, and without the rise or the fall.
    The price counts as the cause only if the heat of the next hours differs. `mpc` is unchanged.
    """
    control = mpc.zones[zone]
    price = control.outlook.price[:-1]
    change = (price - price[0]) * (1 if is_heating else -1)
    if change.max() <= _NOTICED * np.abs(price).mean() or not (room := control.room_to_plan()):
        return None
    turn = int(np.argmax(change >= _CHANGE * change.max()))
    steps = min(turn, round(_COMPARED_H / mpc.settings.step_h))
    planner = copy.copy(mpc.planner)  # which keeps the matrices of its latest rooms

    def next_heat(prices: Array) -> float:
        assert mpc.time
        supposed = copy.copy(room)
        supposed.outlook = Outlook({**control.outlook.series, "price": prices})
        supposed.valve = Valve(mpc.settings.mpc.model_copy(update=_NO_MINIMUM_TIMES))
        plan = planner.plan([supposed], mpc.time, House(mpc.house_outlook))[zone]
        if not isinstance(plan, Plan):
            return np.nan
        return float((plan.heating if plan.heat is None else plan.heat)[:steps].mean())

    without = (np.minimum if is_heating else np.maximum)(control.outlook.price, price[0])
    real, otherwise = next_heat(control.outlook.price), next_heat(without)
    more, less = (real, otherwise) if is_heating else (otherwise, real)
    return PriceEffect(turn, is_heating) if more - less > max(_MOVED * more, _LEAST_MOVED) else None
