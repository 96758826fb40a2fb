"""The calls that the master needs of an FMI runtime."""

import ctypes
from collections.abc import Callable
from typing import Protocol

from gotl.plants.fmi.description import Variable

OK, WARNING, DISCARD, ERROR, FATAL = range(5)
Getter = Callable[[], list[float]]


class Runtime(Protocol):
    """One instance of an FMU. Failures raise exceptions of any kind."""

    versions: dict[str, str]

    def instantiate(self) -> None: ...

    def enter_initialisation(self, start_s: float, stop_s: float | None) -> None: ...

    def exit_initialisation(self) -> None: ...

    def getter(self, kind: str, references: list[int]) -> Getter:
        """A function that reads these variables, which are all of one type."""
        ...

    def set(self, variable: Variable, value: object) -> None: ...

    def step(self, now_s: float, size_s: float) -> None: ...

    def messages(self) -> list[str]:
        """The warnings and errors that the FMU has logged."""
        ...

    def free(self, failure: Exception | None) -> None: ...


class BadStatus(Exception):
    def __init__(self, function: str, status: int) -> None:
        super().__init__(f"{function} failed with status {status}")
        self.status = status


def abandon(fmu: object) -> None:
    """FMI allows no call after a fatal error, not even to free, and some FMUs do crash on it.

    Only a reference that nobody owns also outlasts the interpreter's exit.
    """
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(fmu))
