"""Warns of a κ that is too small to pay for any heating."""

from gotl.config.controller import ControllerSettings
from gotl.control.planning.response import WEAK_GAIN_K, Gain

OUTWEIGHED = "cost outweighs κ"
NOTICED_K = 0.75  # a room that is kept so far below its set point to save cost
_FITTING_K = 0.05  # about what the paper's κ gives away in the shipped house


def cost_warning(step_cost: float, gain: Gain, kappa: float, settings: ControllerSettings) -> str:
    """A warning if κ is too small to pay for heating the room, or nothing.

    The warming by one step of heating adds up to `gain.six_hours_k` over the steps of six hours.
    In a room `δ` below its set point that is worth `2·weight·δ·gain`, where the weight is κ over
    those steps. So plans settle where `δ = step cost / (2·weight·gain)`. A κ that would pay for an
    ordinary heater is not to blame for a weak one.
    """
    worth = 2 * gain.six_hours_k * settings.step_h / 6
    if worth <= 0 or step_cost <= kappa * worth * NOTICED_K * max(
        WEAK_GAIN_K / gain.six_hours_k, 1
    ):
        return ""
    key, found, fitting = "kappa", kappa, step_cost / (worth * _FITTING_K)
    if settings.mpc.kappa is None and kappa:
        key, found = "kappa_per_price", settings.mpc.kappa_per_price
        fitting *= found / kappa
    fitting = float(f"{fitting:.1g}")
    return (
        f"{OUTWEIGHED}, so the room is left cold: `mpc.{key}` is {found:g}, and about "
        f"{fitting:.12g} would fit these prices, which are read per kWh"
    )
