"""A trained agent as a controller, for runs and sweeps. It needs no Gymnasium."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from gotl.config.base import brief
from gotl.config.controller import ControllerSettings
from gotl.control.terms.kappa import kappa_of
from gotl.control.types import Decision, Forecast, Measurement
from gotl.core.errors import InputError
from gotl.core.signals import Zone
from gotl.gym.actions import Actions
from gotl.gym.observations import Observer
from gotl.studies.plugins import Trained


class Policies(Trained):
    """A controller's factory. `kappas` are those that it was trained for, and that a sweep runs."""

    def __init__(
        self,
        by_kappa: Mapping[float, Any],
        name: str,
        observer: Observer,
        actions: Actions,
        step_minutes: int,
    ) -> None:
        for policy in by_kappa.values() or [by_kappa]:
            if not callable(getattr(policy, "predict", policy)):
                problem = (
                    f"found {brief(policy)}, but a policy must be a function of the observation."
                )
                raise InputError(problem, key="policy")
        if not all(isinstance(kappa, int | float) for kappa in by_kappa):
            raise InputError(
                "the keys of a dict of policies must be numbers: each policy's κ.", key="policy"
            )
        if not re.fullmatch(r"\w+", str(name)):
            raise InputError(
                f"found {brief(name)}, but the name must be one word of letters, digits and "
                "underscores.",
                key="name",
            )
        self._by_kappa, self.kappas = dict(by_kappa), tuple(by_kappa)
        self._observer, self._actions, self._step_minutes = observer, actions, step_minutes
        self.label = f"agent:{name}"

    def __call__(self, zones: Sequence[Zone], settings: ControllerSettings) -> "PolicyController":
        names, kappa = tuple(zone.name for zone in zones), kappa_of(settings.mpc)
        if (names, settings.step_minutes) != (self._actions.zones, self._step_minutes):
            raise InputError(
                f"{self.label} controls {', '.join(self._actions.zones)} in steps of "
                f"{self._step_minutes} minutes, but this run has {', '.join(names)} in steps of "
                f"{settings.step_minutes}.",
                key="controller",
            )
        if len(self.kappas) == 1:
            kappa = self.kappas[0]
        elif kappa not in self.kappas:
            known = ", ".join(f"{one:g}" for one in self.kappas)
            raise InputError(
                f"found {kappa:g}, but {self.label} has policies only for κ = {known}.",
                key="mpc.kappa",
            )
        return PolicyController(self._by_kappa[kappa], self._observer, self._actions)


class PolicyController:
    """Shows a policy what its environment would, and follows its action."""

    def __init__(self, policy: Any, observer: Observer, actions: Actions) -> None:
        self._policy, self._observer, self._actions = policy, observer, actions

    def step(
        self, measurement: Measurement, forecasts: Mapping[str, Forecast]
    ) -> dict[str, Decision]:
        observation = self._observer(measurement, forecasts)
        if hasattr(self._policy, "predict"):  # as in Stable-Baselines3
            action, _ = self._policy.predict(observation, deterministic=True)
        else:
            action = self._policy(observation)
        return self._actions.decisions(action)
