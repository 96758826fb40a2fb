"""The options that commands share, and how their text is read."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, TypeVar

from typer import Argument, Option

from gotl.core.errors import InputError
from gotl.core.paths import CONFIGS, HOUSES


def _file_or_shipped(metavar: str, what: str, folder: Path) -> Any:
    names = ", ".join(sorted(file.stem for file in folder.glob("*.yaml")))
    return Argument(metavar=metavar, help=f"Path of a {what}, or a shipped one: {names}.")


Config = Annotated[str, _file_or_shipped("CONFIG", "config", CONFIGS)]
House = Annotated[str, _file_or_shipped("HOUSE", "house file", HOUSES)]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="Output folder. Default: a new one under runs/.")
]
OutFile = Annotated[Path, Option(metavar="FILE", help="Output file.")]
Overwrite = Annotated[
    bool, Option("--overwrite", help="Replace an earlier result in the same place.")
]
Pdf = Annotated[bool, Option("--pdf", help="Also write each chart as a PDF file.")]
Target = Annotated[
    str | None,
    Option(
        metavar="HOUSE",
        help="Target house, as a house file or a shipped name. Default: the config's.",
    ),
]
Sources = Annotated[
    list[str] | None,
    Option(
        metavar="HOUSE",
        help="Source that the predictor starts from: a house, a model file, the folder of a "
        "run, or 'fleet' for the shipped prior. Repeat the option to combine several. Default: "
        "the config's.",
    ),
]
Days = Annotated[
    int | None, Option(metavar="N", help="Stop after this many days. Default: the whole season.")
]
Seed = Annotated[
    int | None,
    Option(
        metavar="N",
        help="Random seed of the household's presence and of the noise. Default: the config's.",
    ),
]
Solver = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="Solver for on/off plans: auto, enumerate or milp. Default: the config's.",
    ),
]
Runtime = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="Library that runs the FMU: auto, pyfmi or fmpy. Default: the config's.",
    ),
]
Set = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change any setting, as in mpc.horizon=24 or target.size=2. The value is YAML. "
        "Repeatable.",
    ),
]
Jobs = Annotated[
    int | None, Option(metavar="N", help="Number of runs in parallel. Default: one per CPU core.")
]
Scheduler = Annotated[
    str | None,
    Option(
        metavar="ADDRESS",
        help="Address of a Dask scheduler, whose workers do the runs. Default: run locally.",
    ),
]
Items = list[str] | None
Number = TypeVar("Number", int, float)


def many(text: str) -> Any:
    """An option that takes a comma-separated list, and may be repeated."""
    return Option(metavar="LIST", help=text)


def resumed(default: str) -> Any:
    """The option `--out` of a command that resumes from the runs in its folder."""
    text = f"Output folder. Finished runs in it are not repeated. Default: {default}."
    return Option(metavar="DIR", help=text)


def settings(assignments: Items) -> dict[str, Any]:
    from gotl.config.loading import each_once, parse_assignment

    return each_once("--set", map(parse_assignment, assignments or ()))


def varied(assignments: Items) -> dict[str, list[Any]]:
    from gotl.config.loading import each_once, parse_values

    return each_once("--vary", map(parse_values, assignments or ()))


def split(text: str, separator: str) -> list[str]:
    """The name of a file that exists stays whole, whatever it holds."""
    return [text] if os.path.lexists(text) else [part.strip() for part in text.split(separator)]


def words(given: Iterable[str] | None) -> list[str] | None:
    return [word for text in given or () for word in split(text, ",")] or None


def numbers(option: str, given: Items, kind: type[Number]) -> list[Number] | None:
    try:
        return [kind(word) for text in given or () for word in text.split(",")] or None
    except ValueError:
        wanted = "whole numbers" if kind is int else "numbers"
        found = ",".join(given or ())
        raise InputError(
            f"found {found!r}, but it takes {wanted}, separated by commas.", key=option
        ) from None
