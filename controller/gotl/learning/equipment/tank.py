"""A hot-water tank as one temperature: how fast it is heated, cools down, and is drawn from.

    change = rise·share − loss·(tank − surroundings) − draw

Only the tank's thermometer is needed. What it loses in its quietest hours is taken as its standing
loss, and the rest as water that was drawn.
"""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from gotl.core.signals import WATER_KJ_KG_K, Array
from gotl.core.state import Stateful

SURROUNDINGS_C = 20.0
_DAYS = 14  # that are remembered: two of each weekday
_LIKE_DAY, _PRIOR_DAYS = 3.0, 1.0  # weights of a day of the same kind, and of the first guess
_FIRST_KW, _FIRST_LOSS_PER_H, _MOST_LOSS_PER_H = 6.0, 0.008, 0.05
_FIRST_USE_KWH, _FIRST_RESERVE_KWH, _AWAKE_H = 6.0, 2.5, (6, 23)  # a day of a family; a bath
_COIL_KW_L = 0.025  # a tank's coil seldom takes more for each litre
_QUIET_H = 4.0
_SPELL_H = (1.5, 1.5)  # before and after a time: a spell of use, such as the morning's showers
_IS_WEEKEND = (np.arange(_DAYS) - 1) % 7 >= 5  # by a date's ordinal, which is 1 on a Monday
_FIRST_DAYS = 5
_RARE = 0.9  # the quantile of the days' draws that the reserve covers
_DRAWN_K, _HEATED_K, _RUN_SHARE = 1.0, 1.0, 0.2
# Water that is drawn during a run hides some of its rise, so a faster rise is believed sooner.
_FASTER, _SLOWER = 0.3, 0.05


class Spells(NamedTuple):
    """For each coming step.

    Attributes:
        reserve_k: How much the spell of use around that time may still cool it, on a busy day.
        likelihood: Of such a spell.
    """

    reserve_k: Array
    likelihood: Array


class TankModel(Stateful):
    """Remembers how the tank cooled in each step of the last two weeks.

    Attributes:
        cooled_k: By day and step, with the heating taken out. It counts only where `is_known`.
        rise_k_h: While the tank is heated.
        mean_c: The running mean of its temperature.
    """

    STATE = {
        "cooled_k": "cooled_k",
        "is_known": "is_known",
        "rise_k_h": "rise_k_h",
        "mean_c": "mean_c",
    }

    def __init__(self, volume_l: float, heat_kw: float | None, step_minutes: int) -> None:
        self.kwh_k, self._step_h = volume_l * WATER_KJ_KG_K / 3600, step_minutes / 60
        self._per_day = 1440 // step_minutes
        hours = np.arange(self._per_day) * self._step_h
        self._is_awake = np.where((hours >= _AWAKE_H[0]) & (hours < _AWAKE_H[1]), 1.0, 0.0)
        self.cooled_k, self.is_known = np.zeros((2, _DAYS, self._per_day))
        first_kw = min(heat_kw or _FIRST_KW, _COIL_KW_L * volume_l)
        self.rise_k_h, self.mean_c = first_kw / self.kwh_k, 48.0

    def restored(self) -> None:
        if self.rise_k_h <= 0:
            raise ValueError("the tank's heating rate must be positive.")

    @property
    def heat_kw(self) -> float:
        """While the tank is heated."""
        return self.rise_k_h * self.kwh_k

    def learn(self, start: datetime, before_c: float, after_c: float, share: float) -> None:
        """Take in the step that began at `start`, of which the tank was heated for a `share`."""
        change_k, place = after_c - before_c, self._place(start)
        self.mean_c += self._step_h / 72 * (after_c - self.mean_c)
        if share > _RUN_SHARE and change_k > _HEATED_K:
            seen_k_h = change_k / (share * self._step_h)
            rate = share * (_FASTER if seen_k_h > self.rise_k_h else _SLOWER)
            self.rise_k_h += rate * (seen_k_h - self.rise_k_h)
        cooled_k = self.rise_k_h * share * self._step_h - change_k
        # An error in the rise must not pass for a quiet hour.
        self.cooled_k.flat[place] = max(cooled_k, self._lost_k) if share else cooled_k
        # Something else, such as an immersion heater, hides what was drawn.
        self.is_known.flat[place] = cooled_k > -_HEATED_K

    def forget(self, start: datetime) -> None:
        """In place of `learn`, for a step that was not measured."""
        self.is_known.flat[self._place(start)] = 0.0

    @property
    def loss_per_h(self) -> float:
        """The share of its excess over the surroundings that the tank loses in an hour."""
        width = round(_QUIET_H / self._step_h)
        days = _around(self.is_known.sum(axis=0), 0, width).sum(axis=0)
        cooled_k = _around((self.cooled_k * self.is_known).sum(axis=0), 0, width).sum(axis=0)
        if days.min() < width:  # until a whole day has been seen
            return _FIRST_LOSS_PER_H
        excess_k = max(self.mean_c - SURROUNDINGS_C, 5.0)
        return float(
            np.clip((cooled_k / days).min() / self._step_h / excess_k, 0, _MOST_LOSS_PER_H)
        )

    def draw_k(self, start: datetime, steps: int) -> Array:
        """How much drawn water is expected to cool the tank, in each step from `start` on."""
        first_k = _FIRST_USE_KWH / self.kwh_k * self._is_awake / self._is_awake.sum()
        smooth_k = _around(self._drawn_k, -1, 2).mean(axis=0)
        return np.maximum(self._usual(smooth_k, first_k, start, steps), 0.0)

    def spells(self, start: datetime, steps: int) -> Spells:
        """The spells of use around each step from `start` on."""
        drawn_k, now = self._drawn_k, self._place(start)
        before, after = (round(hours / self._step_h) for hours in _SPELL_H)
        spells_k = _around(drawn_k, -before, after).sum(axis=0)
        days_k = spells_k[self.is_known.any(axis=1)]
        if len(days_k) < _FIRST_DAYS:  # until then, there may be a bath at any waking hour
            days_k = np.vstack((days_k, _FIRST_RESERVE_KWH / self.kwh_k * self._is_awake))
        busy_k = np.sort(days_k, axis=0)[int(_RARE * len(days_k))]
        # What a spell has already drawn is not needed again.
        past_k = drawn_k.take(now + np.arange(-before, 0), mode="wrap")
        so_far_k = np.concatenate(([0.0], past_k, self.draw_k(start, steps))).cumsum()
        had_k = so_far_k[before:-1] - so_far_k[:steps]
        reserve_k = np.maximum(busy_k.take(now + np.arange(steps), mode="wrap") - had_k, 0.0)
        return Spells(
            reserve_k, self._usual(1.0 * (spells_k > _DRAWN_K), self._is_awake, start, steps)
        )

    def _usual(self, by_day: Array, first_guess: Array, start: datetime, steps: int) -> Array:
        """The days' mean for each coming step. Working days and weekends have their own habits."""
        day, slot = np.divmod((self._place(start) + np.arange(steps)) % by_day.size, self._per_day)
        is_like = np.where(_IS_WEEKEND[:, None] == _IS_WEEKEND[day], _LIKE_DAY, 1.0)
        weights = is_like * self.is_known[:, slot]
        total = (weights * by_day[:, slot]).sum(axis=0) + _PRIOR_DAYS * first_guess[slot]
        return total / (weights.sum(axis=0) + _PRIOR_DAYS)

    @property
    def _drawn_k(self) -> Array:
        return (self.cooled_k - self._lost_k) * self.is_known

    @property
    def _lost_k(self) -> float:
        return self.loss_per_h * self._step_h * (self.mean_c - SURROUNDINGS_C)

    def _place(self, time: datetime) -> int:
        slot = (time.hour + time.minute / 60) // self._step_h
        return time.toordinal() % _DAYS * self._per_day + int(slot)


def _around(by_slot: Array, first: int, end: int) -> Array:
    """`[k, ..., slot]`: the values from `first` to before `end` steps later, round the clock."""
    slots = np.arange(first, end)[:, None] + np.arange(by_slot.shape[-1])
    return np.moveaxis(by_slot.take(slots, axis=-1, mode="wrap"), -2, 0)
