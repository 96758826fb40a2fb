"""Remembers what each device had before gotl took it over, until it has got that back."""

from collections.abc import Awaitable, Callable, Iterable, Mapping
from enum import Enum, auto
from typing import Any

from .devices import Device


class Leave(Enum):
    """Why gotl lets go."""

    RESTART = auto()  # Home Assistant stops, and the devices must heat by themselves meanwhile
    UNLOAD = auto()  # they get back what they had, though gotl may soon be loaded again
    FINAL = auto()  # gotl is not in control any more

    @property
    def for_good(self) -> bool:
        """Whether the devices get back exactly what they had."""
        return self is not Leave.RESTART


class Handover:
    """The devices that gotl holds. `found` has what each had before, by its entity's id.

    `changed` is called when `found` must be stored.
    """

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
        self, device: Device, release: Callable[[Any], Awaitable[None]], leave: Leave
    ) -> None:
        """A device that is unavailable or does not obey is tried again at a later call.

        What it had is kept while gotl may come back: a slow device may still show gotl's values.
        """
        entity_id = device.entity_id
        if entity_id not in self.found or not device.state:
            return
        if entity_id not in self._refused or leave is not Leave.FINAL:
            device.insist()
        await release(self.found[entity_id])
        if not device.has_obeyed:
            self._refused.add(entity_id)
        elif leave is Leave.FINAL:
            del self.found[entity_id]
            self._changed()
