"""What the occupants want, and what they pay: values that follow the time of day."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gotl.config.base import InputFile, KeyProblem, Settings, brief
from gotl.config.quantities import Text
from gotl.config.signal_houses import LogTime
from gotl.core.errors import suggest
from gotl.core.signals import FUELS


def _clock(value: object) -> str:
    match = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", str(value).strip())
    if not match:
        raise ValueError(f"found {brief(value)}, but it takes a time from 00:00 to 23:59.")
    return f"{int(match[1]):02}:{match[2]}"


def _fuel(name: str) -> str:
    if name not in FUELS:
        raise ValueError(f"found {brief(name)}, which is no fuel. {suggest(name, FUELS)}")
    return name


Fuel = Annotated[str, AfterValidator(_fuel)]
Clock = Annotated[str, BeforeValidator(_clock)]
Setpoint = Annotated[float, Field(ge=5, le=35)]
Price = Annotated[float, Field(ge=-1e6, le=1e6)]


class SetpointSettings(Settings):
    setpoint_c: Setpoint = Field(21, description="Where there is no schedule")
    schedule: dict[Clock, Setpoint] = Field(
        {}, max_length=96, description="Set points from each time of day on"
    )
    weekend: dict[Clock, Setpoint] = Field(
        {}, max_length=96, description="The schedule of Saturday and Sunday, if it differs"
    )


class ComfortSettings(SetpointSettings):
    below_k: float = Field(1, ge=0, le=20, description="The comfort band, below the set point")
    above_k: float = Field(3, ge=0, le=20, description="The comfort band, above the set point")
    zones: dict[str, SetpointSettings] = Field(
        {}, max_length=100, description="Zones with set points of their own"
    )

    def of(self, zone: str) -> SetpointSettings:
        return self.zones.get(zone, self)


class PriceSettings(Settings):
    schedule: dict[Clock, Price] = Field({}, description="Price of a kWh from each time of day on")
    weekend: dict[Clock, Price] = Field({}, description="On Saturday and Sunday, if it differs")
    file: InputFile | None = Field(None, description="Or a table of times and prices")
    column: Text | None = Field(None, description="The file's column of prices, if it has several")
    where: dict[Text, Text] = Field({}, description="Only the file's rows with these cells")
    sheet: Text | None = Field(None, description="The workbook's sheet")
    time: LogTime = Field(LogTime(), description="The file's times, as for a log")
    decimal: Literal["point", "comma"] | None = Field(None, description="The file's decimal mark")
    per: Literal["kWh", "MWh"] | None = Field(None, description="Else as the file says, or kWh")
    cents: bool | None = Field(None, description="The file is in cents or pence; else as it says")
    on_change: bool | None = Field(None, description="A price holds until the file's next row")
    year: int | None = Field(
        None, ge=1900, le=2200, description="The file's year for the season's first day"
    )
    surcharge: Price = Field(0, description="Added to the price of each kWh, before tax")
    tax_rate: float = Field(0, ge=0, description="On price and surcharge: 0.2 for 20%")
    fuels: dict[Fuel, Price] = Field(
        {}, description="Fixed prices of a model's metered fuels; the others pay the tariff"
    )
    currency: str = Field("EUR", max_length=20, description="A label. A file may name another.")

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if bool(self.schedule) == bool(self.file):
            raise KeyProblem("schedule", "prices take either `schedule` or `file`.")
        if self.weekend and self.file:
            raise KeyProblem("weekend", "it goes with `schedule`, and not with `file`.")
        for key in ("where", "sheet", "cents", "on_change", "year"):
            if self.schedule and getattr(self, key):
                raise KeyProblem(key, "it goes with `file`, and not with `schedule`.")
        if self.tax_rate > 1:
            raise KeyProblem(
                "tax_rate",
                f"found {self.tax_rate:g}, but it takes a share, such as {self.tax_rate / 100:g} "
                f"for {self.tax_rate:g}%.",
            )
        return self
