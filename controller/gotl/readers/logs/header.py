"""A table's header: the names of its columns, and what their first cells look like."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from gotl.config.base import brief
from gotl.core.errors import InputError, suggest
from gotl.readers.logs.files import Grid
from gotl.readers.logs.numbers import NO_VALUE_WORDS

ENTITY, STATE = "entity_id", "state"  # Home Assistant's history export
DATE = re.compile(r"\d{1,4}([-./])\s?\w{1,3}\1\s?\d{2,4}|\d\d? [A-Za-z]{3,9},? \d{4}|, \d{4}")
_NUMBER = re.compile(r"[-+−'€£$ ]*[.,]?\d[\d.,' \xa0\u202f]*([eE][-+]?\d+)?\s*[^\d\s;|:,]*[23]?")
PART_OF_A_STAMP = re.compile(r"\d\d?:\d\d\S*|[AaPp][Mm]|[-+]\d\d:?\d\d")
# The columns of a file that has a row for each series and time.
VALUES = ("_value", "value", "wert", "messwert", "reading", "val", "mean", STATE)
_LABEL = re.compile(
    r"_?(series|metric|field|measurement|tags?|topic|item|variable|signal|channel|name)"
    r"|sequence|area|settlement_?point(_?name)?"
    r"|(entity|sensor|device|point|series|metric|tag)(_?(id|name))?"
)
_NO_LABEL = re.compile(r"result|table|units?(_.*)?|einheit|quality|status|.*flags?|dst|comment")


def folded(name: str) -> str:
    """A name in the form that ignores case, and blanks against underscores."""
    return "_".join(unicodedata.normalize("NFKC", name).strip("\ufeff\u200b").split()).casefold()


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number, with or without a unit."""
    return bool(_NUMBER.fullmatch(cell[:60].strip())) and not DATE.search(cell[:60])


@dataclass(frozen=True)
class Header:
    """A table's columns. Places count from 0."""

    origin: str
    grid: Grid
    row: int  # from 1; in a file with no header, the number of rows above the data
    names: Sequence[str]
    below: Sequence[Sequence[str]]  # the first rows of data
    above: Sequence[Sequence[str]] = ()
    named: bool = True  # else the names are 1, 2, 3 and so on
    labels: tuple[int, ...] = ()  # the columns that tell series apart
    value: int | None = None  # the one column of values, if each series has its own rows

    @property
    def by_entity(self) -> bool:
        """Whether it is Home Assistant's history export."""
        return {ENTITY, STATE} <= set(map(folded, self.names))

    @property
    def of_influx(self) -> bool:
        """Whether it is InfluxDB's annotated CSV, which may hold several tables."""
        return self.value is not None and {"_time", "_value"} <= set(self.names)

    def sample(self, place: int) -> list[str]:
        """The first cells of a column, without those that are empty or say that they are."""
        cells = (row[place][:200].strip() for row in self.below)
        return [cell for cell in cells if cell and cell.casefold() not in NO_VALUE_WORDS]

    def place_of(self, *names: str) -> int | None:
        """The column with the first of these folded names that there is, or None."""
        own = [folded(name) for name in self.names]
        return next((own.index(name) for name in names if name in own), None)

    def label_columns(self) -> tuple[int, ...]:
        """The columns that could name a row's series: by their own name, or as repeated words."""
        if self.by_entity:
            return (self.find(ENTITY, "log"),)
        known: list[int] = []
        words: list[int] = []
        for place, name in enumerate(map(folded, self.names)):
            cells = self.sample(place)
            other = any(is_number(cell) or DATE.search(cell) or ":" in cell[:3] for cell in cells)
            if _LABEL.fullmatch(name):
                known.append(place)
            elif name and name not in VALUES and not _NO_LABEL.fullmatch(name) and not other:
                (known if 0 < 2 * len(set(cells)) <= len(cells) else words).append(place)
        return tuple(known or [place for place in words if self.sample(place)])

    def place(self, number: int, setting: str) -> int:
        """The place of the column `number`, from 1, or an `InputError` that blames `setting`."""
        if number > len(self.names):
            raise InputError(
                f"{self.origin}: `{setting}` is {number}, but row {max(self.row, 1)} has "
                f"{len(self.names)} columns."
            )
        return number - 1

    def find(self, name: str, setting: str) -> int:
        """The place of the column `name`, or an `InputError` that blames `setting`."""
        places = [i for i, cell in enumerate(self.names) if cell.strip() == name.strip()]
        places = places or [i for i, cell in enumerate(self.names) if folded(cell) == folded(name)]
        if not places and (unnamed := re.fullmatch(r"Unnamed: (\d+)", name)):  # as pandas shows it
            places = [i for i, cell in enumerate(self.names) if str(i) == unnamed[1] and not cell]
        where = f"{self.origin}: row {max(self.row, 1)}"
        if not places:
            choices = [cell.strip()[:60] for cell in self.names[:1000] if cell.strip()]
            raise InputError(
                f"{where}: there is no column {brief(name)}, which `{setting}` names. "
                + suggest(name, choices)
            )
        if len(places) > 1 and name:
            raise InputError(
                f"{where}: columns {places[0] + 1} and {places[1] + 1} are both called "
                f"{brief(name)}, which `{setting}` names. Rename one of them."
            )
        return places[0]


def fit_row(row: list[str], width: int, separator: str | None) -> None:
    """Pad a short row. Between spaces, a stamp's date and time of day may share one heading."""
    if separator == " ":
        for at in range(len(row) - 1, 0, -1):
            if len(row) > width and PART_OF_A_STAMP.fullmatch(row[at]):
                row[at - 1 : at + 1] = [f"{row[at - 1]} {row[at]}"]
    row.extend([""] * (width - len(row)))
