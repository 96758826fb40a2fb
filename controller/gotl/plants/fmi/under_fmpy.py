"""An FMI 2.0 or 3.0 instance under FMPy.

FMPy's methods build new arrays on every call. What runs in each step of an FMI 2.0 FMU therefore
calls the FMU's library directly.
"""

import collections
import contextlib
import ctypes
import functools
from pathlib import Path
from typing import Any

import fmpy
from fmpy import fmi2, fmi3

from gotl.plants.fmi.description import Description, Variable
from gotl.plants.fmi.runtime import FATAL, OK, WARNING, BadStatus, Getter, abandon

# FMPy's native proxy keeps one logger for the whole process, so this one must outlive any FMU.
_LOG: collections.deque[str] = collections.deque(maxlen=20)


def _log(*arguments: Any) -> None:
    status, _, message = arguments[-3:]  # FMI 2.0 puts the instance's name before these
    if status != OK and message:
        _LOG.append(message.decode(errors="replace").replace("##", "#"))


_FMI2_LOGGER = fmi2.fmi2CallbackLoggerTYPE(_log)


class FMU2Lenient(fmi2.FMU2Slave):
    """FMPy demands each `fmi2` function that `dir` lists. Many FMUs lack `fmi2CancelStep`."""

    def __dir__(self) -> list[str]:
        names = super().__dir__()
        return [name for name in names if not name.startswith("fmi2") or hasattr(self.dll, name)]


class FmPy:
    def __init__(self, fmu: Description, folder: Path, name: str) -> None:
        self.versions = {"fmpy": fmpy.__version__}
        self._three, self._own = fmu.fmi_version == 3, fmu.own
        self._fmu = (fmi3.FMU3Slave if self._three else FMU2Lenient)(
            guid=fmu.token,
            modelIdentifier=fmu.identifier,
            instanceName=name,
            unzipDirectory=str(folder),
            libraryPath=str(folder / fmu.binary),
            requireFunctions=False,
        )
        self._stop_asked = False
        _LOG.clear()

    def instantiate(self) -> None:
        """With logging on, as under PyFMI: without it some FMUs do not say why they fail."""
        if self._three:
            self._fmu.instantiate(loggingOn=True, logMessage=_log)
            return
        callbacks = fmi2.fmi2CallbackFunctions()
        callbacks.logger = _FMI2_LOGGER
        callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(fmpy.calloc)
        callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(fmpy.free)
        with contextlib.suppress(OSError):  # without the proxy, messages keep their %s
            from fmpy.logging import addLoggerProxy

            addLoggerProxy(ctypes.byref(callbacks))
        self._fmu.instantiate(callbacks=callbacks, loggingOn=True)

    def enter_initialisation(self, start_s: float, stop_s: float | None) -> None:
        if self._three:
            self._fmu.enterInitializationMode(startTime=start_s, stopTime=stop_s)
        else:
            self._fmu.setupExperiment(startTime=start_s, stopTime=stop_s)
            self._fmu.enterInitializationMode()

    def exit_initialisation(self) -> None:
        self._fmu.exitInitializationMode()

    def _method(self, verb: str, kind: str) -> Any:
        if kind == "Enumeration":
            kind = "Int64" if self._three else "Integer"
        return getattr(self._fmu, verb + kind)

    def getter(self, kind: str, references: list[int]) -> Getter:
        if kind != "Real":
            return functools.partial(self._method("get", kind), references)
        fmu, get_real, count = self._fmu, self._fmu.dll.fmi2GetReal, len(references)
        wanted, values = (ctypes.c_uint * count)(*references), (ctypes.c_double * count)()

        def get() -> list[float]:
            if (status := get_real(fmu.component, wanted, count, values)) > WARNING:
                raise BadStatus("fmi2GetReal", status)
            return values[:]

        return get

    def set(self, variable: Variable, value: Any) -> None:
        if variable.type != "Real":
            self._method("set", variable.type)([variable.reference], [value])
            return
        fmu, reference = self._fmu, ctypes.c_uint(variable.reference)
        status = fmu.dll.fmi2SetReal(fmu.component, reference, 1, ctypes.c_double(value))
        if status > WARNING:
            raise BadStatus("fmi2SetReal", status)

    def step(self, now_s: float, size_s: float) -> None:
        fmu = self._fmu
        if self._stop_asked:
            raise RuntimeError("the model asked to end the simulation")
        if self._three:
            _, self._stop_asked, *_ = fmu.doStep(now_s, size_s)
        elif (status := fmu.dll.fmi2DoStep(fmu.component, now_s, size_s, 1)) > WARNING:
            raise BadStatus("fmi2DoStep", status)

    def messages(self) -> list[str]:
        return list(_LOG)

    def free(self, failure: Exception | None) -> None:
        fmu = self._fmu
        if not fmu.component:
            return
        if failure is None:
            with contextlib.suppress(Exception):
                fmu.terminate()
        if getattr(failure, "status", None) == FATAL:
            abandon(fmu)
        elif self._own:  # its library stays loaded for the next run
            fmu.fmi2FreeInstance(fmu.component)
        else:
            fmu.freeInstance()
        fmu.component = None
