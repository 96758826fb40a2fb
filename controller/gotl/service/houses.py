"""Every house of the service. The store is the truth, and memory only saves rebuilding."""

import contextlib
import threading
import weakref
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

from pydantic_core import from_json, to_json

from gotl.config.comfort import ComfortSettings
from gotl.core.errors import GotlError
from gotl.service import exports, limits, retuning, sources, steps
from gotl.service.answers import Blueprint, Export, StepAnswer
from gotl.service.bodies import HouseSetup, Retune, Step
from gotl.service.house import House, Texts, blueprint_of
from gotl.service.refusals import Refusal, blaming
from gotl.service.store import StepRow, Store

_LIVE_BYTES = 64_000_000  # of saved state; the controllers behind it take a few times as much
_HOUR = timedelta(hours=1)


class Houses:
    """Any thread may call any method. Calls for one house run one after the other."""

    def __init__(self, store: Store, max_houses: int) -> None:
        self._store, self._max_houses = store, max_houses
        self._live: OrderedDict[str, tuple[House, int]] = OrderedDict()
        self._live_bytes = 0
        self._turns: weakref.WeakValueDictionary[str, Any] = weakref.WeakValueDictionary()
        self._bookkeeping, self._adding = threading.Lock(), threading.Lock()

    def ids(self) -> list[str]:
        return self._store.ids()

    def put(self, id: str, setup: HouseSetup) -> bool:
        """Whether the house is new. One that exists only takes the settings."""
        blueprint, texts = blueprint_of(setup)
        named, zones = setup.settings.comfort.zones, [zone.name for zone in setup.zones]
        with self._turn(id):
            if self._store.blueprint(id) is None:
                retuning.check_zone_names(named, zones, ComfortSettings())
                self._add(id, House.admitted(blueprint, texts), texts, [])
                return True
            house = self._open(id)
            if _learned_from(house.blueprint) != _learned_from(blueprint):
                raise Refusal(
                    409,
                    "id",
                    "the house exists with other zones or sources. PATCH changes its settings. "
                    "To start again from nothing, DELETE it first.",
                )
            retuning.check_zone_names(named, zones, house.blueprint.settings.comfort)
            self._retune(id, house, blueprint)
            return False

    def retune(self, id: str, change: Retune) -> None:
        with self._turn(id):
            house = self._open(id)
            settings = retuning.changed_settings(house.blueprint.settings, change, house.mpc.zones)
            self._retune(id, house, house.blueprint.model_copy(update={"settings": settings}))

    def step(self, id: str, request: Step) -> bytes:
        with self._turn(id):
            house = self._open(id)
            asked = steps.question(request, house.mpc, house.blueprint.zones)
            time, latest = asked.measurement.time, house.mpc.time
            if latest and time <= latest:
                if taken := self._store.step(id, round(time.timestamp())):
                    return _repeated(_sound(id, taken, house), asked)
                if not _clock_was_wrong(latest, time):
                    return self._in_force(id, house, latest, time)
            return self._advance(id, house, asked)

    def view(self, id: str) -> bytes:
        with self._turn(id):
            house, rows = self._open(id), self._sound_rows(id, 1)
            latest = from_json(rows[0].answer) if rows else None
            settings, zones = house.blueprint.settings.model_dump(), house.zone_views()
        return to_json({"id": id, "settings": settings, "zones": zones, "latest": latest})

    def history(self, id: str, count: int) -> bytes:
        return b'{"steps":[%s]}' % b",".join(row.answer for row in self._sound_rows(id, count))

    def recent(self, id: str, count: int) -> list[StepAnswer | None]:
        """The latest `count` answers, oldest first, with None for each that is damaged."""
        blueprint = self.blueprint(id)
        return [_parsed(row, blueprint) for row in self._store.steps(id, count)]

    def blueprint(self, id: str) -> Blueprint:
        if (text := self._store.blueprint(id)) is None:
            raise _unknown(id)
        with _stored(id):
            return Blueprint.model_validate_json(text)

    def export(self, id: str) -> bytes:
        with self._turn(id):
            house = self._open(id)
            rows = self._sound_rows(id, limits.KEPT_STEPS)
            return exports.pack(house, self._texts(id, house.blueprint), rows)

    def load(self, id: str, export: Export, replace: bool) -> bool:
        """Whether the house is new."""
        house, texts, rows = exports.unpack(export)
        with self._turn(id):
            new = self._store.blueprint(id) is None
            if not new and not replace:
                raise Refusal(
                    409, "replace", "the house exists. Add ?replace=true to overwrite it."
                )
            self._add(id, house, texts, rows)
            return new

    def delete(self, id: str) -> None:
        with self._turn(id):
            self._forget(id)
            if not self._store.delete(id):
                raise _unknown(id)

    def _advance(self, id: str, house: House, asked: steps.Question) -> bytes:
        mpc, time = house.mpc, asked.measurement.time
        # It comes back only once it is on the disk, so a failure leaves no trace of this step.
        self._forget(id)
        tidy = mpc.time is not None and (time < mpc.time or time.date() != mpc.time.date())
        if mpc.time and time < mpc.time:
            mpc.time = time - 48 * _HOUR  # how long it really was, nobody knows
        with blaming():
            decisions = mpc.step(asked.measurement, asked.forecasts)
        row = StepRow(round(time.timestamp()), asked.digest, steps.answer(asked, decisions, mpc))
        state = house.state()
        self._store.add_step(id, state, row, limits.KEPT_STEPS if tidy else None)
        self._remember(id, house, len(state))
        return row.answer

    def _in_force(self, id: str, house: House, latest: datetime, time: datetime) -> bytes:
        row = self._store.step(id, round(latest.timestamp()))
        if row is None or latest - time > limits.LATE_HOURS * _HOUR:
            raise Refusal(409, "time", f"the house has already reached {latest.isoformat()}.")
        return to_json(from_json(_sound(id, row, house).answer) | {"late": True})

    def _retune(self, id: str, house: House, blueprint: Blueprint) -> None:
        if blueprint != house.blueprint:
            house = house.retuned(blueprint, self._texts(id, house.blueprint))
            self._forget(id)
            self._store.retune(id, to_json(house.blueprint), state := house.state())
            self._remember(id, house, len(state))

    def _add(self, id: str, house: House, texts: Texts, rows: Sequence[StepRow]) -> None:
        self._forget(id)
        with self._adding:
            if self._store.count() >= self._max_houses and self._store.blueprint(id) is None:
                raise Refusal(
                    409, "id", f"the service is full: --max-houses is {self._max_houses}."
                )
            self._store.put(id, to_json(house.blueprint), state := house.state(), texts, rows)
        self._remember(id, house, len(state))

    def _open(self, id: str) -> House:
        if live := self._live.get(id):
            return live[0]
        blueprint = self.blueprint(id)
        texts, state = self._texts(id, blueprint), self._store.state(id)
        with _stored(id):
            house = House.built(blueprint, texts)
            house.mpc.restore(from_json(state))
        self._remember(id, house, len(state))
        return house

    def _texts(self, id: str, blueprint: Blueprint) -> Texts:
        texts = {}
        for digest in dict.fromkeys(zone.source for zone in blueprint.zones if zone.source):
            text = self._store.source(digest)
            if sources.digest(text) != digest:  # most houses share the fleet, which gotl also ships
                text = sources.fleet_text(blueprint.settings.step_minutes)
            if sources.digest(text) != digest:
                raise _damaged(id, "Its source model is damaged.")
            texts[digest] = text
        return texts

    def _sound_rows(self, id: str, count: int) -> list[StepRow]:
        blueprint = self.blueprint(id)
        return [row for row in self._store.steps(id, count) if _parsed(row, blueprint)]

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


def _learned_from(blueprint: Blueprint) -> list[dict[str, Any]]:
    """The part of the zones that cannot change without losing what was learned."""
    return [zone.model_dump(exclude={"temperature_unit"}) for zone in blueprint.zones]


def _unknown(id: str) -> Refusal:
    return Refusal(404, "id", f"there is no house {id!r}.")


def _damaged(id: str, why: object) -> Refusal:
    return Refusal(
        500, "id", f"the stored house {id!r} cannot be opened. Import or delete it. {why}"
    )


def _parsed(row: StepRow, blueprint: Blueprint) -> StepAnswer | None:
    """The row's answer, or None if it is damaged."""
    try:
        answer = StepAnswer.model_validate_json(row.answer)
    except ValueError:
        return None
    same_zones = answer.zones.keys() == {zone.name for zone in blueprint.zones}
    return answer if same_zones and answer.time.timestamp() == row.time else None


def _sound(id: str, row: StepRow, house: House) -> StepRow:
    if not _parsed(row, house.blueprint):
        raise Refusal(500, "id", f"that stored answer of {id!r} is damaged. Send the next step.")
    return row


def _repeated(taken: StepRow, asked: steps.Question) -> bytes:
    if taken.digest != asked.digest:
        time = asked.measurement.time.isoformat()
        raise Refusal(409, "time", f"the step at {time} was already taken, with other values.")
    return taken.answer


def _clock_was_wrong(latest: datetime, time: datetime) -> bool:
    """One step from the far future must not lock the present out until that day comes."""
    now = datetime.now(UTC)
    return abs(time - now) < _HOUR and latest - now > 2 * _HOUR


@contextlib.contextmanager
def _stored(id: str) -> Iterator[None]:
    try:
        yield
    except (GotlError, ValueError) as error:
        raise _damaged(id, error) from None
