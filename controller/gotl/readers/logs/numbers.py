"""Reads a column of numbers as people, loggers and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gotl.core.signals import Array
from gotl.core.units import Unit

# What a cell was. POINT and COMMA prove their mark to be the decimal one. In 1.234 and 1,234 it
# could also part thousands, so they are MAYBE until the whole file has been seen.
PLAIN, POINT, COMMA, MAYBE_POINT, MAYBE_COMMA, EMPTY, NO_VALUE, UNREADABLE = range(8)

NO_VALUE_WORDS = {
    "unavailable",
    "unknown",
    "n/a",
    "na",
    "nan",
    "null",
    "none",
    "-",
    "--",
    "---",
    "?",
}
NO_VALUE_WORDS |= {"–", "—", "missing", "undefined", "n/e"}
SWITCH_STATES = dict.fromkeys(("on", "true", "yes", "open", "home", "detected"), 1.0)
SWITCH_STATES |= dict.fromkeys(("off", "false", "no", "closed", "not_home", "away"), 0.0)
# Home Assistant's `hvac_action`. A heat pump that defrosts gives the room no heat.
SWITCH_STATES |= dict.fromkeys(("heating", "preheating"), 1.0)
SWITCH_STATES |= dict.fromkeys(("idle", "defrosting", "cooling", "drying", "fan"), 0.0)
# For the signal `hot_water`, which may be a heat pump's mode.
TANK_STATES = SWITCH_STATES | dict.fromkeys(("heating", "preheating", "heizen", "standby"), 0.0)
TANK_STATES |= dict.fromkeys(("dhw", "hot water", "hot_water", "warmwasser"), 1.0)
_MAX_UNITS = 100
_MAX_WORDS = 1000
_ACCOUNTING = re.compile(r"\(([^-+()]+)\)|([\d.,]+)-")  # (2.1) and 2.1- are negative
_UNIT_FIRST = re.compile(r"([-+]?) *([^\d\s.,+-]{1,4}) *([-+]?\d[\d.,' ]*)(/.*)?")
_MAYBE = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = re.compile(r"([-+]?[\d.,' ]*\d[.,]?(?:[eE][-+]?\d+)?) *(.*)")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?")


class Numbers:
    """Collects one signal's cells, a chunk at a time.

    `states` gives the number that a word stands for. `conversion` turns a unit that is written in
    a cell into the signal's own, or gives None if it does not fit.
    """

    def __init__(
        self, states: Mapping[str, float], conversion: Callable[[str], Unit | None]
    ) -> None:
        self._states = {word.strip().casefold(): value for word, value in states.items()}
        self._conversion = conversion
        self._values: list[Array] = []
        self._kinds: list[NDArray[np.int8]] = []
        self._unit_codes: list[NDArray[np.int8]] = []
        self._conversions = [Unit("", "")]
        self.units = {"": 0}  # as the cells write them, each with its place in `_conversions`
        self.first: dict[int, tuple[int, str]] = {}  # a kind's first row, and its text there
        self.words: dict[str, int] = {}  # the unreadable cells, each with its first row

    def add(self, cells: Sequence[str], rows: NDArray[np.int32]) -> None:
        if not len(cells):
            return
        codes, texts = pd.factorize(np.array(cells, dtype=object))
        parsed = np.array([self._parse(text) for text in texts])
        kinds = parsed[:, 1].astype(np.int8)[codes]
        self._values.append(parsed[codes, 0])
        self._kinds.append(kinds)
        self._unit_codes.append(parsed[:, 2].astype(np.int8)[codes])
        for kind in {int(kind) for kind in np.unique(parsed[:, 1])} - self.first.keys():
            at = int(np.argmax(kinds == kind))
            self.first[kind] = int(rows[at]), cells[at]
        for code in np.flatnonzero(parsed[:, 1] == UNREADABLE)[: _MAX_WORDS - len(self.words)]:
            self.words.setdefault(texts[code].strip(), int(rows[np.argmax(codes == code)]))

    @property
    def marks(self) -> set[int]:
        """The decimal marks that this column has proved to use."""
        return {POINT, COMMA} & self.first.keys()

    def take(self, mark: int | None) -> tuple[Array, NDArray[np.int8]]:
        """The values, given the decimal mark, and the kind of each cell. Empties the column."""
        values = np.concatenate([np.empty(0), *self._values])
        kinds = np.concatenate([np.empty(0, np.int8), *self._kinds])
        units = np.concatenate([np.empty(0, np.int8), *self._unit_codes])
        self._values, self._kinds, self._unit_codes = [], [], []
        if mark is not None:
            thousands = kinds == (MAYBE_COMMA if mark == POINT else MAYBE_POINT)
            values[thousands] = np.round(values[thousands] * 1000)
        for code, unit in enumerate(self._conversions):
            if (unit.factor, unit.offset) != (1, 0):
                values[units == code] = unit.convert(values[units == code])
        return values, kinds

    def _parse(self, text: str) -> tuple[float, int, int]:
        """The value, the cell's kind, and the code of its unit."""
        text = text.strip()
        if self._states and (state := self._states.get(text.casefold())) is not None:
            return state, PLAIN, 0
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            return self._parse_unusual(text)
        if not math.isfinite(value):
            return math.nan, NO_VALUE, 0
        if "," in text:
            return value, MAYBE_COMMA if _MAYBE.fullmatch(text) else COMMA, 0
        if "." in text:
            return value, MAYBE_POINT if len(text) < 9 and _MAYBE.fullmatch(text) else POINT, 0
        return value, PLAIN, 0

    def _parse_unusual(self, text: str) -> tuple[float, int, int]:
        if not text:
            return math.nan, EMPTY, 0
        if text.casefold() in NO_VALUE_WORDS or text.startswith("#"):  # as #N/A and #DIV/0! do
            return math.nan, NO_VALUE, 0
        digits, unit = number_and_unit(text)
        if digits and (code := self._unit_code(unit)) is not None:
            if digits != text:
                return *self._parse(digits)[:2], code
            if grouped := _GROUPED.fullmatch(text):
                value = float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}")
                mark = grouped[3] or {".": ",", ",": "."}.get(grouped[2], "")
                return value, {".": POINT, ",": COMMA}.get(mark, PLAIN), 0
        return math.nan, UNREADABLE, 0

    def _unit_code(self, text: str) -> int | None:
        new = text not in self.units and len(self.units) < _MAX_UNITS
        if new and (conversion := self._conversion(text)):
            self.units[text] = len(self._conversions)
            self._conversions.append(conversion)
        return self.units.get(text)


def number_and_unit(cell: str) -> tuple[str, str]:
    """The digits of `1.6 kW` or `-€3.20` with their sign, and the unit. Else both are empty."""
    plain = unicodedata.normalize("NFKC", cell[:100].strip().replace("º", "°")).lstrip("'")
    plain = plain.translate(str.maketrans("−–’", "--'"))
    if negative := _ACCOUNTING.fullmatch(plain):
        plain = f"-{negative[1] or negative[2]}"
    if match := _NUMBER.fullmatch(plain):
        return match[1], match[2]
    if match := _UNIT_FIRST.fullmatch(plain):
        return match[1] + match[3].strip(), match[2] + (match[4] or "")
    return "", ""
