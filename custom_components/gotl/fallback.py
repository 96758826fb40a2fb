"""What the rooms ask of the supply temperature while there is no plan."""

from collections.abc import Sequence
from datetime import datetime
from statistics import fmean

from .room import Room
from .setpoints import FROST_C

_GAIN_NOW, _GAIN_OF_A_DAY = 4.0, 6.0  # kelvins of supply for each kelvin that a room lacks
_MOST_LACK_K = 3.0
_MAY_LACK_K = 1.0  # a room with a valve, before the rooms without one are overheated for it


def demand(rooms: Sequence[Room], now: datetime) -> tuple[float, float]:
    """The set point for the heating curve, and by how much to raise that curve.

    Rooms without a valve get all that the supply gives, so their mean counts. Of the others the
    coldest counts, and the rest close their valves. The larger of these two demands wins.
    """
    heated = [room for room in rooms if room.has_water] or rooms
    heated = [room for room in heated if room.setpoints.wish.on] or heated
    setpoint_c = max((room.setpoints.at(now) for room in heated), default=FROST_C)
    with_valves = _raises_k([room for room in heated if room.heater], now)
    if open_loops := _raises_k([room for room in heated if not room.heater], now):
        allowed_k = (_GAIN_NOW + _GAIN_OF_A_DAY) * _MAY_LACK_K
        return setpoint_c, max([fmean(open_loops), *(k - allowed_k for k in with_valves)])
    return setpoint_c, max(with_valves, default=0.0)


def _raises_k(rooms: Sequence[Room], now: datetime) -> list[float]:
    """Of each room that is measured. The last day's mean lack stands in for an integrator."""
    return [
        _GAIN_NOW * _limited(lack[0]) + _GAIN_OF_A_DAY * _limited(lack[1])
        for room in rooms
        if (lack := room.lack_k(now))
    ]


def _limited(lack_k: float) -> float:
    return min(max(lack_k, -_MOST_LACK_K), _MOST_LACK_K)
