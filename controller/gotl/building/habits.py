"""The hot water that a household draws, and the power of its cooking and washing."""

import random
from collections.abc import Callable, Sequence
from datetime import date

from gotl.building.households import HOUSEHOLDS, people_on

# For each person. Litres are those at the tap, at 40 °C, and come to about 45 a day.
_SHOWER, _SHOWER_L = 0.65, (25, 55)  # the chance on a day, and the range
_BATH, _BATH_L = 0.05, (80, 120)
_BASIN, _BASIN_L = 0.25, (1, 6)  # the chance in a half hour awake at home
_MORNING, _EVENING = 0.55, 0.35  # of the showers; the rest come at any time
_COOKING, _COOKING_W = 0.5, (150, 450)  # the chance in a half hour at home at mealtimes
_MEALTIMES = (24, 25, 36, 37)  # half hours of the day
_WASHING, _WASHING_W = 0.2, (1400, 400, 200)  # the chance of a load on a day, and its half hours

Draw = Callable[[], float]


def tap_litres(name: str, seed: int, day: date) -> list[float]:
    """The hot water that is drawn in each of a day's 48 half hours."""
    awake, draw = _awake(name, seed, day), random.Random(f"tap {name} {seed} {day}").random
    litres = [
        sum(_between(_BASIN_L, draw) for _ in range(people) if draw() < _BASIN) for people in awake
    ]
    times = [half_hour for half_hour, people in enumerate(awake) if people]
    for _ in range(HOUSEHOLDS[name].people):
        kind, when = draw(), draw()
        if kind < _SHOWER:
            usual = times[:3] if when < _MORNING else times[-6:]
            at = _one_of(usual if when < _MORNING + _EVENING else times, draw)
            litres[at] += _between(_SHOWER_L, draw)
        elif kind < _SHOWER + _BATH:
            litres[_one_of(times[-6:], draw)] += _between(_BATH_L, draw)
    return [round(float(amount), 1) for amount in litres]


def chores_w(name: str, seed: int, day: date) -> list[float]:
    """The power of cooking and washing in each of a day's 48 half hours."""
    awake, draw = _awake(name, seed, day), random.Random(f"chores {name} {seed} {day}").random
    power_w = [0.0] * len(awake)
    for at in (at for at in _MEALTIMES if draw() < _COOKING):
        power_w[at] += awake[at] * _between(_COOKING_W, draw)
    starts = [at for at, people in enumerate(awake[: -len(_WASHING_W)]) if people]
    for _ in (person for person in range(HOUSEHOLDS[name].people) if draw() < _WASHING):
        for at, load_w in enumerate(_WASHING_W, _one_of(starts, draw)):
            power_w[at] += load_w
    return [float(round(amount)) for amount in power_w]


def _awake(name: str, seed: int, day: date) -> list[int]:
    """The people who are at home and not in the bedrooms."""
    return [ground + living for ground, living, _ in people_on(name, seed, day)]


def _between(limits: tuple[float, float], draw: Draw) -> float:
    return limits[0] + (limits[1] - limits[0]) * draw()


def _one_of(options: Sequence[int], draw: Draw) -> int:
    return options[int(draw() * len(options))]
