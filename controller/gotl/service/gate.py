"""What a request must pass before any route sees it."""

import base64
import hmac
import ipaddress
from urllib.parse import urlsplit

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gotl.service import sizes
from gotl.service.refusals import Refusal

# Basic makes a browser ask for the token, which it sends as the password.
_CHALLENGE = {"WWW-Authenticate": 'Basic realm="gotl: the password is the token"'}
_HEADERS = [(b"x-content-type-options", b"nosniff"), (b"cache-control", b"no-store")]


class Gate:
    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token = app, token.encode() if token else None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers = {
            key.decode("latin-1"): value.decode("latin-1") for key, value in scope["headers"]
        }
        try:
            if scope["path"] != "/health":
                self._check_caller(headers)
                _check_browser(scope["method"], headers)
            body = await _body(sizes.limit_of(scope["method"], scope["path"]), headers, receive)
        except Refusal as refusal:
            challenge = _CHALLENGE if refusal.status == 401 else None
            return await refusal.response(challenge)(scope, receive, send)
        unread = [{"type": "http.request", "body": body}]

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        async def mark(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        await self._app(scope, replay, mark)

    def _check_caller(self, headers: dict[str, str]) -> None:
        if self._token:
            if not hmac.compare_digest(_offered(headers.get("authorization", "")), self._token):
                raise Refusal(401, "Authorization", "it takes 'Bearer' and the service's token.")
        # Any site can point a name of its own at 127.0.0.1, and then counts as this origin.
        elif not _is_loopback(headers.get("host", "")):
            raise Refusal(403, "Host", "without a token, the service only answers as localhost.")


def _offered(authorization: str) -> bytes:
    scheme, _, value = authorization.partition(" ")
    if scheme.lower() == "basic":
        try:
            return base64.b64decode(value).partition(b":")[2]
        except ValueError:
            return b""
    return value.strip().encode() if scheme.lower() == "bearer" else b""


def _is_loopback(host: str) -> bool:
    try:
        name = urlsplit(f"//{host}").hostname or ""
        return name == "localhost" or ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False


def _check_browser(method: str, headers: dict[str, str]) -> None:
    """Another site may link to a page, and do nothing else."""
    if "origin" in headers and headers["origin"].partition("://")[2] != headers.get("host"):
        raise Refusal(403, "Origin", "pages from elsewhere may not use the service.")
    is_link = method == "GET" and headers.get("sec-fetch-dest") == "document"
    if headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_link:
        raise Refusal(403, "Sec-Fetch-Site", "pages from elsewhere may not use the service.")


async def _body(limit: sizes.Limit, headers: dict[str, str], receive: Receive) -> bytes:
    body, more = bytearray(), True
    while more:
        message = await receive()
        if message["type"] != "http.request":
            raise Refusal(400, "body", "it was cut short.")
        body += message.get("body", b"")
        more = message.get("more_body", False)
        limit.check_length(body)
    limit.check_contents(body)
    # A browser sends a form anywhere unasked, but JSON only with the server's consent.
    kind = headers.get("content-type", "").partition(";")[0].strip().lower()
    if body and kind != "application/json":
        raise Refusal(415, "Content-Type", "it must be application/json.")
    return bytes(body)
