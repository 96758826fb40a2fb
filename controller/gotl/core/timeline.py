"""The steps of a season, in local standard time."""

from dataclasses import dataclass
from datetime import datetime, timedelta

MAX_HORIZON = 96


@dataclass(frozen=True)
class Season:
    start: datetime  # midnight, without a time zone
    days: int
    step_minutes: int = 30

    @property
    def step(self) -> timedelta:
        return timedelta(minutes=self.step_minutes)

    @property
    def step_h(self) -> float:
        return self.step_minutes / 60

    @property
    def steps(self) -> int:
        return self.days * 1440 // self.step_minutes

    @property
    def forecast_steps(self) -> int:
        """The season and the longest horizon after it. A plant must run this far."""
        return self.steps + MAX_HORIZON
