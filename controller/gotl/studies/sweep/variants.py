"""`--vary`: which runs a varied setting reaches, and which of them may be compared."""

import itertools
import json
import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from gotl.config.baselines import BASELINES, ProgrammeSettings
from gotl.config.loading import listed
from gotl.core.errors import InputError

Variant = dict[str, Any]  # a value for each of some varied keys
MAX_VARIANTS = 10_000
# A sweep has lists of its own for these keys. Each gives that list's name.
LISTS = {
    "mpc.kappa": "kappa",
    "predictor": "predictor",
    "controller": "controller",
    "target": "target",
    "sources": "source_sets",
    "seed": "seed",
}
# These change the house, or how cost and comfort are counted, so no saving is taken across them.
_OF_CASE = (
    "target",
    "season",
    "prices",
    "carbon",
    "comfort",
    "setpoints",
    "heat_pump",
    "tank",
    "mpc.gamma_kw_s_m3",
    "mpc.zones",
)
_OWN = "module:factory"  # stands for any controller of the user's
# The controllers that read a key or a section. The first match counts; without one, all do.
_READERS = {
    "thermostat.hysteresis_k": ("thermostat", "programmable", "mpc", _OWN),
    "thermostat.setback_k": ("programmable", _OWN),
    "thermostat.preheat_h": ("programmable", _OWN),
    "thermostat": ("thermostat", "programmable", _OWN),
    "pi": ("pi",),
    **{f"curve.{key}": ("curve",) for key in (*ProgrammeSettings.model_fields, "hysteresis_k")},
    "curve": ("curve", "pi"),
    **dict.fromkeys(("mpc", "learning", "guard", "sensors"), ("mpc", _OWN)),
    "sources": ("mpc",),
    "carbon.price_per_kg": ("mpc", _OWN),
    "terms": ("mpc",),
    "baseline": (),
}


def checked(vary: Mapping[str, Any] | None, given: Collection[str]) -> dict[str, list[Any]]:
    """Each key's distinct values. `given` are the keys that other options have set."""
    if not isinstance(vary, Mapping | None):
        raise InputError(
            "this argument must be a dict, as in {'mpc.horizon': [12, 48]}.", key="vary"
        )
    found = {}
    for key, values in (vary or {}).items():
        found[str(key)] = list({repr(one): one for one in listed(values)}.values())
        if not found[str(key)]:
            raise InputError("--vary needs at least one value for this key.", key=str(key))
        if key in given:
            raise InputError("--vary and another option both set this key. Keep one.", key=key)
    if math.prod(map(len, found.values())) > MAX_VARIANTS:
        raise InputError(
            f"the values give more than {MAX_VARIANTS:,} combinations, which is the limit.",
            key="--vary",
        )
    return found


def combinations(vary: Mapping[str, Sequence[Any]]) -> list[Variant]:
    """Every choice of one value for each key."""
    return [dict(zip(vary, values, strict=True)) for values in itertools.product(*vary.values())]


def _within(key: str, section: str) -> bool:
    return f"{key}.".startswith(f"{section}.")


def changes_case(key: str, comfort: str) -> bool:
    """Whether runs that differ in `key` must not be compared at equal `comfort`."""
    if (key, comfort) == ("mpc.zones", "house_comfort_mse_k2"):
        return False  # this figure covers all zones, whichever are controlled
    if key == "carbon.price_per_kg":
        return False  # like κ, it only weighs
    return any(_within(key, other) or _within(other, key) for other in _OF_CASE)


def reads(key: str, controller: str, has_source: bool = True) -> bool:
    """Whether a curve of this controller, with or without a source, depends on `key`."""
    if key == "mpc.zones":
        return True
    if _within(key, "sources") and not has_source:
        return False
    kind = controller if controller in ("mpc", *BASELINES) else _OWN
    readers = next((names for section, names in _READERS.items() if _within(key, section)), None)
    return readers is None or kind in readers


def cells(variant: Variant) -> dict[str, Any]:
    """The values as a table holds them: numbers and text as they are, and the rest as JSON."""

    def written(value: object) -> object:
        return value.model_dump(mode="json") if hasattr(value, "model_dump") else str(value)

    return {
        key: value
        if isinstance(value, int | float | str)
        else json.dumps(value, ensure_ascii=False, default=written).strip('"')
        for key, value in variant.items()
    }


def named(name: str, variant: Variant) -> str:
    """The name of a curve or a target, with the values that tell it from the others."""
    parts = [name]
    for key, value in cells(variant).items():
        parts.append(f"{key}={json.dumps(value) if isinstance(value, bool) else value}")
    return ", ".join(parts)


def sections_first(changes: Mapping[str, Any]) -> dict[str, Any]:
    """In this order, a whole section does not undo a change to one of its keys."""
    return dict(sorted(changes.items(), key=lambda change: change[0].count(".")))
