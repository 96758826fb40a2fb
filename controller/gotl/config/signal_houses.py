"""House files that map named signals: a foreign FMU, or a log."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, NaiveDatetime, model_validator

from gotl.config.base import InputFile, KeyProblem, Settings, brief
from gotl.config.dates import SeasonSettings
from gotl.config.quantities import Date, Duration, Spans, Text, TimeZone, seconds
from gotl.core.errors import suggest
from gotl.core.signals import HOT_WATER, RESERVED, kept_apart
from gotl.core.units import find_unit, units_of

# The standard signals, with the canonical units that each may have. Heating may have any.
STANDARD: dict[str, tuple[str, ...]] = {
    "room": ("degC",),
    "heating": (),
    "inlet": ("degC",),
    "outdoor": ("degC",),
    "solar": ("W", "W/m2"),
    "presence": (),
    "outlet": ("degC",),
    "heat": ("W",),
    "flow": ("kg/s",),
}
HEAT_KEYS = ("heating", "heat")  # in a log, these may be an amount a row
# Besides energy: gas and oil, and the time for which a heater ran.
_AMOUNTS = ("Wh", "kJ", "MJ", "Btu", "kBtu", "therm", "m3", "m³", "ft3", "l", "s", "min", "h")
MODELS_UNITS = ("degC", "W", "W/m2", "1")  # a further signal in these needs no typical size

Stamped = Literal["start", "end"]  # where in its interval a row's time lies


def _named(value: object) -> object:
    """`heating: valve` is short for `heating: {name: valve}`."""
    return {"name": value} if isinstance(value, str | int) else value


class Signal(Settings):
    name: Text
    unit: Text | None = None
    role: Literal["neighbour", "other"] | None = Field(
        default=None, description="Of a further signal"
    )
    known_ahead: bool | None = Field(default=None, description="Else a plan holds its last value")
    scale: float | None = Field(
        default=None,
        gt=0,
        description="A factor on a log's values, or an unknown unit's usual size",
    )


class FmuSignal(Signal):
    values: tuple[float, float] | None = Field(
        default=None, description="To write for off and on; of `supply`, its limits"
    )
    start: float | None = Field(default=None, description="To write before the season")
    enable: Text | None = Field(default=None, description="The input that overrides its control")


class LogSignal(Signal):
    column: int | None = Field(default=None, ge=1, description="Its place, from 1, for the name")
    where: dict[Text, Text] = Field(default={}, description="Only the rows with these cells")
    full: float | None = Field(default=None, gt=0, description="The heating's value at full output")
    attribute: Text | None = Field(default=None, description="Of a Home Assistant entity")
    states: dict[Text, float] = Field(
        default={}, description="The number that each word stands for"
    )
    missing: tuple[float, ...] = Field(default=(), description="Numbers that mean: no value")
    meter: bool = Field(default=False, description="A running total, whose rise is the signal")
    on_change: bool | None = Field(default=None, description="Written only when it changes")
    screen: bool = Field(default=True, description="Drop spikes, and follow changes of unit")

    @model_validator(mode="before")
    @classmethod
    def _named_by_place(cls, data: Any) -> Any:
        """With `column`, the name serves only in messages."""
        if isinstance(data, Mapping) and data.get("column") is not None:
            return {"name": f"column {data['column']}", **data}
        return data

    @property
    def is_amount(self) -> bool:
        """Whether its unit is one of energy, fuel or run time, and it is no running total."""
        return not self.meter and find_unit(self.unit or "1").canonical in _AMOUNTS

    def scales_values(self, key: str) -> bool:
        """Whether its `scale` is a factor on the log's values, and not their typical size."""
        return key in STANDARD or find_unit(self.unit or "?").canonical in MODELS_UNITS


def dimensions(key: str, signal: Signal) -> tuple[str, ...]:
    """The canonical units that a signal may have; none means any."""
    if isinstance(signal, LogSignal) and signal.meter:
        return ("Wh",) if key == "heat" else ()
    if isinstance(signal, LogSignal) and key == "heat":
        return ("W", "Wh")
    return ("degC",) if signal.role == "neighbour" else STANDARD.get(key, ())


def unit_problem(key: str, signal: Signal) -> str | None:
    allowed = dimensions(key, signal)
    if not allowed or (signal.unit and find_unit(signal.unit).canonical in allowed):
        return None
    choices = ", ".join(unit.name for unit in units_of(*allowed))
    return f"found {brief(signal.unit)}, but it takes one of {choices}."


def _check_signals(signals: Mapping[str, Signal], units_required: bool) -> None:
    for key in ("room", "heating"):
        if key not in signals:
            raise KeyProblem(
                f"signals.{key}", f"this signal is required. Found: {', '.join(signals) or 'none'}."
            )
    columns = RESERVED["measurement"] | RESERVED["standard input"]
    for key, signal in signals.items():
        place = f"signals.{key}"
        if (signal.unit or units_required) and (problem := unit_problem(key, signal)):
            raise KeyProblem(f"{place}.unit", problem)
        for setting, allowed, where in (
            ("role", key not in STANDARD, "a further signal"),
            ("scale", key not in STANDARD or isinstance(signal, LogSignal), "a further signal"),
            ("known_ahead", key not in STANDARD or key in ("outdoor", "solar"), "an input"),
            ("known_ahead", signal.role != "neighbour", "an input that is no neighbour"),
            ("full", key == "heating", "`heating`"),
            ("values", key in ("heating", "supply"), "`heating` or `supply`"),
            ("start", key == "heating", "`heating`"),
            ("enable", key == "heating", "`heating`"),
        ):
            if getattr(signal, setting, None) is not None and not allowed:
                raise KeyProblem(f"{place}.{setting}", f"only {where} takes this key.")
        if key not in STANDARD:
            column = kept_apart(f"{key}_c" if signal.role == "neighbour" else key)
            if column in columns or key.strip().lower() in ("", *STANDARD):
                raise KeyProblem(place, f"this name is taken. {suggest(key, STANDARD)}")
            columns.add(column)


class Schedule(Settings):
    """When somebody is at home. A span such as 22:00-06:00 means both ends of that day."""

    weekdays: Spans
    weekend: Spans

    @model_validator(mode="after")
    def _somebody_comes(self) -> Self:
        if not self.weekdays and not self.weekend:
            raise ValueError("nobody is ever at home. Give a span such as 06:30-08:00.")
        return self


def _every_day(value: object) -> object:
    return {"weekdays": value, "weekend": value} if isinstance(value, str | list) else value


def _start_time(value: Any) -> Any:
    if value is None or value == "calendar" or type(value) in (int, float):
        return value
    try:
        return seconds(value)
    except ValueError:
        raise ValueError(
            f"found {brief(value)}, but it takes seconds, a duration such as 304d, or `calendar`."
        ) from None


def _parameter(value: Any) -> Any:
    if not isinstance(value, bool | int | float | str):
        raise ValueError(f"found {brief(value)}, but it takes one number, true, false or text.")
    return value


class FmuHouse(Settings):
    fmu: InputFile
    signals: dict[Text, Annotated[FmuSignal, BeforeValidator(_named)]]
    presence: Annotated[Schedule | None, BeforeValidator(_every_day)] = None
    parameters: dict[str, Annotated[bool | int | float | str, BeforeValidator(_parameter)]] = Field(
        default={}, description="Parameters and constant inputs"
    )
    start_time: Annotated[float | Literal["calendar"] | None, BeforeValidator(_start_time)] = None
    warm_up: Duration | None = Field(default=None, description="Under its own control, first")
    substep: Duration | None = Field(default=None, description="The FMU's communication step")
    outputs: Literal["instant", "means"] = Field(
        default="instant", description="Means: over a substep"
    )
    full_flow_kg_s: float | None = Field(default=None, gt=0)
    floor_m2: float | None = Field(default=None, gt=0)
    season: SeasonSettings = SeasonSettings()

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_signals(self.signals, units_required=False)  # the FMU may declare them
        if self.presence and "presence" in self.signals:
            raise KeyProblem("presence", "`signals.presence` is there too; keep one of them.")
        values = self.signals["heating"].values
        if values and values[0] == values[1]:
            raise KeyProblem("signals.heating.values", "the values for off and on are the same.")
        limits = self.signals["supply"].values if "supply" in self.signals else None
        if limits and limits[0] >= limits[1]:
            raise KeyProblem("signals.supply.values", "it takes the lowest, and then the highest.")
        if self.warm_up and (seconds(self.warm_up) % 3600 or seconds(self.warm_up) > 366 * 86400):
            raise KeyProblem(
                "warm_up", f"found {self.warm_up}, but it takes whole hours, up to a year."
            )
        return self


class LogTime(Settings):
    """Where a log's times are. With nothing set, its one column of dates is taken."""

    name: Text | None = Field(default=None, description="Column of the stamps, or of their dates")
    column: int | None = Field(default=None, ge=1, description="The same by position, from 1")
    clock: Text | None = Field(
        default=None, description="Column of the time of day, if it is apart"
    )
    step: Duration | None = Field(
        default=None, description="Between rows, where there is no column"
    )
    unit: Literal["ns", "us", "ms", "s", "min", "h", "d"] | None = Field(
        default=None, description="Of numbers"
    )
    start: NaiveDatetime | None = Field(default=None, description="Time 0, for `step` and `unit`")
    order: Literal["day-first", "month-first", "year-first"] | None = None
    format: str | None = Field(default=None, description="For strptime")
    zone: TimeZone | None = Field(default=None, description="Where the house stands")
    utc: bool = Field(default=False, description="Stamps without an offset are in UTC")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for rivals in (("name", "column", "step"), ("step", "unit", "format", "order")):
            given = [key for key in rivals if getattr(self, key) is not None]
            if len(given) > 1:
                raise ValueError(f"found both `{given[0]}` and `{given[1]}`; keep one.")
        if self.step and not 0.001 <= seconds(self.step) <= 86400:
            raise KeyProblem("step", f"found {self.step}, but it takes up to a day, and above 0.")
        if self.start and not (self.step or self.unit):
            raise KeyProblem("start", "it goes with `step` or `unit`. To cut a log, set `since`.")
        return self


class LogHouse(Settings):
    log: InputFile
    time: Annotated[LogTime, BeforeValidator(_named)] = LogTime()
    stamped: Stamped | None = Field(default=None, description="Else as the heading says, or start")
    signals: dict[Text, Annotated[LogSignal, BeforeValidator(_named)]]
    sheet: Text | None = None
    decimal: Literal["point", "comma"] | None = None
    duplicates: Literal["mean", "first", "last"] | None = None
    max_gap: Duration = Field(default="1h", description="Longer gaps are not bridged")
    max_silence: Duration = Field(
        default="6h", description="A log of changes is off after this long"
    )
    statistics: bool = Field(
        default=True, description="Home Assistant's rows on the full hour are hourly statistics"
    )
    since: Date | None = None
    until: Date | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_signals(self.signals, units_required=True)
        return self

    @property
    def marks_hot_water(self) -> bool:
        """Whether `signals.hot_water` is the share of the time in which the tank is heated.

        With a role, or a unit such as degC, it is a further input like any other.
        """
        signal = self.signals.get(HOT_WATER)
        if signal is None or signal.role or signal.meter:
            return False
        return find_unit(signal.unit or "1").canonical == "1"
