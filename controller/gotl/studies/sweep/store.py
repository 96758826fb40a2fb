"""A sweep's folder: each finished run under its key, and the tables made from them."""

import itertools
import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gotl.studies import output
from gotl.studies.sweep.jobs import Job

_FURTHER = re.compile(r"curves-\d+\.(svg|pdf)")  # the charts of a sweep's further targets


def claim(folder: Path, kind: str, names: tuple[str, ...]) -> None:
    """Take a folder that is free, or that an earlier study of this kind has used."""
    mark = f".gotl-{kind}"
    output.check_folder(folder, () if os.path.lexists(folder / mark) else names, overwrite=None)
    output.write_file(folder / mark, f"gotl {kind} keeps its results here.\n")


def publish(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write a study's results. Earlier ones move to `earlier/1`, `earlier/2` and so on."""
    of_further_targets = (path.name for path in folder.glob("*") if _FURTHER.fullmatch(path.name))
    paths = [folder / name for name in {*files, *of_further_targets} if (folder / name).is_file()]
    before = {path.name: path.read_bytes() for path in paths}
    if before and before != {name: output.encoded(content) for name, content in files.items()}:
        places = (folder / "earlier" / str(number) for number in itertools.count(1))
        output.write_folder(next(p for p in places if not p.exists()), before, overwrite=False)
    output.write_folder(folder, files, overwrite=True)
    for name in before.keys() - files.keys():
        (folder / name).unlink(missing_ok=True)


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
