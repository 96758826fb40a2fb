"""Finished runs side by side, with the settings in which they differ."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from gotl.config.loading import listed, load_config
from gotl.config.run import FORMAT_VERSION, NEED_NO_SOURCE
from gotl.config.yaml_file import read_yaml
from gotl.core.errors import InputError
from gotl.core.wording import WARNING
from gotl.reports import compare as report
from gotl.reports.blocks import Block
from gotl.reports.html import Page, chart_files
from gotl.reports.result import Result
from gotl.studies import output, own_files
from gotl.studies.run import RunResult
from gotl.studies.run_names import headings
from gotl.studies.sweep import variants

FILES = ("figures.csv", "settings.csv", *chart_files("bars"), "report.html", output.SUMMARY)
Finished = str | Path | RunResult


@dataclass(repr=False, eq=False)
class CompareResult(Result):
    """Finished runs side by side.

    Attributes:
        summary: Contents of `summary.json`, with the names of the `runs` and any `notes`.
        figures: DataFrame with a row per figure and a column per run.
        settings: DataFrame with a row per setting that differs, and a column per run.
        folder: Folder that the result was written to, or None.
    """

    summary: dict[str, Any]
    figures: pd.DataFrame
    settings: pd.DataFrame
    folder: Path | None = field(default=None, init=False)

    def _overview(self) -> list[Block]:
        return report.overview(self.summary, self.figures, self.settings)

    def _page(self) -> Page:
        return report.page(self.summary, self.figures, self.settings)


class _Run(NamedTuple):
    name: str
    settings: dict[str, Any]  # by dotted key
    summary: Mapping[str, Any]


def compare(
    *runs: Finished | Iterable[Finished],
    out: str | Path | None = None,
    overwrite: bool = False,
    pdf: bool = False,
) -> CompareResult:
    """Set finished runs side by side. Nothing is simulated.

    Args:
        runs: Two or more runs, each a run's folder or a result of `gotl.run`.
        out: Output folder. Without it, nothing is written.
        overwrite: Replace an earlier result in `out`.
        pdf: Also write each chart as a PDF file.

    Returns:
        The runs' figures, and the settings in which they differ.

    Raises:
        InputError: A folder holds no finished run, or `out` is taken or cannot be made.
        RunError: Writing failed.
    """
    given = [one for several in runs for one in listed(several)]
    if len(given) < 2:
        raise InputError(
            f"found {len(given)}, but a comparison needs at least two runs.", key="runs"
        )
    read = [_without_unused_sources(_read(one, place)) for place, one in enumerate(given, 1)]
    names = _distinct([run.name for run in read])
    figures = pd.DataFrame(dict(zip(names, (_figures(run.summary) for run in read), strict=True)))
    figures = figures.astype(float).dropna(how="all").rename_axis("figure")
    settings = _differences(read, names)
    summary = {
        "format_version": FORMAT_VERSION,
        "runs": names,
        "headings": _distinct(headings([run.settings for run in read], names)),
        "currencies": [run.summary.get("currency") for run in read],
        "fuels": sorted({fuel for run in read for fuel in _section(run.summary, "fuels")}),
        "notes": _notes(settings.index),
    }
    result = CompareResult(summary, figures, settings)
    if out is not None:
        own_files.check(Path(out), FILES, overwrite, pdf)
        files = result._page().files(pdf) | {
            "figures.csv": output.csv_text(figures.reset_index()),
            "settings.csv": output.csv_text(settings.reset_index()),
            output.SUMMARY: output.json_text(summary),
        }
        own = own_files.of_result(Path(out), FILES)
        result.folder = own_files.save(Path(out), files, overwrite, own)
    return result


def _read(run: object, place: int) -> _Run:
    if isinstance(run, RunResult):
        return _Run(str(run.folder or f"run {place}"), _dotted(run.config), run.summary)
    if not isinstance(run, str | Path):
        raise InputError(
            f"found a {type(run).__name__}, but each run must be a folder, or a result of "
            "`gotl.run`.",
            key="runs",
        )
    summary = _summary(Path(run))
    return _Run(str(Path(run)), _settings(Path(run, "config.yaml")), summary)


def _without_unused_sources(run: _Run) -> _Run:
    """A config may name sources that its controller never saw, and they explain no difference."""
    settings = run.settings
    # The summary of an earlier gotl does not say which it used.
    could_use = settings["controller"] == "mpc" and settings["predictor"] not in NEED_NO_SOURCE
    if run.summary.get("sources", could_use):
        return run
    kept = {key: value for key, value in settings.items() if not key.startswith("sources.")}
    return run._replace(settings=kept)


def _summary(folder: Path) -> dict[str, Any]:
    file = folder / output.SUMMARY
    try:
        summary = json.loads(file.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        problem = f"the folder has no {file.name}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"this is not a finished run: {problem}.", origin=str(folder)) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.", origin=str(file)) from None
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"the file is not JSON, or is damaged: {error}.", origin=str(file)
        ) from None
    version = summary.get("format_version") if isinstance(summary, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        message = f"found {version}, which only a newer gotl can read."
        raise InputError(message, key="format_version", origin=str(file))
    if version is None or "comfort_mse_k2" not in summary:
        raise InputError(
            "this is not the folder of a run. A sweep keeps its runs in its subfolder `runs`.",
            origin=str(folder),
        )
    return summary


def _settings(file: Path) -> dict[str, Any]:
    """A stored config. What an earlier gotl did not know counts as its default."""
    settings = load_config({"target": {}}).dump()
    for name, section in read_yaml(file).items():
        try:
            settings[name] = load_config({"target": {}, name: section}).dump().get(name)
        except InputError:  # as when one of its files has moved since
            settings[name] = section
    return _dotted(settings)


def _dotted(section: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested settings by dotted key. A schedule stays whole, and what is empty is left out."""
    found: dict[str, Any] = {}
    for name, value in section.items():
        if name == "sources" and isinstance(value, list):
            value = dict(enumerate(value))
        if isinstance(value, dict) and name not in ("schedule", "weekend", "blocked"):
            found |= _dotted(value, f"{prefix}{name}.")
        elif value not in (None, {}):
            found[f"{prefix}{name}"] = value
    return found


def _section(summary: Mapping[str, Any], name: str) -> Mapping[str, Any]:
    return summary[name] if isinstance(summary.get(name), dict) else {}


def _figures(summary: Mapping[str, Any]) -> dict[str, float]:
    errors = {f"rmse_{key}_k": value for key, value in _section(summary, "rmse_k").items()}
    kpis = {f"boptest.{key}": value for key, value in _section(summary, "boptest").items()}
    return {
        key: value
        for key, value in {**summary, **errors, **kpis}.items()
        if isinstance(value, int | float) and key != "format_version"
    }


def _differences(runs: Sequence[_Run], names: Sequence[str]) -> pd.DataFrame:
    """The settings that differ. Sources, versions and files count among the runs that have them."""
    rows = {}
    with_source = [run for run in runs if any(key.startswith("sources.") for key in run.settings)]
    keys = dict.fromkeys(key for run in runs for key in run.settings)
    for key in sorted(keys, key=lambda key: key.partition(".")[0]):
        values = [run.settings.get(key) for run in runs]
        among = with_source if key.startswith("sources.") else runs
        if any(run.settings.get(key) != among[0].settings.get(key) for run in among):
            rows[key] = values
    for name in ("versions", "hashes"):
        sections = [_section(run.summary, name) for run in runs]
        for key in dict.fromkeys(key for section in sections for key in section):
            if len({str(section[key]) for section in sections if key in section}) > 1:
                rows[f"{name}.{key}"] = [section.get(key) for section in sections]
    table = pd.DataFrame(list(rows.values()), list(rows), list(names), dtype=object)
    return table.rename_axis("setting")


def _distinct(names: Sequence[str]) -> list[str]:
    """A name that is taken, by an earlier run or by the tables' first column, gets its place."""
    return [
        f"{name} ({place + 1})" if name in (*names[:place], "figure", "setting") else name
        for place, name in enumerate(names)
    ]


def _notes(differing: Iterable[str]) -> list[str]:
    of_case = [key for key in differing if variants.changes_case(key, "comfort_mse_k2")]
    sections = dict.fromkeys(
        key if key.startswith("mpc.") else key.split(".")[0] for key in of_case
    )
    note = (
        f"{WARNING}the runs differ in {', '.join(sections)}, so a difference in their figures is "
        "not due to the controllers alone."
    )
    return [note] if of_case else []
