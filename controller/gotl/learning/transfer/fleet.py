"""The shipped prior: sums over many simulated houses, for each length of step.

Its floor houses are a source like any other. Its houses with other heaters, and its lived-in
homes, serve `bayes` alone, which can weigh them: one model that is pooled over slow and fast
heaters would fit neither.
"""

import functools
import json
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from gotl.config.base import validate
from gotl.core.errors import InputError
from gotl.core.paths import FLEET
from gotl.core.signals import Array, Input
from gotl.learning.slow import SlowSums, basis_of
from gotl.learning.transfer.model_format import ModelData, from_data, to_data
from gotl.learning.transfer.refit import plausible_sizes, refit
from gotl.learning.transfer.source import SourceHouse, SourceModel, match

FORMAT_VERSION = 1
STEPS_MINUTES = (15, 30, 60)
_GROUPS, _NAME = 2, "fleet, group "
_SUM_DIGITS, _MEMBER_DIGITS = 10, 5


@functools.cache
def fleet_model(step_minutes: int = 30, path: Path = FLEET) -> SourceModel:
    """The floor houses. Raises `InputError` if the file at `path` has none for this step."""
    return _read("models", step_minutes, path)


@functools.cache
def heaters_model(step_minutes: int = 30, path: Path = FLEET) -> SourceModel:
    """A group for each kind of heater and each set of inputs. Raises as `fleet_model` does."""
    return _read("heaters", step_minutes, path)


@functools.cache
def homes_model(step_minutes: int = 30, path: Path = FLEET) -> SourceModel:
    """A group for each kind of lived-in home. Raises as `fleet_model` does."""
    return _read("homes", step_minutes, path)


def heaters_for(inputs: tuple[Input, ...], step_minutes: int) -> tuple[SourceHouse, ...]:
    """The groups whose inputs cover the most of these, and have the fewest to spare."""
    groups = heaters_model(step_minutes).houses
    best = max(groups, key=lambda group: (len(match(group.inputs, inputs)), -len(group.inputs)))
    return tuple(group for group in groups if group.inputs == best.inputs)


def _read(part: str, step_minutes: int, path: Path) -> SourceModel:
    try:
        data = json.loads(path.read_bytes())
        if (data["format"], data["format_version"]) != ("gotl-fleet", FORMAT_VERSION):
            raise ValueError(f"this version of gotl reads only the fleet format {FORMAT_VERSION}")
        model = data[part][str(step_minutes)]
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(
            f"{path}: the file holds no fleet with steps of {step_minutes} minutes: {error}. `gotl "
            "fleet --out FILE` builds one."
        ) from None
    return from_data(validate(ModelData, model, str(path), path.parent), str(path))


def is_fleet(house: SourceHouse) -> bool:
    return house.name.startswith(_NAME) and bool(house.slow and house.slow.members is not None)


def pool(houses: Sequence[SourceHouse], step_minutes: int) -> SourceModel:
    """Houses with the same inputs, in groups: the calm ones, and then the lively ones."""
    members = _members(houses, step_minutes)
    parts = np.array_split(np.argsort(members[:, -1]), min(_GROUPS, len(houses)))
    groups = [
        _group(f"{_NAME}{number}", [houses[i] for i in part], members[part])
        for number, part in enumerate(parts, 1)
    ]
    return SourceModel(tuple(groups), step_minutes)


def pool_kinds(
    kinds: Mapping[str, Sequence[SourceHouse]], step_minutes: int, livelier: float = 1.0
) -> SourceModel:
    """A group for each name, of houses with the same inputs. `livelier` widens their fits."""
    groups = [
        _group(name, some, _members(some, step_minutes, livelier)) for name, some in kinds.items()
    ]
    return SourceModel(tuple(groups), step_minutes)


def _members(houses: Sequence[SourceHouse], step_minutes: int, livelier: float = 1.0) -> Array:
    """A row for each house: its coefficients, and the variance of its residuals."""
    basis = basis_of(houses[0].inputs)
    sizes = livelier * plausible_sizes(basis, step_minutes / 60)
    fits = [refit(house, basis, sizes) for house in houses]
    return np.array([np.append(fit.thetas, fit.variances) for fit in fits])


def _group(name: str, houses: Sequence[SourceHouse], members: Array) -> SourceHouse:
    def total(grams: Sequence[Array]) -> Array:
        return _rounded(np.sum(grams, axis=0), _SUM_DIGITS)

    slow = total([house.slow.gram for house in houses if house.slow])
    return SourceHouse(
        name,
        houses[0].inputs,
        houses[0].lags,
        total([house.gram for house in houses]),
        total([house.outlet_gram for house in houses]),
        slow=SlowSums(slow, _rounded(members, _MEMBER_DIGITS)),
    )


def fleet_text(parts: Mapping[str, Sequence[SourceModel]]) -> str:
    """The file's contents, from `models`, `heaters` and `homes` at each length of step."""
    data = {
        "format": "gotl-fleet",
        "format_version": FORMAT_VERSION,
        **{name: {one.step_minutes: to_data(one) for one in part} for name, part in parts.items()},
    }
    return json.dumps(data, separators=(",", ":"), allow_nan=False) + "\n"


def _rounded(values: Array, digits: int) -> Array:
    return np.reshape([float(f"{value:.{digits}g}") for value in values.flat], values.shape)
