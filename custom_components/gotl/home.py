"""The house at run time: who is in control, and what each heater does in this minute."""

import asyncio
import logging
from dataclasses import asdict
from datetime import date, datetime
from enum import StrEnum
from typing import Any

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
from .devices import Supply
from .journal import Journal
from .link import Link
from .notices import Notices
from .room import Room
from .steps import Steps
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


def store_of(hass: HomeAssistant, entry: ConfigEntry) -> Store[Json]:
    """Where the owner's wishes outlast a restart."""
    return Store(hass, 1, f"{const.DOMAIN}.{entry.entry_id}")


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
        # By the entity that gotl holds, what it must know to give it back.
        self._as_found: dict[str, Any] = stored.get("as_found", {})
        self._journal, wishes = Journal(hass), stored.get("wishes", {})
        self.rooms = [
            Room(hass, self._journal, subentry, self._options[const.AWAY_DROP], wishes.get(key))
            for key, subentry in entry.subentries.items()
        ]
        supply = self._options.get(const.SUPPLY)
        self.supply = Supply(hass, supply) if supply else None
        self._steps = Steps(hass, self._journal, self._options, self.rooms)
        session = async_get_clientsession(hass)
        client = Client(session, data[CONF_URL], data[CONF_TOKEN], data[const.HOUSE_ID])
        self.link, self._notices = Link(client, self._steps), Notices(hass)
        self._operating = asyncio.Lock()
        self._asking: asyncio.Task[None] | None = None
        self._asked_at: datetime | None = None
        self._has_news = self._is_running = self._has_stopped = False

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
        on_unload(hass.async_add_shutdown_job(HassJob(self.stop)))
        if self.rooms:
            on_unload(async_at_started(hass, self._begin))

    async def stop(self) -> None:
        """Leave the heating in a safe state, and switch nothing any more."""
        self._is_running, self._has_stopped = False, True
        if self._asking:
            self._asking.cancel()
        async with self._operating:
            await self._release(dt_util.utcnow())
        self._notices.clear()
        await self._store.async_save(self._stored())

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
        boost_ended = last and any(r.is_boosted(last) > r.is_boosted(now) for r in self.rooms)
        self._act(ask=bool(boost_ended) or not (self._asking or self.link.answer_at(now)))

    @callback
    def _sensor_changed(self, entity_id: str) -> None:
        for room in self.rooms:
            if entity_id in (room.config.get(const.WINDOW), room.config.get(const.PRESENCE)):
                self._act(ask=True)
                return
            if entity_id in (room.config[const.THERMOMETER], room.heater.entity_id):
                async_dispatcher_send(self._hass, f"{UPDATED}_{room.id}")

    def _act(self, ask: bool) -> None:
        """The heaters never wait for the service: a request may hang while a window is open."""
        if not self._is_running:
            return
        background = self.entry.async_create_background_task
        self._has_news |= ask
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
                        logging.DEBUG if failed_before else logging.ERROR, "No step", exc_info=True
                    )
                    self.link.fail(ServiceError(f"no step could be made ({error!r})"))
                self._report(failed_before is not None)
                await self._operate()
        finally:
            self._asking = None

    async def _update_link(self) -> None:
        now, last = dt_util.utcnow(), self._asked_at
        self._asked_at = now
        if not last or step_start(last) != step_start(now):
            self._journal.tidy(now - 2 * const.STEP)
            await self._steps.weather.refresh()
        prices = self._steps.prices.forecast(step_start(now))
        setup = tuning.setup(self._options, self.rooms, self.comfort)
        for zone in setup["zones"]:
            zone["temperature_unit"] = self._steps.temperature_unit
        setup["time_zone"] = self._hass.config.time_zone
        setup["currency"] = self._hass.config.currency
        setup["trial"] = {"start": self.trial_start} if self.trial_start else None
        await self.link.update(now, setup, self._steps.revision(now, prices, not self._in_control))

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
            if self._in_control:
                await asyncio.gather(
                    self._operate_supply(answer),
                    *(self._operate_room(room, share, now) for room, (share, _) in due.items()),
                )
            else:
                await self._release(now)
            if self._is_running:
                self._notices.update(now, self.link, self.rooms, self._in_control)
        async_dispatcher_send(self._hass, UPDATED)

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
        share = room.by_thermostat(now, self._steps.weather.outdoor_c.latest)
        return share, f"{cause}, so a plain thermostat decides" if self._in_control else cause

    async def _operate_room(self, room: Room, share: float, now: datetime) -> None:
        if room.heater.state and room.heater.entity_id not in self._as_found:
            self._as_found[room.heater.entity_id] = room.heater.as_found()
            self._save()
        await room.heat(share, now)

    async def _operate_supply(self, answer: Json | None) -> None:
        if not self.supply or (found_c := self.supply.as_found()) is None:
            return
        entity_id = self.supply.entity_id
        if answer:
            if entity_id not in self._as_found:
                self._as_found[entity_id] = found_c
                self._save()
            await self.supply.set(round(answer["supply_c"]))
        elif self.link.failure and entity_id in self._as_found:
            await self.supply.set(self._as_found[entity_id])

    async def _release(self, now: datetime) -> None:
        """Give back what gotl holds. What is unavailable now is given back when it returns."""
        held, releases = self._as_found, []
        for room in self.rooms:
            if room.heater.entity_id in held and room.heater.state:
                releases.append(room.release(held.pop(room.heater.entity_id), now))
        if self.supply and self.supply.entity_id in held and self.supply.state:
            releases.append(self.supply.set(held.pop(self.supply.entity_id)))
        if releases:
            await asyncio.gather(*releases)
            self._save()

    def _save(self) -> None:
        self._store.async_delay_save(self._stored, 1)

    def _stored(self) -> Json:
        return {
            "comfort": self.comfort,
            "handed_over": self.handed_over,
            "trial_start": self.trial_start,
            "as_found": dict(self._as_found),
            "wishes": {room.id: asdict(room.wish) for room in self.rooms},
        }


GotlEntry = ConfigEntry[Home]
