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
    """Errors in what the controller is told. By default its sensors and forecasts are exact."""

    seed: int = Field(
        0, ge=0, description="Random seed of the sensor noise and the forecast errors."
    )
    sensor_noise_k: float = Field(
        0, ge=0, le=2, description="Standard deviation of the noise on every temperature sensor."
    )
    sensor_step_k: float = Field(
        0,
        ge=0,
        le=2,
        description="Resolution to which temperature readings are rounded. 0 turns rounding off.",
    )
    outdoor_error_k: float = Field(
        0,
        ge=0,
        le=10,
        description="Standard deviation of the error in the outdoor temperature's forecast, six "
        "hours ahead. It grows with the square root of the lead time.",
    )
    solar_error: float = Field(
        0,
        ge=0,
        le=2,
        description="Standard deviation of the relative error in the forecasts of sun and solar "
        "surplus, six hours ahead: 0.3 for 30%.",
    )
    presence: Literal["known", "learned"] = Field(
        "known", description="Forecast of presence: `known` exactly, or `learned` from past days."
    )


class RunConfig(ControllerSettings):
    """`gotl.config.loading` builds it, and reads the houses that it names."""

    format_version: Literal[1] = Field(
        1, description="Version of the config format. gotl writes it into a stored config."
    )
    target: SkipValidation[House] = Field(
        description="House to control: the name of a shipped house, the path of a house file, or "
        "the keys of one.",
    )
    sources: SkipValidation[tuple[Source, ...]] = Field(
        (),
        description="Houses that the predictor starts from. Each is a house as for `target`, a "
        "model file from `gotl fit`, the folder of a finished run, or `fleet` for the shipped "
        "prior. Several are combined into one model.",
    )
    controller: Annotated[str, named_or_plugin(*CONTROLLERS)] = Field(
        "mpc",
        description="Controller to run: `mpc`, one of the baselines (`thermostat`, "
        "`programmable`, `pi`, `curve`, `own`), or your own as `module:factory`. `own` leaves "
        "the heating to the simulated model's own controls.",
    )
    baseline: Annotated[str, one_of("auto", *BASELINES)] = Field(
        "auto",
        description="Controller that a run is compared with: `thermostat`, `programmable`, `pi`, "
        "`curve` or `own`. `auto` takes `curve` where a heating curve suits the house, `own` on "
        "BOPTEST or where the main zone has a thermostat of its own, and otherwise `thermostat`.",
    )
    tune_baseline: bool = Field(
        True,
        description="Whether a run searches for the set point and heating curve at which its "
        "baseline has the lowest objective. That takes about 5 to 10 further seasons, which are "
        "cached.",
    )
    runtime: Literal["auto", "pyfmi", "fmpy"] = Field(
        "auto",
        description="Library that runs the FMU. `auto` takes PyFMI if it is installed and the "
        "FMU is FMI 2.0, otherwise FMPy.",
    )
    seed: int = Field(
        0,
        ge=0,
        description="Random seed of the run. It is added to the `seed` of each shipped house, "
        "and to `uncertainty.seed`.",
    )
    season: RunSeasonSettings = Field(RunSeasonSettings(), description="Dates of the run.")
    setpoints: Literal["model", "comfort"] = Field(
        "model",
        description="Where the wanted temperatures come from, in a zone of an EnergyPlus model "
        "that has its own thermostat: the `model`, or the section `comfort`. It becomes "
        "`comfort` as soon as that section gives a set point.",
    )
    prices: PriceSettings | None = Field(None, description="Tariff. If unset, every kWh costs 1.")
    carbon: CarbonSettings | None = Field(
        None, description="Emissions of a bought kWh. If unset, none are counted."
    )
    terms: Annotated[tuple[OwnTerm, ...], BeforeValidator(_one_or_more)] = Field(
        (), max_length=20, description="Your own terms of the objective, each as `module:factory`."
    )
    uncertainty: UncertaintySettings = Field(
        UncertaintySettings(), description="Sensor noise and forecast errors."
    )
    pi: PiSettings = Field(PiSettings(), description="Settings of the baseline `pi`.")
    curve: CurveSettings = Field(CurveSettings(), description="Settings of the baseline `curve`.")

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
