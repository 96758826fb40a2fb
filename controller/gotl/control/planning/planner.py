"""The one planner: terms and devices make a program, and a solver makes the rooms' plans of it."""

import functools
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.devices.heat_pump import HeatPump
from gotl.control.devices.room import OnOffRoom, Room
from gotl.control.devices.rooms import add_on_off_room, add_rooms, price_whole_steps
from gotl.control.planning import in_turn, shared, together
from gotl.control.planning.blocks import EACH_STEP, HEAT_BLOCKS_H, blocks_of
from gotl.control.planning.neighbours import Coupling
from gotl.control.planning.plan import Plans
from gotl.control.planning.program import Program
from gotl.control.planning.response import Response
from gotl.control.planning.solvers import make_solver
from gotl.control.planning.solvers.problem import Solver
from gotl.control.terms.base import Steps, Term
from gotl.control.terms.changes import heat_changes
from gotl.control.terms.costs import Cost
from gotl.core.signals import CARBON

_AT_START, _AT_END = slice(-1), slice(1, None)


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
        self._blocks = blocks_of(settings.mpc.horizon, settings.step_h, HEAT_BLOCKS_H)
        self._coupling: Coupling | None = None
        self._no_carbon = np.zeros(settings.mpc.horizon + 1)

    def plan(self, rooms: Sequence[Room], time: datetime, unplanned_kw: float = 0.0) -> Plans:
        """A plan for each room from `time` on, or the reason why it has none.

        On/off rooms get the paper's exact plans, unless those break something that rooms share.
        Then they are planned with all the others, by their shares of heat. `unplanned_kw` is the
        heat that further rooms take until the next plan.
        """
        program = functools.partial(self._program, time, unplanned_kw)
        on_off = [room for room in rooms if isinstance(room, OnOffRoom)]
        if not on_off:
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
        unplanned_kw: float,
        rooms: Sequence[Room],
        responses: Sequence[Response],
        is_on_off: bool = False,
    ) -> Program:
        """The terms' costs, and then each device. If it `is_on_off`, it is of one room."""
        mpc, costs = self._settings.mpc, self._costs(rooms, responses, time)
        program = Program(self._steps if is_on_off else self._blocks, costs)
        if is_on_off:
            add_on_off_room(program, rooms[0], responses[0])
        else:
            add_rooms(program, rooms, responses, self._coupling_of(rooms, responses))
        self._heat_pump.add_to(program, rooms, unplanned_kw)
        if mpc.heating == "on-off":
            price_whole_steps(program, rooms)
        if mpc.change_cost or not is_on_off:  # the paper's controller has none
            before = np.array([room.learner.history.heating.item(-1) for room in rooms])
            program.penalties.append(heat_changes(mpc, before, program.step_cost))
        return program

    def _costs(
        self, rooms: Sequence[Room], responses: Sequence[Response], time: datetime
    ) -> list[Cost]:
        """The terms' costs in each step of the horizon. A temperature is that at a step's end."""
        series = []
        for room, response in zip(rooms, responses, strict=True):
            ahead = room.outlook.series
            rates = ahead["price"], ahead.get(CARBON, self._no_carbon)
            series.append((*rates, ahead["setpoint_c"], ahead["presence"], *room.comfort(response)))
        names, kappa = tuple(r.zone.name for r in rooms), np.array([[r.kappa] for r in rooms])
        steps = Steps(time, self._settings.step_h, names, kappa, *np.array(series).swapaxes(0, 1))
        steps.is_plan = True
        return [
            cost.over(_AT_END if cost.flow == "room_c" else _AT_START)
            for term in self._terms
            for cost in term.costs(steps)
        ]

    def _coupling_of(self, rooms: Sequence[Room], responses: Sequence[Response]) -> Coupling:
        if not (self._coupling and self._coupling.fits(responses)):
            self._coupling = Coupling([room.model for room in rooms], responses, self._blocks)
        return self._coupling
