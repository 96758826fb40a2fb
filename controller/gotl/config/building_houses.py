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
Weather = Annotated[
    str | Path,
    PlainValidator(_weather, json_schema_input_type=str),
    PlainSerializer(str, when_used="json"),
]


class ShippedHouse(Settings):
    """The detached three-storey house that comes with gotl, simulated by EnergyPlus.

    Its zones are `ground`, `living` and `top`, and `living` is the main zone. Every key is
    optional.
    """

    size: float = Field(
        default=1.0,
        ge=0.5,
        le=5,
        description="Floor area, in units of 48 m² per storey. Shape and storey height stay the "
        "same. Windows scale with the walls, and pipe length and ventilation with the area.",
    )
    weather: Weather = Field(
        default="alpine-foreland",
        description="Weather: `alpine-foreland`, `washington-dc`, or the path of an EPW file.",
    )
    presence: Literal["family", "couple", "retired", "home-office"] = Field(
        default="family",
        description="Household that lives in the house, which sets presence and internal gains.",
    )
    seed: int = Field(
        default=0,
        ge=0,
        description="Random seed of the household's comings and goings, hot-water draws and "
        "chores.",
    )
    insulation: float = Field(
        default=1.0,
        ge=0.25,
        le=3,
        description="Factor on the thickness of the insulation in walls, roof and ground slab.",
    )
    thermal_mass: float = Field(
        default=1.0,
        ge=0.3,
        le=2,
        description="Factor on the density of brick, concrete, screed and boards.",
    )
    glazing: float = Field(
        default=0.15, ge=0.02, le=0.4, description="Window area as a share of the outer walls."
    )
    air_changes_per_h: float = Field(
        default=0.4, ge=0.05, le=2, description="Rate of natural ventilation, which is constant."
    )
    flow_kg_s: float = Field(
        default=0.0787,
        ge=0.01,
        le=0.5,
        description="Water flow of each storey with its valve fully open.",
    )
    supply_c: float = Field(
        default=45.0,
        ge=25,
        le=60,
        description="Supply temperature, unless a plan or a heating curve sets it.",
    )
    heat_source: Literal["ideal", "heat-pump"] = Field(
        default="ideal",
        description="Heat source: `ideal`, which has no limit and no meter, or an air-to-water "
        "`heat-pump`.",
    )
    capacity_kw: float | None = Field(
        default=None,
        ge=0.5,
        le=200,
        description="Heat output of the heat pump at −12 °C outdoors and a supply of 45 °C. It "
        "needs `heat_source: heat-pump`. Default: the house's design load.",
    )
    emitter: Literal["floor", "radiators", "convectors"] = Field(
        default="floor",
        description="Heat emitters: `floor` heating, panel `radiators`, or fan `convectors`.",
    )
    construction: Literal["masonry", "timber"] = Field(
        default="masonry",
        description="Construction of walls, roof and floors. `timber` has about the same "
        "U-values as `masonry`, and far less mass.",
    )
    valves: Annotated[bool | tuple[str, ...], BeforeValidator(_valves)] = Field(
        default=True,
        description="Storeys that have a valve: `true` for all, `false` for none, or a list such "
        "as `[top]`. The others always have full flow, so that only the supply temperature sets "
        "their heat.",
    )
    tank_l: float | None = Field(
        default=None,
        ge=80,
        le=2000,
        description="Volume of a hot-water tank, in litres. It needs `heat_source: heat-pump`. "
        "Default: no tank.",
    )
    pv_kw: float = Field(
        default=0.0, ge=0, le=100, description="Peak power of the solar panels on the roof."
    )
    season: SeasonSettings = Field(default=SeasonSettings(), description="Dates to simulate.")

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
                "capacity_kw", "only a heat pump has a capacity. Set `heat_source: heat-pump`."
            )
        if self.tank_l and self.heat_source == "ideal":
            raise KeyProblem("tank_l", "a tank needs a heat pump. Set `heat_source: heat-pump`.")
        return self


class ModelHouse(Settings):
    """Your own EnergyPlus model. What the house file does not set comes from the model."""

    idf: InputFile = Field(
        description="IDF or epJSON file of the model, or an FMU that EnergyPlusToFMU made of it. "
        "The file is never changed.",
    )
    weather: Weather = Field(
        description="Weather: `alpine-foreland`, `washington-dc`, or the path of an EPW file."
    )
    zone: Annotated[str | None, BeforeValidator(_name)] = Field(
        default=None,
        description="Name of the main zone. Default: the largest zone with people, among those "
        "with a hot-water floor if there are any.",
    )
    flow_kg_s: float | None = Field(
        default=None,
        ge=0.001,
        le=100,
        description="Full water flow of the main zone's hot-water floor. The loop and its pumps "
        "are enlarged if they carry less. Default: the model's, autosized or not.",
    )
    supply_c: float | None = Field(
        default=None,
        ge=20,
        le=90,
        description="Constant supply temperature for the whole water loop of the main zone's "
        "floor. Default: the model's.",
    )
    record: Annotated[tuple[OutputName, ...], BeforeValidator(_one_or_more)] = Field(
        default=(),
        max_length=100,
        description="Further EnergyPlus outputs to record as columns of `timeseries.csv`. Each "
        "is a meter, a variable for all of its keys, or `KEY:VARIABLE` for one key.",
    )
    variables: InputFile | None = Field(
        default=None,
        description="The `variables.cfg` of a model made for BCVTB. Default: the one beside the "
        "model.",
    )
    season: SeasonSettings = Field(
        default=SeasonSettings(),
        description="Dates to simulate, which replace the model's run period.",
    )
