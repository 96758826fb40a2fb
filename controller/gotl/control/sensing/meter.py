"""A meter of heat or electricity, compared with what the valves should have let through."""

import math

from gotl.core.state import Stateful

_MAX_KW, _DIGITS = 1e6, 6
_SILENT = 0.25  # of the usual reading: standby and a circulation pump stay below it
_IDLE = 0.1  # of the usual demand: so little says nothing about the meter
_MADE_UP = 0.3  # of the missing energy
_MEMORY_H, _FIRST_COUNTS = 48.0, 6
_BLOCKED_H = 3.0  # a utility's block ends sooner, and a meter that has failed does not
_LONGEST_DELAY_H = 6.0
_NEVER_COUNTED_H = 24.0
_OFTEN_LATE, _LATE_RATE = 0.25, 0.1
_EXACT = 4  # resolutions, which make an amount exact to about a tenth
_REGROWTH = 1.02  # of the resolution with each change, in case the meter has been replaced


class Meter(Stateful):
    """Tells a heat source that has stopped from a meter that counts in large steps, or late.

    Both read nothing for a while. Only the meter makes up for that afterwards.

    Attributes:
        kw: The latest reading, or NaN.
        resolution_kwh: The smallest change that the meter has shown.
        mean_kwh, mean_expected_kwh: Running means of a step's reading and of its expected value.
        counts_seen: How many readings those means hold.
        silent_steps: For how many steps it has read far less than expected.
        missing_kwh: What it should have counted in those steps.
        last_silence_steps: How long the silence before its latest count was.
        delay_steps: The longest recent silence that it made up for.
        late_share: The running share of its counts that made up for one.
        is_stuck: Whether heat has flowed that it missed, and it has not counted since.
        denied_steps: In how many of the latest steps no heat flowed, by its word.
        retracted_steps: How many steps it had denied, if it has just taken that back.
    """

    STATE = {
        "last_kwh": "last_kwh",
        "resolution_kwh": "resolution_kwh",
        "mean_kwh": "mean_kwh",
        "mean_expected_kwh": "mean_expected_kwh",
        "counts_seen": "counts_seen",
        "silent_steps": "silent_steps",
        "missing_kwh": "missing_kwh",
        "last_silence_steps": "last_silence_steps",
        "delay_steps": "delay_steps",
        "late_share": "late_share",
        "is_stuck": "is_stuck",
        "denied_steps": "denied_steps",
    }

    def __init__(self, step_h: float) -> None:
        self._step_h, self._rate = step_h, step_h / _MEMORY_H
        self.last_kwh = self.resolution_kwh = self.mean_kwh = self.mean_expected_kwh = 0.0
        self.missing_kwh = self.delay_steps = self.late_share = 0.0
        self.counts_seen = self.silent_steps = self.last_silence_steps = 0
        self.denied_steps = self.retracted_steps = 0
        self.kw, self.is_stuck = math.nan, False

    def restored(self) -> None:
        if self.is_working and self.mean_expected_kwh <= 0:
            raise ValueError(
                "the meter is marked as working, so its mean expected energy must be positive."
            )

    @property
    def is_working(self) -> bool:
        """A meter's silence means nothing until it has counted."""
        return self.mean_kwh > 0

    @property
    def believed_kw(self) -> float | None:
        """The latest reading, unless it is missing or the meter is stuck."""
        return None if self.is_stuck or math.isnan(self.kw) else self.kw

    @property
    def has_reading(self) -> bool:
        """Whether it works, and has given a reading for the latest step."""
        return self.is_working and not math.isnan(self.kw)

    @property
    def resolves_one_step(self) -> bool:
        """Whether the latest reading is the energy of its own step, and exact enough to use."""
        is_fine = _EXACT * self.resolution_kwh <= max(self.last_kwh, self.mean_kwh)
        return self.has_reading and is_fine and self.late_share < _OFTEN_LATE

    @property
    def counts(self) -> bool:
        """Whether the latest reading shows that heat flowed."""
        return (
            self.has_reading and not self.silent_steps and self.last_kwh > _SILENT * self.mean_kwh
        )

    @property
    def denies_for_long(self) -> bool:
        return self.denied_steps * self._step_h > _BLOCKED_H

    @property
    def misses_an_hour(self) -> bool:
        """Whether it has denied as much heat as a usual hour takes."""
        return self.denied_steps > 1 and self.missing_kwh > self.mean_kwh / self._step_h

    def is_exact_sum(self, kwh: float) -> bool:
        """Whether its readings up to the latest, which add up to `kwh`, are exact enough."""
        return self.resolves_one_step or (self.kw > 0 and kwh >= _EXACT * self.resolution_kwh)

    def read(self, kw: float | None, expected_kw: float, sure_share: float = 1.0) -> None:
        """Take in a step's mean. `expected_kw` need only be in proportion to the truth.

        `sure_share` is how much of that is left if the expectation is too high by its error.
        """
        self._take(kw)
        if math.isnan(self.kw):
            self.forget_silence()
            return
        kwh = round(self.kw * self._step_h, _DIGITS)
        expected_kwh = round(expected_kw * self._step_h, _DIGITS)
        self._learn_resolution(kwh)
        usual_kwh = self._ratio * expected_kwh
        is_idle = sure_share * expected_kwh <= _IDLE * self.mean_expected_kwh
        is_known = self.counts_seen >= _FIRST_COUNTS
        if is_idle and kwh <= _SILENT * self.mean_kwh:
            self.missing_kwh += 0.0 if kwh else usual_kwh  # a coarse meter will count it later
            self._note_idle()
        elif kwh < _SILENT * sure_share * usual_kwh and (is_known or not kwh):
            self._note_silence(usual_kwh - kwh)
        else:
            self._note_count(kwh, expected_kwh, usual_kwh)

    def pass_over(self, kw: float | None) -> None:
        """In place of `read`, for a step in which it counted something else than the rooms."""
        self._take(kw)
        self._note_idle()

    def distrust(self) -> None:
        """Heat has flowed while it counted nothing. Its next reading takes the denial back."""
        self.is_stuck, self.mean_kwh, self.mean_expected_kwh = True, 0.0, 0.0
        self.counts_seen = 0

    def forget_silence(self) -> None:
        """Start afresh, as after steps without a reading. What was denied stays denied."""
        self.silent_steps, self.missing_kwh, self.denied_steps = 0, 0.0, 0

    @property
    def _ratio(self) -> float:
        return self.mean_kwh / self.mean_expected_kwh if self.is_working else 1.0

    def _take(self, kw: float | None) -> None:
        self.kw = kw if kw is not None and 0 <= kw < _MAX_KW else math.nan
        self.retracted_steps = 0
        if self.is_stuck:
            self.retracted_steps, self.denied_steps = self.denied_steps, 0

    def _learn_resolution(self, kwh: float) -> None:
        if (change_kwh := abs(kwh - self.last_kwh)) > 1e-9:
            self.resolution_kwh = min(_REGROWTH * self.resolution_kwh or change_kwh, change_kwh)
        self.last_kwh = kwh

    def _note_idle(self) -> None:
        """No heat was asked for. That carries a silence on, but ends a long denial."""
        if self.denied_steps * self._step_h > _LONGEST_DELAY_H:
            self.forget_silence()
        self.silent_steps += self.silent_steps > 0
        self.denied_steps += self.denied_steps > 0

    def _note_silence(self, missing_kwh: float) -> None:
        self.silent_steps += 1
        self.missing_kwh += missing_kwh
        if not self.is_working:
            self.is_stuck |= self.silent_steps * self._step_h > _NEVER_COUNTED_H
        elif self.silent_steps > 1.5 * self.delay_steps:
            self.denied_steps = self.silent_steps * (self.missing_kwh > 2 * self.resolution_kwh)

    def _note_count(self, kwh: float, expected_kwh: float, usual_kwh: float) -> None:
        self.delay_steps *= 1 - self._rate
        # Batches that were taken for single steps look usual. Their rhythm still gives them away.
        is_batch = self.silent_steps == self.last_silence_steps > 0
        makes_up = is_batch or kwh - usual_kwh > _MADE_UP * self.missing_kwh
        self.last_silence_steps = self.silent_steps
        self.late_share += _LATE_RATE * ((makes_up and self.silent_steps > 0) - self.late_share)
        if makes_up:
            self.retracted_steps = max(self.retracted_steps, self.denied_steps)
            delay_steps = min(self.silent_steps, _LONGEST_DELAY_H / self._step_h)
            self.delay_steps = max(self.delay_steps, delay_steps)
            expected_kwh += self.missing_kwh / self._ratio
        if expected_kwh > 0:
            self.counts_seen += 1
            rate = max(self._rate, 1 / self.counts_seen)
            self.mean_kwh += rate * (kwh - self.mean_kwh)
            self.mean_expected_kwh += rate * (expected_kwh - self.mean_expected_kwh)
        self.is_stuck = False
        self.forget_silence()
