"""Remembers what each device had before gotl took it over, until it has got that back."""

from collections.abc import Awaitable, Callable, Iterable, Mapping
from typing import Any

from .devices import Device


class Handover:
    """`changed` is called when `found`, which goes by the entity, must be stored."""

    def __init__(
        self, stored: Mapping[str, Any], devices: Iterable[Device], changed: Callable[[], None]
    ) -> None:
        held = (device.entity_id for device in devices if device.entity_id in stored)
        self.found = {entity_id: stored[entity_id] for entity_id in held}
        self._changed = changed
        self._refused: set[str] = set()

    def take(self, device: Device) -> Any:
        """Call it before any command. Returns what the device had, if that is known."""
        self._refused.discard(device.entity_id)
        if device.entity_id not in self.found and (found := device.as_found()) is not None:
            self.found[device.entity_id] = found
            self._changed()
        return self.found.get(device.entity_id)

    async def give_back(
        self, device: Device, release: Callable[[Any], Awaitable[None]], forget: bool
    ) -> None:
        """A device that is unavailable or refuses is tried again at a later call.

        Across a restart nothing is forgotten: a slow device may still show gotl's own values then.
        """
        entity_id = device.entity_id
        if entity_id not in self.found or not device.state:
            return
        if entity_id not in self._refused or not forget:
            device.insist()
        await release(self.found[entity_id])
        if device.has_failed:
            self._refused.add(entity_id)
        elif forget:
            del self.found[entity_id]
            self._changed()
