"""What each kind of emitter tells about its units."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from gotl.building.model import Fields, Model
from gotl.building.wiring import Term


class Equipment(NamedTuple):
    """An entry of a zone's equipment list."""

    kind: str
    name: str
    fields: Fields


@dataclass(frozen=True)
class Unit:
    """A piece of equipment that heats a zone.

    Attributes:
        label: What it is, in a few words.
        heat: The output variable of its heat, in W.
        heating_fields: For a unit that ignores the zone's thermostat, the fields that name its own
            schedules, each with its distance in K from the set point. The set point's comes first.
        radiant_heat: The variable of its further heat, where `heat` is only the convective part.
        cooling_field: The field that names the schedule above which such a unit cools.
    """

    equipment: Equipment
    label: str
    heat: Term
    heating_fields: tuple[tuple[str, float], ...] = ()
    cooling_field: str = ""
    radiant_heat: Term | None = None

    @property
    def heat_terms(self) -> list[Term]:
        return [self.heat, self.radiant_heat] if self.radiant_heat else [self.heat]


# Returns None for equipment of another kind, and for a unit that cannot heat.
Emitter = Callable[[Model, Equipment], Unit | None]
