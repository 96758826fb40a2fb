"""Spares an actuator: small changes are left out, within a dead band that follows its budget."""

import numpy as np

from gotl.config.controller import ControllerSettings
from gotl.core.signals import Array
from gotl.core.state import Stateful

SUPPLY_WRITES, VALVE_MOVES = 8.0, 12.0  # a day, unless they are set
_DAY_AHEAD_H = 24.0
_EARNED = 0.9  # of the budget, which leaves some for the guard and for the first days
_DOUBLINGS = 5.0  # of the dead band, from a full day's credit to none
_HELD_BANDS = 1.5


class Wear(Stateful):
    """Earns `credit` with time, and spends 1 on each change. Without a budget it spares nothing.

    The dead band widens as the credit falls. So it settles where the changes just meet the budget,
    and those that matter most are the ones that are made.
    """

    STATE = {"credit": "credit"}

    def __init__(self, per_day: float | None, step_h: float) -> None:
        self._per_day, self._step_h = per_day or 0.0, step_h
        self.is_limited = 0 < self._per_day * step_h < 24
        self.release()

    def release(self) -> None:
        """Start afresh, as when another control has moved the actuator."""
        self.credit = self._per_day / 2

    def pass_step(self) -> None:
        earned = _EARNED * self._per_day * self._step_h / 24
        self.credit = min(self.credit + earned, self._per_day)

    def spend(self) -> None:
        self.credit = max(self.credit - 1, 0.0)

    def band(self, widest: float) -> float:
        """The largest error that is put up with now."""
        return widest * 2 ** (-_DOUBLINGS * self.credit / self._per_day)


def lasting_value(ahead: Array, band: float) -> float:
    """The mean of a plan's first values, for as long as they stay near the first.

    An actuator that is set to this can stay there longer than one that is set to the first value.
    """
    is_far = np.abs(ahead - ahead[0]) > _HELD_BANDS * band
    return float(ahead[: is_far.argmax() or len(ahead)].mean())


def supply_wear(settings: ControllerSettings) -> Wear:
    return _wear(settings.mpc.supply_writes_per_day, SUPPLY_WRITES, settings)


def valve_wear(settings: ControllerSettings) -> Wear:
    return _wear(settings.mpc.valve_moves_per_day, VALVE_MOVES, settings)


def _wear(per_day: float | None, usual: float, settings: ControllerSettings) -> Wear:
    """The paper's exact on/off plans are followed as they are, unless a budget is set."""
    has_heat_pump = settings.mpc.supply == "planned" or (
        settings.heat_pump and settings.mpc.is_continuous
    )
    is_day_ahead = settings.mpc.horizon * settings.step_h >= _DAY_AHEAD_H
    return Wear(per_day or (usual if has_heat_pump and is_day_ahead else None), settings.step_h)
