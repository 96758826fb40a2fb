"""Source models on disk."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gotl.config.base import validate
from gotl.config.sources import SavedModel
from gotl.core.errors import InputError
from gotl.core.signals import kept_apart
from gotl.learning.transfer.model_format import ModelData, from_data, to_data
from gotl.learning.transfer.source import SourceHouse, SourceModel

MAX_BYTES = 200_000_000


def model_text(model: SourceModel) -> str:
    return json.dumps(to_data(model), separators=(",", ":"), allow_nan=False) + "\n"


def read_model(saved: SavedModel) -> SourceModel:
    path = saved.model
    try:
        if (size := path.stat().st_size) > MAX_BYTES:
            raise InputError(
                f"{path}: the file has {size:,} bytes, but a model may have at most {MAX_BYTES:,}."
            )
        data = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: the file is not JSON, or is damaged: {error}.") from None
    if not isinstance(data, dict) or data.get("format") != "gotl-model":
        raise InputError(
            f"{path}: the file is not a model. `gotl fit` writes one, and so does every run."
        )
    model = from_data(validate(ModelData, data, str(path), path.parent), str(path))
    model = replace(model, houses=tuple(map(_renamed, model.houses)))
    return _with_rows(model, saved.rows) if saved.rows else model


def _renamed(house: SourceHouse) -> SourceHouse:
    """Rename inputs that have reserved names, as house files do, so that the two match."""
    return replace(house, inputs=tuple(replace(i, name=kept_apart(i.name)) for i in house.inputs))


def _with_rows(model: SourceModel, path: Path) -> SourceModel:
    """Add a run's time series if it can be read. It only serves to choose TCA's settings."""
    house = model.houses[0]
    try:
        table = pd.read_csv(path)[["room_c", *(signal.name for signal in house.inputs)]]
        rows = np.ascontiguousarray(table, dtype=np.float64)
    except (OSError, ValueError, KeyError):
        return model
    return replace(model, houses=(replace(house, rows=rows), *model.houses[1:]))
