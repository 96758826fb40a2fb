"""The days that a test runs over: one of the test case's periods, or dates of the user's own."""

from datetime import datetime, timedelta

from gotl.config.boptest_house import BoptestHouse
from gotl.config.dates import SeasonSettings
from gotl.core.errors import InputError
from gotl.core.timeline import Season
from gotl.plants.boptest.client import Client

_DAY_S = 86400
WARM_UP_S = 7 * _DAY_S
_PERIOD_DAYS = 14
_NEW_YEAR = datetime(2019, 1, 1)  # BOPTEST's time 0; the year is that of its prices and weekdays
_USUAL_PERIOD = "peak_heat_day"


class Period:
    """Raises `InputError` if the dates contradict the scenario.

    Attributes:
        name: The test case's period, or None for dates of the user's own.
    """

    def __init__(self, house: BoptestHouse, dates: SeasonSettings, step_minutes: int) -> None:
        self._scenario, self._step_minutes = house.scenario_keys(), step_minutes
        self.name, self._days = house.scenario.time_period, dates.days or _PERIOD_DAYS
        self._start_s = 0.0
        if self.name and (dates.start or dates.end):
            raise InputError(
                f"`scenario.time_period` is {self.name!r}, which already sets the dates. Remove "
                "either that key or this one.",
                key="season.start" if dates.start else "season.end",
            )
        if dates.start:
            own = dates.model_copy(update={} if dates.end else {"end": dates.start, "days": None})
            season = own.in_year(_NEW_YEAR.year, step_minutes)
            self._start_s = (season.start - _NEW_YEAR).total_seconds()
            self._days = season.days if dates.end else self._days
        elif dates.end:
            raise InputError("on BOPTEST, an end date needs `season.start` too.", key="season.end")
        else:
            self._scenario["time_period"] = self.name = self.name or _USUAL_PERIOD
            if self._days > _PERIOD_DAYS:
                raise InputError(
                    f"found {self._days}, but BOPTEST's periods have {_PERIOD_DAYS} days. For "
                    "more, set `season.start` in place of `scenario.time_period`.",
                    key="season.days",
                )

    def season(self, client: Client) -> Season:
        """The period's steps. Only the server knows when a named one starts."""
        start_s = self._set_scenario(client)
        return Season(_NEW_YEAR + timedelta(seconds=start_s), self._days, self._step_minutes)

    def begin(self, client: Client) -> float:
        """Have the server run the warm-up. Returns its time, which is the period's start."""
        start_s = self._set_scenario(client)
        if not self.name:
            client.ask("PUT", "initialize", {"start_time": start_s, "warmup_period": WARM_UP_S})
        return start_s

    def _set_scenario(self, client: Client) -> float:
        answer = client.values("PUT", "scenario", self._scenario)
        if not self.name:
            return self._start_s
        start_s = float(client.numbers(answer.get("time_period", {}), "time", "scenario").max())
        if not 0 <= start_s <= 1000 * _DAY_S:
            raise client.failure(
                f"starts {self.name} at {start_s:g} s, which is not a plausible time in a test's "
                "year."
            )
        return start_s
