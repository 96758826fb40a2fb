"""The heat source as a device: what its heat takes to buy, its capacity, its supply temperature.

Without `heat_pump` or a planned supply, heat is bought as it is. docs/heat-pump.md has the method.
"""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from gotl.config.controller import ControllerSettings, HeatPumpSettings
from gotl.control.devices.room import Room
from gotl.control.devices.rooms import last_heat
from gotl.control.devices.supply import SupplyNeeds
from gotl.control.planning.program import AtMost, Power, Program, Rows, Solution
from gotl.control.terms.costs import Distance
from gotl.core.signals import Array
from gotl.learning.equipment.electricity import Electricity
from gotl.learning.equipment.heat_pump import KELVIN

_LEAST_LOAD = 0.15  # of full heat: a base load is never spread over less
_MAX_FLOW_PER_HEAT = 5.0
_TIE_STEPS = 10.0  # of the usual cost, for each K² by which an open loop's water is too warm


class HeatPump:
    def __init__(self, settings: ControllerSettings) -> None:
        self._settings, self._pump = settings, settings.heat_pump or HeatPumpSettings()
        self.electricity = Electricity(self._pump)
        self._is_planned = settings.mpc.supply == "planned"
        self.is_heat_pump = bool(settings.heat_pump) or self._is_planned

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
            program.flows["bought_kw"] = Power(
                {"heat": heat.per_unit["heat"] + pumps_kw}, None, heat.pairs
            )
        capacity_kw = self._pump.capacity_kw
        if unplanned_kw:
            is_soon = np.arange(blocks.steps) < self._settings.mpc.replan_steps
            kw = blocks.means(np.where(is_soon, min(unplanned_kw, capacity_kw or np.inf), 0.0))[
                None
            ]
            program.add_further("heat_kw", Power({}, kw))
            program.add_further("bought_kw", Power({}, kw * kw_per_kw))
        if capacity_kw:
            program.limits.append(AtMost("house_heat_kw", np.full(blocks.steps, capacity_kw)))
        if "tank" in program.variables:
            self._share_time(program)

    def _share_time(self, program: Program) -> None:
        """The rooms get nothing while the tank is heated. For the supply, see `SupplyNeeds`."""
        heat, tank = (program.variables[name].columns for name in ("heat", "tank"))
        each_block, zones = np.eye(program.blocks.count), len(heat)
        if not self._is_planned:
            matrix = np.hstack((each_block, each_block))[None].repeat(zones, 0)
            columns = np.hstack((heat, tank.repeat(zones, 0)))
            program.flows["valve_time"] = Rows(matrix, columns, np.zeros(heat.shape))
            program.limits.append(AtMost("valve_time", np.ones(heat.shape)))
        if capacity_kw := self._pump.capacity_kw:
            loads = np.vstack((program.kw_per_heat("heat_kw") / capacity_kw, np.ones(tank.shape)))
            zero = np.zeros((program.blocks.count, 1))
            program.flows["load"] = Rows(loads.T[:, None], np.vstack((heat, tank)).T, zero)
            program.limits.append(AtMost("load", zero + 1))

    def _add_electricity(
        self, program: Program, rooms: Sequence[Room], heat: Power, pumps_kw: Array
    ) -> Any:
        """`bought_kw`, linearised about the last plan. Returns the kW for 1 kW of heat."""
        blocks, full_kw = program.blocks, heat.per_unit["heat"]
        last, per_unit, offset_kw = blocks.means(last_heat(rooms, blocks.steps)), {}, None
        supply_c: Any = self._pump.supply_c
        if self._is_planned:
            needs = self._needs(program, rooms, last)
            supply_c, per_unit["supply_c"] = self._add_supply(program, needs, last, full_kw)
            always_kw = (
                pumps_kw * needs.is_open_loop[:, None]
            )  # an open loop flows without heat too
            offset_kw = always_kw - per_unit["supply_c"] * supply_c
            flow_per_heat = np.minimum(needs.flow_per_heat(last, supply_c), _MAX_FLOW_PER_HEAT)
            pumps_kw = (pumps_kw - always_kw) * flow_per_heat
        least_kw = _LEAST_LOAD * np.abs(full_kw).sum(axis=0) + 1e-9
        base_per_kw = self.electricity.base_kw / np.maximum((full_kw * last).sum(axis=0), least_kw)
        kw_per_kw = self.kw_per_kw(supply_c, blocks.means(rooms[0].outdoor_c())) + base_per_kw
        per_unit["heat"] = full_kw * kw_per_kw + pumps_kw
        pairs = None if heat.pairs is None else kw_per_kw[:, None] * heat.pairs
        program.flows["bought_kw"] = Power(per_unit, offset_kw, pairs)
        if self._is_planned and needs.is_open_loop.any():
            tie_open_loops(program, needs)
        return kw_per_kw

    def _needs(self, program: Program, rooms: Sequence[Room], last: Array) -> SupplyNeeds:
        as_last = np.zeros(program.size)
        as_last[program.variables["heat"].columns] = last
        room_c = program.rows("room_c").value(as_last)
        return SupplyNeeds(rooms, room_c, last, program.blocks, self._settings.mpc)

    def _commands(self, needs: SupplyNeeds, solution: Solution) -> dict[str, Array]:
        """The supply temperature, and the openings that give the planned heat with it."""
        heat, mpc = solution["heat"], self._settings.mpc
        supply_c = np.minimum(
            np.maximum(solution["supply_c"][0], mpc.supply_min_c), mpc.supply_max_c
        )
        if needs.is_open_loop.any():  # water that is just as warm as the floors would heat a little
            supply_c = np.where(heat.any(axis=0), supply_c, mpc.supply_min_c)
        flow = heat * needs.flow_per_heat(heat, supply_c)
        return {"supply_c": supply_c, "heating": np.where(needs.is_open_loop[:, None], 1.0, flow)}

    def _add_supply(
        self, program: Program, needs: SupplyNeeds, last: Array, full_kw: Array
    ) -> tuple[Array, Array]:
        """Returns the supply that the last plan needs now, and what a kelvin more adds to it."""
        mpc, tank = self._settings.mpc, program.variables.get("tank")
        supply = program.add_variable("supply_c", 1, mpc.supply_min_c, mpc.supply_max_c)
        heat = program.variables["heat"].columns
        program.readers.append(functools.partial(self._commands, needs))
        program.flows["supply_lack_k"] = needs.lack_k(heat, supply, tank.columns if tank else None)
        program.limits.append(AtMost("supply_lack_k", np.zeros(program.blocks.count)))
        last_c, last_kw = needs.least_c(last), full_kw * last
        per_kw_k = self.electricity.per_carnot / (last_c + KELVIN)
        k_per_kw = (needs.per_heat_k[:, -1].sum(axis=1) / full_kw[:, -1]).mean() / len(heat)
        price = program.blocks.sums(program.price("bought_kw")).reshape(-1, len(last_c))[0]
        add_curvature(program, price * per_kw_k, full_kw, last_kw.sum(axis=0), last_c, k_per_kw)
        return last_c, last_kw * per_kw_k


def tie_open_loops(program: Program, needs: SupplyNeeds) -> None:
    """An open loop cannot refuse heat. This is a steep cost and no limit, so that a plan exists."""
    may_run = np.broadcast_to(program.variables["heat"].high, needs.idle_c.shape) > 0
    steps = program.blocks.sums(np.ones(program.blocks.steps))
    weight = _TIE_STEPS * program.usual_cost * steps * may_run * needs.is_open_loop[:, None]
    zero = np.zeros(weight.shape)
    program.penalties.append(Distance("supply_lack_k", zero, zero, weight))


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
