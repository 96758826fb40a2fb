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
        "The year goes in `season.year`."
    )


MonthDay = Annotated[str, BeforeValidator(_month_day)]


class SeasonSettings(Settings):
    """The dates for which a house is simulated.

    A config's own `season`, and `--days`, override those of its target. A source keeps the dates of
    its house file.
    """

    start: MonthDay | None = Field(
        default=None, description="First day, as month-day. Default: `11-01`."
    )
    end: MonthDay | None = Field(
        default=None, description="Last day, as month-day. Default: `03-31`."
    )
    year: int | None = Field(
        default=None,
        ge=1900,
        le=2200,
        description="Year of the first day. Default: that of the first season in the weather "
        "file, or 2009 if the weather belongs to no year.",
    )
    days: int | None = Field(
        default=None,
        ge=1,
        le=366,
        description="Number of days after which the season stops early. Default: the whole season.",
    )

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
    """The dates of the run.

    A date that is unset here comes from the target's house file, and otherwise has its default.
    """

    burn_in_days: int = Field(
        default=0,
        ge=0,
        le=365,
        description="Number of days at the start that are simulated and learned from, but left "
        "out of all totals. They count towards `days`. A house file does not take this key.",
    )
