"""Requests that the service does not carry out, and why."""

import json
from collections.abc import Mapping

from starlette.responses import Response

from gotl.core.errors import GotlError, InputError
from gotl.live import errors

_ANSWERS: dict[type, tuple[int, str]] = {  # the status, and advice to add to the message
    errors.UnknownHouse: (404, ""),
    errors.Conflict: (409, ""),
    errors.HouseExists: (409, " Add ?replace=true to overwrite it."),
    errors.OtherZones: (
        409,
        " PATCH changes its settings. To start again from nothing, DELETE it first.",
    ),
    InputError: (422, ""),
    GotlError: (500, ""),
    errors.StoreError: (507, " Nothing has changed; is the disk full?"),
}


class Refusal(Exception):
    """An HTTP `status` with a message.

    `field` is the dotted place in the request, or the name of a header or parameter.
    """

    def __init__(self, status: int, field: str, message: str) -> None:
        super().__init__(f"{field}: {message}" if field else message)
        self.status, self.field = status, field

    def response(self, headers: Mapping[str, str] | None = None) -> Response:
        """The refusal as a `routes.Problem`, with any further `headers`."""
        body = json.dumps({"field": self.field[:500], "detail": str(self)[:2000]})
        return Response(body, self.status, headers, "application/json")


def refusal_of(error: GotlError) -> Refusal:
    """The refusal that answers an `error` of a live house or of the store."""
    status, advice = next(_ANSWERS[kind] for kind in type(error).__mro__ if kind in _ANSWERS)
    return Refusal(status, error.key, error.message + advice)
