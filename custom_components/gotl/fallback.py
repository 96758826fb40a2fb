"""What the rooms ask of the supply temperature while there is no plan."""

from collections.abc import Sequence
from datetime import datetime
from statistics import fmean

from .room import Room
from .setpoints import FROST_C

_GAIN_NOW, _GAIN_OF_A_DAY = 4.0, 6.0  # kelvins of supply for each kelvin that a room lacks
_MOST_LACK_K = 3.0


def demand(rooms: Sequence[Room], now: datetime) -> tuple[float, float]:
    """The set point for the heating curve, and by how much to raise that curve.

    Rooms without a valve get all that the supply gives, so their mean decides. Else the coldest
    room does, and the others' valves close. The last day's mean stands in for an integrator.
    """
    open_loops = [room for room in rooms if not room.heater]
    heated = open_loops or [room for room in rooms if room.has_water] or rooms
    heated = [room for room in heated if room.setpoints.wish.on] or heated
    setpoint_c = max((room.setpoints.at(now) for room in heated), default=FROST_C)
    raises_k = [
        _GAIN_NOW * _limited(lack[0]) + _GAIN_OF_A_DAY * _limited(lack[1])
        for room in heated
        if (lack := room.lack_k(now))
    ]
    if not raises_k:
        return setpoint_c, 0.0
    return setpoint_c, fmean(raises_k) if open_loops else max(raises_k)


def _limited(lack_k: float) -> float:
    return min(max(lack_k, -_MOST_LACK_K), _MOST_LACK_K)
