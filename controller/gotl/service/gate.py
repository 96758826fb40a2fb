"""What a request must pass before any route sees it."""

import base64
import hmac
import ipaddress
from urllib.parse import urlsplit

from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gotl.service import sizes
from gotl.service.pages import render
from gotl.service.refusals import Refusal

# Basic makes a browser ask for the token, which it sends as the password.
_CHALLENGE = {"WWW-Authenticate": 'Basic realm="gotl: the password is the token"'}
_HEADERS = [(b"x-content-type-options", b"nosniff"), (b"cache-control", b"no-store")]
_POLICY = b"default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors "
_PAGES = ("/", "/days", "/docs")
# Every user of Home Assistant can pass its ingress, so that opens only what the pages link to.
_BY_INGRESS = (*_PAGES, "/openapi.json", "/metrics")


class Gate:
    """Requests from the address `ingress` may read the pages without the token, and frame them."""

    def __init__(self, app: ASGIApp, token: str | None, ingress: str | None = None) -> None:
        self._app, self._token, self._ingress = app, token.encode() if token else None, ingress

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers = {
            key.decode("latin-1"): value.decode("latin-1") for key, value in scope["headers"]
        }
        is_ingress = (
            self._ingress is not None
            and (scope.get("client") or [None])[0] == self._ingress
            and scope["method"] == "GET"
            and scope["path"] in _BY_INGRESS
        )
        policy = (b"content-security-policy", _POLICY + (b"'self'" if is_ingress else b"'none'"))

        async def mark(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS, policy]
            await send(message)

        try:
            if scope["path"] != "/health":
                if not is_ingress:
                    self._check_caller(headers)
                _check_browser(scope["method"], headers)
            body = await _body(sizes.limit_of(scope["method"], scope["path"]), headers, receive)
        except Refusal as refusal:
            return await self._response(refusal, scope["path"], headers)(scope, receive, mark)
        unread = [{"type": "http.request", "body": body}]

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        await self._app(scope, replay, mark)

    def _response(self, refusal: Refusal, path: str, headers: dict[str, str]) -> Response:
        """A browser that may not see a page is told how to get in. Programs get JSON."""
        challenge = _CHALLENGE if refusal.status == 401 else {}
        wants_page = path in _PAGES and "text/html" in headers.get("accept", "")
        if not wants_page or refusal.field not in ("Authorization", "Host"):
            return refusal.response(challenge)
        page = render(
            "sign_in.html",
            has_token=bool(self._token),
            was_offered="authorization" in headers,
            is_app=bool(self._ingress),
        )
        page.status_code = refusal.status
        page.headers.update(challenge)
        return page

    def _check_caller(self, headers: dict[str, str]) -> None:
        if self._token:
            if not hmac.compare_digest(_offered(headers.get("authorization", "")), self._token):
                raise Refusal(
                    401,
                    "Authorization",
                    "this header must be 'Bearer', followed by the service's token.",
                )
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
        raise Refusal(403, "Origin", "web pages from other sites may not use the service.")
    is_link = method == "GET" and headers.get("sec-fetch-dest") == "document"
    if headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_link:
        raise Refusal(403, "Sec-Fetch-Site", "web pages from other sites may not use the service.")


async def _body(limit: sizes.Limit, headers: dict[str, str], receive: Receive) -> bytes:
    body, more = bytearray(), True
    while more:
        message = await receive()
        if message["type"] != "http.request":
            raise Refusal(400, "body", "the request ended before its body was complete.")
        body += message.get("body", b"")
        more = message.get("more_body", False)
        limit.check_length(body)
    limit.check_contents(body)
    # A browser sends a form anywhere unasked, but JSON only with the server's consent.
    kind = headers.get("content-type", "").partition(";")[0].strip().lower()
    if body and kind != "application/json":
        raise Refusal(415, "Content-Type", "this header must be application/json.")
    return bytes(body)
