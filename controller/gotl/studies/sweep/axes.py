"""What a tuning may change of a baseline: the values of each setting, and the moves among them."""

from collections.abc import Sequence
from typing import NamedTuple

from gotl.simulation import baselines
from gotl.simulation.scenario import Scenario
from gotl.studies.search import Axes, Move

_OFFSETS_K = (-5, -4, -3, -2.5, -2, -1.5, -1, -0.75, -0.5, -0.25, 0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3)
_SUPPLIES_C = (*range(20, 44), *range(44, 60, 2), *range(60, 91, 3))
_RAISES_K = (0, 0.5, 1, 1.5, 2, 3, 4, 6, 10)
_SUPPLY_RAISES_K = (0, 2, 4, 8, 12, 16, 22, 30, 40)
_TANKS_C = (20, 30, 35, 38, 40, 42, *range(43, 50), 50, 52, 55, 60, 65)
_GRID: Axes = {
    "offset_k": _OFFSETS_K,
    "setback_k": (0, 0.25, 0.5, 1, 2, 4, 8, 16),
    "preheat_h": (0, 0.5, 1, 2, 3, 4, 6, 9, 12),
    "band_k": (0.125, 0.25, 0.5, 1, 2, 4, 8, 16),
    "integral_h": (1.5, 6, 24, 96, 384, 1536),
    "cold_c": _SUPPLIES_C,
    "mild_c": _SUPPLIES_C,
    "room_gain": (0, 1, 2, 4, 7, 12, 20, 32),
    "coldest_share": (0, 0.5, 1),
    "timer_k": _RAISES_K,
    "timer_supply_k": _SUPPLY_RAISES_K,
    "tank_first_h": range(24),
    "tank_second_h": range(24),
    "tank_window_h": (0.5, 1, 2, 3, 5, 8),
    "tank_first_c": _TANKS_C,
    "tank_second_c": _TANKS_C,
    "tank_low_c": _TANKS_C,
    "solar_k": _RAISES_K,
    "solar_supply_k": _SUPPLY_RAISES_K,
    "solar_tank_c": _TANKS_C,
    "solar_above_kw": (0, 0.25, 0.5, 1, 1.5, 2, 3, 5, 8),
    "midday_from_h": range(5, 16),
    "midday_h": range(1, 15),
}
# Settings that act together need moves of their own: a deeper set-back pays only with a longer
# pre-heating, and cooler water only if the thermostats stay open. Along single axes, the search
# stops about 1% short. Each move points the way that more often gains.
_MOVES: Sequence[Move] = (
    {"cold_c": -2, "mild_c": -2},
    {"timer_k": 1, "timer_supply_k": 1},
    {"solar_k": 1, "solar_supply_k": 1},
    {"room_gain": 1},
    {"offset_k": -1},
    {"coldest_share": 1},
    {"setback_k": 1, "preheat_h": 1},
    {"setback_k": -1},
    {"preheat_h": 1},
    {"band_k": -1},
    {"integral_h": 1},
    {"timer_k": 1},
    {"timer_supply_k": 1},
    {"solar_k": 1},
    {"solar_supply_k": 1},
    {"solar_above_kw": -1},
    {"midday_from_h": -1, "midday_h": 1},
    {"midday_h": 1},
    {"cold_c": -2},
    {"mild_c": -1},
    {"cold_c": -2, "mild_c": 1},
    {"offset_k": 1, "cold_c": -1, "mild_c": -1},
)
_TANK_MOVES: Sequence[Move] = (
    {"tank_low_c": -1},
    {"tank_second_c": -2},
    {"tank_first_c": -2},
    {"tank_second_h": 3},
    {"tank_second_h": 1},
    {"tank_first_h": 1},
    {"tank_window_h": -1},
    {"solar_tank_c": -1},
    {"tank_first_c": 1, "tank_second_c": -1},
    {"tank_low_c": -1, "tank_first_c": 1, "tank_second_c": 1},
)
SURPLUS_RULE, MIDDAY_TIMER = "surplus rule", "midday timer"


class Parts(NamedTuple):
    """What a tuned baseline has beside its programme: a timer on the price, and a `solar` rule."""

    timer: bool = False
    solar: str = ""

    @property
    def suffix(self) -> str:
        """What follows the baseline's name, as in `curve with timer`."""
        names = " and ".join(name for name in ("timer" * self.timer, self.solar) if name)
        return f" with {names}" if names else ""


def name_of(key: str) -> str:
    """A dotted key without its section."""
    return key.partition(".")[2]


def axes_of(scenario: Scenario, parts: Parts) -> Axes:
    """What is tuned of the scenario's controller, by dotted key. Its actuators' bounds hold."""
    config, layout = scenario.config, scenario.layout
    # Without valves, a raised target only raises the supply, which has an axis of its own.
    has_valves = baselines.has_valves(layout, config)
    own = ["offset_k", "setback_k", "preheat_h"]
    own += ["band_k", "integral_h"] * (config.controller == "pi")
    own += ["timer_k"] * (parts.timer and has_valves)
    axes = {f"{config.controller}.{name}": _GRID[name] for name in own}
    if not ((supply := baselines.supply_of(layout)) and baselines.is_on_curve(layout, config)):
        return axes
    has_tank = baselines.commands_tank(layout, config)
    names = ["cold_c", "mild_c", "room_gain"] + ["coldest_share"] * (len(scenario.zones) > 1)
    names += ["timer_supply_k"] * parts.timer
    names += [name for name in _GRID if name.startswith("tank_")] * has_tank
    if parts.solar:
        names += ["solar_k"] * has_valves + ["solar_supply_k"] + ["solar_tank_c"] * has_tank
        names += (
            ["solar_above_kw"] if parts.solar == SURPLUS_RULE else ["midday_from_h", "midday_h"]
        )
    for name in names:
        values = _GRID[name]
        if values is _SUPPLIES_C:
            values = [c for c in values if supply.low <= c <= supply.high]
        elif values is _TANKS_C and config.tank:
            values = [*(c for c in values if c < config.tank.max_c), config.tank.max_c]
        axes[f"curve.{name}"] = values
    return axes


def moves_on(axes: Axes, with_tank: bool = True) -> list[Move]:
    """The moves that these axes allow, by dotted key."""
    keys = {name_of(key): key for key, values in axes.items() if len(values) > 1}
    moves = (*_TANK_MOVES, *_MOVES) if with_tank else _MOVES
    possible = (move for move in moves if move.keys() <= keys.keys())
    return [{keys[name]: steps for name, steps in move.items()} for move in possible]


def goes_on_beyond(key: str, value: float, values: Sequence[float]) -> bool:
    """Whether `value` ends its axis, although the setting could go further.

    A 0 turns its part off. A share, a time of day and the tank's levels have their whole range.
    """
    name = name_of(key)
    is_whole = name == "coldest_share" or ("tank" in name and name != "tank_window_h")
    return len(values) > 1 and bool(value) and value in (values[0], values[-1]) and not is_whole
