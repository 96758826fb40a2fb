"""The public Python API, from its signatures and docstrings.

What this page shows is a promise of compatibility. So a class shows only the parameters under its
docstring's `Args`, the attributes under `Attributes`, and the members that `MEMBERS` lists.
"""

import inspect
import re
import textwrap
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from typing import Any

from markup import code, codes, fenced, link, one_line, prose, table

import gotl
from gotl.gym.env import HouseEnv
from gotl.reports.result import Result

_INTRO = """
# Python API

The names on this page are the public API, and stay compatible. Import them from `gotl` itself: the
modules inside it are internal.

Each [command](commands.md) except `fleet` and `serve` is a function of the same name. Its options
are keyword arguments, and `--set` is `settings`.
"""
MEMBERS = {  # the public properties and methods, by class
    "Result": ("charts", "plot"),
    "RunResult": ("baseline", "config", "save"),
    "PredictResult": ("save",),
    "SweepResult": ("transfer",),
    "HouseEnv": ("reset", "step", "summary", "agent", "as_controller", "close"),
    "Source": ("window", "model"),
    "Steps": ("hour", "times"),
    "WeightRule": ("alpha", "update"),
}
# The order of the page. Any other public name follows those of its kind.
_FIRST = (
    *("run", "sweep", "compare", "predict", "reproduce", "check", "fit", "export_fmu", "make_env"),
    *("Measurement", "Forecast", "Decision", "Steps", "Linear", "Distance"),
)
_COMMON, _ENVIRONMENT = "Common parameters", "The environment"
_COMMON_FROM = 3  # a parameter that so many functions describe alike is described once

Entry = tuple[str, str]  # a name, and its description


class Docstring:
    """A docstring in Google's style: prose, and then sections such as `Args`."""

    def __init__(self, owner: object) -> None:
        headings = r"^(Args|Attributes|Returns|Raises):\n"
        self.prose, *rest = re.split(headings, inspect.getdoc(owner) or "", flags=re.MULTILINE)
        self.sections = dict(zip(rest[::2], map(textwrap.dedent, rest[1::2]), strict=True))

    def entries(self, section: str) -> list[Entry]:
        _, *parts = re.split(r"^(\w+): ", self.sections.get(section, ""), flags=re.MULTILINE)
        return list(zip(parts[::2], map(one_line, parts[1::2]), strict=True))


def blocks() -> Iterator[str]:
    public = {name: getattr(gotl, name) for name in (*_FIRST, *gotl.__all__)}
    functions = [one for one in public.values() if inspect.isfunction(one)]
    classes = [one for one in public.values() if inspect.isclass(one)]
    errors = [one for one in classes if issubclass(one, Exception)]
    yield _INTRO
    yield from _functions(functions)
    yield from _results(functions)
    yield f"## {_ENVIRONMENT}"
    yield from _class(HouseEnv, "env")
    for heading, group in (
        ("Classes for your own code", [one for one in classes if one not in errors]),
        ("Errors", errors),
    ):
        yield f"## {heading}"
        for one in group:
            yield f"### {code(one.__name__)}"
            if one.__base__ in errors:
                yield f"A subclass of {code(one.__base__.__name__)}."
            yield from _class(one, one.__name__)


def _functions(functions: list[Any]) -> Iterator[str]:
    counts = Counter(entry for one in functions for entry in Docstring(one).entries("Args"))
    common = sorted(entry for entry, count in counts.items() if count >= _COMMON_FROM)
    yield "## Functions"
    for function in functions:
        yield f"### {code(function.__name__)}"
        yield from _callable(function, f"gotl.{function.__name__}", common)
    yield f"## {_COMMON}"
    yield _entries("Parameter", common)


def _results(functions: list[Any]) -> Iterator[str]:
    results = {one.__name__: kind for one in functions if (kind := _result_of(one))}
    yield "## Results"
    having = codes(name for name, kind in results.items() if issubclass(kind, Result))
    yield f"These functions' results have the following in common: {having}."
    yield from _class(Result, "result")
    for name, kind in results.items():
        yield f"### Result of {code(name)}"
        yield from _class(kind, "result")


def _result_of(function: Callable[..., object]) -> type | None:
    """The class of a function's result, if it has a section on this page."""
    kind = inspect.signature(function).return_annotation
    is_ours = inspect.isclass(kind) and kind.__module__.startswith("gotl.")
    return kind if is_ours and Docstring(kind).entries("Attributes") else None


def _class(kind: type, instance: str) -> Iterator[str]:
    doc = Docstring(kind)
    if arguments := doc.entries("Args"):
        yield _signature(kind, f"gotl.{kind.__name__}", dict(arguments))
    yield prose(doc.prose)
    yield _entries("Parameter", arguments)
    members = {name: getattr(kind, name) for name in MEMBERS.get(kind.__name__, ())}
    methods = {name: one for name, one in members.items() if inspect.isfunction(one)}
    properties = [(name, one.__doc__) for name, one in members.items() if name not in methods]
    yield _entries("Attribute", [*doc.entries("Attributes"), *properties])
    for name, method in methods.items():
        yield from _callable(method, f"{instance}.{name}")


def _callable(function: Any, name: str, common: Collection[Entry] = ()) -> Iterator[str]:
    doc = Docstring(function)
    yield _signature(function, name)
    yield prose(doc.prose)
    yield _entries("Parameter", [entry for entry in doc.entries("Args") if entry not in common])
    if shared := [entry[0] for entry in doc.entries("Args") if entry in common]:
        yield prose(f"{link(_COMMON, _COMMON)}: {codes(shared)}.")
    facts = [f"**Raises** {code(error)}: {text}" for error, text in doc.entries("Raises")]
    if returned := one_line(doc.sections.get("Returns", "")):
        facts.insert(0, f"**Returns:** {returned} {_see_result(function)}".strip())
    yield "\n".join(f"- {fact}" for fact in facts)


def _see_result(function: Any) -> str:
    if function is gotl.make_env:
        return f"See {link('its attributes and methods', _ENVIRONMENT)}."
    heading = f"Result of {function.__name__}"
    return f"See {link('its attributes', heading)}." if _result_of(function) else ""


def _entries(heading: str, entries: list[Entry]) -> str:
    return table((heading, "Description"), ((code(name), text) for name, text in entries))


def _signature(function: Any, name: str, only: Collection[str] | None = None) -> str:
    """Without annotations, which name internal types, and whose text depends on Python's version.

    A parameter that follows one that is left out can only be given by name.
    """
    shown, by_name = [], False
    for one in inspect.signature(function).parameters.values():
        if only is not None and one.name not in only:
            by_name = True
        elif one.name != "self":
            kind = one.KEYWORD_ONLY if by_name else one.kind
            shown.append(one.replace(annotation=one.empty, kind=kind))
    call = f"{name}{inspect.Signature(shown)}".replace("'", '"').replace("<factory>", "{}")
    return fenced(textwrap.fill(call, 88, subsequent_indent="    "), "python")
