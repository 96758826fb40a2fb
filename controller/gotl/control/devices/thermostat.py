"""A room's own thermostat: the set point that makes it deliver the heat that is wanted.

The thermostat closes the loop within a step. So it is sent a temperature, and an error of the
room's model changes the heat, and not the comfort.
"""

from typing import Any

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.core.actuators import SETPOINT

OFF_C = SETPOINT.low
NO_COOLING_C = 60.0  # the cooling set point of a zone that is not cooled
COOLING_GAP_K = 0.5  # pre-heating stops this far below the cooling set point
_FULL = 0.999
_K_PER_SHARE = 3.0  # less than a step of full heat adds to most rooms, so the share settles


def lowest_c(setpoint_c: Any, settings: ControllerSettings) -> Any:
    """The least that the occupants accept. A heating set point is a lower limit, not a target."""
    return setpoint_c - settings.comfort.below_k * (settings.mpc.track == "band")


def cooling_setpoints_c(reported_c: Any) -> Any:
    """What EnergyPlus reports, with `NO_COOLING_C` for the 0 of a thermostat that does not cool."""
    return np.where(reported_c > OFF_C, np.minimum(reported_c, NO_COOLING_C), NO_COOLING_C)


def below_cooling(setpoint_c: Any, wished_c: Any, cooling_c: Any) -> Any:
    """The set point, kept clear of the cooling one. Only the wished one may lie closer to that."""
    top_c = np.maximum(cooling_c - COOLING_GAP_K, np.minimum(wished_c, cooling_c))
    return np.minimum(setpoint_c, top_c)


def in_range(setpoint_c: float) -> float:
    """The nearest set point that the actuator takes."""
    return min(max(float(setpoint_c), SETPOINT.low), SETPOINT.high)


def for_share(heating: float, delivered: float, room_c: float, top_c: float) -> float:
    """The set point that gives about this share of full output, and never passes `top_c`.

    Between off and on, it moves the room by as much as the last step's `delivered` share was short.
    """
    if heating <= 0:
        return OFF_C
    return top_c if heating >= _FULL else min(room_c + _K_PER_SHARE * (heating - delivered), top_c)
