"""The season loop: a controller drives an episode to its end."""

import contextlib
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gotl.control.planning.plan import Plan
from gotl.control.types import Controller, Decision
from gotl.learning.predictors.scoring import Score
from gotl.simulation.episode import Episode

# Called with what is being done, and how many of how many steps are over.
Progress = Callable[[str, int, int], None]
_STEPS_PER_REPORT = 96


def silent(task: str, done: int, total: int) -> None:
    pass


@dataclass
class DecisionLog:
    """One zone's decisions over a season. Plans, scores and reasons are keyed by their step."""

    heating: list[float] = field(default_factory=list)
    decided_by: list[str] = field(default_factory=list)
    alpha: list[float] = field(default_factory=list)
    plans: dict[int, Plan] = field(default_factory=dict)
    scores: dict[int, Score] = field(default_factory=dict)
    reasons: dict[int, str] = field(default_factory=dict)  # the guard's
    faults: dict[str, int] = field(default_factory=dict)  # with their steps
    supply_steps: list[int] = field(default_factory=list)  # with a command for `supply_c`

    def add(self, step: int, decision: Decision) -> None:
        self.heating.append(decision.heating)
        self.decided_by.append(decision.decided_by)
        self.alpha.append(decision.alpha)
        if decision.plan and not decision.plan_step:
            self.plans[step] = decision.plan
        if "supply_c" in decision.commands:
            self.supply_steps.append(step)
        if decision.score:
            self.scores[step] = decision.score
        if decision.decided_by == "guard":
            self.reasons[step] = decision.reason
        for fault in decision.faults:
            self.faults[fault] = self.faults.get(fault, 0) + 1


def guarded_steps(logs: Mapping[str, DecisionLog]) -> NDArray[np.bool_]:
    """In which steps the guard decided in any zone."""
    return np.any([np.array(log.decided_by) == "guard" for log in logs.values()], axis=0)


def show_past(episode: Episode, controller: Controller) -> None:
    """Let a controller that can do so learn from the plant's warm-up, if there was one."""
    if episode.past and hasattr(controller, "learn_from"):
        controller.learn_from(episode.past)


def drive(
    episode: Episode, controller: Controller, progress: Callable[[int, int], None]
) -> tuple[dict[str, DecisionLog], float]:
    """Run an episode to its end. Returns the decisions by zone, and the seconds that it took."""
    logs = {zone.name: DecisionLog() for zone in episode.zones}
    began = time.perf_counter()
    with contextlib.closing(episode):
        measurement, forecasts = episode.reset()
        show_past(episode, controller)
        for step in range(episode.steps):
            decisions = controller.step(measurement, forecasts)
            measurement, forecasts = episode.step(decisions)
            for zone, log in logs.items():
                log.add(step, decisions[zone])
            if not step % _STEPS_PER_REPORT:
                progress(step, episode.steps)
    seconds = time.perf_counter() - began
    progress(episode.steps, episode.steps)
    return logs, seconds
