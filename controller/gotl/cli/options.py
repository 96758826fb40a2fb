"""The options that commands share, and how their text is read."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, TypeVar

from typer import Argument, Option

from gotl.core.errors import InputError
from gotl.core.paths import CONFIGS, HOUSES


def _file_or_shipped(metavar: str, folder: Path) -> Any:
    names = ", ".join(sorted(file.stem for file in folder.glob("*.yaml")))
    return Argument(metavar=metavar, help=f"A YAML file, or one of {names}.")


Config = Annotated[str, _file_or_shipped("CONFIG", CONFIGS)]
House = Annotated[str, _file_or_shipped("HOUSE", HOUSES)]
Out = Annotated[Path | None, Option(metavar="DIR", help="Else a folder under runs/.")]
OutFile = Annotated[Path, Option(metavar="FILE", help="The file to write.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace an earlier result.")]
Pdf = Annotated[bool, Option("--pdf", help="Also write each chart as a PDF file.")]
Target = Annotated[str | None, Option(metavar="HOUSE", help="The house to control or predict.")]
Sources = Annotated[
    list[str] | None,
    Option(metavar="HOUSE", help="A house, model file, run folder or 'fleet'. Repeat to combine."),
]
Days = Annotated[int | None, Option(metavar="N", help="Stop after this many days.")]
Seed = Annotated[int | None, Option(metavar="N", help="Another draw of presence and noise.")]
Solver = Annotated[str | None, Option(metavar="NAME", help="auto, enumerate or milp.")]
Runtime = Annotated[str | None, Option(metavar="NAME", help="auto, pyfmi or fmpy.")]
Set = Annotated[
    list[str] | None, Option("--set", metavar="A.B=VALUE", help="Any other setting. Repeatable.")
]
Jobs = Annotated[int | None, Option(metavar="N", help="Runs at a time. Else one for each core.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Items = list[str] | None
Number = TypeVar("Number", int, float)


def many(text: str) -> Any:
    """An option that takes a comma-separated list, and may be repeated."""
    return Option(metavar="LIST", help=text)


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
            f"found {found!r}, but it takes {wanted}, with commas.", key=option
        ) from None
