"""Values what really happened with the plan's own terms, in one step or in arrays of steps.

A zone's `values` are its columns, `setpoint_c` and `price`, and `CARBON` if that is set.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.terms.base import Steps, Term
from gotl.control.terms.comfort import comfort_limits_c
from gotl.control.terms.kappa import kappa_of
from gotl.core.actuators import COOLING_SETPOINT, SETPOINT
from gotl.core.signals import BOUGHT, BOUNDS, CARBON, MEAN_ROOM, SURPLUS, TANK_C, Array
from gotl.learning.equipment.heat_pump import cop
from gotl.learning.equipment.water import pump_kw

_PUMPS_METERED = "house.pumps_metered"
SUPPLY_C = "house.supply_c"  # among the values, if the plant measures it; no input has such a name
Values = Mapping[str, Any]


class Powers(NamedTuple):
    """Of a zone. Without a flow the pump's power is NaN, and is left out of what is bought."""

    heat_kw: Any
    pump_kw: Any
    bought_kw: Any


def powers(values: Values, settings: ControllerSettings, metered_kw: Any = None) -> Powers:
    """`metered_kw` is the zone's share of the heat source's meter.

    Without one, the COP is Carnot's share at the water's measured temperature.
    """
    heat_kw = source_kw = values.get("heat_kw", np.nan)
    pumped_kw = pump_kw(values.get("flow_kg_s", np.nan), settings)
    if metered_kw is not None:
        source_kw = metered_kw
    elif pump := settings.heat_pump:
        supply_c = values.get("inlet_c", values.get(SUPPLY_C, pump.supply_c))
        source_kw = heat_kw / cop(pump, supply_c, values["outdoor_c"])
    pump_apart = "flow_kg_s" in values and not values.get(_PUMPS_METERED)
    return Powers(heat_kw, pumped_kw, source_kw + (pumped_kw if pump_apart else 0.0))


def of_house(house: Any) -> dict[str, Any]:
    """What every zone's values take from the house's columns, for `powers`."""
    supply = {SUPPLY_C: house["supply_c"]} if "supply_c" in house else {}
    return {_PUMPS_METERED: BOUGHT in house, **supply}


def shares_of_meter(house: Any, zones: Mapping[str, Any]) -> dict[str, Any]:
    """Each zone's share of what the house buys, if it meters that.

    The shares follow the zones' heat. They are equal while no zone takes any, or none shows it.
    """
    meter = BOUGHT if BOUGHT in house else "electricity_kw"
    if meter not in house:
        return {}
    heat_kw = {name: np.maximum(own.get("heat_kw", 0.0), 0.0) for name, own in zones.items()}
    idle = sum(heat_kw.values()) == 0
    weights = {name: own_kw + idle for name, own_kw in heat_kw.items()}
    total = sum(weights.values())
    return {name: house[meter] * weight / total for name, weight in weights.items()}


def judged_c(values: Any) -> Any:
    """The room's temperature by which a step's comfort is judged.

    A thermostat acts within the step, so its room is judged by the mean, as in EnergyPlus. At the
    start of a step, the room cannot yet be at a set point that has just been raised.
    """
    return values[MEAN_ROOM if MEAN_ROOM in values else "room_c"]


def too_warm_k(values: Values, settings: ControllerSettings) -> Any:
    """Above the comfort band. A thermostat's room is also in order until it would be cooled."""
    warm_k = judged_c(values) - values["setpoint_c"] - settings.comfort.above_k
    if COOLING_SETPOINT in values:
        warm_k = np.minimum(warm_k, judged_c(values) - values[COOLING_SETPOINT])
    return np.maximum(warm_k, 0)


def steps_and_flows(
    start: datetime,
    zones: Mapping[str, Values],
    drawn: Mapping[str, Powers],
    of_home: Mapping[str, Array],
    settings: ControllerSettings,
) -> tuple[Steps, dict[str, Array]]:
    """What the terms are told of these `zones`, and their flows. The house's add up all `drawn`.

    `of_home` is from `home.for_terms`.
    """
    rows = [
        (
            *(judged_c(own), drawn[name].heat_kw, drawn[name].bought_kw),
            *(own["price"], own.get(CARBON, 0.0), own["setpoint_c"]),
            *(own.get("presence", 1.0), *_comfort(own, settings)),
        )
        for name, own in zones.items()
    ]
    if isinstance(rows[0][0], float):
        table = np.array(rows)[:, :, None]
    else:
        table = np.array([np.broadcast_arrays(*row) for row in rows], np.float64)
    room_c, heat_kw, bought_kw, *known = table.swapaxes(0, 1)
    kappa = np.array([[kappa_of(settings.mpc)]] * len(rows))
    flows = {"room_c": room_c, "heat_kw": heat_kw, "bought_kw": bought_kw}
    flows["house_heat_kw"] = np.array(sum(own.heat_kw for own in drawn.values()), ndmin=1)
    flows["house_bought_kw"] = np.array(sum(own.bought_kw for own in drawn.values()), ndmin=1)
    steps = Steps(start, settings.step_h, tuple(zones), kappa, *known)
    steps.house = house = dict(of_home)
    if TANK_C in house:
        flows[TANK_C] = house.pop(TANK_C)
    return steps, flows


def grid_kw(steps: Steps, flows: Mapping[str, Array]) -> Array:
    """The part of what the house buys that its own solar power does not cover."""
    bought_kw = flows["house_bought_kw"]
    return np.maximum(bought_kw - steps.house[SURPLUS], 0) if SURPLUS in steps.house else bought_kw


def valued(
    terms: Sequence[Term], steps: Steps, flows: Mapping[str, Array]
) -> list[tuple[Term, Array]]:
    """Each cost of each term, as `[zone, step]`, or as `[step]` if it is the house's."""
    return [(term, cost.value(flows[cost.flow])) for term in terms for cost in term.costs(steps)]


def _comfort(values: Values, settings: ControllerSettings) -> tuple[Any, Any, Any]:
    """The lowest and the highest temperature that cost nothing, and how much they count."""
    if BOUNDS[0] in values and settings.mpc.track == "band":
        return values[BOUNDS[0]], values[BOUNDS[1]], 1.0
    low_c, high_c = comfort_limits_c(values["setpoint_c"], settings)
    if SETPOINT.name in values:  # a heating set point is a lower limit
        high_c = np.maximum(judged_c(values) - too_warm_k(values, settings), low_c)
    return low_c, high_c, values.get("presence", 1.0)
