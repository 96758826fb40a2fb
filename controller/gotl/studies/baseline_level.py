"""Finds the level at which a run's baseline does best by the run's own objective.

A thermostat at the comfort set point overshoots, and a heating curve's first guess is too warm.
Against these, any controller seems to save.
"""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from gotl.core.cache import cached, code_digest, digest
from gotl.core.errors import RunError
from gotl.core.wording import WARNING
from gotl.simulation import baselines
from gotl.simulation.scenario import Scenario
from gotl.studies import provenance
from gotl.studies.search import Axes, Move, Setting, walk

_OFFSET, _CURVE = "offset_k", "curve_k"  # the search's axes, both added to the config's values
_AXES: Axes = {_OFFSET: np.arange(-6, 3.01, 0.25).tolist(), _CURVE: range(-20, 21)}
# Long steps first, each in the direction that gains more often.
_MOVES: tuple[Move, ...] = ({_CURVE: -3}, {_OFFSET: -3}, {_CURVE: -1}, {_OFFSET: -1})
_POINTS = ("curve.cold_c", "curve.mild_c")
_TOLERANCE = 0.0005  # of the objective
_CODE: tuple[str, ...] = ("simulation", "control", "learning/equipment", "plants")
_CODE += ("studies/baseline_level.py", "studies/search.py")


@dataclass(frozen=True)
class Level:
    """How a baseline is set.

    Attributes:
        how: `best` after a search, `given` if the user has set all that it would change, `untuned`
            without a search, and `own` for the house's own controls.
        settings: Its set point and its heating curve, by dotted key.
        untuned: The same before the search.
    """

    how: Literal["best", "given", "untuned", "own"]
    settings: Setting
    untuned: Setting
    notes: tuple[str, ...] = ()


def baseline_level(scenario: Scenario) -> Level:
    """Search for the best level, unless the config says otherwise. The result is cached."""
    if scenario.baseline_name in ("own", baselines.BUILT_IN):
        return Level("own", {}, {})
    config, untuned = scenario.config, _untuned(scenario)
    free = [key for key in untuned if not config.is_set(key)]
    if not free or "thermostat.setpoint_c" in untuned:  # which holds the offset too
        return Level("given", untuned, untuned)
    if not config.tune_baseline or scenario.layout.benchmark:  # whose seasons have no cache
        return Level("untuned", untuned, untuned)
    try:
        return Level("best", _best(scenario, untuned, free), untuned)
    except RunError as error:  # the run itself is done, and must not be lost
        note = f"{WARNING}the search for the baseline's best level failed: {error}"
        return Level("untuned", untuned, untuned, (note,))


def _best(scenario: Scenario, untuned: Setting, free: list[str]) -> Setting:
    if scenario.own_terms:  # no key stands for their code, so only the seasons are cached
        return _search(scenario, untuned, free)

    def fill(folder: Path) -> None:
        (folder / "level.json").write_text(json.dumps(_search(scenario, untuned, free)))

    folder = cached("baseline-levels", _key(scenario, free), fill)
    return json.loads((folder / "level.json").read_text())


def _untuned(scenario: Scenario) -> Setting:
    config, name = scenario.config, scenario.baseline_name
    section = name if name in ("pi", "curve") else "thermostat"
    level = {f"{section}.offset_k": float(getattr(config, section).offset_k)}
    if section == "thermostat" and config.thermostat.setpoint_c:
        level["thermostat.setpoint_c"] = config.thermostat.setpoint_c
    if baselines.is_on_curve(scenario.layout, config.model_copy(update={"controller": name})):
        curve = baselines.curve_settings(scenario.layout, config)
        level |= dict(zip(_POINTS, (curve.cold_c or 0.0, curve.mild_c or 0.0), strict=True))
    return level


def _key(scenario: Scenario, free: list[str]) -> str:
    config = scenario.config
    unused = {"controller", "predictor", "learning", "guard", "sensors", "target", "sources"}
    settings = config.model_dump(mode="json", exclude=unused)
    alone = {"sources": (), "predictor": "target"}
    files = sorted(provenance.hashes(config.model_copy(update=alone)).values())
    return digest(scenario.layout.key, settings, files, free, _MOVES, code_digest(*_CODE))


def _search(scenario: Scenario, untuned: Setting, free: list[str]) -> Setting:
    """A pattern search over the rooms' offset, and over a parallel shift of the heating curve."""
    objectives = dict[tuple[float, ...], float]()

    def level(shifts: Setting) -> Setting:
        axes = {key: _CURVE if key in _POINTS else _OFFSET for key in free}
        return untuned | {key: untuned[key] + shifts[axis] for key, axis in axes.items()}

    def objective(shifts: Setting) -> float:
        if (values := tuple(level(shifts).values())) not in objectives:
            task = f"Finding the baseline's best level, season {len(objectives) + 1}"
            season = scenario.scored(scenario.baseline(level(shifts), task))
            objectives[values] = season.figures["objective"]
        return objectives[values]

    best: Setting = {_OFFSET: 0.0, _CURVE: 0}
    tolerance = _TOLERANCE * abs(objective(best))

    def gain(old: Setting, new: Setting) -> float:
        return objective(old) - objective(new) - tolerance

    search = walk(_AXES, _MOVES, best, gain)
    while True:
        try:
            next(search)
        except StopIteration as end:
            return level(end.value)
