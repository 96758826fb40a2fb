"""A building with thermostats of its own: what they wish for, and how a decision reaches them."""

from collections.abc import Mapping

from gotl.config.controller import ControllerSettings
from gotl.config.run import RunConfig
from gotl.control.devices import thermostat
from gotl.control.safety.guard import Guard
from gotl.control.types import HANDS_OFF, Decision, Forecast
from gotl.core.actuators import COOLING_SETPOINT, SETPOINT
from gotl.core.signals import OWN_SETPOINT, Array, Zone
from gotl.simulation.readings import Readings


def schedules(own_run: Readings, zone: Zone, config: RunConfig) -> dict[str, Array]:
    """A zone's cooling set point under its own controls, and its `setpoint_c` if that is wished."""
    table = own_run.zone_table(zone, own_run.layout.season.forecast_steps)
    found, column = {}, SETPOINT.name if zone.has_thermostat else OWN_SETPOINT
    if zone.has_thermostat:
        cooling_c = table.get(COOLING_SETPOINT, 0 * table["room_c"]).to_numpy()
        found[COOLING_SETPOINT] = thermostat.cooling_setpoints_c(cooling_c)
    if column in table and config.follows_model(zone):
        # A mean over the step carries rounding errors, which would pass for changes.
        found["setpoint_c"] = table[column].clip(SETPOINT.low, SETPOINT.high).round(6).to_numpy()
    return found


def requests(
    decision: Decision,
    measured: Mapping[str, float],
    known: Forecast,
    step: int,
    settings: ControllerSettings,
) -> dict[str, float]:
    """What a decision asks of a zone's thermostat.

    A controller may give only a share of full output. That lasts up to the top of the comfort
    band, or to the guard's ceiling if that is lower. Raises `ValueError` if it is no share.
    """
    if decision.decided_by == HANDS_OFF or SETPOINT.name in decision.commands:
        return dict(decision.commands)
    if not 0 <= decision.heating <= 1:
        raise ValueError(f"heating is {decision.heating}, but must be a number from 0 to 1")
    wished_c = known["setpoint_c"].item(step)
    top_c = min(wished_c + settings.comfort.above_k, Guard(settings).ceiling_c(wished_c))
    wanted_c = thermostat.for_share(
        decision.heating, measured["heating"], measured["room_c"], top_c
    )
    wanted_c = thermostat.below_cooling(wanted_c, wished_c, known[COOLING_SETPOINT].item(step))
    return {**decision.commands, SETPOINT.name: thermostat.in_range(wanted_c)}
