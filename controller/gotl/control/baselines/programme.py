"""A time programme: the room temperature that a baseline aims for."""

from datetime import datetime

import numpy as np

from gotl.config.baselines import TIMER_LOOKAHEAD_H, ProgrammeSettings
from gotl.control.types import Forecast


def wanted_c(forecast: Forecast, steps: int) -> float | None:
    """The highest set point of the next `steps` steps in which somebody is in, if there is one."""
    setpoints_c = forecast["setpoint_c"][:steps].tolist()
    present = forecast["presence"][:steps].tolist()
    occupied = (value for value, here in zip(setpoints_c, present, strict=True) if here >= 0.5)
    return max(occupied, default=None)


def is_in_window(time: datetime, from_h: float, length_h: float) -> bool:
    """Whether `time` lies in a daily window, which may pass midnight."""
    return (time.hour + time.minute / 60 - from_h) % 24 < length_h


def timer(forecast: Forecast, step_h: float) -> float:
    """½ while the price is below the coming day's mean, −½ while it is above, and else 0."""
    prices = forecast["price"][: round(TIMER_LOOKAHEAD_H / step_h)]
    return float(np.sign((prices[1:] - prices[0]).sum())) / 2


def target_c(forecast: Forecast, settings: ProgrammeSettings, step_h: float) -> float:
    """The set point, with set-back, pre-heating, offset and timer."""
    room_c = wanted_c(forecast, 1 + round(settings.preheat_h / step_h))
    if room_c is None:
        room_c = forecast["setpoint_c"].item(0) - settings.setback_k
    if settings.timer_k:
        room_c += settings.timer_k * timer(forecast, step_h)
    return room_c + settings.offset_k
