"""The errors that users see as one message, without a traceback."""

import difflib
from collections.abc import Iterable


class GotlError(Exception):
    """Base class of every error that gotl raises on purpose.

    Its text is "origin: key: message", without the parts that are empty.

    Attributes:
        message: What was found, and what would work.
        key: The dotted key or the option that is wrong, such as `mpc.kappa` or `--port`.
        origin: The file or other input that holds the key.
    """

    def __init__(self, message: object = "", *, key: str = "", origin: str = "") -> None:
        places = [place for place in (origin, key) if place]
        super().__init__(": ".join([*places, str(message)]))
        self.message, self.key, self.origin = str(message), key, origin


class InputError(GotlError):
    """A config, a house or another input is wrong. The command line exits with 2."""


class RunError(GotlError):
    """The input was accepted, but the run failed. The command line exits with 1."""


def suggest(found: object, choices: Iterable[str]) -> str:
    """Sentences that name the `choices` nearest to what was `found`, and all if they are few."""
    names = list(dict.fromkeys(choices))
    lowered = {name.lower(): name for name in names}
    few = len(names) <= 20
    near = difflib.get_close_matches(
        str(found)[:200].lower(), lowered, n=1 if few else 3, cutoff=0.5 if few else 0.0
    )
    parts = []
    if near and not isinstance(found, int | float):  # 20 is spelt like 60, but is not near it
        parts.append(f"Did you mean {' or '.join(repr(lowered[name]) for name in near)}?")
    if few and names:
        parts.append(f"Choices: {', '.join(names)}.")
    return " ".join(parts)
