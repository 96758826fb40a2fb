"""Units as users and modelling tools write them, and the canonical unit of each."""

import unicodedata
from dataclasses import dataclass
from typing import Any, TypeVar

# A number or an array. NumPy is not imported, since settings are read without it.
Value = TypeVar("Value", bound=Any)


@dataclass(frozen=True)
class Unit:
    """canonical = value * factor + offset."""

    name: str
    canonical: str
    factor: float = 1.0
    offset: float = 0.0

    def convert(self, value: Value) -> Value:
        return value * self.factor + self.offset


_BTU_J = 1055.05585262
_PREFIXES = {"n": 1e-9, "μ": 1e-6, "m": 1e-3, "h": 1e2, "k": 1e3, "M": 1e6, "G": 1e9}
_SPELLINGS = {
    Unit("degC", "degC"): ("C", "°C", "celsius", "Cel"),
    Unit("K", "degC", 1.0, -273.15): ("kelvin", "degK", "°K"),
    Unit("degF", "degC", 5 / 9, -160 / 9): ("F", "°F", "fahrenheit"),
    Unit("W", "W"): ("watt", "J/s"),
    Unit("kW", "W", 1e3): (),
    Unit("Btu/h", "W", _BTU_J / 3600): ("Btu/hr",),
    Unit("W/m2", "W/m2"): ("W/m^2", "W.m-2", "Wm-2"),
    Unit("kW/m2", "W/m2", 1e3): ("kW/m^2",),
    Unit("Wh", "Wh"): (),
    Unit("kWh", "Wh", 1e3): ("kW.h",),
    Unit("MWh", "Wh", 1e6): (),
    Unit("J", "Wh", 1 / 3600): (),
    Unit("GJ", "Wh", 1e9 / 3600): (),
    # Volumes are of water, at 1 kg a litre.
    Unit("kg/s", "kg/s"): (),
    Unit("kg/h", "kg/s", 1 / 3600): (),
    Unit("l/s", "kg/s"): (),
    Unit("l/min", "kg/s", 1 / 60): (),
    Unit("l/h", "kg/s", 1 / 3600): (),
    Unit("m3/s", "kg/s", 1e3): (),
    Unit("m3/h", "kg/s", 1 / 3.6): (),
    Unit("1", "1"): ("-", "fraction"),
    Unit("%", "1", 0.01): ("percent",),
}


def _folded(text: str) -> str:
    # NFKC turns ² into 2 and ℃ into °C, but would turn the look-alike º into an o.
    plain = unicodedata.normalize("NFKC", text.replace("º", "°"))
    return "".join(plain.split()).replace("_", "").strip("[]()").casefold()


_UNITS = {
    _folded(spelling): unit for unit, more in _SPELLINGS.items() for spelling in (unit.name, *more)
}


def find_unit(text: str) -> Unit:
    """The unit that `text` spells. One that is not listed here is its own canonical unit."""
    return _UNITS.get(_folded(text)) or Unit(text, text)


def conversion(text: str, to: str) -> Unit | None:
    """What turns a value in the unit `text` into the unit `to`, or None if nothing does.

    Any unit may have an SI prefix, whose case counts: mW is not MW.
    """
    bases = _without_prefix(to)
    for base, factor in _without_prefix(text).items():
        if base in bases:
            return Unit(text, to, factor / bases[base])
    found, wanted = find_unit(text), find_unit(to)
    if _folded(found.canonical) != _folded(wanted.canonical):
        return None
    return Unit(
        text, to, found.factor / wanted.factor, (found.offset - wanted.offset) / wanted.factor
    )


def _without_prefix(text: str) -> dict[str, float]:
    """The units that `text` may be a multiple of, each with its factor."""
    plain = "".join(unicodedata.normalize("NFKC", text).split())
    found = {plain: 1.0}
    if len(plain) > 1 and plain[0] in _PREFIXES:
        found[plain[1:]] = _PREFIXES[plain[0]]
    return found


def units_of(*canonical: str) -> list[Unit]:
    return [unit for unit in _SPELLINGS if unit.canonical in canonical]
