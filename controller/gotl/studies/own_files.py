"""Tells gotl's files in a result's folder from the user's, which are never replaced or removed."""

import json
import os
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from gotl.core.errors import InputError
from gotl.studies import output

REPORT = "report.html"
# Matplotlib marks its files like this, and names itself in them unless gotl has it leave that out.
_CHARTS = {
    ".svg": (b'<g id="figure_1">', b"<metadata"),
    ".pdf": (b"%\xac\xdc \xab\xba", b"/Producer"),
}


def contents(path: Path) -> bytes:
    """The file's bytes, or none if it cannot be read."""
    try:
        return path.read_bytes()
    except OSError:
        return b""


def is_other_chart(path: Path) -> bool:
    """Whether `path` is an SVG or PDF file that gotl did not draw, or that was edited since."""
    if path.suffix not in _CHARTS:
        return False
    (mark, foreign), data = _CHARTS[path.suffix], contents(path)
    return mark not in data or foreign in data


def of_result(folder: Path, names: Iterable[str]) -> set[str]:
    """Those of `names` that an earlier result has left in `folder`.

    Its summary or its report is the record of such a result.
    """
    try:
        has_summary = "format_version" in dict(json.loads(contents(folder / output.SUMMARY)))
    except (ValueError, TypeError):
        has_summary = False
    if not has_summary and b"<footer>Made by gotl " not in contents(folder / REPORT):
        return set()
    found = (name for name in names if (folder / name).is_file())
    return {name for name in found if not is_other_chart(folder / name)}


def to_write(names: Iterable[str], pdf: bool) -> list[str]:
    """`names`, without the PDF files unless they are asked for."""
    return [name for name in names if pdf or not name.endswith(".pdf")]


def in_the_way(folder: Path, names: Iterable[str], own: Collection[str]) -> list[str]:
    """Those of `names` that are taken in `folder` by files that are not gotl's `own`."""
    return [name for name in names if name not in own and os.path.lexists(folder / name)]


def check_free(folder: Path, names: Iterable[str], own: Collection[str]) -> None:
    """Raise `InputError` if writing `names` would replace a file that is not gotl's `own`."""
    if taken := in_the_way(folder, names, own):
        raise InputError(
            f"{folder / taken[0]}: gotl has no record of writing this file, and would have to "
            "replace it. Move the file, or choose another --out."
        )


def check(
    folder: Path, names: Collection[str], overwrite: bool, pdf: bool, optional: Collection[str] = ()
) -> None:
    """Raise `InputError` if a result with these files cannot be saved in `folder`.

    The result may turn out to lack those of `names` that are `optional`.
    """
    needed = to_write(names, pdf)
    output.check_folder(folder, needed, overwrite)
    check_free(folder, (name for name in needed if name not in optional), of_result(folder, names))


def save(
    folder: Path, files: Mapping[str, str | bytes], overwrite: bool, own: Collection[str]
) -> Path:
    """Write a result, with `overwrite` in place of the `own` files of an earlier one.

    Returns its folder, which is one beside `folder` if other files are in the way.
    """
    if not overwrite or in_the_way(folder, files, own):
        return output.write_folder(folder, files, overwrite=False)
    return output.write_folder(folder, files, overwrite=True, obsolete=set(own) - files.keys())
