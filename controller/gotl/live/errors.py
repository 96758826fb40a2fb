"""What can go wrong with a live house, besides a wrong value."""

import contextlib
from collections.abc import Iterator

from gotl.core.errors import InputError, RunError


class UnknownHouse(InputError):
    """No house has this id."""


class Conflict(InputError):
    """The request is valid, but contradicts what is stored."""


class HouseExists(Conflict):
    """An import would overwrite a house."""


class OtherZones(Conflict):
    """The house exists with none of these zones, or with other sources."""


class DamagedHouse(RunError):
    """What is stored of one house cannot be read."""


class StoreError(RunError):
    """The disk refused. The state is as it was before the call."""


@contextlib.contextmanager
def keys_under(section: str) -> Iterator[None]:
    """Raise any `InputError` of the block again, with `section` in front of its key."""
    try:
        yield
    except InputError as error:
        raise InputError(error.message, key=f"{section}.{error.key}".rstrip(".")) from None
