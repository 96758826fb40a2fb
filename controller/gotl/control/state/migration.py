"""Brings a controller's saved state of an earlier format to the present one."""

import copy
from collections.abc import Iterable, Mapping
from typing import Any

from gotl.core.errors import InputError
from gotl.core.signals import Zone

# The keys that version 3 added, by their dotted place. They start as in a new controller.
_NEW_IN_3_OF_HOUSE = (
    *("source.is_commanded", "source.is_spoiled"),
    *("source.electricity.pooled", "source.meters", "terms"),
    *("source.is_written", "source.wear", "source.runs", "source.surplus_kw"),
    *("tank", "house_forecast"),
)
_NEW_IN_3_OF_ZONE = (
    *("learner.delivery", "learner.rounding", "learner.heater", "learner.falls_behind"),
    *("forecasts.price_memory", "guard.neglected_steps", "fallback.needed", "aim_c"),
    *("plan.most_kw", "plan.may_store", "plan.may_cool", "wear"),
)


def from_version_2(saved: Any, fresh: dict[str, Any]) -> dict[str, Any]:
    """`fresh` is the state of a new controller, and gives what version 2 did not keep.

    Raises:
        InputError: If `saved` does not have the shape of version 2.
    """
    migrated = copy.deepcopy(saved) | {"format_version": fresh["format_version"]}
    try:
        _add_keys(migrated, fresh, _NEW_IN_3_OF_HOUSE)
        for name, zone in fresh["zones"].items():
            _add_keys(migrated["zones"][name], zone, _NEW_IN_3_OF_ZONE)
            _go_on_learning(migrated["zones"][name]["learner"])
            _keep_model(migrated["zones"][name]["learner"], zone["learner"])
    except (LookupError, TypeError) as error:
        raise InputError(
            f"the state has format version 2, but is incomplete or damaged: {error!r}.", key="state"
        ) from None
    return migrated


def _go_on_learning(learner: Any) -> None:
    """Version 2 took all heat as arrived, and the room's fastest rise shows its heater."""
    learner["delivery"]["offered"] = [row[1] for row in learner["history"]["rows"][:-1]]
    if learner["room"]["pace_k"]:
        rise_k = min(learner["room"]["heated_rise_k"], learner["room"]["pace_k"])
        learner["heater"] = {"products": rise_k, "squares": 1.0, "steps": learner["steps"]}


def _keep_model(learner: Any, fresh: Mapping[str, Any]) -> None:
    """`bayes` goes on with the model that it had, until the fleet's homes forecast better."""
    if homes := fresh["predictor"].get("homes"):
        from gotl.learning.bayes.homes import LIMIT  # slow to import, and only `bayes` needs it

        learner["predictor"] = {
            **learner["predictor"],
            "homes": {"log_odds": min(homes["log_odds"], -LIMIT)},
        }


def _add_keys(old: Any, new: Mapping[str, Any], places: Iterable[str]) -> None:
    for place in places:
        section, _, rest = place.partition(".")
        if rest:
            _add_keys(old[section], new[section], [rest])
        else:
            old[section] = new[section]


def from_version_1(saved: Any, fresh: dict[str, Any], zones: Mapping[str, Zone]) -> dict[str, Any]:
    """`fresh` is the state of a new controller, and gives what version 1 did not keep.

    Raises:
        InputError: If `saved` does not have the shape of version 1.
    """
    try:
        migrated = {
            name: _zone(old, fresh["zones"][name], zones[name])
            for name, old in saved["zones"].items()
        }
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"the state has format version 1, but is incomplete or damaged: {error!r}.",
            key="state.zones",
        ) from None
    return fresh | saved | {"format_version": fresh["format_version"], "zones": migrated}


def _zone(old: Any, new: dict[str, Any], zone: Zone) -> dict[str, Any]:
    learner, sensors = dict(old["learner"]), dict(old["learner"]["sensors"])
    same_steps, room = sensors.pop("same_steps"), {}
    for key in ("values", "ages", "suspects"):  # a list with the room first
        room[key], *of_inputs = sensors[key]
        sensors[key] = dict(zip(zone.columns[1:], of_inputs, strict=True))
    del learner["sensors"]
    learner["inputs"], learner["estimated_steps"] = sensors, learner.pop("blind_steps")
    learner["room"] = new["learner"]["room"] | {
        "last_c": room["values"],
        "age": room["ages"],
        "seen": room["ages"] < learner["steps"],
        "same_steps": same_steps,
    }
    learner["history"] = _history(learner["history"]["table"], new["learner"]["history"])
    _keep_model(learner, new["learner"])
    plan = dict(old["hour"])
    plan["heating"] = plan["heat"] = plan.pop("flows")
    return new | {
        "learner": new["learner"] | learner,
        "guard": new["guard"] | old["guard"],
        "fallback": new["fallback"] | old["curve"],
        "plan": new["plan"] | plan,
        "valve": new["valve"] | {"output": float(old["on"]), "held": old["held"]},
    }


def _history(table: list[list[float]], new: dict[str, Any]) -> dict[str, Any]:
    """One table held the rows, the drop and the three flags, and may have been shorter."""
    table = [[*table[0][:-3], 0, 0, 0]] * (len(new["rows"]) - len(table)) + table
    flags = {"drop_known": -3, "means_known": -2, "instants_known": -1}
    return {
        "rows": [row[:-4] for row in table],
        "drop_k": [row[-4] for row in table],
        **{name: [bool(row[place]) for row in table] for name, place in flags.items()},
    }
