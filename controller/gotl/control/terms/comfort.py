"""The objective's term for comfort: `weight · presence · distance²` in each step."""

from typing import Any

import numpy as np

from gotl.config.controller import ControllerSettings


def comfort_weight(kappa: float, step_h: float) -> float:
    """κ over the steps of six hours, whatever the horizon, so that κ keeps its meaning."""
    return kappa / round(6 / step_h)


def comfort_limits_c(setpoint_c: Any, settings: ControllerSettings) -> tuple[Any, Any]:
    """The lowest and the highest temperature that cost nothing."""
    if settings.mpc.track == "band":
        return setpoint_c - settings.comfort.below_k, setpoint_c + settings.comfort.above_k
    return setpoint_c, setpoint_c


def discomfort(room_c: Any, low_c: Any, high_c: Any, weight: Any) -> Any:
    """The weighted square of the room's distance from its limits."""
    if isinstance(room_c, float) and isinstance(low_c, float):  # NumPy is slow on one number
        return weight * (room_c - min(max(room_c, low_c), high_c)) ** 2
    return weight * (room_c - np.clip(room_c, low_c, high_c)) ** 2
