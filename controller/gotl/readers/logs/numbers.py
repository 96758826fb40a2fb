"""Reads a column of numbers as people, loggers and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gotl.config.signal_houses import LogSignal
from gotl.core.signals import Array
from gotl.core.units import find_unit

# What a cell was. POINT and COMMA prove their mark to be the decimal one. In 1.234 and 1,234 it
# could also part thousands, so they are MAYBE until the whole file has been seen.
PLAIN, POINT, COMMA, MAYBE_POINT, MAYBE_COMMA, EMPTY, NO_VALUE, UNREADABLE = range(8)

_NO_VALUE = {"unavailable", "unknown", "n/a", "na", "nan", "null", "none", "-", "--", "---", "?"}
_NO_VALUE |= {"–", "—", "missing"}
_STATES = dict.fromkeys(("on", "true", "yes", "open", "home", "heating", "detected"), 1.0)
_STATES |= dict.fromkeys(("off", "false", "no", "closed", "not_home", "away", "idle"), 0.0)
_MAYBE = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = re.compile(r"([-+]?[\d.,' ]*\d[.,]?(?:[eE][-+]?\d+)?) *(.*)")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?")


class Numbers:
    """Collects one signal's cells, a chunk at a time."""

    def __init__(self, signal: LogSignal, switch: bool) -> None:
        """A `switch` may be written in words such as on and off."""
        self._states = dict(_STATES) if switch else {}
        self._states |= {word.strip().casefold(): value for word, value in signal.states.items()}
        self._unit = find_unit(signal.unit or "%")
        self._values: list[Array] = []
        self._kinds: list[NDArray[np.int8]] = []
        self.first: dict[int, tuple[int, str]] = {}  # a kind's first row, and its text there

    def add(self, cells: Sequence[str], rows: NDArray[np.int32]) -> None:
        if not len(cells):
            return
        codes, texts = pd.factorize(np.array(cells, dtype=object))
        parsed = np.array([self._parse(text) for text in texts])
        kinds = parsed[:, 1].astype(np.int8)[codes]
        self._values.append(parsed[codes, 0])
        self._kinds.append(kinds)
        for kind in {int(kind) for kind in np.unique(parsed[:, 1])} - self.first.keys():
            at = int(np.argmax(kinds == kind))
            self.first[kind] = int(rows[at]), cells[at]

    @property
    def marks(self) -> set[int]:
        """The decimal marks that this column has proved to use."""
        return {POINT, COMMA} & self.first.keys()

    def take(self, mark: int | None) -> tuple[Array, NDArray[np.int8]]:
        """The values, given the decimal mark, and the kind of each cell. Empties the column."""
        values = np.concatenate([np.empty(0), *self._values])
        kinds = np.concatenate([np.empty(0, np.int8), *self._kinds])
        self._values, self._kinds = [], []
        if mark is not None:
            thousands = kinds == (MAYBE_COMMA if mark == POINT else MAYBE_POINT)
            values[thousands] = np.round(values[thousands] * 1000)
        return values, kinds

    def _parse(self, text: str) -> tuple[float, int]:
        text = text.strip()
        if self._states and (state := self._states.get(text.casefold())) is not None:
            return state, PLAIN
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            return self._parse_unusual(text)
        if not math.isfinite(value):
            return math.nan, NO_VALUE
        if "," in text:
            return value, MAYBE_COMMA if _MAYBE.fullmatch(text) else COMMA
        if "." in text:
            return value, MAYBE_POINT if len(text) < 9 and _MAYBE.fullmatch(text) else POINT
        return value, PLAIN

    def _parse_unusual(self, text: str) -> tuple[float, int]:
        if not text:
            return math.nan, EMPTY
        if text.casefold() in _NO_VALUE or text.startswith("#"):  # as #N/A and #DIV/0! do
            return math.nan, NO_VALUE
        plain = unicodedata.normalize("NFKC", text[:100].replace("º", "°")).lstrip("'")
        match = _NUMBER.fullmatch(plain.translate(str.maketrans("−–’", "--'")))
        if match and (not match[2] or find_unit(match[2]) == self._unit):
            if match[1] != text:
                return self._parse(match[1])
            if grouped := _GROUPED.fullmatch(text):
                value = float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}")
                mark = grouped[3] or {".": ",", ",": "."}.get(grouped[2], "")
                return value, {".": POINT, ",": COMMA}.get(mark, PLAIN)
        return math.nan, UNREADABLE
