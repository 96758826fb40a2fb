"""Any house that `run` takes, as a Gymnasium environment."""

import dataclasses
import importlib.util
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from gotl.config.loading import Config, load_config, overrides
from gotl.core.errors import InputError
from gotl.simulation.loop import Progress, silent
from gotl.studies.plugins import split_choice, split_terms

if TYPE_CHECKING:
    from gotl.gym.env import HouseEnv

ENV_ID = "gotl/House-v0"
_INSTALLED = importlib.util.find_spec("gymnasium") is not None

if _INSTALLED:
    import gymnasium

    gymnasium.register(ENV_ID, "gotl.gym:make_env")


def make_env(
    config: Config = "exp3",
    *,
    start_day: int | str = 0,
    episode_days: int | None = None,
    observations: str | Sequence[str] = "*",
    target: object = None,
    source: object = None,
    days: int | None = None,
    kappa: float | None = None,
    predictor: object = None,
    controller: object = None,
    terms: object = None,
    solver: str | None = None,
    runtime: str | None = None,
    seed: int | None = None,
    settings: Mapping[str, Any] | None = None,
    via: str | None = None,
    progress: Progress | None = None,
) -> "HouseEnv":
    """Make a Gymnasium environment of a config's house. Its reward is minus the MPC's objective.

    `config`, `target`, `days`, `kappa`, `terms`, `runtime`, `seed`, `settings` and `progress` mean
    the same as for `run`. So do `controller`, `predictor`, `source`, `solver` and `via`, which
    configure the environment's `agent()`.

    Args:
        start_day: Day on which episodes start: a day of the season, counted from 0, a month-day
            such as `"01-15"`, or `"random"`. A random start leaves room for the whole episode.
        episode_days: Length of an episode. Default: until the season ends.
        observations: Names to observe, in this order. `*` in a name stands for any text.

    Returns:
        The environment. Its simulation starts with the first `reset`.

    Raises:
        InputError: Gymnasium is not installed, or a setting or an input file is wrong.
    """
    arguments = dict(locals())
    if not _INSTALLED:
        raise InputError("make_env needs Gymnasium. In the checkout, run: pip install '.[gym]'")
    from gotl.gym.agent import Choice
    from gotl.gym.env import HouseEnv

    predictor, own_predictor = split_choice("predictor", predictor)
    controller, own_controller = split_choice("controller", controller)
    terms, own_terms = split_terms(terms)
    of_run = {"target": target, "days": days, "kappa": kappa, "runtime": runtime, "seed": seed}
    of_agent = {"source": source, "predictor": predictor, "controller": controller}
    loaded = load_config(
        config, overrides(settings, **of_run, **of_agent, solver=solver, terms=terms)
    )
    choice = Choice(own_predictor, own_controller, via, own_terms)
    env = HouseEnv(loaded, start_day, episode_days, observations, choice, progress or silent)
    env.spec = dataclasses.replace(gymnasium.spec(ENV_ID), kwargs=arguments)
    return env
