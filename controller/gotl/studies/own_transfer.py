"""What a researcher's own transfer method is given: the source houses, and built-in predictors."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gotl.config.base import brief, validate
from gotl.config.controller import PREDICTORS, ControllerSettings, LearningSettings
from gotl.config.loading import listed
from gotl.core.errors import InputError, suggest
from gotl.core.signals import Array, Zone
from gotl.learning.features import centres
from gotl.learning.linear import LinearModel
from gotl.learning.predictors import Predictor, catalogue
from gotl.learning.transfer.source import SourceHouse, SourceModel, combine, match, transfer
from gotl.studies.sources import SourceFit

_BUILT_IN = (*(name for name in PREDICTORS if name != "oracle"), catalogue.PERSISTENCE)


@dataclass(frozen=True, eq=False)
class Source:
    """A source house, in the target zone's columns. A predictor's factory gets them as `sources`.

    Attributes:
        name: The house's name in tables.
        window: Its recording, with a row per step and a column for each of `zone.columns`. NaN
            marks a gap. It is None for a model file and for the fleet, which hold no rows.
        model: The linear model of this house alone, with `lags`, `predict` and `coefficients`.
        missing: The columns that the house lacks. They are constant in `window`, and have no
            weight in `model`.
    """

    name: str
    window: Array | None = field(repr=False)
    model: LinearModel = field(repr=False)
    missing: tuple[str, ...]
    _alone: SourceModel = field(repr=False)
    _with_others: SourceModel = field(repr=False)


def offered(fit: SourceFit, zone: Zone, lags: int) -> tuple[Source, ...]:
    """An entry for each house. Its arrays are new, so that a factory may change them."""
    found = []
    for name, alone in fit.houses():
        model, house = transfer(alone, zone.inputs, lags).model, alone.houses[0]
        pairs = match(house.inputs, zone.inputs)
        missing = tuple(one for place, one in enumerate(zone.columns) if place not in pairs)
        model = replace(model, coefficients=model.coefficients.copy())
        found.append(Source(name, _window(house, zone), model, missing, alone, fit.combined))
    return tuple(found)


def _window(house: SourceHouse, zone: Zone) -> Array | None:
    if house.rows is None:
        return None
    # NaN in a missing column would make every row a gap, and leave nothing to learn from.
    window = np.tile(centres(zone.inputs), (len(house.rows), 1))
    pairs = match(house.inputs, zone.inputs)
    window[:, list(pairs)] = house.rows[:, list(pairs.values())]
    return window


def make_predictor(
    name: str,
    zone: Zone,
    settings: ControllerSettings,
    sources: Source | Iterable[Source] = (),
    **learning: Any,
) -> Predictor:
    """Make a built-in predictor, for a factory of your own to return or to wrap.

    Args:
        name: `gotl`, `source`, `target`, `ensemble`, `warm`, `bayes`, `rc` or `persistence`.
        zone: What the factory got as `zone`.
        settings: What the factory got as `settings`.
        sources: One or several entries of the factory's `sources`. Several are combined as in
            a run. `target`, `rc` and `persistence` use none, and `bayes` can do without.
        learning: Settings of the section `learning` to change, as in `forgetting=0.99`.

    Returns:
        A predictor that has seen nothing of the target, with `lags`, `predict` and `learn`.

    Raises:
        InputError: The name or a setting is wrong, or the predictor needs a source and has none.
    """
    if name not in _BUILT_IN:
        raise InputError(f"found {brief(name)}. {suggest(name, _BUILT_IN)}", key="name")
    given = listed(sources)
    for key, value, kind in (
        ("zone", zone, Zone),
        ("settings", settings, ControllerSettings),
        *(("sources", one, Source) for one in given),
    ):
        if not isinstance(value, kind):
            raise InputError(
                f"found {brief(value)}, but `make_predictor` takes what a factory gets as `{key}`.",
                key=key,
            )
    own = validate(LearningSettings, settings.learning.model_dump() | learning, "learning")
    model = _combined(given, zone, own) if given else None
    if name == "bayes" and not given:
        model = SourceModel((), settings.step_minutes)
    return catalogue.make_predictor(name, zone, model, own, settings.step_h)


def _combined(given: list[Source], zone: Zone, learning: LearningSettings) -> SourceModel:
    """All of a run's sources give that run's own model, whose TCA has been chosen already."""
    whole = given[0]._with_others
    if tuple(house for one in given for house in one._alone.houses) == whole.houses:
        return whole
    return combine([one._alone for one in given], zone.inputs, learning)
