"""Reads a house's stored answers, energy and days of trials, and sets damaged ones apart."""

import contextlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from gotl.live import clock, days, trial
from gotl.live.answers import Blueprint, StepAnswer, StepEnergy, TrialDay
from gotl.live.errors import DamagedHouse
from gotl.live.store import EnergyRow, StepRow, Store

_LONGEST_DAY_MINUTES = 25 * 60


@dataclass(frozen=True)
class Records:
    """What `store` has of the past of the house `id`, which is built from `blueprint`."""

    store: Store
    id: str
    blueprint: Blueprint

    def times(self) -> list[int]:
        """The time of each answer in the order of arrival, in seconds since 1970."""
        return list(self.store.times(self.id).values())

    def at(self, time: datetime) -> StepRow | None:
        """The newest answer for the step at `time`. Raises `DamagedHouse` if it is damaged."""
        row = self.store.step(self.id, round(time.timestamp()))
        if row and not self._parsed(row):
            message = (
                f"the stored answer of {self.id!r} for this step is damaged. Send the next step."
            )
            raise DamagedHouse(message, key="id")
        return row

    def answer_at(self, time: datetime) -> StepAnswer | None:
        """The newest answer for the step at `time`, unless there is none or it is damaged."""
        row = self.store.step(self.id, round(time.timestamp()))
        return self._parsed(row) if row else None

    def all(self) -> list[StepRow]:
        """Every sound answer, in the order of arrival."""
        return [row for row in self.store.steps(self.id) if self._parsed(row)]

    def history(self, count: int) -> list[StepRow]:
        """The sound ones among the last `count` answers of the history, oldest first."""
        return [row for row in self._last(count, clock.shown) if self._parsed(row)]

    def recent(self, count: int) -> list[StepAnswer | None]:
        """The answers of `count` steps up to the latest, with None for each that is damaged."""
        return [self._parsed(row) for row in self._last(count, clock.up_to_latest)]

    def trial_days(self) -> list[TrialDay]:
        """The sound days of the house's trials, oldest first."""
        found = []
        for row in self.store.days(self.id):
            with contextlib.suppress(ValueError):
                found.append(TrialDay.model_validate_json(row.summary))
        return found

    def all_energy(self) -> list[StepEnergy]:
        """What each step used, in the order of arrival, without what is damaged."""
        return _sound_energy(self.store.energy(self.id))

    def recent_energy(self, count: int, now: datetime) -> list[StepEnergy]:
        """The same of the latest `count` steps, oldest first.

        What a clock that was ahead has left in the future is not among them.
        """
        until = max([round(now.timestamp()), *(row.time for row in self.store.energy(self.id, 1))])
        return _sound_energy(self.store.energy_until(self.id, until, count))

    def energy_at(self, time: datetime) -> StepEnergy | None:
        """What the step that ended at `time` used, unless that is unknown or damaged."""
        end = round(time.timestamp())
        rows = (row for row in self.store.energy_until(self.id, end, 1) if row.time == end)
        return next(iter(_sound_energy(rows)), None)

    def new_energy(self, steps: Iterable[StepEnergy | None]) -> list[EnergyRow]:
        """The rows to store for `steps`. A clock that has fallen back replaces no earlier ones."""
        return energy_rows(
            one
            for one in filter(None, steps)
            if not self.energy_at(one.time)
            or not clock.is_behind([*self.times(), round(one.time.timestamp())])
        )

    def ended_day(self, before: datetime, time: datetime, row: StepRow) -> TrialDay | None:
        """The day of a trial that ends when the new `row` at `time` follows the step `before`."""
        blueprint = self.blueprint
        day = days.local_date(blueprint, before)
        if not trial.week_of(blueprint, before) or day == days.local_date(blueprint, time):
            return None
        # A clock that has fallen back lives through days again, and those are not the true ones.
        if clock.is_behind(self.times()) and any(day == old.date for old in self.trial_days()):
            return None
        count = _LONGEST_DAY_MINUTES // blueprint.settings.step_minutes
        answers = [*self.recent(count), self._parsed(row) if time > before else None]
        return days.summed_up(blueprint, day, [answer for answer in answers if answer])

    def _last(self, count: int, order: Callable[[Sequence[int]], list[int]]) -> list[StepRow]:
        if count == 1:  # either order ends with the last to arrive, and metrics ask for it often
            return self.store.steps(self.id, 1)
        times = self.store.times(self.id)
        numbers = list(times)
        places = order(list(times.values()))[-count:]
        return self.store.numbered(self.id, [numbers[place] for place in places])

    def _parsed(self, row: StepRow) -> StepAnswer | None:
        """The row's answer, or None if it is damaged."""
        try:
            answer = StepAnswer.model_validate_json(row.answer)
        except ValueError:
            return None
        is_sound = self.blueprint.could_give(answer) and answer.time.timestamp() == row.time
        return answer if is_sound else None


def energy_rows(steps: Iterable[StepEnergy]) -> list[EnergyRow]:
    """The `steps` as they are stored."""
    return [
        EnergyRow(round(one.time.timestamp()), one.model_dump_json(exclude_defaults=True).encode())
        for one in steps
    ]


def _sound_energy(rows: Iterable[EnergyRow]) -> list[StepEnergy]:
    found = []
    for row in rows:
        with contextlib.suppress(ValueError):
            if (one := StepEnergy.model_validate_json(row.used)).time.timestamp() == row.time:
                found.append(one)
    return found
