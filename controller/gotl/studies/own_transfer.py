"""What a researcher's own transfer method is given: the source houses, and built-in predictors."""

import copy
import functools
from collections.abc import Iterable
from typing import Any

import numpy as np

from gotl.config.base import brief, validate
from gotl.config.controller import FROM_NOTHING, PREDICTORS, ControllerSettings, LearningSettings
from gotl.config.loading import listed
from gotl.core.errors import InputError, suggest
from gotl.core.signals import Array, Zone
from gotl.learning.features import centres
from gotl.learning.linear import LinearModel
from gotl.learning.predictors import Predictor, catalogue
from gotl.learning.transfer.source import SourceModel, combine, match, transfer
from gotl.studies.sources import SourceFit

_BUILT_IN = (*(name for name in PREDICTORS if name != "oracle"), catalogue.PERSISTENCE)


class Source:
    """A source house, for a transfer method of your own.

    A predictor's factory that has a parameter `sources` gets one for each house. Its data are in
    the columns of the target zone. A result lists a house as used once its `window` or `model` is
    read, or a built-in predictor starts from it.

    Attributes:
        name: Name of the house in tables.
        missing: The target's columns that the house lacks. They are constant in `window`, and have
            no weight in `model`.
    """

    def __init__(
        self, name: str, alone: SourceModel, fit: SourceFit, zone: Zone, lags: int
    ) -> None:
        self._alone, self._with_others, self._zone, self._lags = alone, fit.combined, zone, lags
        self._columns = match(alone.houses[0].inputs, zone.inputs)
        self._is_used = False
        self.name = name
        self.missing = tuple(one for i, one in enumerate(zone.columns) if i not in self._columns)

    @functools.cached_property
    def window(self) -> Array | None:
        """The house's recording, with a row per step and a column for each of `zone.columns`.

        NaN marks a gap. It is None for a model file and for the fleet, which hold no rows.
        """
        if (rows := self._alone.houses[0].rows) is None:
            return None
        self._is_used = True
        # NaN in a missing column would make every row a gap, and leave nothing to learn from.
        window = np.tile(centres(self._zone.inputs), (len(rows), 1))
        window[:, list(self._columns)] = rows[:, list(self._columns.values())]
        return window

    @functools.cached_property
    def model(self) -> LinearModel:
        """Linear model of this house alone, with `lags`, `predict(window)` and `coefficients`.

        The coefficients apply to the last `lags` rows, oldest first, and then to a constant 1.
        """
        self._is_used = True
        return copy.deepcopy(transfer(self._alone, self._zone.inputs, self._lags).model)

    def __getstate__(self) -> dict[str, Any]:
        self._is_used = True  # what becomes of a copy cannot be seen
        return vars(self)

    def __repr__(self) -> str:
        return f"Source({self.name!r})"


def offered(fit: SourceFit | None, zone: Zone, lags: int) -> tuple[Source, ...]:
    """An entry for each house. Its arrays are its own, so that a factory may change them."""
    return tuple(Source(*house, fit, zone, lags) for house in fit.houses()) if fit else ()


def used_names(sources: Iterable[Source]) -> list[str]:
    return list(dict.fromkeys(source.name for source in sources if source._is_used))


def used_model(sources: Iterable[Source]) -> SourceModel | None:
    """The houses that have been used so far, pooled. It is None if there are none."""
    used = [source._alone for source in sources if source._is_used]
    houses = tuple(house for model in used for house in model.houses)
    return SourceModel(houses, used[0].step_minutes) if used else None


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
        zone: The `zone` that was passed to your factory.
        settings: The `settings` that were passed to your factory.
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
                f"found {brief(value)}, but `make_predictor` needs the object that your factory "
                f"receives as `{key}`.",
                key=key,
            )
    own = validate(LearningSettings, settings.learning.model_dump() | learning, "learning")
    if name in (*FROM_NOTHING, catalogue.PERSISTENCE):
        model = None
    elif given:
        model = _combined(given, zone, own)
    elif name == "bayes":
        model = SourceModel((), settings.step_minutes)
    else:
        raise InputError(
            f"{name!r} needs a source. Give your factory a parameter named `sources`, and pass "
            "one or more of them to `make_predictor`.",
            key="sources",
        )
    return catalogue.make_predictor(name, zone, model, own, settings.step_h)


def _combined(given: list[Source], zone: Zone, learning: LearningSettings) -> SourceModel:
    """All of a run's sources give that run's own model, whose TCA has been chosen already."""
    for source in given:
        source._is_used = True
    whole = given[0]._with_others
    if tuple(house for one in given for house in one._alone.houses) == whole.houses:
        return whole
    return combine([one._alone for one in given], zone.inputs, learning)
