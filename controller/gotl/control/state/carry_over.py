"""Hands what a zone has learned to a control of the same room with other sensors or settings."""

import numpy as np

from gotl.control.zone import ZoneControl
from gotl.core import state
from gotl.core.signals import Array
from gotl.learning.carry_over import NEW, old_columns
from gotl.learning.features import centres


def carry_over(old: ZoneControl, new: ZoneControl, is_supply_planned: bool) -> None:
    """Make the freshly built `new` go on from `old`, but without a plan."""
    saved, fresh = state.dump(old), state.dump(new)
    saved["plan"] = fresh["plan"]
    learned, unlearned = saved["learner"], fresh["learner"]
    if new.zone.inputs != old.zone.inputs:
        new.learner.predictor.carry_over(old.learner.predictor)  # type: ignore[attr-defined]
        learned["predictor"] = state.dump(new.learner.predictor)
        learned["history"]["rows"] = _history_rows(old, new)
        learned["inputs"] = _sensors(old, new)
    if new.zone.full_flow_kg_s != old.zone.full_flow_kg_s:
        # Both turn the water's drop into heat by the flow. With a planned supply, though, the
        # emitter holds the unit of heat that the predictor has learned in.
        learned["outlet"] = unlearned["outlet"]
        if not is_supply_planned:
            learned["emitter"] = unlearned["emitter"]
    state.load(new, saved)


def _history_rows(old: ZoneControl, new: ZoneControl) -> Array:
    """A new input's past is a typical value. That of a neighbour is the room's own temperature."""
    before, places = old.learner.history, old_columns(old.zone.inputs, new.zone.inputs)
    rows = np.where(places == NEW, centres(new.zone.inputs), before.rows[:, places])
    for column, signal in enumerate(new.zone.inputs, 1):
        if places[column] == NEW and signal.role == "neighbour":
            rows[:, column] = before.room_c
    return rows


def _sensors(old: ZoneControl, new: ZoneControl) -> dict[str, object]:
    saved, fresh = state.dump(old.learner.inputs), state.dump(new.learner.inputs)
    places = old_columns(old.zone.inputs, new.zone.inputs)[1:]
    kept = [one for one, place in zip(new.zone.inputs, places, strict=True) if place != NEW]
    for key, value in saved.items():
        if isinstance(value, dict):  # by input
            fresh[key] |= {signal.name: value[signal.name] for signal in kept}
        elif any(signal.role == "solar" for signal in kept):  # the rest is of the sun
            fresh[key] = value
    return fresh
