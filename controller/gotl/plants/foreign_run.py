"""One run of anyone's FMU: starts it, steps it and turns its failures into messages."""

import math
import shutil
import tempfile
import weakref
from pathlib import Path

from gotl.archive import unpack
from gotl.errors import RunError
from gotl.plants.foreign_description import Description
from gotl.plants.foreign_runtimes import load
from gotl.plants.foreign_wiring import Wiring


class FmuRun:
    """Each run has its own unpacked copy, as many FMUs keep state in their library or folder."""

    def __init__(self, fmu: Description, wiring: Wiring, runtime: str, length_s: float) -> None:
        self._fmu, self._wiring = fmu, wiring
        self._error: Exception | None = None
        self._open = True
        folder = Path(tempfile.mkdtemp(prefix="gotl-fmu-"))
        self._remove = weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        try:
            unpack(fmu.path, folder, "an FMU")
            self._instance = load(fmu, folder, runtime)
        except BaseException:
            self._remove()
            raise
        self.versions = self._instance.versions
        try:
            self._start(length_s)
        except Exception as error:
            failure = self._failure("could not start", error, "`parameters` and `start_time`")
            self.close()
            raise failure from None

    def _start(self, length_s: float) -> None:
        instance, wiring = self._instance, self._wiring
        instance.instantiate()
        for variable, value in wiring.parameters:
            instance.set(variable, value)
        self._heat(0.0)
        instance.initialize(wiring.start_s, wiring.start_s + length_s)
        outputs = {key: v for key, v in wiring.variables.items() if key != "heating"}
        self._getters = []
        for kind in sorted({variable.type for variable in outputs.values()}):
            keys = [key for key, variable in outputs.items() if variable.type == kind]
            references = [outputs[key].reference for key in keys]
            self._getters.append((keys, instance.getter(kind), references))
        self.outputs = self._read()

    def advance(self, heating: float, elapsed_s: float, size_s: float) -> None:
        """One communication step. Afterwards `outputs` has the new values, in the FMU's units."""
        now_s = self._wiring.start_s + elapsed_s
        try:
            self._heat(heating)
            self._instance.step(now_s, size_s)
            self.outputs = self._read()
        except Exception as error:
            what = f"failed on day {int(elapsed_s // 86400) + 1}, at its time {now_s:.10g} s"
            settings = f"`substep` (now {size_s:g}s), `start_time` and the season's length"
            raise self._failure(what, error, settings) from None

    def _heat(self, fraction: float) -> None:
        variable, (off, on) = self._wiring.variables["heating"], self._wiring.off_on
        value = off * (1 - fraction) + on * fraction
        self._instance.set(variable, value if variable.continuous else round(value))

    def _read(self) -> dict[str, float]:
        found: dict[str, float] = {}
        for keys, get, references in self._getters:
            found.update(zip(keys, get(references), strict=True))
        if not math.isfinite(sum(found.values())):
            key = max(found, key=lambda key: not math.isfinite(found[key]))
            raise ValueError(f"{self._wiring.variables[key].name!r} is {found[key]}")
        return found

    def _failure(self, what: str, error: Exception, settings: str) -> RunError:
        self._error = error
        said = " | ".join(" ".join(line.split())[:300] for line in self._instance.messages()[-3:])
        log = f" Its log: {said.rstrip('.')}." if said else ""
        reason = str(error).strip().rstrip(".")
        return RunError(f"{self._fmu.path}: the FMU {what}: {reason}.{log} Check {settings}.")

    def close(self) -> None:
        if self._open:
            self._open, self._getters = False, []
            try:
                self._instance.free(self._error)
            finally:
                self._remove()
