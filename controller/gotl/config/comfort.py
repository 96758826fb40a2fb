"""What the occupants want, and what they pay: values that follow the time of day."""

import re
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from gotl.config.base import InputFile, KeyProblem, Settings, brief
from gotl.config.quantities import Text
from gotl.config.signal_houses import LogTime


def _clock(value: object) -> str:
    match = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", str(value).strip())
    if not match:
        raise ValueError(f"found {brief(value)}, but it takes a time from 00:00 to 23:59.")
    return f"{int(match[1]):02}:{match[2]}"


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
    column: Text = Field("price", description="The file's column of prices")
    time: LogTime = Field(LogTime(), description="The file's times, as for a log")
    decimal: Literal["point", "comma"] | None = Field(None, description="The file's decimal mark")
    per: Literal["kWh", "MWh"] = Field("kWh", description="What the file's prices are for")
    currency: str = Field("EUR", max_length=20, description="A label")

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if bool(self.schedule) == bool(self.file):
            raise KeyProblem("schedule", "prices take either `schedule` or `file`.")
        if self.weekend and self.file:
            raise KeyProblem("weekend", "it goes with `schedule`, and not with `file`.")
        return self
