"""What to make of times that jump.

The sender's clock or the server's may be wrong, and the time alone does not say whether the clock
was right before a jump or after it. So answers are kept in the order of their arrival, and a jump
only changes the order in which they are shown. All `times` here are those of a house's answers in
that order, in seconds since 1970.
"""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from time import monotonic

_AGREES = timedelta(hours=1)  # with the server's clock
_AHEAD = timedelta(hours=2)  # more than a step and a delay can explain
_JUMP = timedelta(days=1)
_BRIEF_STEPS = 100


class ClockWatch:
    """Tells a clock that has gone back from an old request that comes late or again."""

    def __init__(self) -> None:
        self._passed: dict[str, tuple[datetime, float]] = {}  # a step's time, and its arrival

    def went_back(self, id: str, latest: datetime, time: datetime, step: timedelta) -> bool:
        """Whether a step at `time` is the present, although the house has reached `latest`.

        Either the server's clock says so, or such steps keep coming at the pace of real time.
        """
        now = datetime.now(UTC)
        if abs(time - now) < _AGREES and latest - now > _AHEAD:
            return True
        before, arrived = self._passed.get(id, (None, 0.0))
        if time == before:
            return False
        self._passed[id] = time, monotonic()
        waited = timedelta(seconds=monotonic() - arrived)
        return before is not None and time > before and abs(time - before - waited) < step / 2

    def forget(self, id: str) -> None:
        """Note that the house has taken a step, or is gone."""
        self._passed.pop(id, None)


def is_jump(before: int, time: int) -> bool:
    """Whether an answer at `time` starts a new stretch, after one at `before`."""
    return not 0 < time - before <= _JUMP.total_seconds()


def is_behind(times: Sequence[int]) -> bool:
    """Whether the clock has fallen back behind answers that nothing puts in doubt."""
    return any(times[i] > times[-1] for i in _credible(times))


def shown(times: Sequence[int]) -> list[int]:
    """The places in `times` of the answers that make the history, oldest first."""
    places = _credible(times)
    return places if is_behind(times) else sorted(places, key=times.__getitem__)


def up_to_latest(times: Sequence[int]) -> list[int]:
    """The place of the newest answer for each time up to the latest step's, by time."""
    places = {time: i for i, time in enumerate(times) if time <= times[-1]}
    return [places[time] for time in sorted(places)]


def _credible(times: Sequence[int]) -> list[int]:
    """All places but those of answers from the future.

    Such an answer is later than the latest step, and came after a leap that was then taken back.
    A leap may also be a true pause, into which a clock has fallen back. So the answers after it
    count for as long as they are many, and more than those that have come since.
    """
    leaps, taken_back = list[int](), set[int]()
    for i in range(1, len(times)):
        if times[i] - times[i - 1] > _AHEAD.total_seconds():
            leaps.append(i)
        elif times[i] <= times[i - 1]:
            first = next((k for k in leaps if times[k - 1] < times[i] < times[k]), i)
            if i - first <= max(_BRIEF_STEPS, len(times) - i):
                taken_back.update(range(first, i))
            leaps = [k for k in leaps if times[k] < times[i]]
    return [i for i, time in enumerate(times) if time <= times[-1] or i not in taken_back]
