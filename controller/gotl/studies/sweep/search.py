"""A coordinate search on a grid, which asks for its trials in batches."""

import functools
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from typing import TypeVar

Setting = dict[str, float]
Axes = Mapping[str, Sequence[float]]  # each key's values, in rising order
Gain = Callable[[Setting, Setting], float]
Result = TypeVar("Result")
Trial = TypeVar("Trial")
# It yields trials, and goes on once they have been run.
Search = Generator[list[Trial], None, Result]


def neighbours(axes: Axes, setting: Setting, key: str) -> list[Setting]:
    """The settings that lie one step from `setting` along `key`."""
    values = axes[key]
    at = values.index(setting[key])
    return [setting | {key: values[near]} for near in (at - 1, at + 1) if 0 <= near < len(values)]


def walk(axes: Axes, start: Setting, gain: Gain) -> Search[Setting, Setting]:
    """Go along each key in turn for as long as a step gains, and give the setting reached.

    `gain(a, b)` is above 0 if the step from `a` to `b` is worth taking. It is asked only of
    `start`, and of settings that were yielded.
    """
    best = start
    for key in axes:
        while near := neighbours(axes, best, key):
            yield near
            better = max(near, key=functools.partial(gain, best))
            if not gain(best, better) > 0:
                break
            best = better
    return best


def descend(axes: Axes, start: Setting, gain: Gain) -> Search[Setting, Setting]:
    """`walk` again and again, to a setting from which no step gains."""
    while (reached := (yield from walk(axes, start, gain))) != start:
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
