"""All live houses. Everything is in the store; recently used controllers also stay in memory."""

import contextlib
import dataclasses
import threading
import weakref
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

from pydantic_core import from_json, to_json

from gotl.config.comfort import ComfortSettings
from gotl.core.errors import GotlError
from gotl.live import (
    answering,
    daily_energy,
    energy,
    exports,
    limits,
    past,
    retuning,
    saving,
    sources,
    steps,
    trial,
)
from gotl.live.answers import (
    Blueprint,
    DayView,
    Export,
    SavingView,
    StepAnswer,
    StepEnergy,
    TrialDay,
)
from gotl.live.bodies import FIRST_PREDICTOR, HouseOptions, HouseSetup, Past, Retune, Revision, Step
from gotl.live.clock import ClockWatch
from gotl.live.defaults import completed
from gotl.live.errors import Conflict, DamagedHouse, HouseExists, UnknownHouse, keys_under
from gotl.live.house import House, Texts, blueprint_of, successor
from gotl.live.records import Records, energy_rows
from gotl.live.store import DayRow, StepRow, Store

_LIVE_BYTES = 64_000_000  # of saved state; the controllers behind it take a few times as much
_OPTIONS = set(HouseOptions.model_fields)
_HOUR = timedelta(hours=1)


class Houses:
    """At most `max_houses` houses in `store`, each under an id.

    Any thread may call any method. Calls for one house run one after the other. Results in bytes
    are JSON, in the forms of `answers`. A method that fails changes nothing, and raises:

    - `UnknownHouse` if it needs a house that does not exist;
    - `InputError`, with the key, for a wrong value;
    - `DamagedHouse` if what is stored of the house cannot be read;
    - `StoreError` if the disk refuses.
    """

    def __init__(self, store: Store, max_houses: int) -> None:
        self._store, self._max_houses = store, max_houses
        self._live: OrderedDict[str, tuple[House, int]] = OrderedDict()
        self._live_bytes = 0
        self._turns: weakref.WeakValueDictionary[str, Any] = weakref.WeakValueDictionary()
        self._bookkeeping, self._adding = threading.Lock(), threading.Lock()
        self._clocks = ClockWatch()

    def ids(self) -> list[str]:
        """The id of every house, sorted."""
        return self._store.ids()

    def put(self, id: str, setup: HouseSetup) -> bool:
        """Set a house up, or change one and keep what it has learned. Returns whether it is new.

        Raises `OtherZones` if it exists with none of these zones or with other sources, and
        `Conflict` if there is no room for another house.
        """
        named, zones = setup.settings.comfort.zones, [zone.name for zone in setup.zones]
        with self._turn(id):
            if self._store.blueprint(id) is None:
                blueprint, texts = blueprint_of(completed(setup, FIRST_PREDICTOR))
                retuning.check_zone_names(named, zones, ComfortSettings())
                self._add(id, House.admitted(blueprint, texts), texts)
                return True
            house = self._open(id)
            predictor = house.blueprint.settings.predictor
            blueprint, texts = blueprint_of(completed(setup, predictor))
            texts = {**self._texts(house.blueprint), **texts}
            blueprint = successor(house.blueprint, blueprint, texts)
            retuning.check_zone_names(named, zones, house.blueprint.settings.comfort)
            self._retune(id, house, blueprint, texts)
            return False

    def retune(self, id: str, change: Retune) -> None:
        """Apply `change` to the house's settings, and keep what it has learned."""
        with self._turn(id):
            house = self._open(id)
            settings = retuning.changed_settings(house.blueprint.settings, change, house.mpc.zones)
            named = {key: getattr(change, key) for key in change.model_fields_set & _OPTIONS}
            blueprint = house.blueprint.model_copy(update={"settings": settings, **named})
            self._retune(id, house, blueprint, self._texts(blueprint))

    def step(self, id: str, request: Step) -> bytes:
        """Learn from the request's measurement, and return the `StepAnswer` for the coming step.

        A repeat gets the same answer, and an overtaken step gets the decision in force. Raises
        `Conflict` for a time that was taken with other values, or is long past, unless the clock
        has gone back.
        """
        with self._turn(id):
            house = self._open(id)
            asked = _question(request, house)
            time, latest = asked.measurement.time, house.mpc.time
            if latest and time <= latest:
                taken = self._records(id, house).at(time)
                if taken and taken.digest == asked.digest:
                    return taken.answer
                if not self._clocks.went_back(id, latest, time, house.blueprint.step):
                    if taken:
                        raise _taken(time)
                    return self._in_force(id, house, latest, time)
            return self._advance(id, house, asked)

    def revise(self, id: str, revision: Revision) -> bytes:
        """Decide the step in force again, and return its new `StepAnswer`. Nothing is learned.

        Raises `Conflict` unless the revision's time lies in the latest step that was answered.
        """
        with self._turn(id):
            house = self._open(id)
            start = steps.in_force(house.mpc, revision.time)
            if not start or not (taken := self._records(id, house).at(start)):
                raise Conflict(
                    "only the latest answered step can be revised, and this time is not within it. "
                    "Send a new step with POST.",
                    key="time",
                )
            asked = _question(revision.as_step(start), house)
            self._forget(id)
            row = taken._replace(answer=answering.revised(taken.answer, asked, house))
            self._store.revise(id, state := house.state(), row)
            self._remember(id, house, len(state))
            return row.answer

    def learn(self, id: str, history: Past) -> int:
        """Learn from those steps that are later than the house's latest. Returns their number.

        The energy of the others counts too, unless it already does.
        """
        with self._turn(id):
            house, learned, passed = self._open(id), [], []
            records = self._records(id, house)
            answered = set(records.times())  # the clock may since have gone back
            self._forget(id)
            for i, step in enumerate(history.steps):
                with keys_under(f"steps.{i}"):
                    asked = steps.question(step, house.mpc, house.blueprint.zones)
                    time, latest = asked.measurement.time, house.mpc.time
                    if (not latest or time > latest) and time.timestamp() not in answered:
                        learned.append(past.learn(house.mpc, asked, records))
                    else:
                        passed.append(asked)
            state = house.state()
            late = past.uncounted(
                passed, lambda: self._restored(house.blueprint, state).mpc, records
            )
            self._store.add_past(id, state, energy_rows(late) + records.new_energy(learned))
            self._remember(id, house, len(state))
            return len(learned)

    def view(self, id: str) -> bytes:
        """The house's `HouseView`: its settings, models and latest step."""
        with self._turn(id):
            house = self._open(id)
            rows = self._records(id, house).history(1)
            latest = from_json(rows[0].answer) if rows else None
            setup = house.blueprint.model_dump(include={"settings", *_OPTIONS})
            return to_json({"id": id, **setup, "zones": house.zone_views(), "latest": latest})

    def history(self, id: str, count: int) -> bytes:
        """The `History` of the latest `count` steps, without those that are damaged."""
        rows = self._records(id).history(count)
        return b'{"steps":[%s]}' % b",".join(row.answer for row in rows)

    def recent(self, id: str, count: int) -> list[StepAnswer | None]:
        """The latest `count` answers, oldest first, with None for each that is damaged."""
        return self._records(id).recent(count)

    def recent_energy(self, id: str, count: int, now: datetime) -> list[StepEnergy]:
        """What the latest `count` steps used, with or without answers, oldest first."""
        return self._records(id).recent_energy(count, now)

    def days(self, id: str, now: datetime) -> list[DayView]:
        """The energy and the cost of each day that is kept, oldest first."""
        records = self._records(id)
        steps = records.recent_energy(limits.KEPT_ENERGY_STEPS, now)
        return daily_energy.by_day(records.blueprint, steps, now)

    def saving(self, id: str) -> SavingView:
        """What the house's trial shows so far, or else its last one."""
        running = self.blueprint(id).trial
        found = self.trial_days(id)
        return saving.estimate([day for day in found if not running or day.start == running.start])

    def trial_days(self, id: str) -> list[TrialDay]:
        """The days of the house's trials, oldest first, without those that are damaged."""
        return self._records(id).trial_days()

    def blueprint(self, id: str) -> Blueprint:
        """The settings and zones that the house is built from."""
        if (text := self._store.blueprint(id)) is None:
            raise _unknown(id)
        with _stored(id):
            return Blueprint.model_validate_json(text)

    def export(self, id: str) -> bytes:
        """The whole house as an `Export`, without the steps that are damaged."""
        with self._turn(id):
            house = self._open(id)
            return exports.pack(house, self._texts(house.blueprint), self._records(id, house))

    def load(self, id: str, export: Export, replace: bool) -> bool:
        """Add an exported house. Returns whether it is new.

        Raises `HouseExists` if the id is taken and `replace` is false, and `Conflict` if there is
        no room for another house.
        """
        house, texts, rows = exports.unpack(export)
        with self._turn(id):
            new = self._store.blueprint(id) is None
            if not new and not replace:
                raise HouseExists("a house with this id already exists.", key="replace")
            self._add(id, house, texts, rows, export.days, exports.energy_of(export))
            return new

    def delete(self, id: str) -> None:
        """Remove the house and all that it has learned."""
        with self._turn(id):
            self._forget(id)
            self._clocks.forget(id)
            if not self._store.delete(id):
                raise _unknown(id)

    def _advance(self, id: str, house: House, asked: steps.Question) -> bytes:
        mpc, time = house.mpc, asked.measurement.time
        # The controller returns to memory once its step is stored, so a failure changes nothing.
        self._forget(id)
        before, reached = mpc.time, energy.Reached.by(mpc)
        if before and time <= before:
            mpc.time = time - past.LONG_GAP
        decisions = mpc.step(asked.measurement, asked.forecasts)
        records = self._records(id, house)
        used = energy.used(asked, mpc, records, reached)
        answer = answering.answer(asked, decisions, house, used)
        energies = records.new_energy([energy.step_energy(asked, used, mpc, reached)])
        row = StepRow(round(time.timestamp()), asked.digest, answer)
        if asked.advice:
            mpc.stand_by()
        state = house.state()
        ended = before and records.ended_day(before, time, row)
        keep = limits.kept_steps(len(mpc.zones))
        self._store.add_step(id, state, row, keep, _day_rows([ended] if ended else []), energies)
        self._clocks.forget(id)
        self._remember(id, house, len(state))
        return row.answer

    def _in_force(self, id: str, house: House, latest: datetime, time: datetime) -> bytes:
        is_late = latest - time <= limits.LATE_HOURS * _HOUR
        if not is_late or not (row := self._records(id, house).at(latest)):
            raise Conflict(
                f"this step is too old: the house has already reached {latest.isoformat()}.",
                key="time",
            )
        return to_json(from_json(row.answer) | {"late": True})

    def _retune(self, id: str, house: House, blueprint: Blueprint, texts: Texts) -> None:
        if blueprint != house.blueprint:
            texts = {zone.source: texts[zone.source] for zone in blueprint.zones if zone.source}
            house = house.retuned(blueprint, texts)
            self._forget(id)
            self._store.retune(id, to_json(house.blueprint), state := house.state(), texts)
            self._remember(id, house, len(state))

    def _add(
        self,
        id: str,
        house: House,
        texts: Texts,
        rows: Sequence[StepRow] = (),
        summaries: Sequence[TrialDay] = (),
        energies: Sequence[StepEnergy] = (),
    ) -> None:
        self._forget(id)
        with self._adding:
            if self._store.count() >= self._max_houses and self._store.blueprint(id) is None:
                raise Conflict(
                    "the service has no room for another house: --max-houses is "
                    f"{self._max_houses}.",
                    key="id",
                )
            state, kept = house.state(), (rows, _day_rows(summaries), energy_rows(energies))
            self._store.put(id, to_json(house.blueprint), state, texts, *kept)
        self._remember(id, house, len(state))

    def _open(self, id: str) -> House:
        if live := self._live.get(id):
            return live[0]
        blueprint = self.blueprint(id)
        state = self._store.state(id)
        with _stored(id):
            house = self._restored(blueprint, state)
        self._remember(id, house, len(state))
        return house

    def _restored(self, blueprint: Blueprint, state: bytes) -> House:
        house = House.built(blueprint, self._texts(blueprint))
        house.mpc.restore(from_json(state))
        return house

    def _texts(self, blueprint: Blueprint) -> Texts:
        texts = {}
        for digest in dict.fromkeys(zone.source for zone in blueprint.zones if zone.source):
            text = self._store.source(digest)
            if sources.digest(text) != digest:  # most houses share the fleet, which gotl also ships
                text = sources.fleet_text(blueprint.settings.step_minutes)
            if sources.digest(text) != digest:
                raise DamagedHouse("The house's source model is damaged.")
            texts[digest] = text
        return texts

    def _records(self, id: str, house: House | None = None) -> Records:
        return Records(self._store, id, house.blueprint if house else self.blueprint(id))

    def _turn(self, id: str) -> contextlib.AbstractContextManager[bool]:
        with self._bookkeeping:
            return self._turns.setdefault(id, threading.Lock())

    def _remember(self, id: str, house: House, size: int) -> None:
        with self._bookkeeping:
            self._live[id] = house, size
            self._live_bytes += size
            while self._live_bytes > _LIVE_BYTES:
                self._live_bytes -= self._live.popitem(last=False)[1][1]

    def _forget(self, id: str) -> None:
        with self._bookkeeping:
            self._live_bytes -= self._live.pop(id, (None, 0))[1]


def _question(request: Step, house: House) -> steps.Question:
    asked = steps.question(request, house.mpc, house.blueprint.zones)
    if trial.is_old_controls_turn(house.blueprint, asked.measurement.time):
        return dataclasses.replace(asked, advice=True)
    return asked


def _day_rows(summaries: Sequence[TrialDay]) -> list[DayRow]:
    return [DayRow(day.date.isoformat(), to_json(day)) for day in summaries]


def _unknown(id: str) -> UnknownHouse:
    return UnknownHouse(f"there is no house {id!r}.", key="id")


def _taken(time: datetime) -> Conflict:
    message = f"the step at {time.isoformat()} was already sent, with different values."
    return Conflict(message, key="time")


@contextlib.contextmanager
def _stored(id: str) -> Iterator[None]:
    try:
        yield
    except (GotlError, ValueError) as error:
        raise DamagedHouse(
            f"the stored house {id!r} cannot be opened. Import or delete it. {error}", key="id"
        ) from None
