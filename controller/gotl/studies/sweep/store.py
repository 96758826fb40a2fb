"""A sweep's folder: each finished run under its name, and the tables made from them."""

import itertools
import json
import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from gotl.core.signals import Array
from gotl.reports import sweep_run
from gotl.reports.html import chart_files
from gotl.reports.sweep_findings import RUNS
from gotl.studies import output, own_files
from gotl.studies.sweep.jobs import DAILY, Job

_DAILY_FILE = "daily.csv"
_LIST = "These are its files:"  # in a folder's mark, above their names


def further_charts(targets: int) -> tuple[str, ...]:
    """The files of the charts of all but the first of so many `targets`."""
    return chart_files(*(f"curves-{number}" for number in range(2, targets + 1)))


def claim(folder: Path, kind: str, names: tuple[str, ...], pdf: bool) -> None:
    """Take a folder in which `names` are free, or were written by an earlier study of this kind."""
    is_marked = os.path.lexists(_mark(folder, kind))
    needed = own_files.to_write(names, pdf)
    output.check_folder(folder, needed, overwrite=is_marked or None)
    own = _recorded(folder, kind, names) if is_marked else set()
    own_files.check_free(folder, needed, own)
    _record(folder, kind, own)


def publish(folder: Path, kind: str, files: Mapping[str, str | bytes]) -> None:
    """Write a study's results. Earlier ones move to `earlier/1`, `earlier/2` and so on."""
    own = _recorded(folder, kind, files)
    own_files.check_free(folder, files, own)
    own -= {name for name in own - files.keys() if own_files.is_other_chart(folder / name)}
    before = {name: (folder / name).read_bytes() for name in own}
    after = {name: output.encoded(content) for name, content in files.items()}
    if not before.items() <= after.items():  # something would be lost
        places = (folder / "earlier" / str(number) for number in itertools.count(1))
        output.write_folder(next(p for p in places if not p.exists()), before, overwrite=False)
    _record(folder, kind, own | files.keys())  # first, in case the writing is cut short
    output.write_folder(folder, files, overwrite=True, obsolete=own - files.keys())
    _record(folder, kind, files)


def _mark(folder: Path, kind: str) -> Path:
    return folder / f".gotl-{kind}"


def _record(folder: Path, kind: str, names: Iterable[str]) -> None:
    lines = [f"gotl {kind} keeps its results here. {_LIST}", *sorted(names), ""]
    output.write_file(_mark(folder, kind), "\n".join(lines))


def _recorded(folder: Path, kind: str, names: Iterable[str]) -> set[str]:
    """The files that studies of this kind, which write `names`, have left in `folder`."""
    mark = own_files.contents(_mark(folder, kind)).decode(errors="replace")
    if _LIST in mark:
        return {path.name for path in folder.iterdir() if path.is_file()} & {*mark.splitlines()}
    # An older gotl listed nothing. Its report has a figure for each target's chart.
    targets = own_files.contents(folder / own_files.REPORT).count(b"<figure>")
    usual = (name for name in names if not name.startswith(("curves-", "transfer")))
    return own_files.of_result(folder, [*usual, *further_charts(targets * (kind == "sweep"))])


def load(folder: Path, job: Job) -> dict[str, Any] | None:
    """A finished run's summary, or None if it is missing or damaged."""
    try:
        summary = json.loads((folder / RUNS / job.name / output.SUMMARY).read_bytes())
    except (OSError, ValueError):
        return None
    is_whole = isinstance(summary, dict) and "hashes" in summary
    if is_whole and job.config.controller == "mpc" and summary.get("objective") is not None:
        is_whole = daily_objective(folder, job, summary) is not None
    return summary if is_whole else None


def daily_objective(folder: Path, job: Job, summary: Mapping[str, Any]) -> Array | None:
    """The objective of each day that counts, or None unless these add up to the summary's."""
    try:
        days = pd.read_csv(folder / RUNS / job.name / _DAILY_FILE)
        objective = (days[days["scored"]] if "scored" in days else days)["objective"].to_numpy(
            float
        )
        is_whole = math.isclose(objective.sum(), summary["objective"], abs_tol=1e-6)
    except (OSError, ValueError, LookupError, TypeError):
        return None
    return objective if is_whole else None


def keep(folder: Path, job: Job, answer: Mapping[str, Any]) -> dict[str, Any]:
    """Write a finished run's folder. Gives its summary."""
    summary, place = dict(answer), folder / RUNS / job.name
    days = pd.DataFrame(summary.pop(DAILY))
    files = sweep_run.page(job.config, summary, days, place).files(pdf=False) | {
        "config.yaml": output.yaml_text(job.config.dump()),
        _DAILY_FILE: output.csv_text(days),
        output.SUMMARY: output.json_text(summary),
    }
    output.write_folder(place, files, overwrite=True)
    return summary
