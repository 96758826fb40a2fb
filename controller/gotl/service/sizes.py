"""How large each request's body may be. It is measured by counting bytes, before any parsing."""

import re
from dataclasses import dataclass

from gotl.live import limits
from gotl.service.refusals import Refusal

_VALUES_PER_CONTAINER = 50  # steps and answers stay far below this share of their allowance


@dataclass(frozen=True)
class Limit:
    """The most that a body may have, and the `advice` for one that has more.

    A body of steps may have `more_values` for each time that it has the key `for_each`. So a long
    history passes, while junk of the same length is refused as early as on any other route.
    """

    length: int
    values: int
    advice: str
    more_values: int = 0
    for_each: bytes = b""

    def check_length(self, body: bytearray) -> None:
        """Raise `Refusal` if the part of a body that has come so far is too long."""
        if len(body) > self.length:
            raise self._refusal(f"{self.length:,} bytes")

    def check_contents(self, body: bytearray) -> None:
        """Raise `Refusal` if a whole body has too many values, or lists and objects."""
        more = self.more_values and self.more_values * body.count(self.for_each)
        if body.count(b",") >= self.values + more:
            raise self._refusal(f"{self.values + more:,} values")
        most = limits.BODY_CONTAINERS + more // _VALUES_PER_CONTAINER  # nesting takes no commas
        if (lists := body.count(b"[")) > most or lists + body.count(b"{") > most:
            raise self._refusal(f"{most:,} lists and objects")

    def _refusal(self, most: str) -> Refusal:
        return Refusal(413, "body", f"this request may have at most {most}. {self.advice}")


_BY_REQUEST = {
    "PUT /houses/[^/]+": Limit(
        limits.LARGE_BODY_BYTES,
        limits.BODY_VALUES,
        "Give a source that zones share only once, as the house's.",
    ),
    "(POST|PATCH) /houses/[^/]+/step": Limit(
        limits.LARGE_BODY_BYTES, limits.BODY_VALUES, "Send forecasts only up to the plan's end."
    ),
    "POST /houses/[^/]+/history": Limit(
        limits.PAST_BODY_BYTES,
        limits.BODY_VALUES,
        "Leave the forecasts out, or send fewer steps.",
        limits.PAST_STEP_VALUES,
        b'"time"',
    ),
    "PUT /houses/[^/]+/state": Limit(
        limits.EXPORT_BYTES,
        limits.EXPORT_VALUES,
        "Send an export as the service gave it.",
        limits.ANSWER_VALUES,
        b'"decided_by"',
    ),
}
_OTHERWISE = Limit(limits.BODY_BYTES, limits.BODY_VALUES, "Send only what is to change.")


def limit_of(method: str, path: str) -> Limit:
    """The limit on the body of a request."""
    fitting = (one for key, one in _BY_REQUEST.items() if re.fullmatch(key, f"{method} {path}"))
    return next(fitting, _OTHERWISE)
