"""The keys of each kind of house file."""

from collections.abc import Iterator

import schemas
from markup import code, codes, link, table

from gotl.config.base import Settings
from gotl.config.boptest_house import (
    BoptestHouse,
    BoptestScenario,
    PointMap,
    ZonePoints,
    shipped_cases,
)
from gotl.config.building_houses import ModelHouse, ShippedHouse
from gotl.config.dates import SeasonSettings
from gotl.config.houses import KINDS
from gotl.config.signal_houses import (
    STANDARD,
    FmuHouse,
    FmuSignal,
    LogHouse,
    LogSignal,
    LogTime,
    Schedule,
)
from gotl.core.units import units_of

_INTRO = """
# House files

A house file is a small YAML file that describes a [config](settings.md)'s target or one of its
sources. `gotl check FILE` shows how gotl reads it.

- An unknown key is an error, and a path is relative to the house file.
- A duration is a number with a unit, such as `30s`, `15min`, `2h` or `7d`.
- A blank default means that the key is unset.

There are five kinds, which one key tells apart:
"""
_HEADINGS: dict[type[Settings], str] = {
    ShippedHouse: "## The shipped house",
    ModelHouse: "## An EnergyPlus model",
    FmuHouse: "## An FMU",
    FmuSignal: "### A signal of an FMU",
    Schedule: "### The presence schedule",
    LogHouse: "## A log",
    LogSignal: "### A signal of a log",
    LogTime: "### The times of a log",
    BoptestHouse: "## A BOPTEST test case",
    BoptestScenario: "### The scenario",
    PointMap: "### The point map",
    ZonePoints: "### The points of a zone",
    SeasonSettings: "## The season",
}
_TITLES = {model: heading.lstrip("# ") for model, heading in _HEADINGS.items()}
_LINKS = {model.__name__: link("keys", title) for model, title in _TITLES.items()}

_SIGNALS = {
    "room": "Room temperature, which is predicted. Required.",
    "heating": "Heating, which the plan chooses. Required. In an FMU it is a real, integer or "
    "Boolean input. In a log it may also be energy, fuel or run time per row.",
    "inlet": "Temperature of the water that enters the emitter. Plans hold its last value.",
    "outdoor": "Outdoor temperature. Plans get its forecast.",
    "solar": "Solar gain or irradiance. Plans get its forecast.",
    "presence": "Number of people, or on and off. Plans get its forecast.",
    "outlet": "Temperature of the water that leaves the emitter, for the cost of heat.",
    "heat": "Heat delivered, for the cost of heat. In a log it may also be energy per row, or a "
    "meter's total.",
    "flow": "Water flow, for the cost of heat.",
}
_OF_ONE_KIND = {  # with their canonical units
    "supply": (
        ("degC",),
        "FMU only: a real input for the supply temperature's set point. `mpc.supply: planned` and "
        "a heating curve set it. Otherwise it keeps its start value, or that in `parameters`.",
    ),
    "electricity": (
        ("W",),
        "FMU only: the heat source's electric power, without the circulation pump. It is booked in "
        "place of a COP formula, and the room is then taken to be the whole house.",
    ),
    "hot_water": (
        (),
        "Log only: 1 or `on` while the tank is heated. `heating`, `heat` and `flow` count as 0 "
        "during that time. With a unit such as `degC`, it is an ordinary input.",
    ),
}
_OWN_SIGNALS = """
Any other name is a further input of the model, in any unit. Plans hold its last value, unless it
has `known_ahead: true`. If the results have a column of that name, such as `price` or `cost`, the
input is called `signal_price` or `signal_cost` in tables, measurements and forecasts.
"""


def blocks() -> Iterator[str]:
    yield _INTRO
    yield table(
        ("Kind", "Key", "Can be controlled"),
        (
            (
                link(_TITLES[kind.settings], _TITLES[kind.settings]),
                code(kind.key) if kind.key else "none of these",
                "yes" if kind.plant else "no",
            )
            for kind in KINDS
        ),
    )
    for model, heading in _HEADINGS.items():
        yield from schemas.section(heading, model, _LINKS)
        if model in (FmuHouse, LogHouse):
            yield f"{link('Signals', 'Signals')} lists the names that `signals` takes."
        if model is PointMap:
            yield f"gotl has maps for {codes(shipped_cases())}."
    yield from _signals()


def _signals() -> Iterator[str]:
    signals = {name: (units, _SIGNALS[name]) for name, units in STANDARD.items()} | _OF_ONE_KIND
    yield "## Signals"
    yield "These are the names under `signals`, in the house file of an FMU or a log."
    yield table(
        ("Signal", "Units", "Description"),
        (
            (code(name), codes(unit.name for unit in units_of(*units)), text)
            for name, (units, text) in signals.items()
        ),
    )
    yield _OWN_SIGNALS
