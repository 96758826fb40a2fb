"""The limits and the command of a zone that is heated through its thermostat."""

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.devices import thermostat
from gotl.control.planning.active_plan import ActivePlan
from gotl.control.safety.guard import Guard, Limit
from gotl.control.sensing.forecast_reader import Outlook
from gotl.core.actuators import COOLING_SETPOINT
from gotl.core.signals import Array

_OFF = (Limit.WARM, Limit.LAST_WARM, Limit.WINDOW)
_CLEAR_K = 0.2  # above the guard's floor, so that the thermostat holds it before the guard must


def limits_c(outlook: Outlook, settings: ControllerSettings) -> tuple[Array, Array]:
    """The lowest and the highest set point to send, in each step of the outlook.

    An empty room may cool to the guard's minimum, but not below its own set-back. A room may be
    warmed to the top of the band of its highest set point, since that warmth is kept for later.
    """
    wished_c = outlook.setpoint_c
    low_c = thermostat.lowest_c(wished_c, settings)
    kept_c = np.minimum(wished_c, settings.guard.minimum_c + _CLEAR_K)
    low_c = np.where(outlook.presence >= 0.5, np.maximum(low_c, kept_c), kept_c)
    top_c = wished_c.max() + settings.comfort.above_k
    high_c = thermostat.below_cooling(top_c, wished_c, outlook.series[COOLING_SETPOINT])
    return np.minimum(low_c, high_c), high_c


def _may_pay(outlook: Outlook, low_c: Array, settings: ControllerSettings) -> bool:
    """Whether heat can be dearer later, or more is wanted then.

    If not, a warmer room only loses more, and a plan that asks for it rests on its model's errors.
    """
    dearer = outlook.price[1:].max() > outlook.price.item(0) or settings.heat_pump
    return bool(dearer or low_c.max() > low_c[:2].max())


def command_c(
    active: ActivePlan, outlook: Outlook, guard: Guard, settings: ControllerSettings
) -> float:
    """The set point for the coming step: the planned temperature, within the limits.

    A plan without heat only expects the room to stay warm, and that must not be bought. Without a
    plan it is the wished set point, for which the thermostat needs neither model nor sensor.
    """
    if active.reason in _OFF:
        return thermostat.OFF_C
    low_c, high_c = limits_c(outlook, settings)
    setpoint_c = wished_c = outlook.setpoint_c.item(0)
    if active.plan:
        setpoint_c = low_c[:2].max()
        if active.heat.item(active.step) > 0 and _may_pay(outlook, low_c, settings):
            setpoint_c = max(setpoint_c, min(active.room_c.item(active.step), high_c.item(1)))
    setpoint_c = min(setpoint_c, high_c.item(0))
    if settings.mpc.guard:
        floor_c = guard.floor_c(wished_c) + guard.cold * settings.guard.release_k + _CLEAR_K
        setpoint_c = min(max(setpoint_c, floor_c), guard.ceiling_c(wished_c))
    return thermostat.in_range(setpoint_c)
