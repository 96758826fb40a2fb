"""Comfort: `κ/12 · presence · distance²` in each half-hour step."""

from typing import Any

from gotl.config.controller import ControllerSettings
from gotl.control.terms.base import Steps, Term
from gotl.control.terms.costs import Band


class Comfort(Term):
    name = "comfort"

    def costs(self, steps: Steps) -> list[Band]:
        # κ is spread over the steps of six hours, whatever the horizon, to keep its meaning.
        weight = steps.kappa / round(6 / steps.step_h) * steps.comfort_share
        return [Band("room_c", steps.low_c, steps.high_c, weight)]


def comfort_limits_c(setpoint_c: Any, settings: ControllerSettings) -> tuple[Any, Any]:
    """The lowest and the highest temperature that cost nothing."""
    if settings.mpc.track == "band":
        return setpoint_c - settings.comfort.below_k, setpoint_c + settings.comfort.above_k
    return setpoint_c, setpoint_c
