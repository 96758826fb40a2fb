"""The rows of a CSV file, a JSON file or a workbook, as text."""

import contextlib
import csv
import functools
import io
import itertools
import re
import warnings
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, BinaryIO

from gotl.core.errors import InputError, suggest
from gotl.core.text import decode
from gotl.readers.archive import open_archive
from gotl.readers.logs.json_tables import json_table

MAX_BYTES = 2_000_000_000
MAX_WORKBOOK_BYTES = 1_000_000_000  # unpacked
MAX_JSON_BYTES = 100_000_000
MAX_LINE_CHARS = 1_000_000
SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_ALIGNED = "  "  # two or more spaces part the cells, so that names may hold single ones
SEPARATORS[_ALIGNED] = "aligned columns"
_SHEET_ROWS = 1_048_576
_MAX_LINES_IN_A_CELL = 10
_JSON = re.compile(r'[\[\s]*\{\s*"|\[\s*\[|[\[{]\s*[\]}]\s*$')

Rows = Generator[list[str], None, None]


@dataclass(frozen=True)
class Grid:
    """One way to see a file as rows: with one separator, or one sheet."""

    rows: Callable[[], Rows]
    separator: str | None = None
    sheet: str | None = None

    @property
    def is_json(self) -> bool:
        return self.separator is None and self.sheet is None

    def __str__(self) -> str:
        if self.separator:
            return f"CSV with {SEPARATORS[self.separator]}"
        return "JSON" if self.is_json else f"sheet {self.sheet!r}"


@contextlib.contextmanager
def grids(path: Path, sheet: str | None) -> Iterator[list[Grid]]:
    """The content decides the kind of file, since exports often have the wrong extension."""
    try:
        if (size := path.stat().st_size) > MAX_BYTES:
            raise InputError(
                f"{path}: the file has {size:,} bytes, but a log may have at most {MAX_BYTES:,}."
            )
        with path.open("rb") as file:
            is_workbook = file.read(4) == b"PK\x03\x04"
            file.seek(0)
            yield _sheets(path, file, sheet) if is_workbook else _text_grids(path, file)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def _text_grids(path: Path, file: BinaryIO) -> list[Grid]:
    text = decode(file.read(), path, "CSV or xlsx")
    start = text[:200].lstrip().lower()
    if start.startswith(("<?xml", "<html", "<!doctype")):
        raise InputError(
            f"{path}: the file is XML or a web page. Download or save it as CSV or xlsx."
        )
    if _JSON.match(start):
        if (size := path.stat().st_size) > MAX_JSON_BYTES:
            raise InputError(
                f"{path}: the file has {size:,} bytes, but a JSON file may have at most "
                f"{MAX_JSON_BYTES:,}."
            )
        table = json_table(path, text, _cell_text)
        return [Grid(lambda: (list(row) for row in table))]
    utf8 = text.encode()  # the views share it; a StringIO would copy it, at four times the size
    return [Grid(functools.partial(_csv_rows, path, utf8, s), s) for s in SEPARATORS]


def _csv_rows(path: Path, utf8: bytes, separator: str) -> Rows:
    with io.TextIOWrapper(io.BytesIO(utf8), "utf-8", newline="") as file:
        lines: Iterator[str] = iter(functools.partial(file.readline, MAX_LINE_CHARS), "")
        if separator == " ":
            lines = map(_with_plain_spaces, lines)
        elif separator == _ALIGNED:
            lines, separator = (re.sub(" {2,}", "\x1f", line.strip()) for line in lines), "\x1f"
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        done = 0
        with contextlib.suppress(csv.Error):
            for row in reader:
                if reader.line_num - done > _MAX_LINES_IN_A_CELL:
                    break
                done = reader.line_num
                yield row
            else:
                return
    raise InputError(
        f"{path}: line {done + 1}: a cell does not end. Look for an unpaired quotation mark."
    )


def _with_plain_spaces(line: str) -> str:
    """Some loggers put spaces between the names, and tabs between the numbers."""
    line = line.replace("\xa0", " ").strip()
    return line.replace("\t", " ") if line[:1].isdigit() else line


def _sheets(path: Path, file: Any, sheet: str | None) -> list[Grid]:
    import openpyxl

    with open_archive(path, "an xlsx workbook", MAX_WORKBOOK_BYTES), _workbook_errors(path):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    found = {page.title: page for page in book.worksheets}
    if sheet is not None and sheet not in found:
        raise InputError(f"{path}: `sheet`: there is no sheet {sheet!r}. {suggest(sheet, found)}")
    return [
        Grid(functools.partial(_sheet_rows, path, page), sheet=title)
        for title, page in found.items()
        if sheet in (None, title)
    ]


@contextlib.contextmanager
def _workbook_errors(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            yield
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(
            f"{path}: the file is not an xlsx workbook, or is damaged: {error}. Save it as CSV or "
            "xlsx."
        ) from None


def _sheet_rows(path: Path, page: Any) -> Rows:
    """The rows up to the last that holds something, each up to its last cell that does."""
    page.reset_dimensions()  # some programs state a wrong size, which would cut the table
    # openpyxl has no public way to skip cells that are only formatted. It would pad each row up to
    # such a cell, which may stand in column 16,384.
    page._get_row = _filled_cells
    rows = enumerate(itertools.islice(page.iter_rows(values_only=True), _SHEET_ROWS))
    filled, given = (pair for pair in rows if pair[1]), 0
    while True:
        with _workbook_errors(path):
            batch = list(itertools.islice(filled, 200))
        if not batch:
            return
        for place, texts in batch:
            yield from ([] for _ in range(given, place))
            row, given = [""] * max(texts), place + 1
            for column, text in texts.items():
                row[column - 1] = text
            yield row


def _filled_cells(cells: list[dict[str, Any]], *_: object) -> dict[int, str]:
    """The text of a row's cells that are not blank, by their column from 1."""
    texts = ((cell["column"], _cell_text(cell["value"])) for cell in cells)
    return {column: text for column, text in texts if text.strip()}


def _cell_text(cell: object) -> str:
    if isinstance(cell, datetime):  # stored as a fraction of a day, so 10:00 may be 09:59:59.999
        return (cell + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    text = "" if cell is None else str(cell)
    # A true number must not look like 1.234, whose point could be one between thousands.
    return (
        f"{text}0" if isinstance(cell, float) and text[-4:-3] == "." and "e" not in text else text
    )
