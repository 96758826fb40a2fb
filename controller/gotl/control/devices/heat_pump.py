"""The heat source as a device: what its heat takes to buy, its capacity, its supply temperature.

Without `heat_pump` or a planned supply, heat is bought as it is. docs/heat-pump.md has the method.
"""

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


class HeatPump:
    def __init__(self, settings: ControllerSettings) -> None:
        self._settings, self._pump = settings, settings.heat_pump or HeatPumpSettings()
        self.electricity = Electricity(self._pump)
        self._needs = SupplyNeeds(settings) if settings.mpc.supply == "planned" else None
        self.is_heat_pump = bool(settings.heat_pump or self._needs)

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
            program.further = {"heat_kw": [Power({}, kw)], "bought_kw": [Power({}, kw * kw_per_kw)]}
        if capacity_kw:
            program.limits.append(AtMost("house_heat_kw", np.full(blocks.steps, capacity_kw)))

    def _add_electricity(
        self, program: Program, rooms: Sequence[Room], heat: Power, pumps_kw: Array
    ) -> Any:
        """`bought_kw`, linearised about the last plan. Returns the kW for 1 kW of heat."""
        blocks, full_kw = program.blocks, heat.per_unit["heat"]
        last, per_unit, offset_kw = blocks.means(last_heat(rooms, blocks.steps)), {}, None
        supply_c: Any = self._pump.supply_c
        if self._needs:
            supply_c, per_unit["supply_c"] = self._add_supply(program, rooms, last, full_kw)
            offset_kw = -per_unit["supply_c"] * supply_c
            flow_per_heat = self._needs.flow_per_heat(last, supply_c)
            pumps_kw = pumps_kw * np.minimum(flow_per_heat, _MAX_FLOW_PER_HEAT)
        least_kw = _LEAST_LOAD * np.abs(full_kw).sum(axis=0) + 1e-9
        base_per_kw = self.electricity.base_kw / np.maximum((full_kw * last).sum(axis=0), least_kw)
        kw_per_kw = self.kw_per_kw(supply_c, blocks.means(rooms[0].outdoor_c())) + base_per_kw
        per_unit["heat"] = full_kw * kw_per_kw + pumps_kw
        pairs = None if heat.pairs is None else kw_per_kw[:, None] * heat.pairs
        program.flows["bought_kw"] = Power(per_unit, offset_kw, pairs)
        return kw_per_kw

    def _commands(self, solution: Solution) -> dict[str, Array]:
        """The supply temperature, and the openings that give the planned heat with it."""
        assert self._needs
        heat, mpc = solution["heat"], self._settings.mpc
        supply_c = np.minimum(
            np.maximum(solution["supply_c"][0], mpc.supply_min_c), mpc.supply_max_c
        )
        return {"supply_c": supply_c, "heating": heat * self._needs.flow_per_heat(heat, supply_c)}

    def _add_supply(
        self, program: Program, rooms: Sequence[Room], last: Array, full_kw: Array
    ) -> tuple[Array, Array]:
        """Returns the supply that the last plan needs now, and what a kelvin more adds to it."""
        assert self._needs
        needs, mpc, room_c = self._needs, self._settings.mpc, program.rows("room_c")
        supply = program.add_variable("supply_c", 1, mpc.supply_min_c, mpc.supply_max_c)
        heat = program.variables["heat"].columns
        as_last = np.zeros(program.size)
        as_last[heat] = last
        needs.update(rooms, room_c.value(as_last))
        program.readers.append(self._commands)
        program.flows["supply_lack_k"] = needs.lack_k(heat, supply)
        program.limits.append(AtMost("supply_lack_k", np.zeros(program.blocks.count)))
        last_c, last_kw = needs.least_c(last), full_kw * last
        per_kw_k = self.electricity.per_carnot / (last_c + KELVIN)
        k_per_kw = (needs.per_heat_k[:, -1].sum(axis=1) / full_kw[:, -1]).mean() / len(rooms)
        price = program.blocks.sums(program.price("bought_kw")).reshape(-1, len(last_c))[0]
        add_curvature(program, price * per_kw_k, full_kw, last_kw.sum(axis=0), last_c, k_per_kw)
        return last_c, last_kw * per_kw_k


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
