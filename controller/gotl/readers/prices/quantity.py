"""What a table of prices and a table of carbon intensities differ in."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, Self, TypeVar

from gotl.config.signal_houses import Stamped


class RateUnit(Protocol):
    """As much of a unit as a heading or a cell has said."""

    def over(self, other: Self) -> Self:
        """This unit, with what it lacks taken from `other`."""

    @property
    def complete(self) -> bool:
        """Whether it says both what is counted, and for how much energy."""

    @property
    def divisor(self) -> float:
        """A number in this unit, divided by this, is for a kWh in whole currency or in grams."""


U = TypeVar("U", bound=RateUnit)


@dataclass(frozen=True)
class Publisher(Generic[U]):
    """What a publisher's files leave unsaid. `header` fits their folded names, joined by `;`."""

    name: str
    header: str
    zone: str | None
    unit: U
    order: str | None = "day-first"
    stamp: str | None = None  # fits the folded name of the times to read, where there are several
    stamped: Stamped | None = None


@dataclass(frozen=True)
class Quantity(Generic[U]):
    """How to know a quantity's column and its unit. Headings are given as the file has them."""

    example: str  # of a cell, for messages
    unit_in: Callable[[str], U]
    unit_of_cell: Callable[[str], U | None]
    publishers: Sequence[Publisher[U]]
    # Tests of a heading, the most telling first. Each narrows the choice, unless none passes it.
    preferences: Sequence[Callable[[str], object]]
    is_other: Callable[[str], bool]  # whether a heading suggests the other quantity
    is_other_unit: Callable[[str], bool]  # whether a heading or a cell has the other's unit
    other_advice: str  # ends the sentence "Column X holds ..."
