"""The shipped prior: sums over many simulated houses, for each length of step."""

import functools
import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gotl.config.base import validate
from gotl.core.errors import InputError
from gotl.core.paths import FLEET
from gotl.core.signals import Array
from gotl.learning.model_format import ModelData, from_data, to_data
from gotl.learning.refit import plausible_sizes, refit
from gotl.learning.slow import SlowSums, basis_of
from gotl.learning.source import SourceHouse, SourceModel

FORMAT_VERSION = 1
STEPS_MINUTES = (15, 30, 60)
_GROUPS, _NAME = 2, "fleet, group "
_SUM_DIGITS, _MEMBER_DIGITS = 10, 5


@functools.cache
def fleet_model(step_minutes: int = 30, path: Path = FLEET) -> SourceModel:
    try:
        data = json.loads(path.read_bytes())
        if (data["format"], data["format_version"]) != ("gotl-fleet", FORMAT_VERSION):
            raise ValueError(f"this gotl reads version {FORMAT_VERSION} of a fleet")
        model = data["models"][str(step_minutes)]
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise InputError(
            f"{path}: holds no fleet with steps of {step_minutes} minutes: {error}. "
            "`gotl fleet --out FILE` builds one."
        ) from None
    return from_data(validate(ModelData, model, str(path), path.parent), str(path))


def is_fleet(house: SourceHouse) -> bool:
    return house.name.startswith(_NAME) and bool(house.slow and house.slow.members is not None)


def pool(houses: Sequence[SourceHouse], step_minutes: int) -> SourceModel:
    """Houses with the same inputs, in groups: the calm ones, and then the lively ones."""
    inputs, lags = houses[0].inputs, houses[0].lags
    basis = basis_of(inputs)
    slow = np.array([house.slow.gram for house in houses if house.slow])
    fits = [refit(house, basis, plausible_sizes(basis, step_minutes / 60)) for house in houses]
    members = np.array([np.append(fit.thetas, fit.variances) for fit in fits])
    parts = np.array_split(np.argsort(members[:, -1]), min(_GROUPS, len(houses)))
    groups = [
        SourceHouse(
            f"{_NAME}{number}",
            inputs,
            lags,
            _rounded(np.sum([houses[i].gram for i in part], axis=0), _SUM_DIGITS),
            _rounded(np.sum([houses[i].outlet_gram for i in part], axis=0), _SUM_DIGITS),
            slow=SlowSums(
                _rounded(slow[part].sum(axis=0), _SUM_DIGITS),
                _rounded(members[part], _MEMBER_DIGITS),
            ),
        )
        for number, part in enumerate(parts, 1)
    ]
    return SourceModel(tuple(groups), step_minutes)


def fleet_text(models: Sequence[SourceModel]) -> str:
    data = {
        "format": "gotl-fleet",
        "format_version": FORMAT_VERSION,
        "models": {model.step_minutes: to_data(model) for model in models},
    }
    return json.dumps(data, separators=(",", ":"), allow_nan=False) + "\n"


def _rounded(values: Array, digits: int) -> Array:
    return np.reshape([float(f"{value:.{digits}g}") for value in values.flat], values.shape)
