"""A sweep's folder: each finished run under its key, and the tables made from them."""

import itertools
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gotl.studies import output
from gotl.studies.sweep.jobs import Job


def claim(folder: Path, kind: str, names: tuple[str, ...]) -> None:
    """Take a folder that is free, or that an earlier study of this kind has used."""
    mark = f".gotl-{kind}"
    output.check_folder(folder, () if os.path.lexists(folder / mark) else names, overwrite=None)
    output.write_file(folder / mark, f"gotl {kind} keeps its results here.\n")


def publish(folder: Path, files: Mapping[str, str]) -> None:
    """Write a study's results. Earlier ones move to `earlier/1`, `earlier/2` and so on."""
    paths = [folder / name for name in files if (folder / name).is_file()]
    before = {path.name: path.read_text(encoding="utf-8", errors="replace") for path in paths}
    if before and before != files:
        places = (folder / "earlier" / str(number) for number in itertools.count(1))
        output.write_folder(next(p for p in places if not p.exists()), before, overwrite=False)
    output.write_folder(folder, files, overwrite=True)


def load(folder: Path, job: Job) -> dict[str, Any] | None:
    """A finished run's summary, or None if it is missing or damaged."""
    try:
        summary = json.loads((folder / "runs" / job.key / output.SUMMARY).read_bytes())
    except (OSError, ValueError):
        return None
    return summary if isinstance(summary, dict) and "hashes" in summary else None


def keep(folder: Path, job: Job, summary: Mapping[str, Any]) -> None:
    files = {
        "config.yaml": output.yaml_text(job.config.dump()),
        output.SUMMARY: output.json_text(summary),
    }
    output.write_folder(folder / "runs" / job.key, files, overwrite=True)
