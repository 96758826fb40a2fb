"""Runs an unpacked FMI 2.0 FMU under FMPy or PyFMI, with as little Python in a step as can be."""

import contextlib
import ctypes
import importlib.util
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from gotl.errors import InputError, RunError, suggest


class Runtime(Protocol):
    """An initialised instance at time 0, with fixed lists of real inputs and outputs."""

    versions: dict[str, str]

    def switch_on(self, references: Sequence[int]) -> None: ...

    def write(self, values: Sequence[float]) -> None: ...

    def read(self) -> list[float]: ...

    def step(self, time_s: float, step_s: float) -> list[float]:
        """Advance, and read."""
        ...

    def close(self) -> None: ...


def start_runtime(
    name: str, folder: Path, identifier: str, guid: str, inputs: list[int], outputs: list[int]
) -> Runtime:
    if name not in (choices := ("auto", "pyfmi", "fmpy")):
        raise InputError(f"runtime: found {name!r}. {suggest(name, choices)}")
    if name != "fmpy":
        try:
            importlib.import_module("pyfmi")
        except ImportError as error:
            if name == "pyfmi":
                raise InputError(
                    f"runtime: PyFMI cannot be imported ({error}). Install it from conda-forge, "
                    "as environment.yml does, or use the runtime fmpy."
                ) from None
        else:
            return _PyFmi(folder, inputs, outputs)
    return _FmPy(folder, identifier, guid, inputs, outputs)


class _FmPy:
    def __init__(
        self, folder: Path, identifier: str, guid: str, inputs: list[int], outputs: list[int]
    ) -> None:
        import fmpy
        from fmpy import fmi2
        from fmpy.logging import addLoggerProxy

        self.versions = {"fmpy": fmpy.__version__}
        self._log = log = list[bytes]()
        self._callbacks = fmi2.fmi2CallbackFunctions()
        self._callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(lambda *call: log.append(call[-1]))
        addLoggerProxy(ctypes.byref(self._callbacks))
        fmu = fmi2.FMU2Slave(
            guid=guid, modelIdentifier=identifier, unzipDirectory=str(folder), instanceName="house"
        )
        self._fmu = fmu
        try:
            fmu.instantiate(callbacks=self._callbacks)
            fmu.setupExperiment(startTime=0.0)
            fmu.enterInitializationMode()
            fmu.exitInitializationMode()
        except BaseException as error:
            self.close()
            if isinstance(error, Exception):  # FMPy raises nothing more specific
                raise self._failure(str(error)) from None
            raise
        # FMPy's own methods build new arrays and check the log on every call.
        self._set, self._get = fmu.dll.fmi2SetReal, fmu.dll.fmi2GetReal
        self._do_step = fmu.dll.fmi2DoStep
        self._instance = fmu.component
        self._inputs, self._outputs = self._buffers(inputs), self._buffers(outputs)

    @staticmethod
    def _buffers(references: list[int]) -> tuple[ctypes.Array, ctypes.c_size_t, ctypes.Array]:
        n = len(references)
        return (ctypes.c_uint * n)(*references), ctypes.c_size_t(n), (ctypes.c_double * n)()

    def _failure(self, otherwise: str = "The FMU failed, and gave no reason.") -> RunError:
        said = self._log.pop().decode(errors="replace").replace("##", "#") if self._log else ""
        return RunError(said or otherwise)

    def switch_on(self, references: Sequence[int]) -> None:
        self._fmu.setBoolean(references, [True] * len(references))

    def write(self, values: Sequence[float]) -> None:
        self._inputs[2][:] = list(values)
        if self._set(self._instance, *self._inputs):
            raise self._failure()

    def read(self) -> list[float]:
        if self._get(self._instance, *self._outputs):
            raise self._failure()
        return self._outputs[2][:]

    def step(self, time_s: float, step_s: float) -> list[float]:
        if self._do_step(self._instance, time_s, step_s, 1):
            raise self._failure()
        return self.read()

    def close(self) -> None:
        # The library stays loaded, so a late call gets an error from it instead of a crash.
        if self._fmu.component:
            self._fmu.fmi2FreeInstance(self._fmu.component)
        self._fmu.component = self._instance = None


class _PyFmi:
    def __init__(self, folder: Path, inputs: list[int], outputs: list[int]) -> None:
        import pyfmi

        self.versions = {"pyfmi": pyfmi.__version__}
        self._log = io.StringIO()  # by default, PyFMI writes a file in the working directory
        self._inputs, self._outputs = np.array(inputs, np.uint32), np.array(outputs, np.uint32)
        self._fmu: Any = None
        try:
            with self._reporting():
                self._fmu = pyfmi.load_fmu(
                    str(folder), log_file_name=self._log, log_level=2, allow_unzipped_fmu=True
                )
                self._fmu.setup_experiment(start_time=0.0, stop_time_defined=False)
                self._fmu.initialize()
        except BaseException:
            self.close()
            raise

    def _failure(self, otherwise: str = "The FMU failed, and gave no reason.") -> RunError:
        said = re.split(r"FMIL: module = .*?\[FMU status:\w+\] ", self._log.getvalue())[1:]
        return RunError(said[-1].strip() if said else otherwise)

    @contextlib.contextmanager
    def _reporting(self) -> Iterator[None]:
        from pyfmi.fmi import FMUException

        try:
            yield
        except FMUException as error:
            raise self._failure(str(error)) from None

    def switch_on(self, references: Sequence[int]) -> None:
        self._fmu.set_boolean(list(references), [True] * len(references))

    def write(self, values: Sequence[float]) -> None:
        with self._reporting():
            self._fmu.set_real(self._inputs, values)

    def read(self) -> list[float]:
        return self._fmu.get_real(self._outputs).tolist()

    def step(self, time_s: float, step_s: float) -> list[float]:
        if self._fmu.do_step(time_s, step_s, True):
            raise self._failure()
        return self.read()

    def close(self) -> None:
        self._fmu = None  # PyFMI frees the instance with its last reference
