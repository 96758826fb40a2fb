"""What each kind of emitter tells about its units."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from gotl.building.model import Fields, Model
from gotl.building.wiring import Term

AIR = "Zone Mean Air Temperature"
_SENSED = {
    "meanairtemperature": AIR,
    "meanradianttemperature": "Zone Mean Radiant Temperature",
    "operativetemperature": "Zone Operative Temperature",
}


def sensed_by(control_type: object) -> str | None:
    """The variable that a radiant unit with this control follows, if that is one of the room."""
    return _SENSED.get(str(control_type or "MeanAirTemperature").lower().removesuffix("setpoint"))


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
            schedules.
        further_heat: The variable of a radiator's radiant part, or of a backup coil.
        cooling_field: The field that names the schedule above which such a unit cools.
        sensed: The output variable of the temperature that such a unit follows.
    """

    equipment: Equipment
    label: str
    heat: Term
    heating_fields: tuple[str, ...] = ()
    cooling_field: str = ""
    further_heat: Term | None = None
    sensed: str = AIR

    @property
    def heat_terms(self) -> list[Term]:
        return [self.heat, self.further_heat] if self.further_heat else [self.heat]


def with_coils(equipment: Equipment, label: str, net_variable: str) -> Unit:
    """A unit whose heat is that of its coils, since its own is net of the outdoor air it warms."""
    coil, backup = (
        Term(name, "Heating Coil Heating Rate") if (name := equipment.fields.get(key)) else None
        for key in ("heating_coil_name", "supplemental_heating_coil_name")
    )
    if not coil:
        return Unit(equipment, label, Term(equipment.name, net_variable))
    return Unit(equipment, label, coil, further_heat=backup)


# Returns None for equipment of another kind, and for a unit that cannot heat.
Emitter = Callable[[Model, Equipment], Unit | None]
