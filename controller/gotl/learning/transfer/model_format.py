"""A source model as versioned plain data. It holds sums over a season, never the season."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, model_validator

from gotl.config.base import Settings, refuse_newer
from gotl.core.errors import InputError
from gotl.core.signals import Array, Input, Role
from gotl.learning.equipment import outlet
from gotl.learning.linear import LinearModel
from gotl.learning.slow import SlowSums, basis_of
from gotl.learning.transfer.source import SourceHouse, SourceModel
from gotl.learning.transfer.tca import Tca

FORMAT_VERSION = 1
Number = Annotated[float, Field(gt=-1e30, lt=1e30)]
Numbers = Annotated[list[Number], Field(fail_fast=True)]  # a million errors take gigabytes


class InputData(Settings):
    name: str = Field(min_length=1, max_length=200)
    role: Role
    unit: str = Field(max_length=50)
    known_ahead: bool = False
    scale: float | None = Field(None, ge=1e-12, le=1e12)


class _LaggedData(Settings):
    inputs: list[InputData] = Field(min_length=1, max_length=64)
    lags: int = Field(ge=1, le=200)

    def signals(self) -> tuple[Input, ...]:
        return tuple(Input(**signal.model_dump()) for signal in self.inputs)

    @property
    def size(self) -> int:
        return self.lags * (1 + len(self.inputs)) + 1


class SlowData(Settings):
    gram: Numbers = Field(description="Upper triangle, by rows")
    members: list[Numbers] | None = Field(None, min_length=1, max_length=10_000)


class HouseData(_LaggedData):
    name: str = Field(max_length=500)
    gram: Numbers = Field(description="Upper triangle, by rows")
    outlet_gram: Numbers
    slow: SlowData | None = None


class FinalData(_LaggedData):
    coefficients: Numbers


class TcaData(Settings):
    components: int = Field(ge=1, le=10_000)
    mu: float = Field(ge=1e-6, le=1e12)


class ModelData(Settings):
    """The contents of a model file."""

    format: Literal["gotl-model"]
    format_version: Literal[1]
    step_minutes: Literal[15, 30, 60]
    houses: list[HouseData] = Field(min_length=1, max_length=10_000)
    tca: TcaData | None = None
    final: FinalData | None = None

    @model_validator(mode="before")
    @classmethod
    def _not_newer(cls, data: Any) -> Any:
        return refuse_newer(data, FORMAT_VERSION)


def to_data(source: SourceModel) -> dict[str, Any]:
    final = source.final
    return {
        "format": "gotl-model",
        "format_version": FORMAT_VERSION,
        "step_minutes": source.step_minutes,
        "houses": [
            {
                "name": house.name,
                **_lagged(house),
                "gram": _triangle(house.gram),
                "outlet_gram": _triangle(house.outlet_gram),
                "slow": house.slow and _slow_data(house.slow),
            }
            for house in source.houses
        ],
        "tca": source.tca and vars(source.tca).copy(),
        "final": final and {**_lagged(final), "coefficients": final.coefficients.tolist()},
    }


def from_data(data: ModelData, origin: str) -> SourceModel:
    """The model that `data` describes. Raises `InputError` with `origin` and the wrong key."""
    try:
        return _source_model(data)
    except InputError as error:
        raise InputError(error.message, key=error.key, origin=origin) from None


def _source_model(data: ModelData) -> SourceModel:
    houses = []
    for i, house in enumerate(data.houses):
        place = f"houses.{i}"
        gram = _square(house.gram, house.size + 1, f"{place}.gram")
        if gram[-2, -2] < 1 or house.inputs[0].role != "heating":
            raise InputError(
                "a source house needs at least one row of data, and heating as its first input.",
                key=place,
            )
        drop = _square(house.outlet_gram, outlet.SIZE + 1, f"{place}.outlet_gram")
        inputs = house.signals()
        slow = _slow_sums(house.slow, inputs, f"{place}.slow") if house.slow else None
        houses.append(SourceHouse(house.name, inputs, house.lags, gram, drop, slow=slow))
    final = None
    if data.final:
        if len(data.final.coefficients) != data.final.size:
            raise InputError(
                f"the model needs {data.final.size} coefficients, but has "
                f"{len(data.final.coefficients)}.",
                key="final.coefficients",
            )
        final = LinearModel(
            data.final.signals(), data.final.lags, np.array(data.final.coefficients)
        )
    tca = Tca(data.tca.components, data.tca.mu) if data.tca else None
    return SourceModel(tuple(houses), data.step_minutes, tca, final)


def _slow_data(slow: SlowSums) -> dict[str, Any]:
    members = None if slow.members is None else slow.members.tolist()
    return {"gram": _triangle(slow.gram), "members": members}


def _slow_sums(data: SlowData, inputs: tuple[Input, ...], place: str) -> SlowSums:
    size = basis_of(inputs).size + 1
    gram = _square(data.gram, size, f"{place}.gram")
    if gram[-2, -2] < 1:
        raise InputError("this matrix must sum at least one row of data.", key=f"{place}.gram")
    if data.members and any(len(row) != size or row[-1] < 0 for row in data.members):
        raise InputError(
            f"each member must have {size - 1} coefficients, followed by a variance that is not "
            "negative.",
            key=f"{place}.members",
        )
    return SlowSums(gram, np.array(data.members) if data.members else None)


def _lagged(owner: SourceHouse | LinearModel) -> dict[str, Any]:
    return {"inputs": [vars(signal).copy() for signal in owner.inputs], "lags": owner.lags}


def _triangle(matrix: Array) -> list[float]:
    return matrix[np.triu_indices(len(matrix))].tolist()


def _square(triangle: list[float], size: int, place: str) -> Array:
    if len(triangle) != size * (size + 1) // 2:
        raise InputError(
            f"the upper triangle of this matrix has {size * (size + 1) // 2} numbers, but the file "
            f"gives {len(triangle)}.",
            key=place,
        )
    matrix = np.zeros((size, size))
    matrix[np.triu_indices(size)] = triangle
    matrix += np.triu(matrix, 1).T
    unit = np.sqrt(np.abs(matrix.diagonal())) + 1e-6
    if np.linalg.eigvalsh(matrix / np.outer(unit, unit))[0] < -1e-7:
        raise InputError(
            "this Gram matrix is not positive semidefinite, so the file is damaged.", key=place
        )
    return matrix
