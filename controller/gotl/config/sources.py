"""What can be a source: a house, a saved model, a run's folder, or the shipped fleet."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from gotl.config.base import InputFile, Settings, validate
from gotl.config.houses import House, NotFound, kind_of, load_house
from gotl.core.errors import suggest

MODEL_FILE, TIMESERIES_FILE = "model.json", "timeseries.csv"


class SavedModel(Settings):
    """A model file. A run's folder also has the rows that TCA is cross-validated on."""

    model: InputFile = Field(description="Model file, from `gotl fit` or from a run.")
    rows: InputFile | None = Field(default=None, description="The `timeseries.csv` of that run.")


Source = House | SavedModel | Literal["fleet"]


def load_source(source: object, folder: Path, origin: str) -> Source:
    if source == "fleet":
        return "fleet"
    if isinstance(source, SavedModel):
        return source
    if isinstance(source, Mapping) and "model" in source:
        return validate(SavedModel, source, origin, folder)
    if isinstance(source, str | Path):
        path = folder / os.path.expanduser(source)  # noqa: PTH111  # unlike Path's, it never raises
        if os.path.isdir(path):  # noqa: PTH112
            if not (path / "summary.json").is_file() or not (path / MODEL_FILE).is_file():
                raise NotFound(f"{path} is a folder, but holds no finished run with a model.")
            rows = path / TIMESERIES_FILE
            keys = {"model": path / MODEL_FILE, "rows": rows if rows.is_file() else None}
            return validate(SavedModel, keys, origin, Path.cwd())
        if path.suffix.lower() == ".json":
            return validate(SavedModel, {"model": source}, origin, folder)
    try:
        return load_house(source, folder, origin)
    except NotFound as error:
        if "Did you mean" in suggest(source, ["fleet"]):
            raise NotFound(f"{error} For the shipped prior, write 'fleet'.") from None
        raise


def dump_source(source: Source) -> Any:
    return source if isinstance(source, str) else source.model_dump(mode="json")


def label(source: Source) -> str:
    """A few words that tell houses apart in a table."""
    if isinstance(source, SavedModel):
        return source.model.parent.name if source.rows else source.model.name
    return source if isinstance(source, str) else kind_of(source).label(source)


def labels(sources: Sequence[Source]) -> list[str]:
    """Each one's `label`, with whatever else sets it apart from those that have the same."""
    names = [label(source) for source in sources]
    keys = [{} if isinstance(one, str) else one.model_dump(mode="json") for one in sources]
    found = []
    for name, own in zip(names, keys, strict=True):
        alike = [other for same, other in zip(names, keys, strict=True) if same == name]
        differing = (key for key in own if any(other.get(key) != own[key] for other in alike))
        found.append(", ".join([name, *(f"{key} {_briefly(own[key])}" for key in differing)]))
    return found


def _briefly(value: object) -> str:
    if isinstance(value, dict):
        return " ".join(_briefly(one) for one in value.values() if one is not None)[:40] or "unset"
    if isinstance(value, str) and Path(value).is_absolute():
        return str(Path(*Path(value).parts[-2:]))
    return f"{value:g}" if isinstance(value, float) else "unset" if value is None else str(value)
