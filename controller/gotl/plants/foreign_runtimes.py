"""One instance of anyone's FMU, under FMPy or PyFMI, behind the same few calls."""

import collections
import contextlib
import ctypes
import functools
import importlib.util
import io
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Protocol

from gotl.errors import InputError
from gotl.plants.foreign_description import Description, Variable

_OK, _WARNING, _DISCARD, _ERROR, _FATAL = range(5)


class Instance(Protocol):
    """The runtimes raise plain exceptions of many kinds; `messages` says what the FMU logged."""

    versions: dict[str, str]

    def instantiate(self) -> None: ...

    def getter(self, kind: str) -> Callable[[list[int]], Sequence[float]]: ...

    def set(self, variable: Variable, value: object) -> None: ...

    def initialize(self, start_s: float, stop_s: float) -> None: ...

    def step(self, now_s: float, size_s: float) -> None: ...

    def messages(self) -> list[str]: ...

    def free(self, failure: Exception | None) -> None: ...


def load(description: Description, folder: Path, runtime: str) -> Instance:
    """Load the FMU that is unpacked in `folder`. PyFMI co-simulates only FMI 2.0."""
    installed = importlib.util.find_spec("pyfmi") is not None
    if runtime == "pyfmi" and not installed:
        raise InputError("runtime: PyFMI is not installed. Get it from conda-forge, or use fmpy.")
    if runtime == "pyfmi" and description.fmi_version != 2:
        raise InputError(f"{description.path}: is FMI 3.0, which takes `--runtime fmpy` or auto.")
    kinds: list[Callable[[Description, Path], Instance]] = []
    if runtime != "fmpy" and installed and description.fmi_version == 2:
        kinds.append(_PyFmi)
    if runtime != "pyfmi":
        kinds.append(_FmPy)
    for kind in kinds:
        here = Path.cwd()
        try:
            return kind(description, folder)
        except Exception as error:
            reason = str(error)
        finally:
            os.chdir(here)  # FMPy stays in the binary's folder when it fails
    raise InputError(f"{description.path}: {_why_not(description, folder, reason)}")


def _why_not(description: Description, folder: Path, reason: str) -> str:
    """The system's loader knows more than the runtimes pass on."""
    try:
        ctypes.CDLL(str(folder / description.binary))
    except OSError as error:
        reason = str(error)
    reason = reason.replace(f"{folder}{os.sep}", "").strip().rstrip(".")
    if missing := re.match(r"(\S+): cannot open shared object file", reason):
        return (
            f"its {description.binary} needs the library {missing[1]}, which was not found. "
            "Install it, or add its folder to LD_LIBRARY_PATH."
        )
    return f"its {description.binary} cannot be loaded: {reason}."


def _abandon(fmu: object) -> None:
    """FMI allows no call after a fatal error, not even to free, and some FMUs do crash on it.

    Only a reference that nobody owns also outlasts the interpreter's exit.
    """
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(fmu))


def _base_type(kind: str) -> str:
    return "Integer" if kind == "Enumeration" else kind


# FMPy's native proxy keeps one logger for the whole process, so this one must outlive any FMU.
_FMPY_LOG: collections.deque[str] = collections.deque(maxlen=20)


def _log_to_fmpy(*arguments: Any) -> None:
    status, _, message = arguments[-3:]  # FMI 2.0 puts the instance's name before these
    if status != _OK and message:
        _FMPY_LOG.append(message.decode(errors="replace"))


class _FmPy:
    def __init__(self, description: Description, folder: Path) -> None:
        import fmpy
        from fmpy import fmi2, fmi3

        self.versions = {"fmpy": fmpy.__version__}
        self._three = description.fmi_version == 3
        self._fmu = (fmi3.FMU3Slave if self._three else fmi2.FMU2Slave)(
            guid=description.token,
            modelIdentifier=description.identifier,
            unzipDirectory=str(folder),
            libraryPath=str(folder / description.binary),
            requireFunctions=False,
        )
        self._stop_asked = False
        _FMPY_LOG.clear()

    def instantiate(self) -> None:
        """With logging on, as under PyFMI: without it some FMUs do not say why they fail."""
        if self._three:
            self._fmu.instantiate(loggingOn=True, logMessage=_log_to_fmpy)
            return
        from fmpy import calloc, fmi2, free

        callbacks = fmi2.fmi2CallbackFunctions()
        callbacks.logger = _fmi2_logger()
        callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(calloc)
        callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(free)
        with contextlib.suppress(OSError):  # without the proxy, messages keep their %s
            from fmpy.logging import addLoggerProxy

            addLoggerProxy(ctypes.byref(callbacks))
        self._fmu.instantiate(callbacks=callbacks, loggingOn=True)

    def _named(self, verb: str, kind: str) -> Any:
        kind = "Int64" if self._three and kind == "Enumeration" else _base_type(kind)
        return getattr(self._fmu, verb + kind)

    def getter(self, kind: str) -> Callable[[list[int]], Sequence[float]]:
        return self._named("get", kind)

    def set(self, variable: Variable, value: object) -> None:
        self._named("set", variable.type)([variable.reference], [value])

    def initialize(self, start_s: float, stop_s: float) -> None:
        if self._three:
            self._fmu.enterInitializationMode(startTime=start_s, stopTime=stop_s)
        else:
            self._fmu.setupExperiment(startTime=start_s, stopTime=stop_s)
            self._fmu.enterInitializationMode()
        self._fmu.exitInitializationMode()

    def step(self, now_s: float, size_s: float) -> None:
        if self._stop_asked:
            raise RuntimeError("it asked to end the simulation")
        outcome = self._fmu.doStep(now_s, size_s)
        self._stop_asked = self._three and bool(outcome[1])

    def messages(self) -> list[str]:
        return list(_FMPY_LOG)

    def free(self, failure: Exception | None) -> None:
        if failure is None:
            with contextlib.suppress(Exception):
                self._fmu.terminate()
        if getattr(failure, "status", None) == _FATAL:
            _abandon(self._fmu)
        elif self._fmu.component:
            self._fmu.freeInstance()


@functools.cache
def _fmi2_logger() -> Any:
    from fmpy.fmi2 import fmi2CallbackLoggerTYPE

    return fmi2CallbackLoggerTYPE(_log_to_fmpy)


class _PyFmi:
    def __init__(self, description: Description, folder: Path) -> None:
        import pyfmi

        self.versions = {"pyfmi": pyfmi.__version__}
        self._status = _OK
        self._log = io.StringIO()  # or it writes a file into the working directory
        self._fmu = pyfmi.load_fmu(
            str(folder), log_file_name=self._log, kind="CS", allow_unzipped_fmu=True
        )

    def instantiate(self) -> None:
        """Loading has done it."""

    def getter(self, kind: str) -> Callable[[list[int]], Sequence[float]]:
        get = getattr(self._fmu, f"get_{_base_type(kind).lower()}")
        return lambda references: get(references).tolist()

    def set(self, variable: Variable, value: object) -> None:
        getattr(self._fmu, f"set_{_base_type(variable.type).lower()}")(
            [variable.reference], [value]
        )

    def initialize(self, start_s: float, stop_s: float) -> None:
        self._fmu.setup_experiment(
            tolerance_defined=False, start_time=start_s, stop_time_defined=True, stop_time=stop_s
        )
        self._fmu.initialize()

    def step(self, now_s: float, size_s: float) -> None:
        self._status = self._fmu.do_step(now_s, size_s, True)
        if self._status > _WARNING:
            raise RuntimeError(f"fmi2DoStep failed with status {self._status}")

    def messages(self) -> list[str]:
        return re.sub(r"FMIL: module = .*?log level = \d: ", "", self._log.getvalue()).splitlines()

    def free(self, failure: Exception | None) -> None:
        if failure is None:
            with contextlib.suppress(Exception):
                self._fmu.terminate()
        elif self._status not in (_DISCARD, _ERROR):  # its exceptions do not give the status
            _abandon(self._fmu)
        del self._fmu  # PyFMI frees the instance and its library with the object
