"""The process that does a sweep's runs, so that a native crash or a hang costs only one."""

import ctypes
import faulthandler
import signal
import sys
from multiprocessing.connection import Connection

from gotl.core.errors import GotlError

_PR_SET_PDEATHSIG = 1


def serve(connection: Connection) -> None:
    """Answers a job with `("alive", task)`s, and then `("done", summary)` or `("failed", why)`."""
    sys.path += [place for place in connection.recv() if place not in sys.path]
    while True:
        job = connection.recv()
        connection.send(("alive", "Preparing"))
        try:
            connection.send(("done", job.run(lambda task, *_: connection.send(("alive", task)))))
        except GotlError as error:
            connection.send(("failed", str(error)))
        except Exception as error:
            connection.send(("failed", f"{type(error).__name__}: {error}"))


if __name__ == "__main__":
    if sys.platform == "linux":  # it ends with its parent, even after `kill -9` and in a hang
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    faulthandler.enable()
    faulthandler.register(signal.SIGUSR1, chain=True)  # says where it hangs, and then ends
    try:
        serve(Connection(int(sys.argv[1])))
    except (EOFError, ConnectionError):
        sys.exit()
