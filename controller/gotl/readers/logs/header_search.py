"""Finds a table below any title rows: by the names asked for, or by where its data begin."""

import contextlib
import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from gotl.config.signal_houses import LogHouse
from gotl.core.errors import InputError
from gotl.readers.logs.files import Grid
from gotl.readers.logs.header import (
    DATE,
    PART_OF_A_STAMP,
    STATE,
    VALUES,
    Header,
    fit_row,
    folded,
    is_number,
)
from gotl.readers.logs.stamps import unix_unit

MAX_TITLE_ROWS = 100
_SAMPLE_ROWS = 20
_IN_THE_DATA = 0.25  # the score of a row of data that names its series; a header scores more


def _first_rows(path: Path, grids: Sequence[Grid]) -> list[tuple[str, Grid, list[list[str]]]]:
    """Each view's name for messages, and the rows in which to look for its header.

    Raises `InputError` if no view has any.
    """
    found, failure = [], None
    for grid in grids:
        rows: list[list[str]] = []
        try:
            with contextlib.closing(grid.rows()) as source:
                rows.extend(itertools.islice(source, MAX_TITLE_ROWS + _SAMPLE_ROWS + 1))
        except InputError as error:  # it may be the wrong separator; the right one fails again
            failure = failure or error
        if any(folded(cell) for row in rows for cell in row):
            found.append((f"{path}, sheet {grid.sheet!r}" if grid.sheet else str(path), grid, rows))
    if not found:
        raise failure or InputError(
            f"{path}: the file is empty, or its table starts below row {MAX_TITLE_ROWS + 1}. "
            "Remove the empty rows above it."
        )
    return found


def _header_at(origin: str, grid: Grid, rows: list[list[str]], number: int) -> Header:
    """The table whose names are in row `number`, from 1."""
    names = rows[number - 1]
    if grid.separator == " " and names[:1] in (["#"], ["%"]):  # the header is a comment
        names = names[1:]
    return _table(origin, grid, rows, number, names)


def _table(origin: str, grid: Grid, rows: list[list[str]], number: int, names: list[str]) -> Header:
    below = [list(row) for row in rows[number : number + _SAMPLE_ROWS] if "".join(row).strip()]
    for row in below:
        fit_row(row, len(names), grid.separator)
    return Header(origin, grid, number, names, below, rows[: max(number - 1, 0)])


def header_above_data(
    path: Path, grids: Sequence[Grid], is_data: Callable[[list[str]], bool]
) -> Header | None:
    """The table with the most rows of data, found without knowing any name; or None.

    Its header is the fullest row of words just above the data, if there is one.
    """
    tables = [
        (sum(fits), origin, grid, rows, fits.index(True))
        for origin, grid, rows in _first_rows(path, grids)
        if any(fits := [is_data(row) for row in rows])
    ]
    if not tables:
        return None
    _, origin, grid, rows, first = max(tables, key=lambda table: table[0])
    while first and _starts_with_a_date(rows[first - 1]):  # rows that have no value yet
        first -= 1
    width = max(len(row) for row in rows[first : first + _SAMPLE_ROWS])
    filled = sum(bool(cell.strip()) for cell in rows[first])
    words = {
        number: sum(bool(re.search(r"[^\W\d_]", cell)) for cell in rows[number - 1])
        for number in range(first, max(first - 4, 0), -1)
        if not any(map(is_number, rows[number - 1][:1]))
    }
    number = max(words, key=lambda number: words[number], default=0)
    if number and words[number] >= max(filled - 1, 1) and len(rows[number - 1]) > 1:
        return _header_at(origin, grid, rows, number)
    numbers = [str(place + 1) for place in range(width)]
    return replace(_table(origin, grid, rows, first, numbers), named=False)


def _starts_with_a_date(row: list[str]) -> bool:
    return len(row) > 1 and row[0].strip()[:1].isdigit() and bool(DATE.search(row[0][:60]))


def find_header(house: LogHouse, grids: Sequence[Grid]) -> Header:
    """The first row that holds the most of the names asked for; failing that, the widest.

    Raises `InputError` if the file is empty, or if two sheets have all the names.
    """
    wanted = {folded(signal.name) for signal in house.signals.values() if not signal.column}
    timed = {folded(name) for name in (house.time.name, house.time.clock) if name}
    if not wanted:
        return _header_by_position(house, grids)
    found: list[tuple[tuple[float, int, int], Header]] = []
    for origin, grid, rows in _first_rows(house.log, grids):
        for number, row in enumerate(rows[: MAX_TITLE_ROWS + 1], 1):
            if not (names := {folded(cell) for cell in row} - {""}):
                continue
            header, hits = _header_at(origin, grid, rows, number), float(len(wanted & names))
            if grid.separator in (" ", "  ") and not _is_table(header, rows):
                continue
            if (header.by_entity or not hits) and (long := _long_form(header)):
                header, hits = long, len(wanted) - (0 if header.by_entity else 0.5)
            elif hits and not header.by_entity and (any(map(DATE.match, row)) or _has_unix(row)):
                hits = _IN_THE_DATA
            words = sum(name[0].isalpha() for name in names)
            found.append(((hits, len(timed & names), 0 if hits else words), header))
    best, header = max(found, key=lambda pair: pair[0])
    sheets = list(dict.fromkeys(other.grid.sheet for score, other in found if score == best))
    if len(sheets) > 1 and best[0] > len(wanted) - 1:
        raise InputError(
            f"{house.log}: the sheets {sheets[0]!r} and {sheets[1]!r} both have these columns. "
            "Choose one with `sheet:`."
        )
    return (best[0] == _IN_THE_DATA and _long_form_by_content(house.log, grids, wanted)) or header


def _has_unix(row: list[str]) -> bool:
    return any(unix_unit([cell[:60]]) for cell in row)


def _long_form_by_content(path: Path, grids: Sequence[Grid], wanted: set[str]) -> Header | None:
    """With any headings or none: a column that holds the names, and one that holds numbers."""

    def is_data(row: list[str]) -> bool:
        return len(row) > 2 and (any(DATE.search(cell[:60]) for cell in row) or _has_unix(row))

    if not (header := header_above_data(path, grids, is_data)):
        return None
    columns = {place: header.sample(place) for place in range(len(header.names))}
    labels = [place for place, cells in columns.items() if wanted & set(map(folded, cells))]
    labels = labels[:1] or list(header.label_columns())
    values = [p for p, cells in columns.items() if p not in labels and any(map(is_number, cells))]
    values = [place for place in values if not unix_unit(columns[place])] or values
    if not labels or len(values) != 1 or (is_number(columns[labels[0]][0]) and not header.named):
        return None
    return replace(
        header, labels=tuple(sorted({*labels, *header.label_columns()})), value=values[0]
    )


def _is_table(header: Header, rows: list[list[str]]) -> bool:
    """Spaces part the words of any title, so the rows below must have about as many cells."""
    widths = [len(row) for row in rows[header.row : header.row + _SAMPLE_ROWS] if any(row)]
    fitting = sum(0 <= width - len(header.names) <= 2 for width in widths)
    parted = any(mark in name for name in header.names for mark in ",;|\t")
    return len(header.names) > 1 and not parted and 2 * fitting > len(widths)


def _long_form(header: Header) -> Header | None:
    """The header of a file with a row for each series and time, if it is one."""
    value = header.place_of(STATE) if header.by_entity else header.place_of(*VALUES)
    if value is None or not (labels := header.label_columns()):
        return None
    header = replace(header, labels=labels, value=value)
    if header.of_influx:  # with a column for the tags of later tables
        names, below = [*header.names, "tags"], [[*row, ""] for row in header.below]
        return replace(header, names=names, below=below, labels=(*labels, len(names) - 1))
    return header


def _header_by_position(house: LogHouse, grids: Sequence[Grid]) -> Header:
    room = house.signals["room"].column or 1
    last = max(signal.column or 1 for signal in house.signals.values())

    def is_data(row: list[str]) -> bool:
        parted = not any(mark in cell for cell in row for mark in ";\t")
        return len(row) >= last and parted and any(map(is_number, row[room - 1 : room + 1]))

    if header := header_above_data(house.log, grids, is_data):
        places = [signal.column - 1 for signal in house.signals.values() if signal.column]
        first = [cell for place in places for cell in header.below[0][place : place + 1]]
        if header.grid.separator == " " and any(map(PART_OF_A_STAMP.fullmatch, first)):
            # No signal is a time of day, so the stamp has been counted as one column.
            below = [list(row) for row in header.below]
            for row in below:
                fit_row(row, len(header.names) - 1, " ")
            return replace(header, names=header.names[:-1], below=below)
        return header
    raise InputError(
        f"{house.log}: none of the file's first {MAX_TITLE_ROWS} rows has {last} columns and a "
        f"number in column {room}, which `signals.room.column` gives. Columns count from 1."
    )
