"""The command line. Each command imports what it needs when it runs, so that help is quick."""

import os
import sys

from gotl.errors import GotlError, InputError


def main() -> None:
    # The matrices are small: threads would only cost time, and change the rounding.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", dict)(errors="replace")  # κ on a terminal without it
    try:
        from gotl.cli.commands import app

        app(prog_name="gotl")
    except GotlError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except KeyboardInterrupt:
        sys.exit(130)
