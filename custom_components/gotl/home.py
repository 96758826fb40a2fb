"""The house at run time: who is in control, and what each heater does in this minute."""

import asyncio
import logging
from dataclasses import asdict
from datetime import date, datetime
from enum import StrEnum
from functools import partial

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_TOKEN, CONF_URL
from homeassistant.core import HassJob, HomeAssistant, callback
from homeassistant.helpers.aiohttp_client import async_get_clientsession
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.helpers.event import async_track_utc_time_change
from homeassistant.helpers.start import async_at_started
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util

from . import const, tuning
from .client import Client, Json, ServiceError, WrongToken
from .handover import Leave
from .journal import Journal
from .link import Link
from .notices import Notices
from .operation import Operation
from .room import Room
from .site import Site
from .steps import Steps
from .thermostat import Thermostat, daily_calls, is_thermostat
from .timeline import step_start

_LOGGER = logging.getLogger(__name__)
UPDATED = f"{const.DOMAIN}_updated"  # the signal for the entities
_TICK_SECOND = 5  # by then, sensors that follow the clock have changed


class Control(StrEnum):
    """Who decides the heating."""

    WATCHING = "watching"
    PLANNING = "planning"
    THERMOSTAT = "thermostat"
    OLD_CONTROL = "old_control"  # in its week of a trial


class Home:
    """Asks the service at each step and after each change, and operates the heaters each minute.

    Attributes:
        comfort: The owner's dial.
        handed_over: Whether the owner lets gotl switch anything.
        trial_start: The first day of alternate weeks with the old control, in ISO form.
        decisions: By a room's id, its share of full output in this step, and the reason.
    """

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, store: Store[Json], stored: Json
    ) -> None:
        self._hass, self.entry, self._store = hass, entry, store
        self._options, data = entry.options, entry.data
        self.comfort: float = stored.get("comfort", tuning.MOST_COMFORT / 2)
        self.handed_over: bool = stored.get("handed_over", False)
        self.trial_start: str | None = stored.get("trial_start")
        self.decisions: dict[str, tuple[float, str]] = {}
        self._journal, wishes = Journal(hass), stored.get("wishes", {})
        heaters = (room.data.get(const.HEATER) for room in entry.subentries.values())
        calls = daily_calls(sum(is_thermostat(hass, heater) for heater in heaters if heater))
        self.rooms = [
            Room(hass, self._journal, room, self._options[const.AWAY_DROP], wishes.get(key), calls)
            for key, room in entry.subentries.items()
        ]
        self.site = Site(hass, self._journal, self._options)
        self._timetables = [self.site.blocked, *(room.setpoints.schedule for room in self.rooms)]
        self.operation = Operation(self.site, self.rooms, stored.get("as_found", {}), self._save)
        self._steps = Steps(hass, self.site, self.rooms)
        session = async_get_clientsession(hass)
        client = Client(session, data[CONF_URL], data[CONF_TOKEN], data[const.HOUSE_ID])
        self.link = Link(client, self._steps)
        self._notices = Notices(hass, self.link, self.site, self.rooms)
        self._operating = asyncio.Lock()
        self._asking: asyncio.Task[None] | None = None
        self._asked_at: datetime | None = None
        self._has_news = self._is_outdated = self._is_running = self._has_stopped = False

    @property
    def control(self) -> Control:
        if not self.handed_over:
            return Control.WATCHING
        # As the service counts them, so that the weeks go on while it is away.
        days = (
            (dt_util.now().date() - date.fromisoformat(self.trial_start)).days
            if self.trial_start
            else 0
        )
        if days > 0 and days // 7 % 2:
            return Control.OLD_CONTROL
        return Control.THERMOSTAT if self.link.failure else Control.PLANNING

    @property
    def _in_control(self) -> bool:
        return self.control in (Control.PLANNING, Control.THERMOSTAT)

    def start(self) -> None:
        """Begin once Home Assistant has started, because the other entities exist only then."""
        hass, on_unload = self._hass, self.entry.async_on_unload
        on_unload(self._journal.start(self._sensor_changed))
        # A shutdown job runs while the heaters' integrations still work.
        on_unload(hass.async_add_shutdown_job(HassJob(partial(self.stop, Leave.RESTART))))
        if self.rooms:
            on_unload(async_at_started(hass, self._begin))

    async def stop(self, leave: Leave = Leave.UNLOAD) -> None:
        """Leave the heating in a safe state, and switch nothing any more."""
        self._is_running, self._has_stopped = False, True
        if self._asking:
            self._asking.cancel()
        async with self._operating:
            may_return = self._in_control and not self.entry.disabled_by
            await self.operation.release(dt_util.utcnow(), leave if may_return else Leave.FINAL)
        self._notices.clear()
        await self._store.async_save(self.stored())

    @callback
    def changed(self) -> None:
        """Act on a change of a wish, the dial, `handed_over` or `trial_start`."""
        self._save()
        async_dispatcher_send(self._hass, UPDATED)
        self._act(ask=True)

    @callback
    def _begin(self, hass: HomeAssistant) -> None:
        async def begin() -> None:
            await self._journal.recall()
            if not self._has_stopped:
                self._is_running = True
                tick = async_track_utc_time_change(hass, self._tick, second=_TICK_SECOND)
                self.entry.async_on_unload(tick)
                self._act(ask=True)

        self.entry.async_create_background_task(hass, begin(), "gotl reads the history")

    @callback
    def _tick(self, _: datetime) -> None:
        now, last = dt_util.utcnow(), self._asked_at
        if self.control == Control.OLD_CONTROL and any(r.is_neglected(now) for r in self.rooms):
            _LOGGER.warning("The old control lets a room go cold, so the alternate weeks end")
            self.trial_start = None
            self.changed()
        wishes = (room.setpoints for room in self.rooms)
        boost_ended = last and any(wish.is_boosted(last) > wish.is_boosted(now) for wish in wishes)
        self._act(ask=bool(boost_ended) or not (self._asking or self.link.answer_at(now)))

    @callback
    def _sensor_changed(self, entity_id: str) -> None:
        if any(entity_id == timetable.entity_id for timetable in self._timetables):
            self._act(ask=True)
        for room in self.rooms:
            heater_id = room.heater and room.heater.entity_id
            if entity_id in (room.config.get(const.WINDOW), room.config.get(const.PRESENCE)):
                self._act(ask=True)
                return
            if entity_id in (room.config[const.THERMOMETER], heater_id):
                async_dispatcher_send(self._hass, f"{UPDATED}_{room.id}")

    def _act(self, ask: bool) -> None:
        """The heaters never wait for the service: a request may hang while a window is open."""
        if not self._is_running:
            return
        background = self.entry.async_create_background_task
        self._has_news |= ask
        self._is_outdated |= ask
        if ask and not self._asking:
            self._asking = background(self._hass, self._ask(), "gotl asks", eager_start=False)
        background(self._hass, self._operate(), "gotl operates the heating")

    async def _ask(self) -> None:
        """One request at a time. Changes that come meanwhile are sent together."""
        try:
            while self._has_news:
                self._has_news, failed_before = False, self.link.failure
                try:
                    await self._update_link()
                except ServiceError as error:
                    self.link.fail(error)
                except Exception as error:  # whatever it is, the thermostat must take over
                    _LOGGER.log(
                        logging.DEBUG if failed_before else logging.ERROR,
                        "The control step failed",
                        exc_info=True,
                    )
                    self.link.fail(ServiceError(f"the control step failed ({error!r})"))
                self._is_outdated = self._has_news
                self._report(failed_before is not None)
                await self._operate()
        finally:
            self._asking = None

    async def _update_link(self) -> None:
        now, last = dt_util.utcnow(), self._asked_at
        self._asked_at = now
        for timetable in self._timetables:
            await timetable.refresh()
        if not last or step_start(last) != step_start(now):
            self._journal.tidy(now - 2 * const.STEP)
            await self.site.refresh(step_start(now))
        if supply := self.site.supply:
            supply.examine()
        plans_supply = supply is not None and not supply.problem
        setup = tuning.setup(self._options, self.rooms, self.comfort, plans_supply)
        for zone in setup["zones"]:
            zone["temperature_unit"] = self._steps.temperature_unit
        setup["time_zone"] = self._hass.config.time_zone
        setup["currency"] = self._hass.config.currency
        setup["trial"] = {"start": self.trial_start} if self.trial_start else None
        revision = self._steps.revision(now, tuning.band_k(self.comfort), not self._in_control)
        await self.link.update(now, setup, revision)

    def _report(self, failed_before: bool) -> None:
        failure = self.link.failure
        if failure and not failed_before:
            _LOGGER.warning("The service at %s failed: %s", self.link.client.url, failure)
        elif failed_before and not failure:
            _LOGGER.info("The service at %s is back", self.link.client.url)
        if isinstance(failure, WrongToken):
            self.entry.async_start_reauth(self._hass)

    async def _operate(self) -> None:
        async with self._operating:
            if not self._is_running:
                return
            now = dt_util.utcnow()
            answer = self.link.answer_at(now)
            due = {room: d for room in self.rooms if (d := self._decision(room, answer, now))}
            self.decisions |= {room.id: decision for room, decision in due.items()}
            if self.site.supply:
                self.site.supply.examine()
            if self._in_control:
                jobs = [self._heat(room, share, answer, now) for room, (share, _) in due.items()]
                if answer or self.link.failure:
                    jobs.append(self.operation.run_source(answer, now))
                await asyncio.gather(*jobs)
            else:
                await self.operation.release(now, Leave.FINAL)
            if self._is_running:
                self._notices.update(now, self._in_control)
        async_dispatcher_send(self._hass, UPDATED)

    async def _heat(self, room: Room, share: float, answer: Json | None, now: datetime) -> None:
        zone = answer["zones"][room.name] if answer and not room.overruled(now) else None
        planned = zone if zone and zone["plan"] else None
        # A thermostat's calls are too few to spend one on a plan that is about to be replaced.
        if not (planned and self._is_outdated and isinstance(room.heater, Thermostat)):
            await self.operation.heat_room(room, share, planned, now)

    def _decision(self, room: Room, answer: Json | None, now: datetime) -> tuple[float, str] | None:
        """None in the moment in which this step's answer is awaited."""
        if overruled := room.overruled(now):
            return overruled
        if self.link.failure:
            cause = "the service is away"
        elif not answer:
            return None
        elif any(value is not None for value in answer["zones"][room.name]["measured"].values()):
            return answer["zones"][room.name]["heating"], answer["zones"][room.name]["why"]
        else:  # it was added during the step
            cause = "the room is new"
        share = room.by_thermostat(now, self.site.weather.lately_c(now))
        return share, f"{cause}, so a plain thermostat decides" if self._in_control else cause

    def _save(self) -> None:
        self._store.async_delay_save(self.stored, 1)

    def stored(self) -> Json:
        return {
            "comfort": self.comfort,
            "handed_over": self.handed_over,
            "trial_start": self.trial_start,
            "as_found": dict(self.operation.handover.found),
            "wishes": {room.id: asdict(room.setpoints.wish) for room in self.rooms},
        }


GotlEntry = ConfigEntry[Home]
