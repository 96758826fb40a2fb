"""What the controller was given and asked to solve in a real season of exp3."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from gotl.config.loading import load_config
from gotl.control.mpc import Mpc
from gotl.control.planning.plan import Plan
from gotl.control.planning.solvers import make_solver
from gotl.control.planning.solvers.problem import Problem, Solver
from gotl.control.types import Decision, Forecast, Measurement
from gotl.simulation.scenario import Scenario
from gotl.studies import sources
from gotl.studies.closed_loop import ClosedLoop
from gotl.studies.plugins import Plugin


@dataclass
class Recorder:
    """Stands between the loop and the controller, and between the controller and its solver."""

    make: Callable[[Solver | None], Mpc]
    solver: Solver
    steps: list[tuple[Measurement, Mapping[str, Forecast]]] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._mpc = self.make(self)

    def step(self, *given: Any) -> Mapping[str, Decision]:
        self.steps.append(given)
        return self._mpc.step(*given)

    def supports(self, problem: Problem) -> bool:
        return True

    def solve(self, problem: Problem) -> Plan:
        self.problems.append(copy.deepcopy(problem))
        return self.solver.solve(problem)


def record(horizon: int = 12) -> Recorder:
    config = load_config("exp3", {"mpc.horizon": horizon})
    scenario = Scenario(config)
    zone, prepared = (
        scenario.zones[0],
        [sources.PreparedSource(one, config) for one in config.sources],
    )
    models = {zone.name: sources.fit_sources(prepared, zone, config, scenario.runs).combined}
    recorder = Recorder(
        lambda solver: Mpc([zone], config, models, solver=solver), make_solver(config.mpc)
    )
    ClosedLoop(config, Plugin.of("controller", lambda: recorder)).run()
    return recorder
