"""The dates of a season, as users write them."""

import re
from datetime import date, datetime
from typing import Annotated

from pydantic import BeforeValidator, Field

from gotl.config.base import Settings, brief
from gotl.core.errors import InputError
from gotl.core.timeline import Season

# For weather that belongs to no year. Neither this year nor the next has a 29 February.
TYPICAL_YEAR = 2009


def _month_day(value: object) -> str:
    match = re.fullmatch(r"(\d{1,2})-(\d{1,2})", str(value).strip())
    try:
        if match:
            return date(2000, int(match[1]), int(match[2])).strftime("%m-%d")
    except ValueError:
        pass
    raise ValueError(
        f"found {brief(value)}, but it takes month-day, such as 11-01 for 1 November. "
        "The year is `season.year`."
    )


MonthDay = Annotated[str, BeforeValidator(_month_day)]


class SeasonSettings(Settings):
    """What is not set comes from the house file, and else is 1 November to 31 March."""

    start: MonthDay | None = Field(default=None, description="First day, as month-day")
    end: MonthDay | None = Field(default=None, description="Last day, as month-day")
    year: int | None = Field(default=None, ge=1900, le=2200, description="Year of the first day")
    days: int | None = Field(default=None, ge=1, le=366, description="Stop after this many days")

    def over(self, other: "SeasonSettings") -> "SeasonSettings":
        dates = self.model_dump(include=set(SeasonSettings.model_fields), exclude_none=True)
        return other.model_copy(update=dates)

    def in_year(self, year: int, step_minutes: int) -> Season:
        """The season that starts in `year`, cut to `days`."""
        start, end = self.start or "11-01", self.end or "03-31"
        try:
            first = datetime.fromisoformat(f"{year}-{start}")
            last = datetime.fromisoformat(f"{year + (end < start)}-{end}")
        except ValueError:
            raise InputError(
                f"season: the season that starts in {year} has no 29 February."
            ) from None
        days = (last - first).days + 1
        if self.days and self.days > days:
            raise InputError(
                f"season.days: found {self.days}, but {start} to {end} has {days} days. "
                "Set `season.end` for a longer season."
            )
        return Season(first, self.days or days, step_minutes)


class RunSeasonSettings(SeasonSettings):
    """A run's season. A house file has only the dates."""

    burn_in_days: int = Field(
        default=0, ge=0, le=365, description="First days, which run and count in no total"
    )
