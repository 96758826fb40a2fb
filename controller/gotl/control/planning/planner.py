"""The one planner: terms and devices make a program, and a solver makes the rooms' plans of it."""

import functools
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.devices.heat_pump import HeatPump
from gotl.control.devices.room import OnOffRoom, Room
from gotl.control.devices.rooms import add_on_off_room, add_rooms, price_whole_steps
from gotl.control.devices.tank import Tank
from gotl.control.planning import in_turn, shared, together
from gotl.control.planning.blocks import EACH_STEP, HEAT_BLOCKS_H, Blocks, blocks_of
from gotl.control.planning.neighbours import Coupling
from gotl.control.planning.plan import Plans
from gotl.control.planning.program import Program
from gotl.control.planning.response import Response
from gotl.control.planning.solvers import make_solver
from gotl.control.planning.solvers.problem import Solver
from gotl.control.sensing.house_forecast import HouseOutlook
from gotl.control.terms.base import Steps, Term
from gotl.control.terms.changes import heat_changes
from gotl.control.terms.costs import Cost
from gotl.core.signals import CARBON, FEED_IN, SURPLUS, TANK_C, Array

_AT_START, _AT_END = slice(-1), slice(1, None)


class House(NamedTuple):
    """What a plan must know beside its rooms.

    Attributes:
        unplanned_kw: The heat that further rooms take until the next plan.
        tank: If it is to be planned too.
    """

    outlook: HouseOutlook = HouseOutlook()
    unplanned_kw: float = 0.0
    tank: Tank | None = None


class Planner:
    """`solver` replaces the exact one that the settings name."""

    def __init__(
        self,
        settings: ControllerSettings,
        terms: Sequence[Term],
        heat_pump: HeatPump,
        solver: Solver | None = None,
    ) -> None:
        self._settings, self._terms, self._heat_pump = settings, terms, heat_pump
        self._solver = solver or make_solver(settings.mpc)
        self._steps = blocks_of(settings.mpc.horizon, settings.step_h, EACH_STEP)
        self._coupling: Coupling | None = None
        self._no_carbon = np.zeros(settings.mpc.horizon + 1)

    def plan(self, rooms: Sequence[Room], time: datetime, house: House) -> Plans:
        """A plan for each room from `time` on, or the reason why it has none.

        On/off rooms get the paper's exact plans, unless those break something that rooms share.
        Then they are planned with all the others, by their shares of heat. So they are in a house
        with a tank, solar power or blocked times.
        """
        program = functools.partial(self._program, time, house)
        on_off = [room for room in rooms if isinstance(room, OnOffRoom)]
        if (
            not on_off
            or house.tank
            or house.outlook.has_surplus
            or house.outlook.blocked is not None
        ):
            return together.plans(rooms, program)
        plans, searched = in_turn.plans(on_off, program, self._solver)
        others = [room for room in rooms if not isinstance(room, OnOffRoom)]
        if any(one.left_out or one.program.limits for one in searched):
            if others or (flows := shared.kept_flows(searched)) is None:
                return together.plans(rooms, program)
            most_kw = shared.most_heat_kw(searched[0].program, flows)
            for one in searched:
                one.plan.most_kw = most_kw
        return plans | together.plans(others, program) if others else plans

    def _program(
        self,
        time: datetime,
        house: House,
        rooms: Sequence[Room],
        responses: Sequence[Response],
        is_on_off: bool = False,
    ) -> Program:
        """The terms' costs, and then each device. If it `is_on_off`, it is of one room."""
        mpc, costs = self._settings.mpc, self._costs(rooms, responses, time, house)
        if is_on_off:
            program = Program(self._steps, costs)
            add_on_off_room(program, rooms[0], responses[0])
        else:
            blocks, may_run = self._blocks_of(house.outlook)
            program, coupling = Program(blocks, costs), self._coupling_of(rooms, responses, blocks)
            add_rooms(program, rooms, responses, coupling, may_run)
            if house.tank:
                house.tank.add_to(program, time, rooms[0].outdoor_c(), may_run)
        self._heat_pump.add_to(program, rooms, house.unplanned_kw)
        if mpc.heating == "on-off":
            price_whole_steps(program, rooms)
        if mpc.change_cost or not is_on_off:  # the paper's controller has none
            before = np.array([room.learner.history.heating.item(-1) for room in rooms])
            program.penalties.append(heat_changes(mpc, before, program.step_cost))
        return program

    def _blocks_of(self, outlook: HouseOutlook) -> tuple[Blocks, Array]:
        """The blocks, and whether the heat pump may run in each. None is blocked only in part."""
        division = self._settings.mpc.horizon, self._settings.step_h, HEAT_BLOCKS_H
        if outlook.blocked is None:
            return (blocks := blocks_of(*division)), np.ones(blocks.count)
        blocked = outlook.blocked[_AT_START]
        blocks = blocks_of(*division, tuple((np.flatnonzero(np.diff(blocked)) + 1).tolist()))
        return blocks, 1.0 * ~blocked[blocks.members[:, 0]]

    def _costs(
        self, rooms: Sequence[Room], responses: Sequence[Response], time: datetime, house: House
    ) -> list[Cost]:
        """The terms' costs in each step of the horizon. A temperature is that at a step's end."""
        series = []
        for room, response in zip(rooms, responses, strict=True):
            ahead = room.outlook.series
            rates = ahead["price"], ahead.get(CARBON, self._no_carbon)
            series.append((*rates, ahead["setpoint_c"], ahead["presence"], *room.comfort(response)))
        names, kappa = tuple(r.zone.name for r in rooms), np.array([[r.kappa] for r in rooms])
        steps = Steps(time, self._settings.step_h, names, kappa, *np.array(series).swapaxes(0, 1))
        steps.is_plan, steps.house = True, _series(house, time)
        return [
            cost.over(_AT_END if cost.flow in ("room_c", TANK_C) else _AT_START)
            for term in self._terms
            for cost in term.costs(steps)
        ]

    def _coupling_of(
        self, rooms: Sequence[Room], responses: Sequence[Response], blocks: Blocks
    ) -> Coupling:
        if not (self._coupling and self._coupling.fits(responses, blocks)):
            self._coupling = Coupling([room.model for room in rooms], responses, blocks)
        return self._coupling


def _series(house: House, time: datetime) -> dict[str, Array]:
    """The house's own series, for the terms."""
    outlook = house.outlook
    series = house.tank.series(time, outlook.blocked) if house.tank else {}
    if outlook.has_surplus:
        assert outlook.surplus_kw is not None and outlook.feed_in is not None
        series |= {SURPLUS: outlook.surplus_kw, FEED_IN: outlook.feed_in}
    return series
