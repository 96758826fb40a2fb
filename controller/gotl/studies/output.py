"""Writes results: whole or not at all, and never over an earlier one unasked."""

import contextlib
import itertools
import json
import math
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from gotl.core.errors import InputError, RunError

SUMMARY = "summary.json"  # put in place last, so that it marks a finished folder
_KINDS = {
    "timeseries.csv": "run",
    "errors.csv": "predict",
    "sweep.csv": "sweep",
    "claims.csv": "reproduce",
    "figures.csv": "compare",
}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def check_folder(folder: Path, names: Sequence[str], overwrite: bool | None) -> None:
    """Raise `InputError` if these files cannot be written there, before any work is done.

    `overwrite` is None for a command that has no such option.
    """
    try:
        taken = [name for name in names if (folder / name).exists()]
        nearest = next(place for place in (folder, *folder.absolute().parents) if place.exists())
        if not nearest.is_dir():
            raise InputError(f"{folder}: this folder cannot be made, because {nearest} is a file.")
        tempfile.TemporaryFile(dir=nearest).close()
    except (OSError, ValueError) as error:
        raise InputError(f"{folder}: cannot be written: {_reason(error)}.") from None
    for name in taken:
        if (folder / name).is_dir():
            raise InputError(
                f"{folder / name}: gotl must write a file here, but a folder has this name."
            )
    if SUMMARY in taken and (
        other := next((n for n in _KINDS if n not in names and (folder / n).exists()), None)
    ):
        raise InputError(
            f"{folder}: the folder holds the result of `gotl {_KINDS[other]}`. Choose another "
            "--out."
        )
    if taken and not overwrite:
        other_way = "" if overwrite is None else ", or add --overwrite (in Python, overwrite=True)"
        raise InputError(
            f"{folder / taken[-1]}: the file already exists. Choose another --out{other_way}."
        )


def unused(folder: Path) -> Path:
    """`folder`, or else the first of `folder-2`, `folder-3` and so on that does not exist."""
    named = folder if folder.name else folder.absolute()  # "." has no name to number
    others = (Path(f"{named}-{number}") for number in itertools.count(2))
    return next(one for one in itertools.chain([folder], others) if not os.path.lexists(one))


def write_folder(
    folder: Path, files: Mapping[str, str | bytes], overwrite: bool, obsolete: Iterable[str] = ()
) -> Path:
    """Write the files, and return their folder: a new one if another process took `folder`.

    The `obsolete` files are removed.
    """
    names = sorted(files, key=SUMMARY.__eq__)
    with _reported(folder):
        if not overwrite and any(os.path.lexists(folder / name) for name in names):
            folder = unused(folder)
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".partial-", dir=folder))
        try:
            for name in names:
                (scratch / name).write_bytes(encoded(files[name]))
            if SUMMARY in files:
                (folder / SUMMARY).unlink(missing_ok=True)
            for name in obsolete:
                (folder / name).unlink(missing_ok=True)
            for name in names:
                (scratch / name).replace(folder / name)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    return folder


def encoded(content: str | bytes) -> bytes:
    return content if isinstance(content, bytes) else content.encode(errors="replace")


def write_file(path: Path, text: str) -> None:
    write_folder(path.parent, {path.name: text}, overwrite=True)


@contextlib.contextmanager
def _reported(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RunError(f"{folder}: cannot be written: {_reason(error)}.") from None


def _reason(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)


def plain(value: Any) -> Any:
    """`value` in the types of JSON. A number that is not finite becomes None."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_text(data: Mapping[str, Any]) -> str:
    return json.dumps(plain(data), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def yaml_text(data: Mapping[str, Any]) -> str:
    return yaml.safe_dump(dict(data), sort_keys=False, allow_unicode=True)


def csv_text(table: pd.DataFrame) -> str:
    """Numbers keep every digit. Text that a spreadsheet would run gets a leading apostrophe."""
    table = table.rename(columns=_inert)
    for name in table.select_dtypes(exclude=["number", "bool", "datetime"]):
        table[name] = table[name].map(_inert)
    return table.to_csv(index=False, lineterminator="\n", date_format="%Y-%m-%d %H:%M:%S")


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
