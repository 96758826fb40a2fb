"""The environment: episodes of one scenario, behind Gymnasium's interface."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import ArrayLike

from gotl.config.run import RunConfig
from gotl.control.sensing.forecast_reader import forecast_names
from gotl.control.terms.kappa import kappa_of
from gotl.core.actuators import SUPPLY, TANK, Actuator
from gotl.core.errors import InputError, RunError, suggest
from gotl.core.signals import MEAN_ROOM, OWN_SETPOINT, Array
from gotl.gym.actions import Actions
from gotl.gym.agent import Agent, Choice
from gotl.gym.days import episode_span
from gotl.gym.observations import LIMIT, Observer, Vector
from gotl.gym.policy import Policies
from gotl.plants.host import Host
from gotl.simulation import baselines
from gotl.simulation.episode import Episode
from gotl.simulation.loop import Progress
from gotl.simulation.scenario import Scenario
from gotl.studies.output import plain
from gotl.studies.plugins import own_terms

_UNOBSERVED = (MEAN_ROOM, OWN_SETPOINT)  # these are for the accounts


class HouseEnv(gymnasium.Env[Vector, ArrayLike]):
    """A house as a Gymnasium environment. Behind a wrapper, it is `env.unwrapped`.

    Attributes:
        observation_names: Name of each entry of an observation.
        action_names: Name of each entry of an action.
        observation_space: Box of `float32` vectors, which are not scaled.
        action_space: Box with each actuator's range, in its own unit.
    """

    def __init__(
        self,
        config: RunConfig,
        start_day: int | str,
        episode_days: int | None,
        observations: str | Sequence[str],
        choice: Choice,
        progress: Progress,
    ) -> None:
        self._scenario = scenario = Scenario(config, progress, own_terms(config, choice.terms))
        self._config, self._choice, self._progress = scenario.config, choice, progress
        layout, zones = scenario.layout, scenario.zones
        self._span = {"start_day": start_day, "episode_days": episode_days}
        episode_span(layout.season, start_day, episode_days, np.random.default_rng(0))  # checks
        self._observer = Observer(
            layout.house_measured,
            {z.name: [c for c in layout.columns[z.name] if c not in _UNOBSERVED] for z in zones},
            {zone.name: forecast_names(zone, config) for zone in zones},
            scenario.house_forecasts,
            config.mpc.horizon + 1,
            observations,
        )
        self._actions = actions = Actions(zones, _house_actuators(scenario))
        self.observation_names, self.action_names = self._observer.names, actions.names
        shape = (len(self.observation_names),)
        self.observation_space = gymnasium.spaces.Box(-LIMIT, LIMIT, shape, np.float32)
        # In float32, a controller's commands would be rounded, and its figures not a run's.
        self.action_space = gymnasium.spaces.Box(actions.low, actions.high, dtype=np.float64)
        self._host = Host()
        self._episode: Episode | None = None
        self._agent: Agent | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Vector, dict[str, Any]]:
        """Start an episode.

        Args:
            seed: Random seed of the noise and of a random start, for this and later episodes.
                With 0, or with none in the first episode, the noise is that of `gotl.run`.
            options: `start_day` and `episode_days`, for this episode alone.

        Returns:
            The first observation, and a dict of the episode's `start_day` and `episode_days`.

        Raises:
            InputError: An option is wrong.
            RunError: The plant failed.
        """
        for key in (options or {}).keys() - self._span.keys():
            raise InputError(f"unknown key {key!r}. {suggest(key, self._span)}", key="options")
        if seed is None and self._np_random is None:
            super().reset(seed=self._config.seed)
            draw = 0
        else:
            super().reset(seed=seed)
            draw = int(self.np_random.integers(2**31)) if seed is None else seed
        span, season = self._span | (options or {}), self._scenario.layout.season
        day, days = episode_span(season, span["start_day"], span["episode_days"], self.np_random)
        self._stop()
        episode = self._scenario.part(day, days, draw, self._host)
        self._told = told = episode.reset()  # what a controller is told in the coming step
        self._episode, self._rewards = episode, self._scenario.rewards(episode)
        return self._observer(*told), {"start_day": day, "episode_days": days}

    def step(self, action: ArrayLike) -> tuple[Vector, float, bool, bool, dict[str, Any]]:
        """Apply an `action` for one step.

        Returns:
            `(observation, reward, terminated, truncated, info)`. `terminated` is always False, and
            `truncated` is True at the episode's end. `info` has the parts of the reward: `cost`,
            `discomfort`, and with `carbon` or terms of your own also `further`.

        Raises:
            InputError: The action is outside its space. Nothing has changed.
            RunError: No episode is running, or the plant failed.
        """
        episode = self._started()
        self._told = told = episode.step(self._actions.decisions(action))
        costs = self._rewards.book()
        if over := episode.done:
            episode.close()
        info = costs._asdict()
        if not (self._config.carbon or self._config.terms):
            del info["further"]
        return self._observer(*told), -sum(costs), False, over, info

    def summary(self) -> dict[str, Any]:
        """Return the energy, cost and comfort of the finished episode, as in a run's `summary`.

        Raises `RunError` if the episode has not ended.
        """
        episode = self._started()
        if not episode.done:
            raise RunError(
                f"The episode has not ended: it is at step {episode.elapsed} of {episode.steps}."
            )
        figures, layout = self._scenario.figures(episode), self._scenario.layout
        if layout.benchmark and episode.layout.season != layout.season:
            del figures[layout.benchmark]  # the server's KPIs are those of the whole period
        return plain(figures)

    def agent(self) -> Callable[..., Array]:
        """Return the config's controller, as a function from an observation to the next action.

        The function ignores its argument, and reads the environment's sensors and forecasts
        itself. Raises `InputError` if the controller's settings are wrong.
        """
        if self._agent is None:
            self._agent = Agent(self._scenario, self._choice, self._actions, self._progress)
        agent = self._agent

        def act(observation: object = None) -> Array:
            return agent.act(self._started(), self._told)

        return act

    def as_controller(self, policy: Any, name: str = "policy") -> Policies:
        """Wrap a trained agent as a `controller` for `gotl.run` and `gotl.sweep`.

        Args:
            policy: A function from an observation to an action, or an object with `predict` as in
                Stable-Baselines3. For a sweep over κ, pass a dict of them by κ.
            name: Name of the agent, which results show as `agent:NAME`.

        Raises:
            InputError: `policy` is none of these, or `name` is not one word.
        """
        config = self._config
        by_kappa = policy if isinstance(policy, Mapping) else {kappa_of(config.mpc): policy}
        return Policies(by_kappa, name, self._observer, self._actions, config.step_minutes)

    def close(self) -> None:
        """Stop the simulation. A `reset` starts it again."""
        self._stop()
        self._host.close()
        if self._agent:
            self._agent.close()

    def _started(self) -> Episode:
        if self._episode is None:
            raise RunError("The episode is not running. `reset` starts it.")
        return self._episode

    def _stop(self) -> None:
        episode, self._episode = self._episode, None
        if episode:
            episode.close()


def _house_actuators(scenario: Scenario) -> list[Actuator]:
    """An agent has the levers of the config's controller, so that the two can be compared."""
    config, layout = scenario.config, scenario.layout
    sets_supply = config.mpc.supply == "planned" or baselines.is_on_curve(layout, config)
    is_owned = {
        SUPPLY.name: sets_supply or any(zone.is_open_loop for zone in scenario.zones),
        TANK.name: config.tank is not None,
    }
    return [one for one in layout.actuators if is_owned.get(one.name, True)]
