"""Whether a room's temperatures show the heat that it was offered."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gotl.control.sensing.history import History
from gotl.learning.predictors import Predictor

_SHORTEST_STEPS, _LENGTHS = 2, 6
# To deny heat, its effect must be so many kelvins and model errors, and the room must lack this
# share of it. A heater that gives more is weak. Less evidence is enough to believe heat again.
_DENY_K, _DENY_ERRORS, _DENY_SHARE = 0.8, 3.0, 0.8
_BELIEVE_K, _BELIEVE_ERRORS, _BELIEVE_SHARE = 0.4, 2.0, 0.5
_FIRST_H = 6.0  # until then, the heat that was stored before the start is unknown
_YOUNG_H = 24.0
_NEARLY_FULL, _FALL_K = 0.7, 0.3


class Model(NamedTuple):
    """A room's predictor, its recent error, and for how long it has known the room."""

    predictor: Predictor
    error_k: float
    age_h: float


def unfelt_steps(model: Model, history: History, offered: list[float], is_cold: bool) -> int:
    """For how many of the latest steps the room has behaved as if unheated, or 0."""
    if model.age_h < _FIRST_H:
        return 0
    count = len(offered)
    # A new model knows too little of the heater, and would learn that it does nothing.
    if is_cold and model.age_h <= _YOUNG_H and all(history.instants_known[-count - 1 :]):
        fall_k = _recent_fall_k(history, count)
        if min(offered[1:]) > 0 and np.mean(offered) > _NEARLY_FULL and fall_k > _FALL_K:
            return count
    least_k = max(_DENY_K, _DENY_ERRORS * model.error_k)
    room_c = history.room_c.tolist()
    fall_k = 0.0 if is_cold else _DENY_K
    lengths = [steps for steps in _lengths(count) if room_c[-1 - steps] - room_c[-1] > fall_k]
    return _better_explained(model.predictor, history, [0.0] * count, lengths, least_k, _DENY_SHARE)


def felt_steps(model: Model, history: History, offered: list[float], is_cold: bool) -> int:
    """For how many of the latest steps the room has shown heat that was denied, or 0.

    A cold room must be warming. Else a floor that has stored more than the model thinks would
    pass for a heated one.
    """
    if is_cold and _recent_fall_k(history, len(offered)) >= 0:
        return 0
    least_k = max(_BELIEVE_K, _BELIEVE_ERRORS * model.error_k)
    lengths = _lengths(len(offered))
    return _better_explained(model.predictor, history, offered, lengths, least_k, _BELIEVE_SHARE)


def lacks_half(model: Model, history: History, offered: list[float]) -> bool:
    """Whether a model that has known the room for a day misses half of the heat's effect."""
    count, least_k = len(offered), max(_DENY_K, _DENY_ERRORS * model.error_k)
    lacking = _better_explained(model.predictor, history, [0.0] * count, [count], least_k, 0.5)
    return model.age_h > _YOUNG_H and lacking > 0


def _recent_fall_k(history: History, steps: int) -> float:
    """By how much the room has cooled in the second half of the last `steps`."""
    return history.room_c.item(-1 - steps // 2) - history.room_c.item(-1)


def _lengths(most: int) -> range:
    return range(most, _SHORTEST_STEPS - 1, -max(most // _LENGTHS, 1))


def _better_explained(
    predictor: Predictor,
    history: History,
    other: list[float],
    lengths: Iterable[int],
    least_k: float,
    least_share: float,
) -> int:
    """For how many of the latest steps the `other` heating explains the room better, or 0.

    The model is run over the last steps twice: with the recorded heating, and with `other`. The
    two must end at least `least_k` apart, and the room must have gone `least_share` of the way
    from the first to the second. `lengths` start with the longest, and of those that pass, the
    one that explains most is taken.
    """
    best_steps, best_k2 = 0, 0.0
    for steps in lengths:
        if not all(history.instants_known[-steps - 1 :]):
            continue
        window = history.rows[-predictor.lags - steps :].copy()
        recorded_c = np.array(predictor.predict(window.copy()))
        window[-steps - 1 : -1, 1] = other[-steps:]
        effect_k = predictor.predict(window) - recorded_c
        if not least_k < abs(effect_k.item(-1)) < 1e3:
            break  # a shorter stretch shows less still
        error_k = history.room_c[-steps:] - recorded_c
        share = error_k @ effect_k / (effect_k @ effect_k)
        explained_k2 = (2 * share - 1) * (effect_k @ effect_k)
        if share > least_share and explained_k2 > best_k2:
            best_steps, best_k2 = steps, explained_k2
    return best_steps
