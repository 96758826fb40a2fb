"""The command line. Each command imports what it needs when it runs, so that help is quick."""

import contextlib
import enum
import os
import signal
import sys
from collections.abc import Iterator

from gotl.core.errors import GotlError, InputError


class Status(enum.IntEnum):
    """What a command exits with."""

    SUCCESS = 0
    FAILED_RUN = 1
    BAD_INPUT = 2
    CTRL_C = 128 + signal.SIGINT
    SIGTERM = 128 + signal.SIGTERM


def main() -> None:
    """Run the command in `sys.argv`, and exit with a `Status`."""
    # The matrices are small: threads would only cost time, and change the rounding.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", dict)(errors="replace")  # κ on a terminal without it
    try:
        with _sigterm_as_ctrl_c():
            from gotl.cli.commands import app

            app(prog_name="gotl")
    except GotlError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(Status.BAD_INPUT if isinstance(error, InputError) else Status.FAILED_RUN)
    except KeyboardInterrupt:
        sys.exit(Status.CTRL_C)


@contextlib.contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    """By default SIGTERM ends Python at once, and leaves temporary folders behind."""
    received = False

    def interrupt(*_: object) -> None:
        nonlocal received
        if not received:  # `timeout` sends it twice, and the second must not stop the clean-up
            received = True
            raise KeyboardInterrupt

    usual = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        if received:
            sys.exit(Status.SIGTERM)
        signal.signal(signal.SIGTERM, usual)
