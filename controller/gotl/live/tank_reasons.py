"""Why the hot-water tank is heated or not, in its owner's terms."""

import numpy as np

from gotl.control.mpc import Mpc
from gotl.core.signals import Array
from gotl.live.prospect import Prospect, degrees, first

_LEAST_SHARE = 0.1  # of a step: a plan with less starts no run
_DEARER = 0.05  # of the price


def tank_reason(mpc: Mpc, prospect: Prospect, price: Array | None, in_fahrenheit: bool) -> str:
    """Explains what `mpc` has just decided for its tank. `price` is the house's forecast."""
    tank, settings = mpc.tank, mpc.settings.tank
    assert tank and settings
    if blocked := prospect.while_blocked():
        return prospect.sentence(False, blocked)
    if tank.decided_by == "guard":
        setpoint = degrees(tank.setpoint_c, in_fahrenheit)
        return f"left to its thermostat at {setpoint}, because {tank.reason.partition(', so ')[0]}"
    # A step's mean power would make a short run look covered by little sun.
    running_kw = tank.planned_kw.sum() / max(tank.planned_share.sum(), 1e-9)
    if not tank.run_steps:
        can_start = tank.planned_c[:-1] <= settings.max_c - settings.hysteresis_k
        start = first(np.append(False, can_start & (tank.planned_share[1:] > _LEAST_SHARE)))
        later = prospect.later(start, running_kw)
        return prospect.sentence(False, f"because the water is warm enough{later}")
    comfort = degrees(settings.comfort_c, in_fahrenheit)
    if tank.temperature_c < settings.comfort_c:
        cause = f"because the water is below {comfort}"
    elif prospect.is_solar(0, running_kw):
        cause = "to store solar power"
    elif price is not None and (rise := first(price > price[0] + _DEARER * abs(price).mean())):
        cause = f"before power is dearer from {prospect.at(rise)}"
    else:
        cause = prospect.before_blocked() or f"to keep the water above {comfort} when it is drawn"
    return prospect.sentence(True, cause)
