"""House files that EnergyPlus simulates."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    model_validator,
)

from gotl.config.base import InputFile, KeyProblem, Settings, brief, existing_file
from gotl.config.dates import SeasonSettings
from gotl.core.errors import suggest

SHIPPED_WEATHER = ("alpine-foreland", "washington-dc")
STOREYS = ("ground", "living", "top")  # of the shipped house


def _weather(value: object, info: ValidationInfo) -> str | Path:
    if isinstance(value, str) and value in SHIPPED_WEATHER:
        return value
    try:
        return existing_file(value, info)
    except ValueError:
        if not isinstance(value, str) or Path(value).suffix:
            raise
    raise ValueError(
        f"{brief(value)} is neither an EPW file nor a shipped weather. "
        + suggest(value, SHIPPED_WEATHER)
    )


def _name(value: object) -> object:
    """YAML reads a zone called 101 as a number."""
    return str(value) if type(value) in (int, float) else value


def _one_or_more(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _valves(value: object) -> bool | tuple[str, ...]:
    if isinstance(value, bool):
        return value
    if not isinstance(listed := _one_or_more(value), list | tuple):
        raise ValueError(f"found {brief(value)}, but it takes true, false or a list of storeys.")
    for name in (name for name in listed if name not in STOREYS):
        raise ValueError(
            f"the house has no storey {brief(name)}. This key takes true, false or a list of "
            f"storeys. {suggest(str(name), STOREYS)}"
        )
    return tuple(listed)


OutputName = Annotated[str, Field(min_length=1, max_length=300)]
Weather = Annotated[str | Path, PlainValidator(_weather), PlainSerializer(str, when_used="json")]


class ShippedHouse(Settings):
    """The three-storey house in `idf/`."""

    size: float = Field(
        default=1.0, ge=0.5, le=5, description="Floor area, in units of 48 m² a storey"
    )
    weather: Weather = Field(
        default="alpine-foreland", description="A shipped name, or an EPW file"
    )
    presence: Literal["family", "couple", "retired", "home-office"] = "family"
    seed: int = Field(default=0, ge=0, description="Of the household's comings and goings")
    insulation: float = Field(default=1.0, ge=0.25, le=3, description="Factor on its thickness")
    thermal_mass: float = Field(
        default=1.0, ge=0.3, le=2, description="Factor on the structure's density"
    )
    glazing: float = Field(default=0.15, ge=0.02, le=0.4, description="Windows' share of the walls")
    air_changes_per_h: float = Field(default=0.4, ge=0.05, le=2)
    flow_kg_s: float = Field(
        default=0.0787, ge=0.01, le=0.5, description="Full flow of each storey"
    )
    supply_c: float = Field(default=45.0, ge=25, le=60)
    heat_source: Literal["ideal", "heat-pump"] = "ideal"
    capacity_kw: float | None = Field(
        default=None, ge=0.5, le=200, description="Of the heat pump at −12 °C; else the design load"
    )
    emitter: Literal["floor", "radiators", "convectors"] = "floor"
    construction: Literal["masonry", "timber"] = "masonry"
    valves: Annotated[bool | tuple[str, ...], BeforeValidator(_valves)] = Field(
        default=True, description="true, false, or the storeys that have a valve"
    )
    tank_l: float | None = Field(
        default=None, ge=80, le=2000, description="Of a hot-water tank on the heat pump"
    )
    pv_kw: float = Field(default=0.0, ge=0, le=100, description="Peak solar power on the roof")
    season: SeasonSettings = SeasonSettings()

    @property
    def open_loops(self) -> tuple[str, ...]:
        """The storeys without a valve."""
        with_valve = STOREYS * self.valves if isinstance(self.valves, bool) else self.valves
        return tuple(storey for storey in STOREYS if storey not in with_valve)

    @property
    def programmed(self) -> tuple[str, ...]:
        """The storeys whose flow a program of the model sets."""
        return STOREYS if self.tank_l else self.open_loops

    @property
    def templates(self) -> list[str]:
        """Its files in `idf/`. The first includes the others."""
        parts = {"circuits.idf": self.programmed, "tank.idf": self.tank_l, "solar.idf": self.pv_kw}
        return ["house.idf", *(name for name, is_used in parts.items() if is_used)]

    @property
    def variants(self) -> list[str]:
        """Its construction and equipment, where they are not the default ones."""
        keys = ("construction", "emitter", "heat_source")
        words = [
            getattr(self, k)
            for k in keys
            if getattr(self, k) != ShippedHouse.model_fields[k].default
        ]
        if self.open_loops == STOREYS:
            words.append("no valves")
        elif self.open_loops:
            words.append(f"no valve in {' and '.join(self.open_loops)}")
        if self.tank_l:
            words.append(f"{self.tank_l:g} l tank")
        return words + [f"{self.pv_kw:g} kW PV"] * bool(self.pv_kw)

    @model_validator(mode="after")
    def _has_the_heat_pump_that_it_needs(self) -> Self:
        if self.capacity_kw and self.heat_source == "ideal":
            raise KeyProblem(
                "capacity_kw", "the ideal source has no limit. Set `heat_source: heat-pump`."
            )
        if self.tank_l and self.heat_source == "ideal":
            raise KeyProblem("tank_l", "a heat pump heats the tank. Set `heat_source: heat-pump`.")
        return self


class ModelHouse(Settings):
    """The user's own IDF or epJSON. What is not set comes from the model."""

    idf: InputFile
    weather: Weather = Field(description="A shipped name, or an EPW file")
    zone: Annotated[str | None, BeforeValidator(_name)] = Field(
        default=None, description="To control"
    )
    flow_kg_s: float | None = Field(
        default=None, ge=0.001, le=100, description="Full flow of that zone"
    )
    supply_c: float | None = Field(
        default=None, ge=20, le=90, description="Of that zone's water loop"
    )
    record: Annotated[tuple[OutputName, ...], BeforeValidator(_one_or_more)] = Field(
        default=(), max_length=100, description="Further output variables and meters, by name"
    )
    variables: InputFile | None = Field(default=None, description="BCVTB's variables.cfg")
    season: SeasonSettings = SeasonSettings()
