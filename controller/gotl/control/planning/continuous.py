"""Plans the heat of all zones, and the supply temperature if asked, as one quadratic program.

The variables are each zone's heat in each block, and then each block's supply temperature. An
on/off valve follows such a plan by its share of steps. docs/heat-pump.md has the objective.
"""

import functools
from collections.abc import Mapping, Sequence

import numpy as np

from gotl.config.controller import ControllerSettings, HeatPumpSettings
from gotl.control.planning import review
from gotl.control.planning.base import NoPlan, Situation
from gotl.control.planning.blocks import BAND_BLOCKS_H, HEAT_BLOCKS_H, Blocks
from gotl.control.planning.house_response import HouseResponse
from gotl.control.planning.limits import add_ceiling, add_floor
from gotl.control.planning.problem import Plan
from gotl.control.planning.program import Program
from gotl.control.planning.response import Response
from gotl.control.planning.solvers.qp import solve_qp
from gotl.control.planning.supply import SupplyNeeds, add_product
from gotl.control.terms.comfort import discomfort
from gotl.core.signals import Array
from gotl.learning.equipment.electricity import Electricity
from gotl.learning.equipment.heat_pump import KELVIN
from gotl.learning.equipment.water import pump_kw

_MAX_HEAT = 2.0  # with a planned supply, which is what really limits it
_LEAST_LOAD = 0.15  # of full heat: a base load is never spread over less
_MAX_FLOW_PER_HEAT = 5.0
_TRICKLE = 1e-4
_LINEARISATIONS, _SECANT = 4, 0.25  # the latter is wide, for models that move in steps
_CHANGE_SHARE = 0.1  # of the cost of a step at full heat


@functools.cache
def _differences(zones: int, blocks: int) -> Array:
    """The rows that take each block's heat less that of the block before it."""
    return np.kron(np.eye(zones), np.eye(blocks) - np.eye(blocks, k=-1)).astype(np.float64)


class ContinuousPlanner:
    def __init__(self, settings: ControllerSettings, electricity: Electricity) -> None:
        self._settings, self._electricity = settings, electricity
        steps, self._planned_supply = settings.mpc.horizon, settings.mpc.supply == "planned"
        self._pump = settings.heat_pump or (HeatPumpSettings() if self._planned_supply else None)
        self._blocks = Blocks(steps, settings.step_h, HEAT_BLOCKS_H)
        self._band_blocks = Blocks(steps, settings.step_h, BAND_BLOCKS_H)
        self._needs = SupplyNeeds(settings, self._blocks)
        self._house: HouseResponse | None = None

    def plan(self, situations: Mapping[str, Situation]) -> dict[str, Plan | NoPlan]:
        plans: dict[str, Plan | NoPlan] = {}
        responses = {}
        for name, situation in situations.items():
            try:
                responses[name] = situation.respond({})
            except NoPlan as refusal:
                plans[name] = refusal
        if not responses:
            return plans
        try:
            solved = self._best([situations[name] for name in responses], [*responses.values()])
        except (FloatingPointError, np.linalg.LinAlgError):
            return plans | dict.fromkeys(responses, NoPlan("the plan cannot be computed"))
        return plans | dict(zip(responses, solved, strict=True))

    def _best(self, zones: Sequence[Situation], responses: Sequence[Response]) -> list[Plan]:
        """One program is exact for affine predictors. Others are linearised again and again.

        That is about a running mean of the plans, which settles where the plans would swing.
        """
        best = self._solve(zones, responses)
        heat = np.array([plan.heat for plan in best])
        if all(z.model.holds_for(r, h) for z, r, h in zip(zones, responses, heat, strict=True)):
            return best
        tried = []
        for count in range(1, _LINEARISATIONS + 1):
            responses = [
                zone.model.about(response, own, _SECANT)
                for zone, response, own in zip(zones, responses, heat, strict=True)
            ]
            tried.append(self._solve(zones, responses))
            heat += (np.array([plan.heat for plan in tried[-1]]) - heat) * 2 / (count + 1)
        return min(tried, key=lambda plans: sum(plan.objective for plan in plans))

    def _solve(self, zones: Sequence[Situation], responses: Sequence[Response]) -> list[Plan]:
        if not (self._house and self._house.fits(responses)):
            self._house = HouseResponse(zones, responses, self._blocks)
        gain_k, free_c = self._house.gain_k, self._house.free_c(zones, responses)
        pairs = list(zip(zones, responses, strict=True))
        limits_c = np.array([zone.limits_c(response, self._settings) for zone, response in pairs])
        low_c, high_c = limits_c[:, 0], limits_c[:, 1]
        weight = np.array([zone.weight(self._settings.step_h) for zone in zones])
        last = np.array([zone.last_heat for zone in zones]).dot(self._blocks.mean.T)
        if self._planned_supply:
            self._needs.update(zones, free_c + gain_k.dot(last.ravel()).reshape(free_c.shape))

        program = self._program(last.size)
        self._add_comfort(program, gain_k, low_c - free_c, high_c - free_c, weight)
        unit_costs = self._add_cost(program, zones, responses, last)
        step_cost = np.abs(unit_costs).sum().item() / free_c.size
        self._add_changes(program, zones, step_cost)
        solution = solve_qp(program.qp())
        room_c = free_c + gain_k.dot(solution[: last.size]).reshape(free_c.shape)
        too_warm = add_ceiling(program, zones, self._blocks, gain_k, free_c, room_c)
        if add_floor(program, zones, step_cost, gain_k, free_c, room_c) or too_warm:
            solution = solve_qp(program.qp())
            room_c = free_c + gain_k.dot(solution[: last.size]).reshape(free_c.shape)

        heat = np.minimum(solution[: last.size], program.high[: last.size]).reshape(last.shape)
        heat[heat < _TRICKLE] = 0.0
        flows, supply_c, of_step = heat, None, self._blocks.of_step
        if self._planned_supply:
            lowest_c = self._settings.mpc.supply_min_c
            supply_c = solution[last.size : program.size].clip(lowest_c, program.high[-1])
            flows = heat * self._needs.flow_per_heat(heat, supply_c)
            supply_c = supply_c[of_step]
        for i, (zone, response) in enumerate(pairs):
            if not response.is_affine:
                room_c[i] = zone.model.predict(response.window, heat[i, of_step])
        objectives = discomfort(room_c, low_c, high_c, weight).sum(1) + (unit_costs * heat).sum(1)
        plans = []
        for i, (zone, response) in enumerate(pairs):
            plan = Plan(flows[i, of_step], room_c[i], objectives.item(i), 0.0)
            plan.heat, plan.supply_c = heat[i, of_step], supply_c
            plan.spread_k = zone.spread_k(response, plan.heat)
            own_cost = unit_costs[i].sum().item() / len(of_step)
            plan.warning = review.cost_warning(own_cost, response.gain, zone.kappa, self._settings)
            plans.append(plan)
        return plans

    def _program(self, heats: int) -> Program:
        if not self._planned_supply:
            return Program(np.zeros(heats), np.ones(heats))
        mpc, counts = self._settings.mpc, (heats, self._blocks.count)
        low, high = (0.0, mpc.supply_min_c), (_MAX_HEAT, mpc.supply_max_c)
        program = Program(np.repeat(low, counts), np.repeat(high, counts))
        self._needs.require(program)
        return program

    def _add_comfort(
        self, program: Program, gain_k: Array, low_k: Array, high_k: Array, weight: Array
    ) -> None:
        """`low_k` and `high_k` are the warming that would put each zone's steps at their limits."""
        if self._settings.mpc.track == "setpoint":
            program.add_squares(gain_k, low_k.ravel(), weight.ravel())
            return
        # A band takes a variable for each point, so a block is judged by its hardest step.
        blocks, (zones, steps) = self._band_blocks, weight.shape
        hardest = np.where(weight > 0, low_k, -np.inf)[:, blocks.members].argmax(axis=2)
        points = (
            blocks.members[np.arange(blocks.count), hardest] + steps * np.arange(zones)[:, None]
        )
        weight = weight.dot(blocks.spread)
        points, weight = points[weight > 0], weight[weight > 0]
        program.add_distances(gain_k[points], low_k.take(points), high_k.take(points), weight)

    def _add_cost(
        self,
        program: Program,
        zones: Sequence[Situation],
        responses: Sequence[Response],
        last: Array,
    ) -> Array:
        """Adds what is bought, about the last plan. Returns the cost of a unit of each heat."""
        settings, source, blocks = self._settings, self._electricity, self._blocks
        emitters = [zone.learner.emitter for zone in zones]
        unit_kw = np.array(
            [e.reference_kw if self._planned_supply else e.full_kw for e in emitters]
        )
        # [zone, block]: what 1 kW costs over the block.
        price = settings.step_h * np.array([z.outlook.price[:-1] for z in zones]).dot(blocks.spread)
        pumps_kw = pump_kw(np.array([[z.zone.full_flow_kg_s or 0.0] for z in zones]), settings)
        bought_kw_per_kw: Array | float = 1.0
        if pump := self._pump:
            total = (np.eye(blocks.count)[:, None] * unit_kw[:, None]).reshape(blocks.count, -1)
            outdoor_c = blocks.mean.dot(zones[0].outdoor_c(responses[0]))
            last_kw, supply_c = unit_kw.dot(last), np.full(blocks.count, float(pump.supply_c))
            if self._planned_supply:
                supply_c = self._needs.least_c(last)
                pumps_kw = pumps_kw * np.minimum(
                    self._needs.flow_per_heat(last, supply_c), _MAX_FLOW_PER_HEAT
                )
                k_per_kw = (self._needs.per_heat_k[:, -1].sum(axis=1) / unit_kw).mean() / len(zones)
                per_kw_k = price[0] * source.per_carnot / (supply_c + KELVIN)
                add_product(program, total, per_kw_k, last_kw, supply_c, k_per_kw)
            base = source.base_kw / np.maximum(last_kw, _LEAST_LOAD * unit_kw.sum())
            bought_kw_per_kw = source.kw_per_kw(supply_c, outdoor_c) + base
            if pump.capacity_kw:
                program.limit(total, np.full(blocks.count, pump.capacity_kw))
        unit_costs = price * (unit_kw[:, None] * bought_kw_per_kw + pumps_kw)
        program.add_linear(unit_costs.ravel())
        return unit_costs

    def _add_changes(self, program: Program, zones: Sequence[Situation], step_cost: float) -> None:
        """A slow floor hides quick changes, so without a cost on them the heat swings."""
        cost = self._settings.mpc.change_cost
        cost = _CHANGE_SHARE * step_cost if cost is None else cost
        before = np.zeros((len(zones), self._blocks.count))  # the first block follows the last step
        before[:, 0] = [zone.learner.history.heating.item(-1) for zone in zones]
        program.add_squares(_differences(*before.shape), before.ravel(), np.full(before.size, cost))
