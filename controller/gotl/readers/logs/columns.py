"""Reads the wanted columns of a log in one pass, keeping numbers and never all of its text."""

import contextlib
import itertools
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gotl.config.base import brief
from gotl.config.signal_houses import STANDARD, LogHouse
from gotl.core.errors import InputError, suggest
from gotl.readers.logs.files import grids
from gotl.readers.logs.header import ENTITY, STATE, Header, find_header, folded
from gotl.readers.logs.numbers import Numbers
from gotl.readers.logs.stamps import Stamps

MAX_ROWS = 30_000_000
_CHUNK_CELLS = 200_000
_MAX_EXAMPLES = 1000


@dataclass
class Columns:
    """The rows that hold something. In an export by entity, only those of the wanted entities."""

    header: Header
    stamps: Stamps
    numbers: dict[str, Numbers]
    entities: dict[str, int]  # a signal's entity, as numbered in `series`; else 0 for all
    rows: NDArray[np.int32] = field(default_factory=lambda: np.empty(0, np.int32))
    series: NDArray[np.int8] = field(default_factory=lambda: np.empty(0, np.int8))
    first_stamps: dict[int, str] = field(default_factory=dict)  # by row, for messages


def read_columns(house: LogHouse) -> Columns:
    with grids(house.log, house.sheet) as views:
        header = find_header(house, views)
        reader = _Reader(house, header)
        size = max(_CHUNK_CELLS // len(header.names), 1)
        with contextlib.closing(header.grid.rows()) as source:
            rest = itertools.islice(source, header.row, None)
            for first in itertools.count(header.row + 1, size):
                if not (chunk := list(itertools.islice(rest, size))):
                    return reader.finish()
                if first + len(chunk) > MAX_ROWS + 1:
                    break
                reader.add(chunk, first)
    raise InputError(f"{house.log}: a log may have at most {MAX_ROWS:,} rows.")


class _Reader:
    def __init__(self, house: LogHouse, header: Header) -> None:
        self.house, self.header = house, header
        if not header.below:
            if not header.by_entity:
                key, first = next(iter(house.signals.items()))
                header.find(first.name, f"signals.{key}.name")
            raise InputError(f"{header.origin}: there are no rows below the header.")
        self.places = {key: self._place(key) for key in house.signals}
        self.time_places = header.time_columns(house)
        self.entity_place = header.find(ENTITY, "log") if header.by_entity else None
        names = {key: folded(signal.name) for key, signal in house.signals.items()}
        self.wanted = list(dict.fromkeys(names.values()))
        self.seen: dict[str, int] = {}  # an entity, and its place in `wanted` or -1
        switches = {"heating", "presence"} | (house.signals.keys() - STANDARD.keys())
        self.found = Columns(
            header,
            Stamps(house.time, header.origin),
            {key: Numbers(signal, key in switches) for key, signal in house.signals.items()},
            {key: self.wanted.index(name) * header.by_entity for key, name in names.items()},
        )
        self.rows, self.series = [self.found.rows], [self.found.series]

    def _place(self, key: str) -> int:
        signal = self.house.signals[key]
        if self.header.by_entity:
            if self.house.time.step or len(self.house.signals) > 100:
                raise InputError(
                    f"{self.header.origin}: an export by entity takes no `time.step`, "
                    "and at most 100 signals."
                )
            return self.header.find(signal.attribute or STATE, f"signals.{key}.attribute")
        place = self.header.find(signal.name, f"signals.{key}.name")
        if signal.attribute:
            raise InputError(
                f"{self.header.origin}: `signals.{key}.attribute` is for Home Assistant's "
                "export, with the columns entity_id, state and last_changed."
            )
        return place

    def add(self, chunk: list[list[str]], first: int) -> None:
        filled = [any(row) and not "".join(row).isspace() for row in chunk]
        rows = np.arange(first, first + len(chunk), dtype=np.int32)[filled]
        chunk = list(itertools.compress(chunk, filled))
        self._square(chunk, rows)
        series = np.zeros(len(chunk), np.int8)
        if self.entity_place is not None:
            series = np.array([self._entity(row[self.entity_place]) for row in chunk], np.int8)
            chunk = list(itertools.compress(chunk, series >= 0))
            rows, series = rows[series >= 0], series[series >= 0]
        if self.time_places:
            stamps = [row[self.time_places[0]] for row in chunk]
            if len(self.time_places) > 1:  # a workbook gives the date its own 00:00:00
                clocks = (row[self.time_places[1]] or ":" for row in chunk)
                pairs = zip(stamps, clocks, strict=True)
                stamps = [f"{day.removesuffix(' 00:00:00')} {clock}" for day, clock in pairs]
            self.found.stamps.add(stamps)
            if not self.found.first_stamps:
                self.found.first_stamps = dict(zip(rows.tolist(), stamps, strict=True))
        for key, place in self.places.items():
            own = series == self.found.entities[key]
            cells = [row[place] for row in itertools.compress(chunk, own.tolist())]
            self.found.numbers[key].add(cells, rows[own])
        self.rows.append(rows)
        self.series.append(series)

    def _square(self, chunk: list[list[str]], rows: NDArray[np.int32]) -> None:
        """Short rows are common. In a long one, nobody can tell which cell is which."""
        width, separator = len(self.header.names), self.header.grid.separator
        for at in [at for at, row in enumerate(chunk) if len(row) != width]:
            row = chunk[at]
            if separator and "".join(row[width:]).strip():
                raise InputError(
                    f"{self.header.origin}: row {rows[at]} has {len(row)} cells, but the header "
                    f"has {width}: {brief(separator.join(row))}. Put quotation marks around "
                    f"cells that hold {separator!r}, or save the file with another separator."
                )
            row.extend([""] * (width - len(row)))

    def _entity(self, name: str) -> int:
        if (known := self.seen.get(name)) is None:
            known = self.wanted.index(folded(name)) if folded(name) in self.wanted else -1
            if known >= 0 or len(self.seen) < _MAX_EXAMPLES:
                self.seen[name] = known
        return known

    def finish(self) -> Columns:
        for key, number in self.found.entities.items():
            if self.header.by_entity and number not in self.seen.values():
                name = self.house.signals[key].name
                raise InputError(
                    f"{self.header.origin}: there is no entity {brief(name)}, which "
                    f"`signals.{key}.name` names. {suggest(name, self.seen)}"
                )
        self.found.rows, self.found.series = np.concatenate(self.rows), np.concatenate(self.series)
        if not len(self.found.rows):
            raise InputError(f"{self.header.origin}: there are no rows below the header.")
        return self.found
