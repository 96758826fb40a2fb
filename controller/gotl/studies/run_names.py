"""Names finished runs after the settings that tell them apart."""

import itertools
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from gotl.reports.compare import written
from gotl.studies.sweep import variants

Settings = Mapping[str, Any]  # by dotted key
_FIRST = ("controller", "predictor", "mpc.kappa", "seed", "target", "sources")
_NAMES = {"controller": "", "predictor": "", "mpc.kappa": "κ"}
_OPTIONAL = ("heat_pump", "tank", "prices", "carbon")  # sections that a run may lack
_FEW_KEYS = 2


def headings(runs: Sequence[Settings], folders: Sequence[str]) -> list[str]:
    """Each run's values of the fewest keys that set the runs apart, or else its folder's name."""
    keys = sorted({key for run in runs for key in run}, key=_rank)
    columns: list[list[str]] = []  # of each key that is taken, its words for each run
    for key in keys:
        words = [_part(run, key, runs) for run in runs]
        if _kinds([*columns, words]) > _kinds(columns):
            columns.append(words)
    if len(columns) > _FEW_KEYS:
        columns[1:] = map(_unusual, columns[1:])
    names = [", ".join(filter(None, own)) for own in zip(*columns, strict=True)]
    return [name or folder for name, folder in itertools.zip_longest(names, folders)]


def _kinds(columns: Sequence[Sequence[str]]) -> int:
    """How many runs these words tell apart."""
    return max(len(set(zip(*columns, strict=True))), 1)


def _unusual(words: Sequence[str]) -> list[str]:
    """Without what most runs share."""
    return ["" if 2 * words.count(one) > len(words) else one for one in words]


def _rank(key: str) -> tuple[int, str]:
    """The settings that users vary most come first."""
    places = (i for i, first in enumerate(_FIRST) if f"{key}.".startswith(f"{first}."))
    return next(places, len(_FIRST)), key


def _part(run: Settings, key: str, runs: Sequence[Settings]) -> str:
    """Nothing for a setting that the run's controller does not read."""
    value, controller = run.get(key), str(run["controller"])
    is_read = variants.reads(key, controller)
    if not is_read or (key == "predictor" and controller != "mpc"):
        return ""
    section = key.partition(".")[0]
    if section in _OPTIONAL and not all(_has(one, section) for one in runs):
        return f"{'with' if _has(run, section) else 'no'} {section.replace('_', ' ')}"
    if value is None:
        return ""
    if isinstance(value, str) and PurePath(value).is_absolute():
        value = PurePath(value).name
    short = key.replace("sources.0.", "source ").removeprefix("target.").removeprefix("mpc.")
    return f"{_NAMES.get(key, short)} {written(value)}".strip()


def _has(run: Settings, section: str) -> bool:
    return any(key.startswith(f"{section}.") for key in run)
