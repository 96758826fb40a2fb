"""Keeps a source's name off the curves of a user's predictor that has not used it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from gotl.studies.sweep import variants
from gotl.studies.sweep.grid import Point


def as_used(
    points: Sequence[Point], summaries: Mapping[str, Mapping[str, Any]], keys: Sequence[str]
) -> tuple[list[Point], list[str]]:
    """The points, labelled by what their runs have used, and notes.

    Curves that have used none of their sources are all the same, and become one. `keys` are the
    varied keys that make curves.
    """
    used: dict[tuple[str, str], dict[str, None]] = {}  # by target and curve
    for point in points:
        if point.row.get("source") and (summary := summaries[point.job.key]):
            used.setdefault(_curve(point), {}).update(dict.fromkeys(summary["sources"]))
    kept, seen, notes = [], set(), []
    for point in points:
        names = used.get(_curve(point))
        if names is None or names:
            kept.append(point)
            if names and len(names) < len(point.job.config.sources):
                notes.append(
                    f"{point.row['curve']} has used only some of its sources: {'; '.join(names)}."
                )
            continue
        bare = _without_source(point, keys)
        if (place := (*_curve(bare), bare.row["kappa"], bare.row["seed"])) not in seen:
            seen.add(place)
            kept.append(bare)
    return kept, notes


def _curve(point: Point) -> tuple[str, str]:
    return point.row["target"], point.row["curve"]


def _without_source(point: Point, keys: Sequence[str]) -> Point:
    row = {key: value for key, value in point.row.items() if not key.startswith("sources.")}
    curve = variants.named(row["predictor"], {key: row[key] for key in keys if key in row})
    return replace(point, row=row | {"source": "", "curve": curve})
