"""A run's settings: the houses, the season, and the controller between them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, SkipValidation, model_validator

from gotl.config.base import Settings, refuse_newer
from gotl.config.baselines import BASELINES, TIMER_LOOKAHEAD_H, CurveSettings, PiSettings
from gotl.config.building_houses import ShippedHouse
from gotl.config.comfort import SetpointSettings
from gotl.config.controller import FROM_NOTHING, ControllerSettings, named_or_plugin, one_of
from gotl.config.dates import RunSeasonSettings
from gotl.config.houses import House
from gotl.config.prices import CarbonSettings, PriceSettings
from gotl.config.sources import Source, dump_source
from gotl.core.errors import InputError, suggest
from gotl.core.signals import Zone

FORMAT_VERSION = 1
CONTROLLERS = ("mpc", *BASELINES)
NEED_NO_SOURCE = (*FROM_NOTHING, "oracle")  # of the predictors
_WITH_OFFSET = ("thermostat", "pi", "curve")  # the sections whose `offset_k` a run may tune
OwnTerm = Annotated[str, named_or_plugin()]


def _one_or_more(value: object) -> object:
    return [value] if isinstance(value, str) else () if value is None else value


class UncertaintySettings(Settings):
    """What the controller does not know. By default it knows everything."""

    seed: int = Field(0, ge=0, description="Of the noise and the forecast errors")
    sensor_noise_k: float = Field(0, ge=0, le=2, description="Of every temperature sensor")
    sensor_step_k: float = Field(0, ge=0, le=2, description="Readings are rounded to this")
    outdoor_error_k: float = Field(0, ge=0, le=10, description="Of the forecast, six hours ahead")
    solar_error: float = Field(0, ge=0, le=2, description="The same for the sun, as a share")
    presence: Literal["known", "learned"] = Field("known", description="`learned`: from the past")


class RunConfig(ControllerSettings):
    """`gotl.config.loading` builds it, and reads the houses that it names."""

    format_version: Literal[1] = 1
    target: SkipValidation[House] = Field(description="The house to control")
    sources: SkipValidation[tuple[Source, ...]] = Field((), description="What it starts from")
    controller: Annotated[str, named_or_plugin(*CONTROLLERS)] = Field(
        "mpc", description=f"{', '.join(CONTROLLERS)}, or module:factory"
    )
    baseline: Annotated[str, one_of("auto", *BASELINES)] = Field(
        "auto", description="What a run is shown beside; `auto` suits the house"
    )
    tune_baseline: bool = Field(True, description="Search for that baseline's best level")
    runtime: Literal["auto", "pyfmi", "fmpy"] = Field("auto", description="Of the FMU")
    seed: int = Field(0, ge=0, description="Added to each shipped house's seed, and the noise's")
    season: RunSeasonSettings = RunSeasonSettings()
    setpoints: Literal["model", "comfort"] = Field(
        "model", description="Of a model's thermostats; it is `comfort` once that gives any"
    )
    prices: PriceSettings | None = Field(None, description="Else every kWh costs 1")
    carbon: CarbonSettings | None = Field(None, description="The emissions of a bought kWh")
    terms: Annotated[tuple[OwnTerm, ...], BeforeValidator(_one_or_more)] = Field(
        (), max_length=20, description="Your own terms of the objective, each as module:factory"
    )
    uncertainty: UncertaintySettings = UncertaintySettings()
    pi: PiSettings = PiSettings()
    curve: CurveSettings = CurveSettings()

    @model_validator(mode="before")
    @classmethod
    def _not_newer(cls, data: Any) -> Any:
        return refuse_newer(data, FORMAT_VERSION)

    @model_validator(mode="before")
    @classmethod
    def _without_unset_offsets(cls, data: Any) -> Any:
        """`offset_k: null` is how `dump` writes an offset that the user has not set."""
        for name in _WITH_OFFSET:
            if isinstance(own := data.get(name), dict) and own.get("offset_k", 0) is None:
                data = data | {name: {key: own[key] for key in own if key != "offset_k"}}
        return data

    def is_set(self, key: str) -> bool:
        """Whether the user has given a value for this dotted key of a section."""
        name, _, field = key.partition(".")
        section = getattr(self, name)
        return field in section.model_fields_set and getattr(section, field) is not None

    def applied(self, values: Mapping[str, float]) -> Self:
        """This config with these values by dotted key, which have been checked."""
        config = self
        for key, value in values.items():
            name, _, field = key.partition(".")
            section = getattr(config, name).model_copy(update={field: float(value)})
            config = config.model_copy(update={name: section})
        return config

    @property
    def lookahead_h(self) -> float:
        """How far a baseline reads the forecast."""
        return TIMER_LOOKAHEAD_H if self.controller in ("pi", "curve") else super().lookahead_h

    def controller_settings(self) -> ControllerSettings:
        return ControllerSettings.model_construct(
            **{name: getattr(self, name) for name in ControllerSettings.model_fields}
        )

    def controlled(self, zones: tuple[Zone, ...]) -> tuple[Zone, ...]:
        """Those of a house's heated zones that the controller owns, in the house's order.

        Raises `InputError` if `mpc.zones` lists one that the house lacks.
        """
        if isinstance(self.mpc.zones, str):
            return zones if self.mpc.zones == "all" else zones[:1]
        names = {zone.name.upper(): zone.name for zone in zones}
        for name in (name for name in self.mpc.zones if name.upper() not in names):
            problem = f"the house has no heated zone {name!r}. {suggest(name, names.values())}"
            raise InputError(problem, key="mpc.zones")
        listed = {name.upper() for name in self.mpc.zones}
        return tuple(zone for zone in zones if zone.name.upper() in listed)

    def follows_model(self, zone: Zone) -> bool:
        """Whether the zone's wished set points are those of its own thermostat."""
        given = self.comfort.of(zone.name)
        usual = given is self.comfort and not (given.schedule or given.weekend)
        usual = usual and given.setpoint_c == SetpointSettings().setpoint_c
        has_own = zone.has_thermostat or "own" in (self.baseline, self.controller)
        return has_own and self.setpoints == "model" and usual

    def seeded(self, house: Any) -> Any:
        """A house with this run's draw of its household."""
        if isinstance(house, ShippedHouse):
            return house.model_copy(update={"seed": house.seed + self.seed})
        return house

    def dump(self) -> dict[str, Any]:
        """Every setting as plain data, which loads to an equal config from any folder."""
        data: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "target": self.target.model_dump(mode="json"),
            "sources": [dump_source(source) for source in self.sources],
        } | self.model_dump(mode="json", exclude={"target", "sources"})
        for name in _WITH_OFFSET:
            if not self.is_set(f"{name}.offset_k"):
                data[name]["offset_k"] = None
        return data

    def with_files_at(self, root: Path) -> Self:
        """The same config, on a machine where each file `/a/b` lies at `root/a/b`."""
        return _moved(self, root)


def _moved(value: Any, root: Path) -> Any:
    if isinstance(value, Path):
        return root / value.relative_to(value.anchor)
    if isinstance(value, Settings):
        return value.model_copy(update={name: _moved(item, root) for name, item in value})
    return tuple(_moved(item, root) for item in value) if isinstance(value, tuple) else value
