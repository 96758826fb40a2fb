"""Tunes the baselines `pi` and `curve` for a house, as a patient installer would."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gotl.config.run import RunConfig
from gotl.core.wording import WARNING
from gotl.simulation import baselines
from gotl.simulation.scenario import Scenario
from gotl.studies import matching
from gotl.studies.sweep.search import Axes, Move, Search, Setting, descend, together, walk

_OFFSETS_K = (-5, -4, -3, -2.5, -2, -1.5, -1, -0.75, -0.5, -0.25, 0, 0.25, 0.5, 0.75, 1, 1.5, 2, 3)
_SUPPLIES_C = (*range(20, 44), *range(44, 60, 2), *range(60, 91, 3))
_GRID: Axes = {
    "offset_k": _OFFSETS_K,
    "setback_k": (0, 0.25, 0.5, 1, 2, 4, 8, 16),
    "preheat_h": (0, 0.5, 1, 2, 3, 4, 6, 9, 12),
    "band_k": (0.125, 0.25, 0.5, 1, 2, 4, 8, 16),
    "integral_h": (1.5, 6, 24, 96, 384, 1536),
    "cold_c": _SUPPLIES_C,
    "mild_c": _SUPPLIES_C,
    "timer_k": (0, 0.5, 1, 1.5, 2, 3, 4, 6, 10),
    "timer_supply_k": (0, 4, 8, 12, 16, 22, 30, 40),
}
# Settings that act together need moves of their own: a deeper set-back pays only with a longer
# pre-heating, and cooler water only if the thermostats stay open. Along single axes, the search
# stops about 1% short. Each move points the way that more often gains.
_MOVES: Sequence[Move] = (
    {"cold_c": -2, "mild_c": -2},
    {"timer_k": 1, "timer_supply_k": 1},
    {"offset_k": -1},
    {"setback_k": 1, "preheat_h": 1},
    {"setback_k": -1},
    {"preheat_h": 1},
    {"band_k": -1},
    {"integral_h": 1},
    {"timer_k": 1},
    {"timer_supply_k": 1},
    {"cold_c": -2},
    {"mild_c": -1},
    {"cold_c": -2, "mild_c": 1},
    {"offset_k": 1, "cold_c": -1, "mild_c": -1},
)
_TIMER_START = {"timer_k": 1.0, "timer_supply_k": 8.0}
# The share of the cost that 1 K² of comfort error is worth. A kelvin less saves about 7%, so these
# settle about 0.1, 0.02 and 0.6 K below the most comfortable setting. The first leads the others.
_WEIGHTS = (0.3, 1.5, 0.06)
_FURTHEST_K2 = 0.7  # the others add no more error; a heat pump would save its way to a cold house
_TOLERANCE = 0.0005  # of the cost
_COOLER_K = (0.5, 1.0)  # carry the curve on beyond the thriftiest setting
Figures = Mapping[str, Any]  # a run's summary; empty if it failed


def axes_of(scenario: Scenario, timed: bool) -> Axes:
    """What is tuned of the scenario's controller, by dotted key. Its supply's bounds hold."""
    config, layout = scenario.config, scenario.layout
    kind, supply = config.controller, baselines.supply_of(layout)
    keys = [f"{kind}.{name}" for name in ("offset_k", "setback_k", "preheat_h")]
    keys += ["pi.band_k", "pi.integral_h"] * (kind == "pi") + [f"{kind}.timer_k"] * timed
    axes = {key: _GRID[key.partition(".")[2]] for key in keys}
    if supply and (kind == "curve" or baselines.follows_curve(layout, config)):
        for name in ("cold_c", "mild_c"):
            axes[f"curve.{name}"] = [c for c in _GRID[name] if supply.low <= c <= supply.high]
        axes |= {"curve.timer_supply_k": _GRID["timer_supply_k"]} if timed else {}
    return axes


def moves_on(axes: Axes) -> list[Move]:
    """The moves that these axes allow, by dotted key."""
    keys = {key.partition(".")[2]: key for key, values in axes.items() if len(values) > 1}
    possible = (move for move in _MOVES if move.keys() <= keys.keys())
    return [{keys[name]: steps for name, steps in move.items()} for move in possible]


def applied(config: RunConfig, setting: Setting) -> RunConfig:
    """`config` with these values, which have been checked."""
    for key, value in setting.items():
        section, _, name = key.partition(".")
        changed = getattr(config, section).model_copy(update={name: float(value)})
        config = config.model_copy(update={section: changed})
    return config


def value_of(config: RunConfig, key: str) -> Any:
    """The setting of this dotted key."""
    return functools.reduce(getattr, key.split("."), config)


@dataclass
class Tuning:
    """The search for one baseline's curve of comfort and cost, in one house and for one seed.

    `config` is where it starts. `figures` gives the summary of a config that has been yielded.
    """

    config: RunConfig
    axes: Axes
    comfort: str
    figures: Callable[[RunConfig], Figures]
    tried: list[Setting] = field(default_factory=list, init=False)
    best: list[Setting] = field(default_factory=list, init=False)  # for each weight
    _seen: dict[tuple[float, ...], Figures] = field(default_factory=dict, init=False)

    def search(self, after: "Tuning | None" = None) -> Search[RunConfig, None]:
        """Yield the configs to run. A timer's search starts from the best of the one `after`."""
        known = after.best[0] if after else {}
        start = {}
        for key, values in self.axes.items():
            wanted = known.get(key, value_of(self.config, key))
            wanted = wanted or _TIMER_START.get(key.partition(".")[2], 0.0)
            start[key] = min(values, key=lambda value: abs(value - wanted))
        for batch in self._stages(start):
            self.tried += [setting for setting in batch if setting not in self.tried]
            yield [applied(self.config, setting) for setting in batch]

    def _stages(self, start: Setting) -> Search[Setting, None]:
        yield [start]
        first = self._figures(start)
        if not (costs := self._costs(first)) or first.get(self.comfort) is None:
            self.best = [start]  # it failed, or nobody was in: there is nothing to tune for
            return
        gain, moves = functools.partial(self._gain, first, costs[0]), moves_on(self.axes)
        lead = functools.partial(gain, _WEIGHTS[0], math.inf)
        middle = yield from descend(self.axes, moves, start, lead)
        limit = self._discomfort(middle) + _FURTHEST_K2
        rest = [functools.partial(gain, weight, limit) for weight in _WEIGHTS[1:]]
        starts = [max(self.tried, key=functools.partial(one, middle)) for one in rest]
        others = yield from together(
            walk(self.axes, moves, *both) for both in zip(starts, rest, strict=True)
        )
        self.best = [middle, *others]
        key, thrifty = f"{self.config.controller}.offset_k", others[-1]
        if len(self.axes[key]) > 1:
            yield [thrifty | {key: thrifty[key] - cooler_k} for cooler_k in _COOLER_K]

    def _figures(self, setting: Setting) -> Figures:
        if (values := tuple(setting.values())) not in self._seen:
            self._seen[values] = self.figures(applied(self.config, setting))
        return self._seen[values]

    def _costs(self, figures: Figures) -> list[str]:
        """What is paid for: in the zones that are controlled, and then in the whole house."""
        for name in ("cost", "bought_kwh", "heat_kwh"):
            known = [key for key in (name, f"house_{name}") if figures.get(key) is not None]
            if known:
                return known[-1:] if self.config.mpc.zones != "main" else known
        return []

    def _discomfort(self, setting: Setting) -> float:
        """The comfort figure as a mean over time, or infinite if the run gave none."""
        figures = self._figures(setting)
        if figures.get(self.comfort) is None:
            return math.inf
        hours = figures["steps"] * self.config.step_h if self.comfort == "too_cold_kh" else 1.0
        return figures[self.comfort] / hours

    def _gain(
        self, first: Figures, cost: str, weight: float, limit: float, old: Setting, new: Setting
    ) -> float:
        """The fall in `cost ÷ the first trial's + weight · discomfort`, less the tolerance."""
        before, after = self._figures(old), self._figures(new)
        if after.get(cost) is None or self._discomfort(new) >= limit:
            return -math.inf
        saved = (before[cost] - after[cost]) / (abs(first[cost]) or 1.0)
        return saved + weight * (self._discomfort(old) - self._discomfort(new)) - _TOLERANCE

    def kept(self) -> list[Setting]:
        """The settings that make the curve: those that are the best for some weight of comfort."""
        figures = [self._figures(setting) for setting in self.tried]
        places = {self.tried.index(self.best[0])}
        for cost in self._costs(figures[0]):
            points = np.array([(one.get(self.comfort), one.get(cost)) for one in figures], float)
            places.update(matching.lower_hull(*points.T))
        return [self.tried[place] for place in sorted(places)]

    def at_edge(self, name: str) -> list[str]:
        """Warn of each best value that ends its axis, unless it is 0, which turns its part off."""
        ends = {
            (key, setting[key]): None
            for setting in self.best
            for key, values in self.axes.items()
            if len(values) > 1 and setting[key] and setting[key] in (values[0], values[-1])
        }
        return [
            f"{WARNING}the best `{key}` of {name} is {value:g}, at the edge of "
            "its grid. The baseline may be stronger beyond it."
            for key, value in ends
        ]


def tunings(
    config: RunConfig,
    given: Mapping[str, Sequence[float]],
    comfort: str,
    figures: Callable[[RunConfig], Figures],
) -> list[Tuning]:
    """The search without a timer, and on a tariff that with one.

    `given` has the user's own values by dotted key, which replace the grid's.
    """
    scenario = Scenario(config)
    config = config.model_copy(update={"curve": baselines.curve_settings(scenario.layout, config)})
    found = []
    for timed in (False, True) if np.ptp(scenario.prices) else (False,):
        axes = {
            key: sorted({*given.get(key, own)}) for key, own in axes_of(scenario, timed).items()
        }
        no_timer = dict.fromkeys((f"{config.controller}.timer_k", "curve.timer_supply_k"), 0.0)
        found.append(Tuning(config if timed else applied(config, no_timer), axes, comfort, figures))
    return found


def in_turn(tunings: Sequence[Tuning]) -> Search[RunConfig, None]:
    """Each search after the one before, from whose best setting it starts."""
    for before, tuning in zip([None, *tunings], tunings, strict=False):
        yield from tuning.search(before)
