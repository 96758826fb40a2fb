"""The times when the heat pump may not run, which hold for every controller."""

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.control.daily import blocked_shares
from gotl.core.actuators import Commands
from gotl.core.signals import BLOCKED, Array
from gotl.core.timeline import Season
from gotl.plants.base import Layout


def blocked_steps(settings: ControllerSettings, season: Season) -> Array:
    """1 in each of the `forecast_steps` that a blocked time touches, and else 0.

    A plant takes commands only between steps, and must not run in any part of such a time.
    """
    times = settings.heat_pump.blocked if settings.heat_pump else {}
    return np.ceil(blocked_shares(times, season.start, season.forecast_steps, season.step_minutes))


def while_blocked(commands: Commands, layout: Layout) -> Commands:
    """What the plant gets in their place. A source without a utility's contact loses its load."""
    if layout.can_block:
        return Commands(commands.zones, commands.house | {BLOCKED: 1.0})
    return Commands(
        {zone.name: {one.name: one.low for one in zone.actuators} for zone in layout.zones},
        {one.name: one.low for one in layout.actuators if one.name in commands.house},
    )
