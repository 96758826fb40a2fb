"""Tunes the baselines `pi` and `curve` for a house, as a patient installer would."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gotl.config.run import RunConfig
from gotl.core.wording import WARNING
from gotl.reports.sweep_findings import in_words
from gotl.simulation import baselines
from gotl.simulation.scenario import Scenario
from gotl.studies import matching
from gotl.studies.search import Axes, Search, Setting, descend, together, walk
from gotl.studies.sweep.axes import (
    MIDDAY_TIMER,
    SURPLUS_RULE,
    Parts,
    axes_of,
    goes_on_beyond,
    moves_on,
    name_of,
)

# Where a search starts if the config has 0.
_START = {"timer_k": 1.0, "timer_supply_k": 8.0, "room_gain": 2.0, "midday_h": 6.0}
# The share of the cost that 1 K² of comfort error is worth. A kelvin less saves about 7%, so these
# settle about 0.1, 0.02 and 0.6 K below the most comfortable setting. The first leads the others.
_WEIGHTS = (0.3, 1.5, 0.06)
_FURTHEST_K2 = 0.7  # the others add no more error; a heat pump would save its way to a cold house
_TOLERANCE = 0.0005  # of the cost
_WIDEST_GAP = 0.04  # of the cost, between two points of the curve
_COOLER_K = (0.5, 1.0)  # carry the curve on beyond the thriftiest setting
# Cold water at the tap raises the cost by this many times its share of the season. An hour of it
# in a winter then costs 0.3%, and an hour each day more than all hot water does.
_COLD_WATER = 10.0
Figures = Mapping[str, Any]  # a run's summary; empty if it failed


def value_of(config: RunConfig, key: str) -> Any:
    """The setting of this dotted key."""
    return functools.reduce(getattr, key.split("."), config)


@dataclass
class Tuning:
    """The search for one baseline's curve of comfort and cost, in one house and for one seed.

    `config` is where it starts. `figures` gives the summary of a config that has been yielded.
    """

    config: RunConfig
    parts: Parts
    axes: Axes
    comfort: str
    figures: Callable[[RunConfig], Figures]
    tried: list[Setting] = field(default_factory=list, init=False)
    best: list[Setting] = field(default_factory=list, init=False)  # for each weight
    _seen: dict[tuple[float, ...], Figures] = field(default_factory=dict, init=False)

    def search(self, after: "Tuning | None" = None) -> Search[RunConfig, None]:
        """Yield the configs to run. The search starts from the best setting of the one `after`."""
        known = after.best[0] if after else {}
        start = {}
        for key, values in self.axes.items():
            usual = value_of(self.config, key) or _START.get(name_of(key), 0.0)
            wanted = known.get(key, usual)
            start[key] = min(values, key=lambda value: abs(value - wanted))
        for batch in self._stages(start):
            self.tried += [setting for setting in batch if setting not in self.tried]
            yield [self.config.applied(setting) for setting in batch]

    def _stages(self, start: Setting) -> Search[Setting, None]:
        yield [start]
        first = self._figures(start)
        if not (costs := self._costs(first)) or first.get(self.comfort) is None:
            self.best = [start]  # it failed, or nobody was in: there is nothing to tune for
            return
        gain = functools.partial(self._gain, first, costs[0])
        lead = functools.partial(gain, _WEIGHTS[0], math.inf)
        middle = yield from descend(self.axes, moves_on(self.axes), start, lead)
        limit = self._discomfort(middle) + _FURTHEST_K2
        rest = [functools.partial(gain, weight, limit) for weight in _WEIGHTS[1:]]
        starts = [max(self.tried, key=functools.partial(one, middle)) for one in rest]
        moves = moves_on(self.axes, with_tank=False)  # the rooms' comfort does not weigh on it
        others = yield from together(
            walk(self.axes, moves, *both) for both in zip(starts, rest, strict=True)
        )
        self.best = [middle, *others]
        if gap := self._widest_gap(costs[0], self._discomfort(middle)):
            cheaper, slope = gap
            weight = slope / abs(first[costs[0]])
            yield from walk(self.axes, moves, cheaper, functools.partial(gain, weight, limit))
        key, thrifty = f"{self.config.controller}.offset_k", others[-1]
        if len(self.axes[key]) > 1:
            yield [thrifty | {key: thrifty[key] - cooler_k} for cooler_k in _COOLER_K]

    def _widest_gap(self, cost: str, up_to: float) -> tuple[Setting, float] | None:
        """The cheaper end and the slope of the curve's widest gap, up to this discomfort.

        The true curve sags below a straight line, so a wide gap would make the baseline look dear.
        """
        errors = np.array([self._discomfort(one) for one in self.tried])
        costs = np.array([self._charged(self._figures(one), cost) for one in self.tried])
        hull = [place for place in matching.lower_hull(errors, costs) if errors[place] <= up_to]
        falls = -np.diff(costs[hull])
        if not len(falls) or not 0 < _WIDEST_GAP * abs(costs[0]) < falls.max():
            return None
        dearer, cheaper = hull[falls.argmax()], hull[falls.argmax() + 1]
        return self.tried[cheaper], falls.max() / (errors[cheaper] - errors[dearer])

    def _figures(self, setting: Setting) -> Figures:
        if (values := tuple(setting.values())) not in self._seen:
            self._seen[values] = self.figures(self.config.applied(setting))
        return self._seen[values]

    def _costs(self, figures: Figures) -> list[str]:
        """What is paid for: in the zones that are controlled, and then in the whole house."""
        for name in ("cost", "bought_kwh", "heat_kwh"):
            known = [key for key in (name, f"house_{name}") if figures.get(key) is not None]
            if known:
                return known[-1:] if self.config.mpc.zones != "main" else known
        return []

    def _charged(self, figures: Figures, cost: str) -> float:
        """The cost with the charge for cold water, or NaN if the run gave none."""
        if figures.get(cost) is None:
            return math.nan
        if not (self.config.tank and (cold_h := figures.get("hot_water_too_cold_h"))):
            return figures[cost]
        share = cold_h / (figures["steps"] * self.config.step_h)
        return figures[cost] + _COLD_WATER * share * abs(figures[cost])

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
        saved = self._charged(before, cost) - self._charged(after, cost)
        saved /= abs(first[cost]) or 1.0
        return saved + weight * (self._discomfort(old) - self._discomfort(new)) - _TOLERANCE

    def kept(self) -> list[Setting]:
        """The settings that make the curve: those that are the best for some weight of comfort."""
        figures = [self._figures(setting) for setting in self.tried]
        places = {self.tried.index(self.best[0])}
        for cost in self._costs(figures[0]):
            points = [(one.get(self.comfort), self._charged(one, cost)) for one in figures]
            places.update(matching.lower_hull(*np.array(points, float).T))
        return [self.tried[place] for place in sorted(places)]

    def at_edge(self, name: str) -> list[str]:
        """Warn of each best value that ends its axis, where a wider one might be better."""
        ends = {
            (key, setting[key]): None
            for setting in self.best
            for key, values in self.axes.items()
            if goes_on_beyond(key, setting[key], values)
        }
        settings = (" at ".join(in_words(name_of(key), value)) for key, value in ends)
        return [
            f"{WARNING}{name} does best with its {setting}, at the edge of the values that were "
            "tried. The baseline may do better beyond them."
            for setting in settings
        ]


def tunings(
    config: RunConfig,
    given: Mapping[str, Sequence[float]],
    comfort: str,
    figures: Callable[[RunConfig], Figures],
) -> list[Tuning]:
    """A search for each set of parts that suits the house.

    `given` has the user's own values by dotted key, which replace the grid's.
    """
    scenario = Scenario(config)
    config = config.model_copy(update={"curve": baselines.curve_settings(scenario.layout, config)})
    found = []
    for parts in _sets_of_parts(scenario, given):
        axes = {
            key: sorted({*given.get(key, own)}) for key, own in axes_of(scenario, parts).items()
        }
        raises: tuple[str, ...] = (f"{config.controller}.timer_k", "curve.timer_supply_k")
        raises += ("curve.solar_k", "curve.midday_h") if parts.solar else ()
        off = {key: 0.0 for key in raises if key not in axes}
        found.append(Tuning(config.applied(off), parts, axes, comfort, figures))
    return found


def _sets_of_parts(scenario: Scenario, given: Mapping[str, Sequence[float]]) -> list[Parts]:
    """On a tariff, without a timer and with one. With solar power, each kind of solar rule.

    The search without a timer is left out if the config has one, and where tank or solar power
    make a search long. The timer may still end at 0.
    """
    config, layout = scenario.config, scenario.layout
    is_on_curve, is_tariff = baselines.is_on_curve(layout, config), bool(np.ptp(scenario.prices))
    if is_on_curve and baselines.has_solar_power(layout):
        rules = [SURPLUS_RULE, MIDDAY_TIMER]
        if hours := given.get("curve.midday_h"):
            rules = [MIDDAY_TIMER if any(hours) else SURPLUS_RULE]
        return [Parts(is_tariff, rule) for rule in rules]
    has_timer = config.curve.timer_supply_k > 0
    if is_on_curve and (has_timer or baselines.commands_tank(layout, config)):
        return [Parts(is_tariff)]
    return [Parts(), Parts(timer=True)] if is_tariff else [Parts()]


def in_turn(tunings: Sequence[Tuning]) -> Search[RunConfig, None]:
    """Each search after the one before, from whose best setting it starts."""
    for before, tuning in zip([None, *tunings], tunings, strict=False):
        yield from tuning.search(before)
