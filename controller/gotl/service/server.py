"""Starts the service."""

import contextlib
import errno
import ipaddress
import re
import signal
import socket
import sys
from collections.abc import Callable
from pathlib import Path

from gotl.core.errors import InputError, RunError
from gotl.live.store import Store


def serve(
    *,
    host: str,
    port: int,
    state: Path,
    token: str | None,
    max_houses: int,
    ingress: str | None = None,
    on_ready: Callable[[int], None] = lambda port: None,
) -> None:
    """Answer requests until the process is told to stop.

    Args:
        host: The address to listen on. Any but loopback needs a token.
        port: 0 takes any free one.
        state: The folder of the store.
        token: What every request must carry, if anything.
        max_houses: How many houses may be set up.
        ingress: The address of Home Assistant's Supervisor, if the service runs as its app.
        on_ready: Is given the port, once requests to it will be answered.

    Raises:
        InputError: An argument is unusable, or the extra `service` is not installed.
        RunError: The port or the folder is in use.
    """
    try:
        import uvicorn

        from gotl.service.app import make_app
    except ModuleNotFoundError as error:
        raise InputError(
            f"The service needs {error.name}. Install gotl with its extra: pip install '.[service]'"
        ) from None
    if token and not re.fullmatch(r"[!-~]+", token):
        raise InputError("The token takes ASCII letters, digits and punctuation, and no spaces.")
    with _listen(host, port, token) as listener, contextlib.closing(Store(state)) as store:
        config = uvicorn.Config(
            make_app(store, token, max_houses, ingress),
            log_level="warning",
            server_header=False,
            proxy_headers=False,  # else a header could pass for the Supervisor's address
            ws="none",
            timeout_graceful_shutdown=8,
        )
        address, port = listener.getsockname()[:2]
        shown = f"[{address}]" if ":" in address else address
        print(f"Serving on http://{shown}:{port}, with the state in {state}", file=sys.stderr)
        on_ready(port)
        # uvicorn raises its signal again when it is done. For a server that is a normal end.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _listen(host: str, port: int, token: str | None) -> socket.socket:
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise InputError(f"{host!r} is not an address of this machine.", key="--host") from None
    family, kind, protocol, _, address = min(found, key=lambda one: one[0] != socket.AF_INET)
    if not token and not ipaddress.ip_address(address[0]).is_loopback:
        raise InputError(
            f"other machines could reach {host}, so the service needs a token. Set GOTL_TOKEN, or "
            "give --token-file.",
            key="--host",
        )
    try:
        with contextlib.ExitStack() as stack:
            # Only with the protocol named does asyncio switch off the delay of small packets.
            listener = stack.enter_context(socket.socket(family, kind, protocol))
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            listener.bind(address)
            listener.listen()
            stack.pop_all()
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise RunError(f"{port} is in use. Choose another.", key="--port") from None
        raise InputError(
            f"cannot listen on {host}:{port}: {error.strerror}.", key="--host"
        ) from None
    return listener
