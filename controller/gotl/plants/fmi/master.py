"""Starts an FMU, steps it, and turns its failures into messages."""

import contextlib
import ctypes
import importlib.util
import itertools
import os
import re
import tempfile
import weakref
from collections.abc import Sequence
from pathlib import Path

from gotl.core.errors import InputError, RunError, suggest
from gotl.plants.fmi.description import Description, Variable
from gotl.plants.fmi.runtime import Runtime
from gotl.readers.archive import unpack

Assignments = Sequence[tuple[Variable, object]]
_RUNTIMES = ("auto", "pyfmi", "fmpy")
_NUMBERS = itertools.count(1)


class FmuError(RunError):
    """A call to the FMU failed. The message is its last logged one, or else the `reason`."""

    def __init__(self, reason: str, log: Sequence[str] = ()) -> None:
        super().__init__(log[-1] if log else reason)
        self.reason, self.log = reason, log


class Master:
    """One initialised instance. It is closed when it is dropped, and at exit.

    `values` holds the latest values of `outputs`. `start_values` are those of parameters and
    inputs. Raises `InputError` if the FMU cannot be loaded, and `FmuError` whenever it fails.
    """

    def __init__(
        self,
        fmu: Description,
        runtime: str,
        outputs: Sequence[Variable],
        start_values: Assignments = (),
        start_s: float = 0.0,
        stop_s: float | None = None,
    ) -> None:
        self._failures = failures = list[Exception]()
        with contextlib.ExitStack() as stack:
            self._instance = instance = _load(fmu, _unpacked(fmu, stack), runtime)
            stack.callback(lambda: instance.free(failures[-1] if failures else None))
            try:
                self._initialise(start_values, start_s, stop_s)
                self._getters = [
                    instance.getter(kind, [variable.reference for variable in variables])
                    for kind, variables in itertools.groupby(outputs, lambda one: one.type)
                ]
                self._read()
            except Exception as error:
                raise self._failed(error) from None
            self.close = weakref.finalize(self, stack.pop_all().close)
        self.versions = instance.versions

    def _initialise(self, start_values: Assignments, start_s: float, stop_s: float | None) -> None:
        """Some FMUs heed a value only before initialisation mode, and some only in it."""
        instance = self._instance
        instance.instantiate()
        for variable, value in start_values:
            instance.set(variable, value)
        instance.enter_initialisation(start_s, stop_s)
        for variable, value in start_values:
            if variable.causality in ("input", "parameter"):
                instance.set(variable, value)
        instance.exit_initialisation()

    def step(self, inputs: Assignments, now_s: float, size_s: float) -> None:
        """Set the inputs that change, advance, and read."""
        try:
            for variable, value in inputs:
                self._instance.set(variable, value)
            self._instance.step(now_s, size_s)
            self._read()
        except Exception as error:
            raise self._failed(error) from None

    def _read(self) -> None:
        self.values: list[float] = []
        for get in self._getters:
            self.values += get()

    def _failed(self, error: Exception) -> FmuError:
        self._failures.append(error.with_traceback(None))  # whose frames would keep `self` alive
        return FmuError(str(error).strip().rstrip("."), self._instance.messages())


def _unpacked(fmu: Description, stack: contextlib.ExitStack) -> Path:
    """Others' FMUs get a copy for each run, as many keep state in their library or folder."""
    if fmu.own:
        return fmu.path
    copy = tempfile.TemporaryDirectory(prefix="gotl-fmu-", ignore_cleanup_errors=True)
    folder = Path(stack.enter_context(copy))
    unpack(fmu.path, folder, "an FMU")
    return folder


def _load(fmu: Description, folder: Path, runtime: str) -> Runtime:
    name, here = f"{fmu.identifier}_{os.getpid()}_{next(_NUMBERS)}", Path.cwd()
    for candidate in _candidates(fmu, runtime):
        try:
            if candidate == "pyfmi":
                from gotl.plants.fmi.under_pyfmi import PyFmi

                return PyFmi(fmu, folder, name)
            from gotl.plants.fmi.under_fmpy import FmPy

            return FmPy(fmu, folder, name)
        except Exception as error:
            reason = str(error)
        finally:
            os.chdir(here)  # FMPy stays in the binary's folder when it fails
    raise InputError(f"{fmu.path}: {_why_not(fmu, folder, reason)}")


def _candidates(fmu: Description, runtime: str) -> list[str]:
    """The runtimes to try, in order. PyFMI co-simulates only FMI 2.0."""
    if runtime not in _RUNTIMES:
        raise InputError(f"runtime: found {runtime!r}. {suggest(runtime, _RUNTIMES)}")
    installed = importlib.util.find_spec("pyfmi") is not None
    if runtime == "auto":
        return ["pyfmi", "fmpy"] if installed and fmu.fmi_version == 2 else ["fmpy"]
    if runtime == "pyfmi" and not installed:
        raise InputError(
            "runtime: PyFMI is not installed. Install it from conda-forge, as environment.yml "
            "does, or use the runtime fmpy."
        )
    if runtime == "pyfmi" and fmu.fmi_version != 2:
        raise InputError(f"{fmu.path}: the FMU uses FMI 3.0, which needs `--runtime fmpy` or auto.")
    return [runtime]


def _why_not(fmu: Description, folder: Path, reason: str) -> str:
    """The system's loader knows more than the runtimes pass on."""
    try:
        ctypes.CDLL(str(folder / fmu.binary))
    except OSError as error:
        reason = str(error)
    reason = reason.replace(f"{folder}{os.sep}", "").strip().rstrip(".")
    if missing := re.match(r"(\S+): cannot open shared object file", reason):
        return (
            f"the FMU's {fmu.binary} needs the library {missing[1]}, which was not found. Install "
            "it, or add its folder to LD_LIBRARY_PATH."
        )
    return f"the FMU's {fmu.binary} cannot be loaded: {reason}."
