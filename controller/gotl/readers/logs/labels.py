"""Tells which rows are whose, in a file that has a row for each series and time."""

import functools
import operator
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from gotl.config.base import brief
from gotl.config.signal_houses import LogHouse
from gotl.core.errors import InputError, suggest
from gotl.core.signals import HOT_WATER
from gotl.readers.logs.header import Header, folded

MAX_SERIES = 10_000
Codes = NDArray[np.int16]


class Labels:
    """Numbers the wanted series. A series is one combination of the cells that label a row.

    In a plain table, all rows are series 0.
    """

    def __init__(self, house: LogHouse, header: Header) -> None:
        self._house, self._header = house, header
        self._filters = {
            key: {
                header.find(column, f"signals.{key}.where"): _plain(text)
                for column, text in signal.where.items()
            }
            for key, signal in house.signals.items()
        }
        filtered = (place for wanted in self._filters.values() for place in wanted)
        self.places = list(dict.fromkeys([*header.labels, *filtered]))
        self.series: list[dict[int, str]] = []  # by code, the cell in each of `places`
        self.codes_of: dict[str, list[int]] = {key: [] for key in house.signals}
        self._known: dict[object, int] = {}
        self._others: list[dict[int, str]] = []  # for messages
        self._exact: set[tuple[int, str]] = set()  # the filters that some cell equals
        if not self.places:
            self._code([])

    def find_exact(self, rows: Iterable[Sequence[str]]) -> None:
        """Look ahead for cells that equal a `where`. It then fits no cell that only contains it."""
        left = {pair for wanted in self._filters.values() for pair in wanted.items()}
        for row in rows if left else ():
            found = {(at, text) for at, text in left if at < len(row) and _plain(row[at]) == text}
            self._exact |= found
            if not (left := left - found):
                return

    def codes(self, rows: Sequence[Sequence[str]]) -> Codes:
        """Each row's series, or -1 if no signal wants it."""
        if not self.places:
            return np.zeros(len(rows), np.int16)
        label, known = operator.itemgetter(*self.places), self._known
        return np.array(
            [
                code if (code := known.get(label(row))) is not None else self._code(row)
                for row in rows
            ],
            np.int16,
        )

    def rows_of(self, key: str, codes: Codes) -> NDArray[np.bool_]:
        """Which of the rows with these `codes` are the signal's."""
        own = self.codes_of[key]
        return codes == own[0] if len(own) == 1 else np.isin(codes, own)

    def _code(self, row: Sequence[str]) -> int:
        cells = {place: row[place].strip() for place in self.places}
        keys = [
            key for key in self.codes_of if self._named(key, cells) and self._passes(key, cells)
        ]
        code = len(self.series) if keys else -1
        if code >= MAX_SERIES:
            raise InputError(
                f"{self._header.origin}: a log may have at most {MAX_SERIES:,} series."
            )
        for key in keys:
            self.codes_of[key].append(code)
        if keys or len(self._others) < MAX_SERIES:
            (self.series if keys else self._others).append(cells)
            if self.places:
                self._known[operator.itemgetter(*self.places)(row)] = code
        return code

    def _named(self, key: str, cells: dict[int, str]) -> bool:
        name = folded(self._house.signals[key].name)
        labels = (cells[place] for place in self._header.labels)
        return self._header.value is None or any(name in _names_in(cell) for cell in labels)

    def _passes(self, key: str, cells: dict[int, str]) -> bool:
        return all(
            _plain(cells[place]) == text
            if (place, text) in self._exact
            else _contains(cells[place], text)
            for place, text in self._filters[key].items()
        )

    def require_all(self) -> None:
        """Raise `InputError` for a signal that no row belongs to."""
        seen, header = self.series + self._others, self._header
        for key in (key for key, codes in self.codes_of.items() if not codes):
            signal = self._house.signals[key]
            if named := [cells for cells in seen if self._named(key, cells)]:
                found = [cells[place] for cells in named for place in self._filters[key]]
                raise InputError(
                    f"{header.origin}: no row has {brief(signal.where)}, which "
                    f"`signals.{key}.where` asks for. "
                    + suggest(" ".join(signal.where.values()), found)
                )
            found = [cells[place][:60] for cells in seen for place in header.labels if cells[place]]
            raise InputError(
                f"{header.origin}: there is no {'entity' if header.by_entity else 'series'} "
                f"{brief(signal.name)}, which `signals.{key}.name` names. "
                + suggest(signal.name, found)
            )

    def refuse_mixture(self, key: str, codes: Codes) -> None:
        """Raise `InputError` if a signal's rows, in order of time, alternate between series.

        A series that merely follows another is the same sensor under a new label.
        """
        if len(switches := np.flatnonzero(np.diff(codes))) <= max(5, 0.05 * len(codes)):
            return
        at = switches[len(switches) // 2]
        self.refuse_pair(key, codes[at], codes[at + 1])

    def refuse_pair(self, key: str, first: int, second: int) -> None:
        """Raise `InputError` with a `where` that tells two series apart, unless they are one."""
        one, other = self.series[first], self.series[second]
        for place in (place for place in self.places if one[place] != other[place]):
            column = self._header.names[place].strip()
            choices = dict.fromkeys(self.series[code][place] for code in self.codes_of[key])
            by_mode = self._header.value is None and place in self._filters.get("heating", ())
            tank = (
                f" If that column tells what is heated, name it as `signals.{HOT_WATER}` instead, "
                "with a number for each mode in `states`, and leave out `where`."
            )
            raise InputError(
                f"{self._header.origin}: {brief(self._house.signals[key].name)} is several series, "
                f"which differ in {brief(column)}: {', '.join(map(brief, list(choices)[:20]))}. "
                f"Choose one, as in `signals.{key}.where: {{{column!r}: {one[place]!r}}}`."
                + (tank if by_mode else "")
            )


@functools.lru_cache(MAX_SERIES)
def _plain(cell: str) -> str:
    """Folded, and with a whole number as one: spreadsheets and pandas write 0 as 0.0."""
    return re.sub(r"^(-?\d+)[.,]0{1,2}$", r"\1", folded(cell))


def _contains(cell: str, text: str) -> bool:
    """`2` also means `Sequence 2`, but `home` never means `not_home`."""
    last_word = re.search(rf"(?<!non)(?<!not)(?<!no)_{re.escape(text)}$", folded(cell))
    return text in _names_in(cell) or bool(last_word)


def _names_in(cell: str) -> set[str]:
    """The cell, and the values in a list of tags such as `room=kitchen,floor=1` or `BZN|AT`."""
    once = re.sub(r"^(\w+) \1\b", r"\1", cell)  # ENTSO-E writes `Sequence Sequence 1`
    return set(map(folded, (cell, once, *re.findall(r"=([^,]*)", cell), *re.split("[,|]", cell))))


def aligned_tables(header: Header, rows: Iterator[list[str]]) -> Iterator[list[str]]:
    """InfluxDB's export, whose tables each have a header, in the columns of the first table.

    Tags that the first table lacks go to the last column, as `key=value`.
    """
    first = names = list(header.names[:-1])
    for row in rows:
        if row and row[0].startswith("#"):
            yield []
        elif "_time" in row and "_value" in row:
            names = row
            yield []
        elif names == first:
            yield row
        else:
            cells = dict(zip(names, row, strict=False))
            ordered = [cells.pop(name, "") for name in first]
            yield [*ordered, ",".join(f"{name}={cell}" for name, cell in cells.items() if cell)]
