"""One of gotl's controllers as an agent of an environment."""

import contextlib
from typing import NamedTuple

from gotl.control.types import Controller
from gotl.core.errors import RunError
from gotl.core.signals import Array
from gotl.gym.actions import Actions
from gotl.simulation.episode import Episode, Observation
from gotl.simulation.loop import Progress, show_past
from gotl.simulation.scenario import Scenario
from gotl.studies.closed_loop import ClosedLoop
from gotl.studies.plugins import Plugin, blamed


class Choice(NamedTuple):
    """What describes a controller besides the config."""

    predictor: Plugin | None
    controller: Plugin | None
    via: str | None
    terms: tuple[Plugin, ...]


class Agent:
    """Decides as in a run. Each episode gets a new controller, which has learned nothing yet."""

    def __init__(
        self, scenario: Scenario, choice: Choice, actions: Actions, progress: Progress
    ) -> None:
        plugins = choice.predictor, choice.controller
        self._loop = ClosedLoop(scenario.config, *plugins, progress=progress, scenario=scenario)
        self._choice, self._actions = choice, actions
        self._open = contextlib.ExitStack()
        self._episode: Episode | None = None

    def act(self, episode: Episode, told: Observation) -> Array:
        """The action for the episode's coming step. Asking twice changes nothing."""
        if episode.done:
            raise RunError("The episode is not running. `reset` starts it.")
        if episode is not self._episode:
            self.close()
            self._controller: Controller = self._loop.new_controller(self._choice.via, self._open)
            with blamed(self._choice.controller or self._choice.predictor):
                show_past(episode, self._controller)
            self._episode, self._decided = episode, -1
        if episode.elapsed != self._decided:
            with blamed(self._choice.controller or self._choice.predictor):
                decisions = self._controller.step(*told)
            self._action = self._actions.action(episode.commands(decisions))
            self._decided = episode.elapsed
        return self._action.copy()

    def close(self) -> None:
        self._episode = None
        self._open.close()
