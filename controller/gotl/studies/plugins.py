"""A researcher's own predictor, controller or term."""

import contextlib
import copy
import functools
import importlib
import inspect
import itertools
import re
import sys
import traceback
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gotl.config.run import NEED_NO_SOURCE, RunConfig
from gotl.control.terms.base import Steps, Term
from gotl.control.terms.costs import Distance, Linear
from gotl.control.terms.own import OwnTerm
from gotl.core.errors import GotlError, InputError, RunError
from gotl.core.paths import PACKAGE
from gotl.core.signals import Array
from gotl.simulation.scenario import MakeTerms


class Contract(NamedTuple):
    """What a plugin's factory may ask for by name, and the members that its product needs."""

    offers: tuple[str, ...]
    needs: tuple[str, ...]  # the last one tells an object from a factory


CONTRACTS = {
    "predictor": Contract(
        offers=("zone", "settings", "sources"), needs=("lags", "predict", "learn")
    ),
    "controller": Contract(offers=("zones", "settings"), needs=("step",)),
    "term": Contract(offers=("zones", "settings"), needs=("costs",)),
}
Kind = str  # a key of `CONTRACTS`


class Trained:
    """The base of a trained agent's factory, which has a name and is made for certain κ."""

    label: str
    kappas: tuple[float, ...]


@dataclass(frozen=True)
class Plugin:
    """`maker` is a factory, or an object of which each use gets a fresh copy."""

    kind: Kind
    name: str
    maker: Any
    module: str  # where its code is
    importable: bool = False  # by its name

    @classmethod
    def named(cls, kind: Kind, name: str) -> "Plugin":
        """Import `module:factory`. The module may lie in the working directory."""
        module, _, attributes = name.partition(":")
        if str(Path.cwd()) not in sys.path:
            sys.path.append(str(Path.cwd()))
        try:
            found: Any = importlib.import_module(module)
            for attribute in attributes.split("."):
                found = getattr(found, attribute)
        except Exception as error:
            raise InputError(f"{name} cannot be loaded: {_described(error)}", key=kind) from error
        return cls(kind, name, found, module, importable=True)

    @classmethod
    def of(cls, kind: Kind, maker: object) -> "Plugin":
        if isinstance(maker, Trained):
            return cls(kind, maker.label, maker, type(maker).__module__)
        owner = maker if hasattr(maker, "__qualname__") else type(maker)
        module = owner.__module__ or "__main__"  # code from `exec` has none
        # Matplotlib would hide a label that starts as `__main__` does.
        parts = (module.strip("_"), getattr(owner, "__name__", ""))
        name = ":".join(re.sub(r"[^\w.]", "", str(part)) for part in parts)
        return cls(kind, name, maker, module)

    @property
    def kappas(self) -> tuple[float, ...]:
        """Those that an agent was trained for. It is empty for whatever can take any κ."""
        return self.maker.kappas if isinstance(self.maker, Trained) else ()

    @property
    def takes_sources(self) -> bool:
        """Whether it is a predictor's factory that asks for the source houses."""
        if self.kind != "predictor" or self._is_ready:
            return False
        try:
            parameter = inspect.signature(self.maker).parameters.get("sources")
        except (TypeError, ValueError):
            return False
        return parameter is not None and self._is_open(parameter)

    @property
    def _is_ready(self) -> bool:
        """Whether `maker` is an object, and no factory."""
        needs = CONTRACTS[self.kind].needs
        return not inspect.isclass(self.maker) and hasattr(self.maker, needs[-1])

    def make(self, *values: object) -> Any:
        """A new object of its kind. `values` are what its contract `offers`, in that order."""
        offers, needs = CONTRACTS[self.kind]
        offered = dict(zip(offers, values, strict=True))
        ready = self._is_ready
        if not ready and not callable(self.maker):
            raise InputError(f"{self.name} is neither a {self.kind} nor a factory.", key=self.kind)
        with blamed(self):
            made = copy.deepcopy(self.maker) if ready else self._call_factory(offered)
        if lacking := [name for name in needs if not hasattr(made, name)]:
            raise InputError(
                f"the {self.kind} from {self.name} has no `{lacking[0]}`.", key=self.kind
            )
        return _Checked(made, self) if self.kind == "predictor" else made

    def _call_factory(self, offered: Mapping[str, object]) -> Any:
        """Give each parameter the value of its name. The others keep their defaults."""
        try:
            signature = inspect.signature(self.maker)
        except (TypeError, ValueError):  # a compiled factory may not tell its parameters
            return self.maker(**{name: offered[name] for name in offered if name != "sources"})
        call = signature.bind_partial()
        call.apply_defaults()
        for name, parameter in signature.parameters.items():
            if name in offered and self._is_open(parameter):
                call.arguments[name] = offered[name]
            elif name not in call.arguments:
                raise InputError(
                    f"{self.name} requires the parameter `{name}`, but a {self.kind}'s factory is "
                    f"offered only {', '.join(f'`{one}`' for one in offered)}. "
                    "Rename the parameter, or give it a default.",
                    key=self.kind,
                )
        return self.maker(*call.args, **call.kwargs)

    def _is_open(self, parameter: inspect.Parameter) -> bool:
        """Whether gotl may fill it. A keyword that has a value, as from `partial`, keeps it."""
        if parameter.kind is not parameter.KEYWORD_ONLY:
            return parameter.kind <= parameter.POSITIONAL_OR_KEYWORD
        if parameter.name == "sources":  # whose natural default is `()`
            return "sources" not in getattr(self.maker, "keywords", ())
        return parameter.default is None or parameter.default is parameter.empty


class _Checked:
    """A predictor whose answers are arrays of the right length, or else a clear error."""

    def __init__(self, predictor: Any, plugin: Plugin) -> None:
        self._predictor, self._plugin = predictor, plugin

    def learn(self, window: Array) -> None:
        with blamed(self._plugin):
            self._predictor.learn(window)

    def __getattr__(self, name: str) -> Any:
        if name == "model":
            return self._linear_model()
        member = getattr(self._predictor, name)
        return functools.partial(self._series, name) if name in ("predict", "spread") else member

    def _linear_model(self) -> object:
        """The planner uses a `model` in place of `predict`, so only a built-in's own may count.

        A wrapper may well keep a source's model under that name, and forecast something else.
        """
        predict = self._predictor.predict
        if not str(getattr(predict, "__module__", "")).startswith("gotl.learning."):
            return None
        return getattr(getattr(predict, "__self__", None), "model", None)

    def _series(self, method: str, window: Array) -> Array:
        with blamed(self._plugin):
            series = np.asarray(getattr(self._predictor, method)(window), dtype=np.float64)
        steps = len(window) - self._predictor.lags
        if series.shape != (steps,):
            raise RunError(
                f"The predictor {self._plugin.name} must return {steps} numbers from `{method}`, "
                f"one for each row after the first `lags`, but it returned the shape "
                f"{series.shape}."
            )
        return series


def uses_sources(predictor: str, own: Plugin | None) -> bool:
    """Whether this predictor starts from a config's sources. `own` is its plugin, if any."""
    return own.takes_sources if own else predictor not in NEED_NO_SOURCE


def unused_sources(predictor: str) -> str:
    """The note for a user's predictor that has used none of the sources that the config names."""
    return (
        f"{predictor} runs without a source. To use one, its factory takes `sources`, and reads "
        "a source's `window` or `model`."
    )


def chosen(kind: Kind, name: str, given: Plugin | None) -> Plugin | None:
    """The plugin that a setting means, if it does not name a built-in."""
    return given or (Plugin.named(kind, name) if ":" in name else None)


def split_choice(
    kind: Kind, choice: object, taken: Container[str] = ()
) -> tuple[str | None, Plugin | None]:
    """A caller's choice as the setting's text, and the object behind it if it is one.

    Several objects of one class get numbers, so that their names differ from those `taken`.
    """
    if choice is None or isinstance(choice, str):
        return choice, None
    plugin = Plugin.of(kind, choice)
    names = itertools.chain([plugin.name], (f"{plugin.name}_{n}" for n in itertools.count(2)))
    name = next(name for name in names if name not in taken)
    return name, replace(plugin, name=name)


def split_terms(given: object) -> tuple[list[str] | None, tuple[Plugin, ...]]:
    """`split_choice` for one term or a list of them."""
    if given is None:
        return None, ()
    found: dict[Any, Plugin | None] = {}
    for choice in given if isinstance(given, list | tuple) else [given]:
        name, plugin = split_choice("term", choice, taken=found)
        found[name] = plugin
    return [*found], tuple(filter(None, found.values()))


def term_plugins(config: RunConfig, given: Iterable[Plugin | None]) -> list[Plugin]:
    """The config's `terms`: those of `given` with their names, and else imported."""
    named = {plugin.name: plugin for plugin in given if plugin and plugin.kind == "term"}
    return [named.get(name) or Plugin.named("term", name) for name in dict.fromkeys(config.terms)]


def own_terms(config: RunConfig, given: Iterable[Plugin | None]) -> MakeTerms:
    """What makes the `term_plugins` for a scenario."""

    def term(plugin: Plugin, made: Any) -> Term:
        def costs(steps: Steps) -> list[object]:
            with blamed(plugin):
                found = made.costs(steps)
                is_many = isinstance(found, Iterable) and not isinstance(found, Linear | Distance)
                return [*found] if is_many else [found]

        return OwnTerm(plugin.name, costs)

    plugins = term_plugins(config, given)
    return lambda zones, settings: [term(one, one.make(zones, settings)) for one in plugins]


def choices(
    load: Callable[[dict[str, Any]], object], kind: Kind, given: Iterable[object]
) -> dict[str, Plugin | None]:
    """Several choices by their names. `load` checks each name, as a change to the config."""
    plugins: dict[str, Plugin | None] = {}
    for choice in given:
        name, own = split_choice(kind, choice, taken=plugins)
        name = getattr(load({kind: name}), kind)
        plugins[name] = chosen(kind, name, own)
    return plugins


@contextlib.contextmanager
def blamed(plugin: Plugin | None) -> Iterator[None]:
    """Turn a plugin's exception into a `RunError` that names the line in the user's code."""
    try:
        yield
    except Exception as error:
        if plugin is None or isinstance(error, GotlError):
            raise
        raise RunError(f"The {plugin.kind} {plugin.name} failed: {_described(error)}") from error


def _described(error: Exception) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    elsewhere = (str(PACKAGE), "<frozen", sys.prefix, sys.base_prefix)
    own = [frame for frame in frames if not frame.filename.startswith(elsewhere)]
    place = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"
