"""What the occupants want: set points that follow the time of day."""

import re
from typing import Annotated

from pydantic import BeforeValidator, Field

from gotl.config.base import Settings, brief


def _clock(value: object) -> str:
    match = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)", str(value).strip())
    if not match:
        raise ValueError(f"found {brief(value)}, but it takes a time from 00:00 to 23:59.")
    return f"{int(match[1]):02}:{match[2]}"


def minute_of_day(clock: str) -> int:
    """Of a `Clock`."""
    return int(clock[:2]) * 60 + int(clock[3:])


Clock = Annotated[str, BeforeValidator(_clock)]
Setpoint = Annotated[float, Field(ge=5, le=35)]


class SetpointSettings(Settings):
    setpoint_c: Setpoint = Field(21, description="Where there is no schedule")
    schedule: dict[Clock, Setpoint] = Field(
        {}, max_length=96, description="Set points from each time of day on"
    )
    weekend: dict[Clock, Setpoint] = Field(
        {}, max_length=96, description="The schedule of Saturday and Sunday, if it differs"
    )

    @property
    def highest_c(self) -> float:
        """Of a working day."""
        return max(self.schedule.values(), default=self.setpoint_c)


class ComfortSettings(SetpointSettings):
    below_k: float = Field(1, ge=0, le=20, description="The comfort band, below the set point")
    above_k: float = Field(3, ge=0, le=20, description="The comfort band, above the set point")
    zones: dict[str, SetpointSettings] = Field(
        {}, max_length=100, description="Zones with set points of their own"
    )

    def of(self, zone: str) -> SetpointSettings:
        return self.zones.get(zone, self)
