"""The parts of a result, which the terminal and the HTML page both show."""

import math
import textwrap
import urllib.parse
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gotl.reports.rendering import Drawing

MISSING = "–"


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Verdict:
    """The answer to the user's question, which stands out on a page."""

    text: str


@dataclass(frozen=True)
class Link:
    """`path` leads from the page to a file of the result."""

    text: str
    path: str

    @property
    def url(self) -> str:
        return urllib.parse.quote(self.path)


def to_files(*files: str) -> list[Link]:
    """Links to files beside the page, under their own names."""
    return [Link(file, file) for file in files]


@dataclass(frozen=True)
class Links:
    """A line of links, which only a saved page shows."""

    lead: str
    links: Sequence[Link]


@dataclass(frozen=True)
class Table:
    """The first `words` columns are text, and the rest are numbers.

    `links` has those of each row, for a last column that only a saved page shows.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: int = 1
    links: Sequence[Sequence[Link]] = ()

    def __str__(self) -> str:
        widths = [max(map(len, column)) for column in zip(self.header, *self.rows, strict=True)]
        lines = [self.header, ["─" * width for width in widths], *self.rows]
        return "\n".join(
            "  ".join(
                cell.ljust(width) if i < self.words else cell.rjust(width)
                for i, (cell, width) in enumerate(zip(line, widths, strict=True))
            ).rstrip()
            for line in lines
        )


@dataclass(frozen=True)
class Notes:
    lines: Sequence[str]


@dataclass(frozen=True)
class Chart:
    """`name` is that of its files, and by default that of the function that draws it."""

    drawing: "Drawing"
    caption: str
    name: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.name or self.drawing.name)


@dataclass(frozen=True)
class Folded:
    """A section that is collapsed until it is clicked."""

    title: str
    content: str | Table


@dataclass(frozen=True)
class Command:
    """A line for the user's shell."""

    text: str


Block = str | Heading | Verdict | Table | Notes | Chart | Links | Folded | Command


def number(value: float | None, digits: int = 0, sign: bool = False) -> str:
    if value is None or math.isnan(value):
        return MISSING
    if abs(value) >= 1e9:
        return f"{value:.1e}"
    return f"{value:{'+' if sign else ''}z,.{digits}f}"


def percent(share: float | None, digits: int = 0, sign: bool = False) -> str:
    if share is None or math.isnan(share):
        return MISSING
    return f"{number(100 * share, digits, sign)}%"


def interval(low_share: float, high_share: float) -> str:
    """Of two shares, in percent."""
    if math.isnan(low_share):
        return MISSING
    return f"{number(100 * low_share, 1)} to {number(100 * high_share, 1)}"


def as_text(blocks: Iterable[Block]) -> str:
    parts = []
    for block in blocks:
        match block:
            case Heading() | Command():
                parts.append(block.text)
            case Table():
                parts.append(str(block))
            case Notes() if block.lines:
                parts.append("\n".join(block.lines))
            case Verdict(text) | str(text):
                lines = (
                    textwrap.fill(one, 100, break_on_hyphens=False) for one in text.split("\n")
                )
                parts.append("\n".join(lines))
    return "\n\n".join(parts)
