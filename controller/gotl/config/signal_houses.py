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
_OWN_NAME = "a signal with a name of your own"

Stamped = Literal["start", "end"]  # where in its interval a row's time lies


def _named(value: object) -> object:
    """`heating: valve` is short for `heating: {name: valve}`."""
    return {"name": value} if isinstance(value, str | int) else value


class Signal(Settings):
    name: Text = Field(
        description="Name of the FMU's variable, or of the log's column, series or Home "
        "Assistant entity.",
    )
    unit: Text | None = Field(
        default=None,
        description="Unit of the values. An FMU that declares the unit does not need this key.",
    )
    role: Literal["neighbour", "other"] | None = Field(
        default=None,
        description="Role of a signal with a name of your own: `neighbour` for another room's "
        "temperature, or `other`. `other` also makes `supply`, `electricity` and `hot_water` "
        "ordinary inputs.",
    )
    known_ahead: bool | None = Field(
        default=None,
        description="Whether plans get a forecast of this input. If `false`, they hold its last "
        "value. Default: `true` for `outdoor` and `solar`, and `false` for a name of your own. "
        "Other signals and neighbours do not take this key.",
    )
    scale: float | None = Field(
        default=None,
        gt=0,
        description="Typical size of a signal with a name of your own, if gotl does not know its "
        "unit.",
    )


class FmuSignal(Signal):
    """One variable of an FMU. `heating: valve` is short for `heating: {name: valve}`."""

    values: tuple[float, float] | None = Field(
        default=None,
        description="For `heating`, the values to write as `[off, on]`, by default 0 and 1. For "
        "`supply`, its limits as `[lowest, highest]` in its own unit, by default 20 and 60 °C.",
    )
    start: float | None = Field(
        default=None,
        description="For `heating` only: the value written at initialisation and held during the "
        "warm-up. Default: off, or the FMU's own start value with `warm_up` or `enable`.",
    )
    enable: Text | None = Field(
        default=None,
        description="For `heating` only: an input that overrides the FMU's own controller. It is "
        "0 until the season starts, and then 1.",
    )


class LogSignal(Signal):
    """One series of a log. `heating: valve` is short for `heating: {name: valve}`."""

    unit: Text | None = Field(
        default=None,
        description="Unit of the values. Temperatures, `solar`, `heat` and `flow` need one.",
    )
    scale: float | None = Field(
        default=None,
        gt=0,
        description="Factor on the values, such as `0.1` for tenths. A row of `Divisors` above "
        "the header, as NIBE writes it, sets it too. For a signal with a name of your own, in a "
        "unit that gotl does not know, it is the typical size instead.",
    )
    column: int | None = Field(
        default=None,
        ge=1,
        description="Position of the column, counted from 1, in place of `name`.",
    )
    where: dict[Text, Text] = Field(
        default={},
        description="Filter on the rows, as column and value, such as `{room: kitchen}`. If no "
        "cell is exactly that value, a tag or the last word of a cell may match.",
    )
    full: float | None = Field(
        default=None,
        gt=0,
        description="For `heating` only: its value at full output, after any `scale`. For a "
        "meter or for energy per row, it is the amount in one hour. Default: the largest value "
        "in the log, leaving out up to three outliers that are a quarter above the rest.",
    )
    attribute: Text | None = Field(
        default=None,
        description="Attribute of a Home Assistant entity to read in place of its state, such as "
        "`current_temperature`.",
    )
    states: dict[Text, float] = Field(
        default={},
        description="Number for each word in the column, as in `{Ein: 1, Aus: 0}`. Usual pairs, "
        "such as on and off or home and not_home, are known already.",
    )
    missing: tuple[float, ...] = Field(
        default=(), description='Numbers that mean "no value", such as `[-999]`.'
    )
    meter: bool = Field(
        default=False,
        description="Whether the column is a running total, such as a kWh counter, whose rise is "
        "the signal.",
    )
    on_change: bool | None = Field(
        default=None,
        description="Whether the value is logged only when it changes. Default: detected in a "
        "file with a row per series and time, otherwise `false`.",
    )
    screen: bool = Field(
        default=True,
        description="Whether spikes are dropped, and a change of unit within the log is "
        "converted. `false` keeps such values as they are.",
    )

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
            ("role", key not in STANDARD, _OWN_NAME),
            ("scale", key not in STANDARD or isinstance(signal, LogSignal), _OWN_NAME),
            (
                "known_ahead",
                key not in STANDARD or key in ("outdoor", "solar"),
                f"`outdoor`, `solar` or {_OWN_NAME}",
            ),
            ("known_ahead", signal.role != "neighbour", "a signal that is not a neighbour"),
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
                raise KeyProblem(place, f"this name is already in use. {suggest(key, STANDARD)}")
            columns.add(column)


class Schedule(Settings):
    """When somebody is at home. A span such as `22:00-06:00` means both ends of the same day."""

    weekdays: Spans = Field(
        description="Spans of presence from Monday to Friday, as in `[06:00-08:00, 17:00-23:00]`."
    )
    weekend: Spans = Field(description="Spans of presence on Saturday and Sunday.")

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
    """Your own FMU, with a map of its variables."""

    fmu: InputFile = Field(
        description="FMI 2.0 or 3.0 co-simulation FMU. It is native code that runs with your "
        "rights, so use only FMUs that you trust.",
    )
    signals: dict[Text, Annotated[FmuSignal, BeforeValidator(_named)]] = Field(
        description="The FMU's variable for each signal. `room` and `heating` are required."
    )
    presence: Annotated[Schedule | None, BeforeValidator(_every_day)] = Field(
        default=None,
        description="When somebody is at home, if the FMU has no signal `presence`. A single "
        "list of spans holds for every day. Default: always.",
    )
    parameters: dict[str, Annotated[bool | int | float | str, BeforeValidator(_parameter)]] = Field(
        default={},
        description="Values of parameters and of constant inputs, by name. They are set before "
        "initialisation mode, and again in it.",
    )
    start_time: Annotated[float | Literal["calendar"] | None, BeforeValidator(_start_time)] = Field(
        default=None,
        description="The FMU's time at the start of the season: seconds, a duration such as "
        "`304d`, or `calendar` if its time counts from 1 January. Default: the FMU's own start "
        "time, plus any `warm_up`.",
    )
    warm_up: Duration | None = Field(
        default=None,
        description="Time for which the FMU runs under its own control before the season, as a "
        "duration in whole hours, such as `7d`. Default: none.",
    )
    substep: Duration | None = Field(
        default=None,
        description="Communication step, as a duration. Default: the FMU's own if that is a "
        "minute or more and divides the control step, otherwise `5min`.",
    )
    outputs: Literal["instant", "means"] = Field(
        default="instant",
        description="Whether the FMU's outputs are `instant` values, or already `means` over a "
        "communication step.",
    )
    full_flow_kg_s: float | None = Field(
        default=None,
        gt=0,
        description="Water flow at full output, from which the pump's energy is computed.",
    )
    floor_m2: float | None = Field(
        default=None, gt=0, description="Floor area, for figures per m²."
    )
    season: SeasonSettings = Field(default=SeasonSettings(), description="Dates to simulate.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_signals(self.signals, units_required=False)  # the FMU may declare them
        if self.presence and "presence" in self.signals:
            raise KeyProblem("presence", "`signals.presence` is set too. Keep one of them.")
        values = self.signals["heating"].values
        if values and values[0] == values[1]:
            raise KeyProblem("signals.heating.values", "the values for off and on are the same.")
        limits = self.signals["supply"].values if "supply" in self.signals else None
        if limits and limits[0] >= limits[1]:
            raise KeyProblem(
                "signals.supply.values", "the lowest value must come first, and then the highest."
            )
        if self.warm_up and (seconds(self.warm_up) % 3600 or seconds(self.warm_up) > 366 * 86400):
            raise KeyProblem(
                "warm_up", f"found {self.warm_up}, but it takes whole hours, up to a year."
            )
        return self


class LogTime(Settings):
    """Where a file's times are, and how to read them.

    With nothing set, the file's one column of dates or of Unix time is used. Give at most one of
    `name`, `column` and `step`, and at most one of `step`, `unit`, `format` and `order`.
    """

    name: Text | None = Field(
        default=None,
        description="Name of the column of time stamps, or of dates if `clock` is set.",
    )
    column: int | None = Field(
        default=None, ge=1, description="Position of the column of time stamps, counted from 1."
    )
    clock: Text | None = Field(
        default=None,
        description="Name of a separate column with the time of day, which may also be a "
        "fraction of a day or a numbered hour.",
    )
    step: Duration | None = Field(
        default=None,
        description="Time between rows, as a duration such as `15min`, for a file with no time "
        "column.",
    )
    unit: Literal["ns", "us", "ms", "s", "min", "h", "d"] | None = Field(
        default=None,
        description="Unit of times that are plain numbers. They count from `start`, or are Unix "
        "time.",
    )
    start: NaiveDatetime | None = Field(
        default=None,
        description="Date and time of the first row with `step`, or of time 0 with `unit`. A "
        "spreadsheet's day numbers take `{unit: d, start: 1899-12-30}`.",
    )
    order: Literal["day-first", "month-first", "year-first"] | None = Field(
        default=None,
        description="Order of day, month and year in dates such as 02/01/2024. Default: "
        "detected, if some row settles it.",
    )
    format: str | None = Field(
        default=None,
        description='Format of the time stamps for `strptime`, such as `"%Y%m%d%H%M"`. Default: '
        "detected.",
    )
    zone: TimeZone | None = Field(
        default=None,
        description="Time zone of the house, such as `Europe/Vienna`, or a fixed offset such as "
        '`"+01:00"` for a logger without summer time. Stamps that name no zone or offset are '
        "read in it.",
    )
    utc: bool = Field(default=False, description="Whether stamps without an offset are in UTC.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for rivals in (("name", "column", "step"), ("step", "unit", "format", "order")):
            given = [key for key in rivals if getattr(self, key) is not None]
            if len(given) > 1:
                raise ValueError(f"found both `{given[0]}` and `{given[1]}`; keep one.")
        if self.step and not 0.001 <= seconds(self.step) <= 86400:
            raise KeyProblem(
                "step", f"found {self.step}, but the step must be longer than 0 and at most a day."
            )
        if self.start and not (self.step or self.unit):
            raise KeyProblem(
                "start", "this key needs `step` or `unit`. To skip the start of a log, set `since`."
            )
        return self


class LogHouse(Settings):
    """Your own measurements. A log can be a source, or the target of `gotl predict`."""

    log: InputFile = Field(description="CSV, xlsx or JSON file of measurements.")
    time: Annotated[LogTime, BeforeValidator(_named)] = Field(
        default=LogTime(),
        description="Where the log has its times, and their format and time zone. A name alone "
        "is short for `{name: NAME}`. Default: detected.",
    )
    stamped: Stamped | None = Field(
        default=None,
        description="Whether a row's time marks the `start` or the `end` of the interval that "
        "its inputs describe. Default: as the heading says, such as `Period ending`, otherwise "
        "`start`.",
    )
    signals: dict[Text, Annotated[LogSignal, BeforeValidator(_named)]] = Field(
        description="The log's series for each signal. `room` and `heating` are required."
    )
    sheet: Text | None = Field(
        default=None, description="Sheet of the workbook to read, if several have the columns."
    )
    decimal: Literal["point", "comma"] | None = Field(
        default=None,
        description="Decimal mark. It is needed only if every mark in the file could also "
        "separate thousands.",
    )
    duplicates: Literal["mean", "first", "last"] | None = Field(
        default=None,
        description="Value to keep where one time has several different ones. If unset, a few "
        "such times are merged, and many are an error.",
    )
    max_gap: Duration = Field(
        default="1h",
        description="Longest gap that is bridged, as a duration. Longer gaps stay unknown, and "
        "no model learns across them.",
    )
    max_silence: Duration = Field(
        default="6h",
        description="Duration without any row after which a log of changes counts as switched "
        "off. In any log, an air temperature that stays constant for four times as long counts "
        "as unknown.",
    )
    statistics: bool = Field(
        default=True,
        description="Whether the first rows of a Home Assistant sensor, while they lie exactly "
        "on the full hour, are hourly statistics. `false` reads them as states.",
    )
    since: Date | None = Field(
        default=None,
        description="First day to use, such as `2024-01-31`. Default: the log's first.",
    )
    until: Date | None = Field(
        default=None, description="Last day to use, such as `2024-03-31`. Default: the log's last."
    )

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
