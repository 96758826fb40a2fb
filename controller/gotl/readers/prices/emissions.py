"""The unit of a carbon intensity, as headers and cells write it: `gCO₂eq/kWh`, `lbs/MWh`."""

import re
import unicodedata
from dataclasses import dataclass

_GRAMS = {"g": 1.0, "kg": 1e3, "t": 1e6, "lb": 453.59237}
_KWH = {"Wh": 1e-3, "kWh": 1.0, "MWh": 1e3, "GWh": 1e6, "MJ": 1 / 3.6, "GJ": 1e3 / 3.6}
_UNIT = re.compile(
    r"(?<![^\W\d_])(?:(?P<g>g|gram(?:me?)?s?)|(?P<kg>kg|kilogram(?:me?)?s?)|(?P<t>t|tonnes?)"
    r"|(?P<lb>lbs?|pounds(?= (?:of )?co2)))"
    r" ?(?:of )?(?:co2)? ?(?:e|eq|äq|equivalents?)? ?(?:co2)?"
    r"(?: ?/ ?| ?(?:per|pro) ?| )(?P<energy>[kmg]?wh|[mg]j)"
)


@dataclass(frozen=True)
class IntensityUnit:
    """A mass for an amount of energy. If none is `written` in the file, it is an assumption."""

    mass: str = "g"
    energy: str = "kWh"
    written: bool = False

    def over(self, other: "IntensityUnit") -> "IntensityUnit":
        """This unit if it is written, and else `other`."""
        return self if self.written else other

    @property
    def complete(self) -> bool:
        return self.written

    @property
    def divisor(self) -> float:
        """An intensity in this unit, divided by this, is in g/kWh."""
        return _KWH[self.energy] / _GRAMS[self.mass]

    def __str__(self) -> str:
        return f"{self.mass}/{self.energy}"


def unit_in(text: str) -> IntensityUnit:
    """What a heading says of its unit."""
    if not (found := _UNIT.search(_plain(text))):
        return IntensityUnit()
    mass = next(name for name in _GRAMS if found[name])
    energy = next(name for name in _KWH if name.lower() == found["energy"])
    return IntensityUnit(mass, energy, written=True)


def unit_of_cell(text: str) -> IntensityUnit | None:
    """The unit that follows a number, or None if the text is anything else."""
    return unit_in(text) if _UNIT.fullmatch(_plain(text)) else None


def _plain(text: str) -> str:
    """In lower case, with one space for any punctuation but `/`, and between joined words."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text[:200]))
    return re.sub(r"(?:[^\w/]|_)+", " ", text.lower()).strip()
