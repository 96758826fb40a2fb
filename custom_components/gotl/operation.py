"""Carries decisions out on the devices, and gives the devices back."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from functools import partial
from typing import Any

from . import fallback
from .client import Json
from .devices import Device
from .handover import Handover, Leave
from .room import Room
from .site import Site


class Operation:
    """All devices of a house: the rooms' heaters, the supply and the tank.

    `stored` and `changed` are for the `handover`.
    """

    def __init__(
        self,
        site: Site,
        rooms: Sequence[Room],
        stored: Mapping[str, Any],
        changed: Callable[[], None],
    ) -> None:
        self._site, self._rooms = site, rooms
        devices = (site.supply, site.tank, *(room.heater for room in rooms))
        self.devices: list[Device] = [device for device in devices if device]
        self.handover = Handover(stored, self.devices, changed)

    async def heat_room(self, room: Room, share: float, zone: Json | None, now: datetime) -> None:
        if room.heater:
            self.handover.take(room.heater)
            await room.heat(share, zone, now)

    async def run_source(self, answer: Json | None, now: datetime) -> None:
        """Set the supply and the tank by the service's `answer`, or else without the service."""
        supply, tank = self._site.supply, self._site.tank
        if supply and supply.problem:
            await self._release_supply(now, Leave.FINAL)
        elif supply and (found := self.handover.take(supply)) is not None:
            if answer and answer["supply_c"] is not None:
                await supply.follow_plan(answer["supply_c"], found, now)
            else:
                await supply.follow_rooms(*fallback.demand(self._rooms, now), found, now)
        if tank and (found := self.handover.take(tank)) is not None:
            if answer and answer["tank"]:
                await tank.set(answer["tank"]["setpoint_c"])
            else:
                await tank.release(found, for_good=False)

    async def release(self, now: datetime, leave: Leave) -> None:
        """Give back what gotl holds."""
        give_back, tank, for_good = self.handover.give_back, self._site.tank, leave.for_good
        releases = [
            give_back(room.heater, partial(room.release, now=now, for_good=for_good), leave)
            for room in self._rooms
            if room.heater
        ]
        if tank:
            releases.append(give_back(tank, partial(tank.release, for_good=for_good), leave))
        await asyncio.gather(self._release_supply(now, leave), *releases)

    async def _release_supply(self, now: datetime, leave: Leave) -> None:
        if (supply := self._site.supply) and supply.entity_id in self.handover.found:
            setpoint_c, _ = fallback.demand(self._rooms, now)
            release = partial(
                supply.release, setpoint_c=setpoint_c, now=now, for_good=leave.for_good
            )
            await self.handover.give_back(supply, release, leave)
