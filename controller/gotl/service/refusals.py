"""Requests that the service does not carry out, and why."""

import contextlib
import json
from collections.abc import Iterator, Mapping

from starlette.responses import Response

from gotl.core.errors import GotlError, InputError


class Refusal(GotlError):
    """`field` is the dotted place in the request, or the name of a header or parameter."""

    def __init__(self, status: int, field: str, message: str) -> None:
        super().__init__(f"{field}: {message}" if field else message)
        self.status, self.field = status, field

    def response(self, headers: Mapping[str, str] | None = None) -> Response:
        body = json.dumps({"field": self.field[:500], "detail": str(self)[:2000]})
        return Response(body, self.status, headers, "application/json")


@contextlib.contextmanager
def blaming(section: str = "") -> Iterator[None]:
    """Turn an `InputError`, whose key lies in `section`, into a refusal."""
    try:
        yield
    except InputError as error:
        raise Refusal(
            422, f"{section}.{error.key}" if section else error.key, error.message
        ) from None
