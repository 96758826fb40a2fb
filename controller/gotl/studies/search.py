"""A pattern search on a grid, which asks for its trials in batches."""

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from typing import TypeVar

Setting = dict[str, float]
Axes = Mapping[str, Sequence[float]]  # each key's values, in rising order
Move = Mapping[str, int]  # how many places it goes along each of some axes
Gain = Callable[[Setting, Setting], float]
Result = TypeVar("Result")
Trial = TypeVar("Trial")
# It yields trials, and goes on once they have been run.
Search = Generator[list[Trial], None, Result]


def moved(axes: Axes, setting: Setting, move: Move, sign: int) -> Setting | None:
    """The setting one `move` forward or back, as `sign` is 1 or −1. None off the grid."""
    places = {key: axes[key].index(setting[key]) + sign * steps for key, steps in move.items()}
    if all(0 <= place < len(axes[key]) for key, place in places.items()):
        return setting | {key: axes[key][place] for key, place in places.items()}
    return None


def walk(axes: Axes, moves: Sequence[Move], start: Setting, gain: Gain) -> Search[Setting, Setting]:
    """Repeat each move in turn for as long as it gains, or else its reverse. Gives where it ends.

    `gain(a, b)` is above 0 if the step from `a` to `b` is worth taking. It is asked only of
    `start`, and of settings that were yielded.
    """
    best = start
    for move in moves:
        before = best
        for sign in (1, -1):
            while trial := moved(axes, best, move, sign):
                yield [trial]
                if not gain(best, trial) > 0:
                    break
                best = trial
            if best != before:
                break
    return best


def descend(
    axes: Axes, moves: Sequence[Move], start: Setting, gain: Gain
) -> Search[Setting, Setting]:
    """`walk` again and again, to a setting from which no move gains."""
    while (reached := (yield from walk(axes, moves, start, gain))) != start:
        start = reached
    return start


def together(searches: Iterable[Search[Trial, Result]]) -> Search[Trial, list[Result]]:
    """Several searches as one, so that their trials run at the same time. Gives their results."""
    running, results = dict(enumerate(searches)), {}
    while running:
        batch = []
        for place, search in list(running.items()):
            try:
                batch += next(search)
            except StopIteration as end:
                results[place] = end.value
                del running[place]
        yield batch
    return [results[place] for place in sorted(results)]
