"""What source houses teach, and how it is carried over to a target zone."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from gotl.config.controller import LearningSettings
from gotl.core.errors import InputError
from gotl.core.signals import Array, Input
from gotl.learning.equipment.outlet import outlet_gram
from gotl.learning.features import centres, scales
from gotl.learning.linear import LinearModel
from gotl.learning.slow import SlowSums
from gotl.learning.transfer import tca


@dataclass(frozen=True, eq=False)
class SourceHouse:
    """Sums over a house's season: enough to fit again on any subset of its signals.

    `rows`, the season itself, serves cross-validation and is never saved. `slow` serves `bayes`,
    which makes do with `gram` where there is none.
    """

    name: str
    inputs: tuple[Input, ...]
    lags: int
    gram: Array
    outlet_gram: Array
    rows: Array | None = field(default=None, repr=False)
    slow: SlowSums | None = field(default=None, repr=False)

    @classmethod
    def of(
        cls, name: str, inputs: tuple[Input, ...], rows: Array, drop_k: Array, lags: int
    ) -> "SourceHouse":
        """`drop_k` is the water's inlet less its outlet temperature, NaN where unknown."""
        gram = tca.gram_of(rows - centres(inputs), lags) if len(rows) > lags else np.zeros((2, 2))
        if gram[-2, -2] < len(gram):
            raise InputError(
                f"{name}: the source has {gram[-2, -2]:.0f} steps without a gap, too few to fit a "
                "model."
            )
        outlet = outlet_gram(rows[:, 0], rows[:, 1], drop_k)
        return cls(name, inputs, lags, gram, outlet, rows, SlowSums.of(inputs, rows))

    def gram_on(self, columns: Sequence[int], lags: int) -> Array:
        if lags > self.lags:
            raise InputError(
                f"{self.name}: the source was saved with {self.lags} lags, but `learning.lags` is "
                f"{lags}. Set it to {self.lags} or less."
            )
        width = 1 + len(self.inputs)
        kept = [lag * width + c for lag in range(self.lags - lags, self.lags) for c in columns]
        return self.gram[np.ix_([*kept, -2, -1], [*kept, -2, -1])]


@dataclass(frozen=True, eq=False)
class SourceModel:
    """`tca` is None for one house and for plain pooling.

    `final` is the model that a run ended with. Where it fits the target, it is used as it is.
    """

    houses: tuple[SourceHouse, ...]
    step_minutes: int
    tca: "tca.Tca | None" = None
    final: LinearModel | None = None


@dataclass(frozen=True, eq=False)
class Transfer:
    """A source model in the target's own inputs."""

    model: LinearModel
    notes: tuple[str, ...]


def match(source: Sequence[Input], target: Sequence[Input]) -> dict[int, int]:
    """For each target column that has one, the source column of the same role and dimension.

    Equal names pair first. The rest pair in order, unless the name is all that gives them a role.
    """
    pairs = {0: 0}
    for by_name in (True, False):
        for i, wanted in enumerate(target, 1):
            for j, offered in enumerate(source, 1):
                alike = (wanted.role, wanted.unit) == (offered.role, offered.unit)
                named = wanted.name == offered.name if by_name else wanted.role != "other"
                if alike and named and i not in pairs and j not in pairs.values():
                    pairs[i] = j
    return pairs


class _Shared:
    """The target's columns that every source house has too."""

    def __init__(self, houses: Sequence[SourceHouse], inputs: tuple[Input, ...], lags: int) -> None:
        matches = [match(house.inputs, inputs) for house in houses]
        self.columns = sorted(set.intersection(*map(set, matches)))
        self.in_house = [[pairs[c] for c in self.columns] for pairs in matches]
        self.grams = [h.gram_on(cs, lags) for h, cs in zip(houses, self.in_house, strict=True)]
        self.scales = np.tile(scales(inputs)[self.columns], lags)


def combine(
    parts: Sequence[SourceModel], inputs: tuple[Input, ...], settings: LearningSettings
) -> SourceModel:
    """One model of all the houses, with `m` and μ cross-validated on those that have rows."""
    if len(parts) == 1:
        return parts[0]
    source = SourceModel(tuple(h for part in parts for h in part.houses), parts[0].step_minutes)
    if all(house.rows is None for house in source.houses):
        return source
    shared = _Shared(source.houses, inputs, settings.lags)
    candidates = [tca.Tca(m, mu) for m in sorted(settings.tca_components) for mu in settings.tca_mu]
    folds = tca.CrossValidation(shared.grams, shared.scales, candidates, settings.loss_cap_k2)
    for house, columns in zip(source.houses, shared.in_house, strict=True):
        if house.rows is not None:
            rows = (house.rows - centres(house.inputs))[:, columns]
            folds.add_house(rows, settings.lags, settings.interval_steps)
    return replace(source, tca=folds.best())


def transfer(source: SourceModel, inputs: tuple[Input, ...], lags: int) -> Transfer:
    """Fit the source model on the shared signals. The target's others get no weight."""
    final = source.final
    if final is not None and (final.inputs, final.lags) == (inputs, lags):
        return Transfer(final, ())
    shared = _Shared(source.houses, inputs, lags)
    theta, rank = tca.fit(shared.grams, shared.scales, source.tca)
    slopes = np.zeros((lags, 1 + len(inputs)))
    slopes[:, shared.columns] = theta[:-1].reshape(lags, -1)
    model = LinearModel.from_centred(inputs, lags, np.append(slopes, theta[-1]))
    return Transfer(model, (*_left_out(source, inputs, shared), *_method(source, rank)))


def _left_out(source: SourceModel, inputs: tuple[Input, ...], shared: _Shared) -> list[str]:
    of_target = [s.name for c, s in enumerate(inputs, 1) if c not in shared.columns]
    of_sources = {
        signal.name: None
        for house, columns in zip(source.houses, shared.in_house, strict=True)
        for c, signal in enumerate(house.inputs, 1)
        if c not in columns
    }
    return [
        f"Transfer leaves out the {side} {', '.join(names)}: the other side has no input of the "
        "same role and dimension."
        for side, names in (("target's", of_target), ("source's", list(of_sources)))
        if names
    ]


def _members(house: SourceHouse) -> int:
    return 1 if house.slow is None or house.slow.members is None else len(house.slow.members)


def _method(source: SourceModel, rank: int) -> list[str]:
    count = len(source.houses)
    if count == 1:
        return []
    if source.tca is None:
        count = sum(map(_members, source.houses))
        return [
            f"The {count} source houses are pooled: TCA needs their time series to choose its "
            "number of components, m."
        ]
    if source.tca.components >= rank:
        return [f"TCA on {count} houses chose m = {rank}, the full rank: this is plain pooling."]
    return [
        f"TCA on {count} houses chose m = {source.tca.components} of {rank}, μ = {source.tca.mu:g}."
    ]
