"""Starts plants by the thousand in bounded memory, although EnergyPlus leaks in each run.

The first runs are in this process, where a step costs least. Later ones are in a child process,
which is replaced in turn. It is started as a program, because the workers of a vector environment
may not have children through `multiprocessing`.
"""

import contextlib
import itertools
import os
import socket
import subprocess
import sys
import weakref
from collections.abc import Mapping
from multiprocessing.connection import Connection
from typing import Any

from gotl.core.actuators import Commands
from gotl.core.errors import GotlError, RunError
from gotl.core.paths import PACKAGE
from gotl.plants.base import Layout, Plant, Reading, StartsAnyDay

# Each run of the shipped house leaks about 1 MB.
RUNS_HERE, RUNS_PER_CHILD = 500, 100
_STARTS = itertools.count()  # of all hosts
_PATIENCE_S = 5


class Host:
    """Runs one plant at a time."""

    def __init__(self) -> None:
        self._child: _Child | None = None

    def start(self, simulator: StartsAnyDay, day: int, runtime: str) -> Plant:
        """`simulator.start_on(day, runtime)`, in whichever process has room."""
        if next(_STARTS) < RUNS_HERE:
            return simulator.start_on(day, runtime)
        if not (self._child and self._child.close.alive and self._child.runs < RUNS_PER_CHILD):
            self.close()
            self._child = _Child()
        self._child.runs += 1
        versions, values = self._child.ask("start", simulator, day, runtime)
        return _PlantInChild(self._child, simulator.layout, versions, values)

    def close(self) -> None:
        if self._child:
            self._child.close()


class _Child:
    """A process that runs `_serve`. It ends when it is dropped, and with its parent."""

    def __init__(self) -> None:
        self.runs = 0
        ours, theirs = socket.socketpair()
        path = os.pathsep.join(filter(None, [str(PACKAGE.parent), os.environ.get("PYTHONPATH")]))
        with theirs:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": path},
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # Ctrl-C is the parent's to handle
            )
        self._line = Connection(ours.detach())
        self.close = weakref.finalize(self, _end, process, self._line, os.getpid())

    def ask(self, *request: object) -> Any:
        try:
            self._line.send(request)
            answer = self._line.recv()
        except BaseException as error:
            self.close()  # a late answer would be taken for that of the next request
            if isinstance(error, EOFError | OSError):
                raise RunError("The plant's process has ended. `reset` starts another.") from None
            raise
        if isinstance(answer, GotlError):
            raise answer
        return answer


def _end(process: subprocess.Popen[bytes], line: Connection, parent: int) -> None:
    if os.getpid() != parent:  # a forked copy does not own the child
        return
    with contextlib.suppress(OSError), line:
        line.send(())
    try:
        process.wait(_PATIENCE_S)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


class _PlantInChild:
    def __init__(
        self, child: _Child, layout: Layout, versions: Mapping[str, str], values: list[float]
    ) -> None:
        self._child, self._layout, self._values, self.versions = child, layout, values, versions

    def read(self) -> Reading:
        return Reading(self._layout, self._values)

    def step(self, commands: Commands) -> Reading:
        self._values = self._child.ask("step", commands.zones, commands.house)
        return self.read()

    def close(self) -> None:
        with contextlib.suppress(RunError):  # it has ended already
            self._child.ask("close")


def _serve(line: Connection) -> None:
    with contextlib.suppress(EOFError, OSError):  # the parent has gone
        while request := line.recv():
            answer: object = None
            try:
                match request:
                    case "start", simulator, day, runtime:
                        plant = simulator.start_on(day, runtime)
                        answer = dict(plant.versions), plant.read().values
                    case "step", zones, house:
                        answer = plant.step(Commands(zones, house)).values
                    case _:
                        plant.close()
            except GotlError as error:
                answer = RunError(str(error))
            line.send(answer)


if __name__ == "__main__":
    _serve(Connection(int(sys.argv[1])))
