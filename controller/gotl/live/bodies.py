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
        raise ValueError(f"found {brief(name)}, but a name must not have control characters.")
    return name


def _distinct(zones: list["ZoneLayout"]) -> list["ZoneLayout"]:
    if len({zone.name for zone in zones}) < len(zones):
        raise ValueError("two zones have the same name.")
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

    name: ZoneName = Field(
        "room", description="Name of the zone. A later set-up recognises the zone by it."
    )
    inputs: list[ZoneInput] = Field(
        ["outdoor_c"],
        validate_default=True,
        max_length=limits.INPUTS,
        description="Inputs of the zone's model besides `room_c` and `heating`. Each is a "
        'standard name, or an object such as `{"name": "hall_c", "role": "neighbour", "unit": '
        '"degC"}`. The roles are `inlet`, `neighbour`, `outdoor`, `solar`, `presence` and '
        "`other`. The object may also have `known_ahead: true` if you send its forecast, and its "
        "typical size as `scale`. If `hall` is a zone too, the two plan together, and its "
        "`room_c` need not be sent again as `hall_c`.",
    )
    drive: Literal["valve", "none"] = Field(
        "valve",
        description="How the zone's heat is set: by a `valve`, or with `none` only by the supply "
        "temperature. With `none`, send no `heating`, and apply the answer's `supply_c`.",
    )
    full_flow_kg_s: float | None = Field(
        None,
        ge=1e-6,
        le=1e3,
        description="Water flow with the valve fully open. If set, steps may send `flow_kg_s`, "
        "and answers have it.",
    )
    has_bounds: bool = Field(
        False,
        description="Whether the zone's forecasts give the comfort band of `mpc.track: band`, as "
        "`lowest_c` and `highest_c`. That band holds even while nobody is in.",
    )
    temperature_unit: Literal["degC", "degF"] = Field(
        "degC",
        description="Unit of the temperatures that steps send for this zone. Answers and "
        "settings are always in °C. A later set-up may change it.",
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

    source: Source = Field(
        None,
        description="Source model for this zone alone, in the same form as the house's `source`. "
        "Default: the house's.",
    )


class Trial(Body):
    """A trial of the saving: gotl and the old control heat in alternate weeks."""

    start: Date = Field(
        ge=date(1900, 1, 1),
        lt=date(2300, 1, 1),
        description="First day of the trial, which starts at midnight. gotl has the first week.",
    )
    weeks: int | None = Field(
        None,
        ge=2,
        le=52,
        description="Length of the trial, counting the weeks of both controls. If unset, it runs "
        "until `trial` is removed.",
    )


class HouseOptions(Body):
    """What a live house has besides the controller's settings."""

    time_zone: Annotated[TimeZone, Field(max_length=64)] | None = Field(
        None,
        description="Time zone of the house, such as `Europe/Vienna`, for `why`, trials, days "
        "and the status page. If unset, the offset of the steps' `time` is used, as it always is "
        "for schedules.",
    )
    currency: str = Field(
        "",
        max_length=20,
        description="Currency of the prices, such as `€`, as a label for the status page.",
    )
    trial: Trial | None = Field(
        None,
        description="Trial in which gotl and the old control alternate. A set-up without it, or "
        "a change to null, ends the trial.",
    )

    @property
    def clock(self) -> tzinfo | None:
        """The house's local time, if it is stated."""
        return time_zone(self.time_zone) if self.time_zone else None


class HouseSetup(HouseOptions):
    """A house's set-up. Every key is optional: `{}` is one room with an outdoor temperature."""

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
        description="Settings of the controller, with the keys and defaults of a run's config. "
        f"Without `predictor`, a new house gets `{FIRST_PREDICTOR}`, and an existing one keeps "
        "its own. Without `mpc.kappa` and `mpc.kappa_per_price`, an existing house keeps its κ. "
        "With a tank or a zone without a valve, `heat_pump` is on by default and `mpc.horizon` "
        "defaults to a day. Such a zone also makes `mpc.supply` default to `planned`, and "
        "`fixed` is refused.",
    )
    source: Source = Field(  # type: ignore[assignment]
        "fleet",
        description="Source model that the predictor starts from: the contents of a "
        "`model.json`, or `fleet` for the shipped prior.",
    )
    zones: Annotated[list[ZoneSetup], Distinct] = Field(
        [{"name": "room"}],
        validate_default=True,
        min_length=1,
        max_length=limits.ZONES,
        description="Heated zones of the house.",
    )


class Retune(HouseOptions):
    """A change of settings. What it does not name stays, and so does all that was learned."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"kappa": 300, "setpoint_c": 20.5}]})

    kappa: float | None = Field(
        None,
        ge=0,
        le=1e9,
        description="Weight of comfort against cost. Short for `settings.mpc.kappa`.",
    )
    setpoint_c: Setpoint | None = Field(
        None,
        description="Room set point. Short for `settings.comfort.setpoint_c`. It is refused if a "
        "schedule, or each zone's own set point, would override it.",
    )
    settings: dict[str, Any] = Field(
        {},
        description="Settings to change, nested as in a set-up. A schedule is replaced as a "
        "whole, and `{}` removes it. Null removes a zone from `comfort.zones`. `predictor`, "
        "`step_minutes`, `learning.lags`, `learning.interval_steps` and `learning.alpha_step` "
        "cannot change.",
    )


Series = Annotated[list[Reading], Field(max_length=limits.FORECAST_STEPS, fail_fast=True)]
Forecasts = dict[str, Annotated[Series | None, AfterValidator(lambda values: values or [])]]
HouseForecasts = Annotated[Forecasts, _flag(signals.BLOCKED)]
Advice = Annotated[
    bool,
    Field(
        description="Whether another control heats in this step, so that the answer will not be "
        "applied. The house then learns only from the measured `heating`, and plans anew at "
        "every step."
    ),
]


class ZoneStep(BaseModel):
    """One zone's measurement and forecast. Any value may be absent or null."""

    model_config = ConfigDict(extra="forbid")

    measured: Annotated[dict[str, Reading], _flag("window_open")] = Field(
        default_factory=dict,
        description="Measured values, by name. `room_c`, neighbouring rooms and `window_open` "
        "are as they are at `time`. `heating` (0 to 1) or `flow_kg_s`, and the other inputs, are "
        "means over the step that has just ended. `heat_kw`, or `inlet_c` with `outlet_c`, let "
        "gotl learn what heating costs. `window_open` pauses the heating.",
    )
    measured_at: dict[str, Time | None] = Field(
        default_factory=dict,
        description="Time at which each sensor last reported, by name. A value counts as missing "
        "after half of `sensors.stuck_h`, and at least 70 minutes. Values that often rest last "
        "24 hours: `heating`, `flow_kg_s`, `presence`, `inlet_c`, `window_open`, neighbouring "
        "rooms, and a 0 of anything whose name does not end in `_c`. `room_c` lasts until the "
        "room should have moved.",
    )
    forecast: Forecasts = Field(
        default_factory=dict,
        description="Forecasts by name, each a list with a value per step, starting with the "
        "coming one: `setpoint_c`, `price`, `presence`, the inputs that are known ahead, and "
        "with `settings.carbon` also `carbon_g_kwh`. A forecast set point overrides that of the "
        "settings.",
    )


class Step(BaseModel):
    """Measurements at the start of a step, and forecasts. Any value may be absent or null."""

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

    time: Time = Field(
        description="Start of the step, with a UTC offset. It must lie within "
        f"{limits.SNAP_MINUTES} minutes of a step's start, and is rounded to that. Schedules "
        "follow its clock, so send local time.",
    )
    zones: dict[str, ZoneStep] = Field(
        default_factory=dict, description="Measurement and forecast of each zone, by zone name."
    )
    house: Annotated[dict[str, Reading], _flag(signals.HOT_WATER)] = Field(
        default_factory=dict,
        description="Measurements of the whole house, by name. `tank_c` is the tank's "
        "temperature now, in °F if all zones are. The others are means over the step that has "
        "just ended: the heat source's `electricity_kw`, including hot water, and its `heat_kw`; "
        "`hot_water`, the share of the step spent heating the tank; and `surplus_kw`, the solar "
        "power that the household left unused.",
    )
    forecast: HouseForecasts = Field(
        default_factory=dict,
        description="Forecasts for the whole house by name, each a list with a value per step, "
        "starting with the coming one. `price` and `carbon_g_kwh` hold for each zone without its "
        "own. `surplus_kw` is solar power less the household's load without heating, and "
        "`feed_in` what an exported kWh earns. `blocked` is 1 in steps in which the heat pump "
        "may not run.",
    )
    advice: Advice = False


class ZoneRevision(BaseModel):
    """What has changed in one zone since the current step began."""

    model_config = ConfigDict(extra="forbid")

    forecast: Forecasts = Field(
        default_factory=dict,
        description="The zone's whole forecast again, with the same names as in a step. It "
        "starts with the current step.",
    )
    window_open: bool | None = Field(
        None, description="Whether a window is open now. If unset, it stays as it was."
    )


class Revision(BaseModel):
    """What has changed since the current step began."""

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

    time: Time = Field(
        description="Time of the change, with a UTC offset. It must lie within the latest step."
    )
    zones: dict[str, ZoneRevision] = Field(
        default_factory=dict, description="Forecast and window of each zone, by zone name."
    )
    forecast: HouseForecasts = Field(
        default_factory=dict,
        description="The house's whole forecast again, with the same names as in a step. It "
        "starts with the current step.",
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
    """Past steps, in which another control heated."""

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
        max_length=limits.PAST_STEPS,
        fail_fast=True,
        description="Past steps, oldest first. They need no forecasts, except one `price` each "
        "for their cost.",
    )

    _parts_are_small = model_validator(mode="before")(small_parts)
