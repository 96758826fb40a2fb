"""Reads the wanted columns of a log in one pass, keeping numbers and never all of its cells."""

import contextlib
import functools
import itertools
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from gotl.config.base import brief
from gotl.config.signal_houses import STANDARD, LogHouse, LogSignal
from gotl.core.errors import InputError
from gotl.core.signals import HOT_WATER, Array
from gotl.core.units import conversion
from gotl.readers.logs.files import grids
from gotl.readers.logs.header import DATE, Header, fit_row, is_number
from gotl.readers.logs.header_search import find_header
from gotl.readers.logs.hints import with_hints
from gotl.readers.logs.labels import Labels, aligned_tables
from gotl.readers.logs.numbers import SWITCH_STATES, TANK_STATES, Numbers
from gotl.readers.logs.periods import period_numbers
from gotl.readers.logs.stamps import Stamps
from gotl.readers.logs.time_columns import TimeColumns, find_times

MAX_ROWS = 30_000_000
_CHUNK_CELLS = 200_000


def read_columns(house: LogHouse, notes: list[str]) -> "Columns":
    """The cells of a log's signals and times. Raises `InputError` if a column is not there."""
    with grids(house.log, house.sheet) as views:
        header = find_header(house, views)
        house = with_hints(house, header, notes)
        places = {key: _place(header, key, signal) for key, signal in house.signals.items()}
        require_rows(header)
        numbers = {key: _numbers(house, key) for key in house.signals}
        times = find_times(header, house.time, house.stamped)
        return Columns(house, header, times, places, numbers).read()


def require_rows(header: Header) -> None:
    """Raise `InputError` if nothing stands below the header."""
    if not header.below:
        raise InputError(f"{header.origin}: there are no rows below the header.")


def first_wanted_row(house: LogHouse, header: Header) -> list[str] | None:
    """The first row that belongs to a signal, however far down it stands."""
    labels = _labels(house, header)
    with _rows_below(header) as rest:
        for row in itertools.islice(rest, MAX_ROWS):
            fit_row(row, len(header.names), header.grid.separator)
            if labels.codes([row])[0] >= 0:
                return row
    return None


def _labels(house: LogHouse, header: Header) -> Labels:
    labels = Labels(house, header)
    with _rows_below(header) as rest:
        labels.find_exact(itertools.islice(rest, MAX_ROWS))
    return labels


@contextlib.contextmanager
def _rows_below(header: Header) -> Iterator[Iterator[list[str]]]:
    with contextlib.closing(header.grid.rows()) as source:
        rest: Iterator[list[str]] = itertools.islice(source, header.row, None)
        if header.grid.sheet is not None:  # notes may stand far beside the table
            rest = (row[: len(header.names)] for row in rest)
        yield aligned_tables(header, rest) if header.of_influx else rest


def _numbers(house: LogHouse, key: str) -> Numbers:
    signal = house.signals[key]
    states = SWITCH_STATES if key in ("heating", "presence") or key not in STANDARD else {}
    if key == HOT_WATER and house.marks_hot_water:
        states = TANK_STATES
    return Numbers(states | signal.states, functools.partial(conversion, to=signal.unit or "%"))


def _place(header: Header, key: str, signal: LogSignal) -> int:
    if signal.column:
        return header.place(signal.column, f"signals.{key}.column")
    if header.value is not None:
        if signal.attribute:
            return header.find(signal.attribute, f"signals.{key}.attribute")
        return header.value
    if any(map(DATE.match, header.names)) and any(map(is_number, header.names)):
        raise InputError(
            f"{header.origin}: found no header with {brief(signal.name)}. If the file has none, "
            f"give each signal's column number instead of its name, as in `signals.{key}.column: "
            "2`. If each series has its own rows, give the column of values the heading `value`."
        )
    place = header.find(signal.name, f"signals.{key}.name")
    if signal.attribute:
        raise InputError(
            f"{header.origin}: `signals.{key}.attribute` is for Home Assistant's "
            "export, with the columns entity_id, state and last_changed."
        )
    return place


class Columns:
    """The rows that hold something, and that a signal wants.

    `places` and `numbers` are each signal's column and the collector of its cells. With
    `keep_ends`, the ends of the rows' intervals are collected too.
    """

    def __init__(
        self,
        house: LogHouse,
        header: Header,
        times: TimeColumns | None,
        places: Mapping[str, int],
        numbers: Mapping[str, Numbers],
        keep_ends: bool = False,
    ) -> None:
        self.house, self.header, self.times = house, header, times
        self.places, self.numbers = places, numbers
        self.labels = _labels(house, header)
        if self.labels.places and not times:
            raise InputError(
                f"{header.origin}: a file with a row for each series takes no `time.step`."
            )
        time, order = (times.settings, times.usual_order) if times else (house.time, None)
        self.stamps = Stamps(time, header.origin, order)
        self.ends = Stamps(time, header.origin) if keep_ends else None
        self.rows: NDArray[np.int32] = np.empty(0, np.int32)  # from 1
        self.series: NDArray[np.int16] = np.empty(0, np.int16)  # as `labels` numbers them
        self.periods: list[Array] = []  # by chunk, as `period_numbers` gives them
        self.first_stamps: dict[int, str] = {}  # by row, for messages
        unit = header.place_of("unit", "unit_of_measurement", "einheit")
        with_unit = [key for key, signal in house.signals.items() if signal.unit]
        self._units = {} if header.value is None or unit is None else dict.fromkeys(with_unit, unit)

    def read(self) -> "Columns":
        """Collect the whole file, and return this object. Raises `InputError` for a bad row."""
        header = self.header
        size = max(_CHUNK_CELLS // len(header.names), 1)
        found = [(self.rows, self.series)]
        with _rows_below(header) as rest:
            for first in itertools.count(header.row + 1, size):
                if not (chunk := list(itertools.islice(rest, size))):
                    break
                if first + len(chunk) > MAX_ROWS + 1:
                    raise InputError(f"{header.origin}: a log may have at most {MAX_ROWS:,} rows.")
                found.append(self._add(chunk, first))
        self.labels.require_all()
        self.rows, self.series = (np.concatenate(part) for part in zip(*found, strict=True))
        return self

    def _add(
        self, chunk: list[list[str]], first: int
    ) -> tuple[NDArray[np.int32], NDArray[np.int16]]:
        filled = [any(row) and not "".join(row).isspace() for row in chunk]
        rows = np.arange(first, first + len(chunk), dtype=np.int32)[filled]
        chunk = list(itertools.compress(chunk, filled))
        self._square(chunk, rows)
        series = self.labels.codes(chunk)
        if not (wanted := series >= 0).all():
            chunk = list(itertools.compress(chunk, wanted.tolist()))
            rows, series = rows[wanted], series[wanted]
        if self.times:
            self.stamps.add(stamps := self.times.starts(chunk))
            if self.times.periods:
                self.periods.append(period_numbers(chunk, self.times.periods))
            if self.ends:
                self.ends.add(self.times.ends(chunk))
            if not self.first_stamps:
                self.first_stamps = dict(zip(rows.tolist(), stamps, strict=True))
        for key, place in self.places.items():
            own = self.labels.rows_of(key, series)
            own_rows = itertools.compress(chunk, own.tolist())
            if (unit := self._units.get(key)) is None:
                cells = [row[place] for row in own_rows]
            else:
                cells = [_with_unit(row[place], row[unit]) for row in own_rows]
            self.numbers[key].add(cells, rows[own])
        return rows, series

    def _square(self, chunk: list[list[str]], rows: NDArray[np.int32]) -> None:
        """Short rows are common. In a long one, nobody can tell which cell is which."""
        width, separator = len(self.header.names), self.header.grid.separator
        for at in [at for at, row in enumerate(chunk) if len(row) != width]:
            fit_row(row := chunk[at], width, separator)
            if separator and "".join(row[width:]).strip() and not row[0].startswith("#"):
                raise InputError(
                    f"{self.header.origin}: row {rows[at]} has {len(row)} cells, but the "
                    f"{'header' if self.header.named else 'first row'} has {width}: "
                    f"{brief(separator.join(row))}. Put quotation marks around "
                    f"cells that hold {separator!r}, or save the file with another separator."
                )


def _with_unit(cell: str, unit: str) -> str:
    return f"{cell} {unit}" if cell[-1:].isdigit() else cell
