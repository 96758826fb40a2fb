"""The heat source as a device: what its heat takes to buy, and what it can give.

Without `heat_pump` or a planned supply, 1 kWh of heat costs 1 kWh.
docs/concepts/planning.md has the method.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gotl.config.controller import ControllerSettings, HeatPumpSettings
from gotl.control.devices.room import Room
from gotl.control.devices.rooms import last_heat
from gotl.control.devices.supply import PlannedSupply
from gotl.control.planning.program import AtMost, Power, Program, Rows
from gotl.control.terms.costs import Distance, Linear, UpTo
from gotl.core.signals import Array
from gotl.learning.equipment.electricity import Electricity

_LEAST_LOAD = 0.15  # of full heat: a base load is never spread over less
_CLEAR = 1.05  # of the least output, since the heat never comes just as planned
_CYCLING = 0.7  # the surcharge on the first kW of a compressor at rest, as a share of its price


class HeatPump:
    def __init__(self, settings: ControllerSettings) -> None:
        self._settings, self._pump = settings, settings.heat_pump or HeatPumpSettings()
        self.electricity = Electricity(self._pump)
        self.is_heat_pump = bool(settings.heat_pump) or settings.mpc.supply == "planned"

    def kw_per_kw(self, supply_c: Any, outdoor_c: Any) -> Any:
        """What is bought for 1 kW of heat, without the base load. It takes arrays too."""
        return self.electricity.kw_per_kw(supply_c, outdoor_c) if self.is_heat_pump else 1.0

    def add_to(self, program: Program, rooms: Sequence[Room], unplanned_kw: float) -> None:
        """Add `bought_kw` and the limits. Further rooms take `unplanned_kw` until the next plan."""
        heat, blocks = program.flows["heat_kw"], program.blocks
        assert isinstance(heat, Power)
        pumps_kw, kw_per_kw = np.array([[room.pump_kw] for room in rooms]), 1.0
        if self.is_heat_pump:
            kw_per_kw = self._add_electricity(program, rooms, heat, pumps_kw)
        else:
            per_heat_kw = heat.per_unit["heat"] + pumps_kw
            program.flows["bought_kw"] = Power({"heat": per_heat_kw}, None, heat.pairs)
        capacity_kw = self._pump.capacity_kw
        if unplanned_kw:
            is_soon = np.arange(blocks.steps) < self._settings.mpc.replan_steps
            kw = blocks.means(np.where(is_soon, min(unplanned_kw, capacity_kw or np.inf), 0.0))
            program.add_further("heat_kw", Power({}, kw[None]))
            program.add_further("bought_kw", Power({}, kw[None] * kw_per_kw))
        if capacity_kw:
            program.limits.append(AtMost("house_heat_kw", np.full(blocks.steps, capacity_kw)))
        if "tank" in program.variables:
            self._share_time(program)

    def _add_electricity(
        self, program: Program, rooms: Sequence[Room], heat: Power, pumps_kw: Array
    ) -> Any:
        """`bought_kw`, linearised about the last plan. Returns the kW for 1 kW of heat."""
        blocks, full_kw, mpc = program.blocks, heat.per_unit["heat"], self._settings.mpc
        last = blocks.means(last_heat(rooms, blocks.steps))
        last_kw, outdoor_c = full_kw * last, blocks.means(rooms[0].outdoor_c())
        house_kw = last_kw.sum(axis=0)
        supply = PlannedSupply(program, rooms, last) if mpc.supply == "planned" else None
        supply_c = supply.last_c if supply else np.full(blocks.count, self._pump.supply_c)
        least_kw = _LEAST_LOAD * np.abs(full_kw).sum(axis=0) + 1e-9
        base_per_kw = self.electricity.base_kw / np.maximum(house_kw, least_kw)
        kw_per_kw = self.kw_per_kw(supply_c, outdoor_c) + base_per_kw
        if supply:
            per_k = self.electricity.kw_per_kw_k(supply_c, outdoor_c)
            always_kw, pumps_kw = supply.pumps_kw(pumps_kw)
            per_unit = {"heat": full_kw * kw_per_kw + pumps_kw, "supply_c": last_kw * per_k}
            program.flows["bought_kw"] = Power(per_unit, always_kw - last_kw * per_k * supply_c)
            weight = per_k * np.atleast_2d(blocks.sums(program.price("bought_kw")))[0]
            add_curvature(program, weight, full_kw, house_kw, supply_c, supply.k_per_kw(full_kw))
            supply.add_penalties(program, self._settings)
        else:
            pairs = None if heat.pairs is None else kw_per_kw[:, None] * heat.pairs
            program.flows["bought_kw"] = Power(
                {"heat": full_kw * kw_per_kw + pumps_kw}, None, pairs
            )
        if self._pump.least_kw and heat.pairs is None:
            price_cycling(program, full_kw, house_kw, self._pump.least_kw)
        return kw_per_kw

    def _share_time(self, program: Program) -> None:
        """The rooms get nothing while the tank is heated. A planned supply makes up for that."""
        heat, tank = (program.variables[name].columns for name in ("heat", "tank"))
        each_block, zones = np.eye(program.blocks.count), len(heat)
        if "supply_c" not in program.variables:
            matrix = np.hstack((each_block, each_block))[None].repeat(zones, 0)
            columns = np.hstack((heat, tank.repeat(zones, 0)))
            program.flows["valve_time"] = Rows(matrix, columns, np.zeros(heat.shape))
            program.limits.append(AtMost("valve_time", np.ones(heat.shape)))
        if capacity_kw := self._pump.capacity_kw:
            loads = np.vstack((program.kw_per_heat("heat_kw") / capacity_kw, np.ones(tank.shape)))
            zero = np.zeros((program.blocks.count, 1))
            program.flows["load"] = Rows(loads.T[:, None], np.vstack((heat, tank)).T, zero)
            program.limits.append(AtMost("load", zero + 1))


def price_cycling(program: Program, full_kw: Array, last_kw: Array, least_kw: float) -> None:
    """Below its least output the compressor starts and stops, most often at half of it.

    The starts go as `duty·(1 − duty)`, which is concave. Its tangent at the last plan's duty
    moves each block, plan by plan, towards rest or towards steady running.
    """
    steady_kw = np.full(program.blocks.steps, _CLEAR * least_kw)
    duty = np.minimum(last_kw[program.blocks.of_step] / steady_kw, 1.0)
    usual_price = program.step_cost.sum() / np.abs(full_kw).mean(axis=1).sum()
    price = _CYCLING * usual_price * (1 - 2 * duty)
    program.penalties.append(Linear("house_heat_kw", np.maximum(price, 0.0)))
    program.penalties.append(UpTo("house_heat_kw", steady_kw, np.minimum(price, 0.0)))


def add_curvature(
    program: Program, weight: Array, full_kw: Array, last_kw: Array, last_c: Array, k_per_kw: float
) -> None:
    """What linearising `Σ weight·Q·Ts` about the last plan leaves out, as far as it is convex.

    `Q·Ts = ¼·(a·Q + Ts/a)² − ¼·(a·Q − Ts/a)²`, for the total heat `Q`. With the second square
    linearised, the product's gradient is left, and the first square of the changes. It fits best
    where `a²` is the rise in supply that one more kW needs.
    """
    a, variables = k_per_kw**0.5, program.variables
    matrix = np.concatenate((a * full_kw, np.full((1, len(weight)), 1 / a))).T[:, None]
    columns = np.concatenate((variables["heat"].columns, variables["supply_c"].columns)).T
    program.flows["lift_change"] = Rows(matrix, columns, -(a * last_kw + last_c / a)[:, None])
    zero = np.zeros((len(weight), 1))
    program.penalties.append(
        Distance("lift_change", zero, zero, np.maximum(weight, 0)[:, None] / 4)
    )
