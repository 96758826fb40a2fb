"""One run of a sweep: what it takes, what identifies it, and doing it."""

import contextlib
import functools
import hashlib
import json
import pickle
import re
import site
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from gotl.config.base import files_in
from gotl.config.baselines import BASELINES
from gotl.config.run import RunConfig
from gotl.control.terms.kappa import kappa_of
from gotl.core.cache import code_digest, digest, file_digest
from gotl.core.errors import InputError, RunError
from gotl.core.paths import PACKAGE
from gotl.simulation import cautions
from gotl.simulation.daily import daily
from gotl.simulation.loop import Progress
from gotl.studies import provenance
from gotl.studies.closed_loop import ClosedLoop
from gotl.studies.output import plain
from gotl.studies.plugins import Plugin

DAILY = "daily"
_LONGEST_NAME = 60
# cloudpickle tags each class with a random number, which is no part of its meaning.
_CLASS_TAG = re.compile(rb"\x8c [0-9a-f]{32}\x94Nt")


@dataclass(frozen=True)
class Job:
    """One run of a sweep. `hashes` are those of its input files, and `key` identifies it."""

    config: RunConfig
    plugins: "tuple[Packed, ...]"
    hashes: tuple[str, ...]
    key: str

    @classmethod
    def of(cls, config: RunConfig, *plugins: "Packed") -> "Job":
        named = provenance.hashes(config)
        hashes = tuple(sorted(named.values()))
        # Files count by their content, so that a project's folder can move.
        settings = json.dumps(config.dump(), sort_keys=True)
        for file in files_in(config):
            content = named.get(str(file)) or named[file.name]
            settings = settings.replace(json.dumps(str(file)), content)
        key = digest(settings, hashes, [plugin.key for plugin in plugins], _software())
        return cls(config, plugins, hashes, key)

    @property
    def name(self) -> str:
        """Of its folder: what tells most runs apart, and then the start of the key."""
        config, mpc = self.config, self.config.mpc
        words = [config.predictor if config.controller == "mpc" else config.controller]
        if config.controller not in BASELINES:
            words.append(f"kappa-{kappa_of(mpc):g}")
        elif config.controller != "own":
            words += _programme(config)
        readable = re.sub(r"[^A-Za-z0-9.]+", "-", "-".join(words))[-_LONGEST_NAME:].strip("-.")
        return f"{readable}-seed-{config.seed}-{self.key[:12]}"

    def run(self, progress: Progress) -> dict[str, Any]:
        """The run's summary, with the columns of its daily figures under `DAILY`."""
        loop = ClosedLoop(self.config, *(one.unpack() for one in self.plugins), progress=progress)
        outcome = loop.run()
        summary = outcome.summary
        if tuple(sorted(summary["hashes"].values())) != self.hashes:
            raise RunError("An input file changed while the sweep ran.")
        if self.config.controller in ("thermostat", "own"):
            summary["notes"] += cautions.undersized(
                loop.scenario.layout, outcome.season.whole, self.config
            )
        days = daily(loop.scenario.layout, outcome.season.whole, outcome.decided, loop.config)
        return plain(summary | {DAILY: days.to_dict("list")})


def _programme(config: RunConfig) -> list[str]:
    """A baseline's set point, set-back and pre-heating."""
    own: Any = {"pi": config.pi, "curve": config.curve}.get(config.controller, config.thermostat)
    setpoint_c = (getattr(own, "setpoint_c", None) or config.comfort.highest_c) + own.offset_k
    more = [f"setback-{own.setback_k:g}K", f"preheat-{own.preheat_h:g}h"]
    return [f"{setpoint_c:g}C", *more * (config.controller != "thermostat")]


@functools.cache
def _software() -> str:
    from gotl.building import engine

    try:
        energyplus = engine.version()
    except RunError:  # a mapped FMU needs none, and any other house has said so by now
        energyplus = None
    return digest(code_digest(""), energyplus, provenance.package_versions())


@dataclass(frozen=True)
class Packed:
    """A plugin as it travels to a worker, and a key that changes with its code and its state."""

    data: bytes
    key: str
    importable: bool  # importing it keeps its file's name in error messages

    def unpack(self) -> Plugin | None:
        """The plugin, or None if the run is to import it by its name."""
        return None if self.importable else pickle.loads(self.data)

    @classmethod
    def of(cls, plugin: Plugin) -> "Packed":
        modules = _users_modules()
        try:
            with _by_value(modules):
                data = cloudpickle.dumps(plugin)
        except Exception as error:
            if not plugin.importable:
                raise InputError(
                    f"{plugin.name} cannot be sent to a worker process: {error}. "
                    "Pass a factory that makes it.",
                    key=plugin.kind,
                ) from None
            data = b""
        # A module that is only imported inside a function is not in the pickle.
        home = sys.modules.get(plugin.module)
        home_file = Path(getattr(home, "__file__", None) or "")
        own = home in modules or plugin.module == "__main__"
        beside = home_file.parent.glob("*.py") if own else [home_file]
        if plugin.importable:  # its files say all, and a pickle's sets have no fixed order
            files, state = {*beside, *(Path(str(module.__file__)) for module in modules)}, b""
        else:
            files, state = set(beside), _CLASS_TAG.sub(b"", data)
        texts = sorted(file_digest(file) for file in files if file.is_file())
        key = digest(hashlib.sha256(state).hexdigest(), texts)
        return cls(data, key, plugin.importable)


def _users_modules() -> list[ModuleType]:
    """The loaded modules that are not installed, which a remote worker cannot import."""
    installed = (sys.base_prefix + "/lib", *site.getsitepackages(), site.getusersitepackages())
    return [
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType)
        and name == module.__name__ != "__main__"
        and (file := vars(module).get("__file__") or "").endswith(".py")
        and not file.startswith((*installed, str(PACKAGE)))
    ]


@contextlib.contextmanager
def _by_value(modules: list[ModuleType]) -> Iterator[None]:
    already = cloudpickle.list_registry_pickle_by_value()
    added = [module for module in modules if module.__name__ not in already]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
