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
    """The minutes from midnight to a `Clock` time."""
    return int(clock[:2]) * 60 + int(clock[3:])


Clock = Annotated[str, BeforeValidator(_clock)]
Setpoint = Annotated[float, Field(ge=5, le=35)]


class SetpointSettings(Settings):
    """The room set points of one zone."""

    setpoint_c: Setpoint = Field(
        21, description="Room set point, used when there is no `schedule`."
    )
    schedule: dict[Clock, Setpoint] = Field(
        {},
        max_length=96,
        description='Room set points in °C by time of day, as in `{"06:00": 21, "22:00": 18}`. '
        "Each holds until the next.",
    )
    weekend: dict[Clock, Setpoint] = Field(
        {},
        max_length=96,
        description="Schedule of set points for Saturday and Sunday. Default: as on working days.",
    )

    @property
    def highest_c(self) -> float:
        """The highest set point of a working day."""
        return max(self.schedule.values(), default=self.setpoint_c)


class ComfortSettings(SetpointSettings):
    """The room temperatures that the occupants want: set points, and a comfort band around them."""

    below_k: float = Field(
        1, ge=0, le=20, description="Width of the comfort band below the set point."
    )
    above_k: float = Field(
        3, ge=0, le=20, description="Width of the comfort band above the set point."
    )
    zones: dict[str, SetpointSettings] = Field(
        {},
        max_length=100,
        description="Set points of single zones, by zone name, as in `{top: {setpoint_c: 18}}`. "
        "They replace the house's `setpoint_c`, `schedule` and `weekend` in that zone.",
    )

    def of(self, zone: str) -> SetpointSettings:
        return self.zones.get(zone, self)
