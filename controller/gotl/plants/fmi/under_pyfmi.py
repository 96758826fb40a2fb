"""An FMI 2.0 instance under PyFMI."""

import contextlib
import io
import re
from pathlib import Path

import numpy as np
import pyfmi
from pyfmi.fmi import FMUModelCS2

from gotl.plants.fmi.description import Description, Variable
from gotl.plants.fmi.runtime import DISCARD, ERROR, WARNING, BadStatus, Getter, abandon

_LOGGED = re.compile(r"\[FMU status:(?!OK)\w+\] (.*?)\s*(?=^FMIL: |\Z)", re.DOTALL | re.MULTILINE)
_WARNINGS = 3  # PyFMI's level of logging
_KEPT_CHARACTERS = 20_000


class _Tail(io.StringIO):
    """Keeps the end of what is written, since an FMU may warn in every step."""

    def write(self, text: str) -> int:
        if self.tell() > 2 * _KEPT_CHARACTERS:
            text = self.getvalue()[-_KEPT_CHARACTERS:] + text
            self.truncate(self.seek(0))
        return super().write(text)


class PyFmi:
    def __init__(self, fmu: Description, folder: Path, name: str) -> None:
        class Named(FMUModelCS2):
            def instantiate(self) -> None:
                super().instantiate(name)

        self.versions, self._own = {"pyfmi": pyfmi.__version__}, fmu.own
        self._log = _Tail()  # or it writes a file into the working directory
        self._fmu = Named(
            str(folder), log_file_name=self._log, log_level=_WARNINGS, allow_unzipped_fmu=True
        )

    def instantiate(self) -> None:
        """Loading has done it."""

    def enter_initialisation(self, start_s: float, stop_s: float | None) -> None:
        self._fmu.setup_experiment(
            tolerance_defined=False,
            start_time=start_s,
            stop_time_defined=stop_s is not None,
            stop_time=stop_s or 0.0,
        )
        self._fmu.enter_initialization_mode()

    def exit_initialisation(self) -> None:
        self._fmu.exit_initialization_mode()

    def getter(self, kind: str, references: list[int]) -> Getter:
        method, wanted = f"get_{_suffix(kind)}", np.array(references, np.uint32)
        return lambda: getattr(self._fmu, method)(wanted).tolist()

    def set(self, variable: Variable, value: object) -> None:
        getattr(self._fmu, f"set_{_suffix(variable.type)}")([variable.reference], [value])

    def step(self, now_s: float, size_s: float) -> None:
        if (status := self._fmu.do_step(now_s, size_s, True)) > WARNING:
            raise BadStatus("fmi2DoStep", status)

    def messages(self) -> list[str]:
        return _LOGGED.findall(self._log.getvalue())

    def free(self, failure: Exception | None) -> None:
        # PyFMI's own exceptions do not give the status, so any of them may have been fatal.
        if failure is None:
            with contextlib.suppress(Exception):
                self._fmu.terminate()
        elif not self._own and getattr(failure, "status", None) not in (DISCARD, ERROR):
            abandon(self._fmu)
        del self._fmu  # PyFMI frees the instance and its library with the object


def _suffix(kind: str) -> str:
    return "integer" if kind == "Enumeration" else kind.lower()
