"""Gives the log reader's messages the keys that `prices` and `carbon` have."""

import contextlib
import re
from collections.abc import Iterator

from gotl.config.prices import RateSettings
from gotl.core.errors import InputError
from gotl.core.wording import WARNING
from gotl.readers.logs.clock_changes import IN_UTC
from gotl.readers.prices.layout import SIGNAL


@contextlib.contextmanager
def in_keys_of(rates: RateSettings) -> Iterator[list[str]]:
    """A list for notes. On leaving, they and any `InputError` name this section and its keys."""
    notes: list[str] = []
    try:
        yield notes
    except InputError as error:
        raise InputError(_reworded(str(error), rates.KEY)) from None
    # Values that are an hour out would mislead a plan every day.
    marked = [WARNING + note if note.startswith(f"{IN_UTC}+0.") else note for note in notes]
    notes[:] = dict.fromkeys(_reworded(note, rates.KEY) for note in marked)


def _reworded(message: str, key: str) -> str:
    message = message.replace(f"`signals.{SIGNAL}.name", f"`{key}.column")
    message = re.sub(
        rf"`(?:signals\.{SIGNAL}\.(?=where)|(?=time\b|decimal|sheet|stamped))", f"`{key}.", message
    )
    warning = WARNING if message.startswith(WARNING) else ""
    return f"{warning}{key}: {message.removeprefix(WARNING)}"
