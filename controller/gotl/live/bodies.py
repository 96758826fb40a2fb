"""What a caller sends: a set-up, a change of settings, and steps."""

import contextlib
import re
from datetime import date, datetime, tzinfo
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)
from pydantic_core import to_json

from gotl.config.base import KeyProblem, Settings, brief
from gotl.config.comfort import Setpoint
from gotl.config.controller import ControllerSettings
from gotl.config.quantities import Date, TimeZone, time_zone
from gotl.core import signals
from gotl.core.actuators import VALVE
from gotl.core.errors import suggest
from gotl.learning.transfer.model_format import InputData, ModelData
from gotl.live import limits

FIRST_PREDICTOR = "bayes"  # of a new house whose set-up names none
STANDARD_INPUTS = {
    signal.name: signal
    for signal in (
        signals.OUTDOOR,
        signals.SOLAR,
        signals.IRRADIANCE,
        signals.PRESENCE,
        signals.INLET,
    )
}


def _with_offset(value: object) -> datetime:
    """Stricter than pydantic, which would take a bare number for seconds since 1970."""
    with contextlib.suppress(ValueError):
        time = datetime.fromisoformat(str(value))
        offset = time.utcoffset()
        if offset is not None and not offset.total_seconds() % 60 and 1900 <= time.year < 2300:
            return time
    raise ValueError(
        f"found {brief(value)}, but it takes a time from 1900 to 2299 with an offset, "
        "such as 2026-01-15T06:30:00+01:00."
    )


def _model_or_fleet(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
    if isinstance(value, str) and value != "fleet":
        raise ValueError(
            f"found {brief(value)}, but it takes 'fleet' or the contents of a model.json. "
            "The service reads no files."
        )
    return value if value == "fleet" else handler(value)


def _standard_input(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if value not in STANDARD_INPUTS:
        raise ValueError(f"found {brief(value)}. {suggest(value, STANDARD_INPUTS)}")
    return vars(STANDARD_INPUTS[value])


def _flag(name: str) -> BeforeValidator:
    """Takes true and false for 1 and 0 under the key `name`, also in a list."""

    def number(value: Any) -> Any:
        return float(value) if isinstance(value, bool) else value

    def convert(values: Any) -> Any:
        if not isinstance(values, dict) or (given := values.get(name)) is None:
            return values
        return values | {name: [*map(number, given)] if isinstance(given, list) else number(given)}

    return BeforeValidator(convert)


def _printable(name: str) -> str:
    if re.search(r"[\x00-\x1f\x7f]", name):
        raise ValueError(f"found {brief(name)}, but it takes no control characters.")
    return name


def _distinct(zones: list["ZoneLayout"]) -> list["ZoneLayout"]:
    if len({zone.name for zone in zones}) < len(zones):
        raise ValueError("two of them have the same name.")
    return zones


def small_parts(body: Any) -> Any:
    """Check that a long body is long by its `steps`, whose checks stop at the first bad one.

    Anywhere else, each of millions of bad values would cost pydantic an error.
    """
    parts = dict(body) if isinstance(body, dict) else {}
    if isinstance(steps := parts.get("steps"), list) and len(steps) <= limits.MOST_STEPS:
        parts |= {f"steps.{i}": step for i, step in enumerate(parts.pop("steps"))}
    for key, part in parts.items():
        if to_json(part).count(b",") >= limits.BODY_VALUES:
            raise KeyProblem(key, f"this part may have at most {limits.BODY_VALUES:,} values.")
    return body


Distinct = AfterValidator(_distinct)
Time = Annotated[AwareDatetime, BeforeValidator(_with_offset)]
ZoneName = Annotated[str, Field(min_length=1, max_length=100), AfterValidator(_printable)]
Reading = Annotated[float, Field(strict=True)] | None
# Not unions, whose errors would name every branch in place of the field.
Source = Annotated[
    ModelData | None,
    WrapValidator(_model_or_fleet, json_schema_input_type=ModelData | Literal["fleet"] | None),
]
ZoneInput = Annotated[
    InputData,
    BeforeValidator(
        _standard_input,
        json_schema_input_type=InputData | Literal[*STANDARD_INPUTS],
    ),
]


class Body(Settings):
    """Built at once: FastAPI warns of deferred models, and threads would race to build them."""

    model_config = ConfigDict(defer_build=False)


class ZoneLayout(Body):
    """A heated zone, and what is measured in it."""

    name: ZoneName = "room"
    inputs: list[ZoneInput] = Field(
        ["outdoor_c"],
        validate_default=True,
        max_length=limits.INPUTS,
        description="What the model gets besides `room_c` and `heating`",
    )
    drive: Literal["valve", "none"] = Field(
        "valve", description="With `none` it has no valve, and the supply temperature heats it"
    )
    full_flow_kg_s: float | None = Field(None, ge=1e-6, le=1e3, description="With the valve open")
    has_bounds: bool = Field(
        False, description="Its forecasts give the comfort band, as `lowest_c` and `highest_c`"
    )
    temperature_unit: Literal["degC", "degF"] = Field(
        "degC", description="Of the temperatures that its steps send. Answers are in °C."
    )

    @model_validator(mode="after")
    def _names_are_free(self) -> Self:
        taken = signals.RESERVED["measurement"] | signals.RESERVED["forecast"]
        taken |= set(signals.BOUNDS if self.has_bounds else ())
        for i, signal in enumerate(self.inputs):
            if signal.name in taken or signal.role == "heating":
                raise KeyProblem(f"inputs.{i}", f"the zone already has {brief(signal.name)}.")
            taken.add(signal.name)
        return self

    def zone(self) -> signals.Zone:
        inputs = (signals.Input(**signal.model_dump()) for signal in self.inputs)
        return signals.Zone(
            self.name,
            (signals.HEATING, *inputs),
            self.full_flow_kg_s,
            (VALVE,) if self.drive == "valve" else (),
            has_bounds=self.has_bounds,
        )


class ZoneSetup(ZoneLayout):
    """A heated zone, what is measured in it, and what its model starts from."""

    source: Source = Field(None, description="In place of the house's source")


class Trial(Body):
    """gotl and the old control heat in alternate weeks, so that the saving can be estimated."""

    start: Date = Field(
        ge=date(1900, 1, 1), lt=date(2300, 1, 1), description="The first day of gotl's first week"
    )
    weeks: int | None = Field(None, ge=2, le=52, description="Of both together; else until removed")


class HouseOptions(Body):
    """What a live house has besides the controller's settings."""

    time_zone: Annotated[TimeZone, Field(max_length=64)] | None = Field(
        None, description="Such as Europe/Vienna, for reasons and trials; else the steps' offset"
    )
    currency: str = Field("", max_length=20, description="Of the prices, for the status page")
    trial: Trial | None = None

    @property
    def clock(self) -> tzinfo | None:
        """The house's local time, if it is stated."""
        return time_zone(self.time_zone) if self.time_zone else None


class HouseSetup(HouseOptions):
    """Every key is optional: `{}` is one room with an outdoor temperature."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"source": "fleet"},
                {"zones": [{"name": "room", "drive": "none"}], "settings": {"tank": {}}},
            ]
        }
    )

    settings: ControllerSettings = Field(
        {},
        validate_default=True,
        description="The same keys as in a run's config. Without `predictor`, a new house gets "
        f"`{FIRST_PREDICTOR}`, and one that exists keeps its own. A tank or a zone without a "
        "valve brings `heat_pump` and a day's horizon, and that zone a planned supply.",
    )
    source: Source = Field(  # type: ignore[assignment]
        "fleet", description="The contents of a model.json, or 'fleet'"
    )
    zones: Annotated[list[ZoneSetup], Distinct] = Field(
        [{"name": "room"}], validate_default=True, min_length=1, max_length=limits.ZONES
    )


class Retune(HouseOptions):
    """Settings to change. The rest stay, and so does all that was learned."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"kappa": 300, "setpoint_c": 20.5}]})

    kappa: float | None = Field(None, ge=0, le=1e9, description="Short for `mpc.kappa`")
    setpoint_c: Setpoint | None = Field(None, description="Short for `comfort.setpoint_c`")
    settings: dict[str, Any] = Field(
        {},
        description="Any part of the settings. A schedule is replaced as a whole, and null "
        "removes a zone from `comfort.zones`.",
    )


Series = Annotated[list[Reading], Field(max_length=limits.FORECAST_STEPS, fail_fast=True)]
Forecasts = dict[str, Annotated[Series | None, AfterValidator(lambda values: values or [])]]
HouseForecasts = Annotated[Forecasts, _flag(signals.BLOCKED)]
Advice = Annotated[
    bool, Field(description="Another control heats in this step, and the answer is not applied")
]


class ZoneStep(BaseModel):
    """Any value may be absent or null."""

    model_config = ConfigDict(extra="forbid")

    measured: Annotated[dict[str, Reading], _flag("window_open")] = Field(
        default_factory=dict,
        description="`room_c`, neighbours and `window_open` now; the rest are means of a step",
    )
    measured_at: dict[str, Time | None] = Field(
        default_factory=dict,
        description="When a sensor last reported. An input that is silent for long is missing.",
    )
    forecast: Forecasts = Field(
        default_factory=dict,
        description="A value for each step from now on: `setpoint_c`, `price`, `presence`, inputs",
    )


class Step(BaseModel):
    """A measurement and a forecast."""

    model_config = ConfigDict(
        extra="forbid",
        json_schema_extra={
            "examples": [
                {
                    "time": "2026-01-15T06:30:00+01:00",
                    "zones": {
                        "room": {
                            "measured": {"room_c": 20.4, "heating": 1, "outdoor_c": -2.5},
                            "forecast": {"outdoor_c": [-2.5, -2, -2, -1]},
                        }
                    },
                },
                {
                    "time": "2026-01-15T11:00:00+01:00",
                    "zones": {"room": {"measured": {"room_c": 20.9, "outdoor_c": 3.5}}},
                    "house": {"electricity_kw": 1.4, "hot_water": 0, "tank_c": 44.5},
                    "forecast": {
                        "price": [0.31, 0.31, 0.28, 0.28],
                        "feed_in": [0.08],
                        "surplus_kw": [2.1, 2.6, 2.8, 2.4],
                        "blocked": [0, 1, 1, 0],
                    },
                },
            ]
        },
    )

    time: Time = Field(description=f"Within {limits.SNAP_MINUTES} minutes of a step's start")
    zones: dict[str, ZoneStep] = Field(default_factory=dict, description="By the zone's name")
    house: Annotated[dict[str, Reading], _flag(signals.HOT_WATER)] = Field(
        default_factory=dict,
        description="`tank_c` now. Means over the last step: the heat source's `electricity_kw` "
        "and `heat_kw`, its share of time on `hot_water`, and the solar `surplus_kw`",
    )
    forecast: HouseForecasts = Field(
        default_factory=dict,
        description="Of the house, for each step from now on: `price`, `feed_in`, `surplus_kw`, "
        "`blocked`, `carbon_g_kwh`. A zone's own goes first.",
    )
    advice: Advice = False


class ZoneRevision(BaseModel):
    model_config = ConfigDict(extra="forbid")

    forecast: Forecasts = Field(
        default_factory=dict, description="As in a step. It starts with the step in force."
    )
    window_open: bool | None = Field(None, description="Else as it was")


class Revision(BaseModel):
    """What has changed since the step in force began."""

    model_config = ConfigDict(
        extra="forbid",
        json_schema_extra={
            "examples": [
                {
                    "time": "2026-01-15T06:41:10+01:00",
                    "zones": {"room": {"forecast": {"setpoint_c": [23]}, "window_open": False}},
                }
            ]
        },
    )

    time: Time = Field(description="Any time in the step in force")
    zones: dict[str, ZoneRevision] = Field(default_factory=dict, description="By the zone's name")
    forecast: HouseForecasts = Field(
        default_factory=dict, description="As in a step. It starts with the step in force."
    )
    advice: Advice = False

    def as_step(self, start: datetime) -> Step:
        """The same as a step that begins at `start`, and measures only the windows."""
        zones = {
            name: {"measured": {"window_open": zone.window_open}, "forecast": zone.forecast}
            for name, zone in self.zones.items()
        }
        return Step.model_validate(
            {"time": start, "zones": zones, "forecast": self.forecast, "advice": self.advice}
        )


class Past(BaseModel):
    """Steps that are over, and in which another control heated."""

    model_config = ConfigDict(
        extra="forbid",
        json_schema_extra={
            "examples": [
                {
                    "steps": [
                        {
                            "time": "2026-01-15T07:00:00+01:00",
                            "zones": {
                                "room": {
                                    "measured": {"room_c": 20.6, "heating": 1, "outdoor_c": -2.5}
                                }
                            },
                            "forecast": {"price": [0.31]},
                        }
                    ]
                }
            ]
        },
    )

    steps: list[Step] = Field(
        max_length=limits.PAST_STEPS, fail_fast=True, description="Oldest first"
    )

    _parts_are_small = model_validator(mode="before")(small_parts)
