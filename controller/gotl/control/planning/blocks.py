"""Move blocking: far ahead, one value serves several steps, which keeps a day's plan small."""

import functools

import numpy as np

from gotl.core.signals import Array

# Until so many hours ahead, a block lasts so many hours.
EACH_STEP = ((np.inf, 0),)
HEAT_BLOCKS_H = ((1, 0), (6, 1), (np.inf, 2))
BAND_BLOCKS_H = ((2, 0), (np.inf, 1))


class Blocks:
    """A division of the horizon. No block reaches across the start of a step in `cuts`.

    Attributes:
        of_step: Each step's block.
        spread: `[step, block]`, 1 where the step is in the block.
        mean: `[block, step]`, which averages over each block's steps.
        members: `[block, k]`, each block's steps. A short block repeats its last.
    """

    def __init__(
        self,
        steps: int,
        step_h: float,
        sizes_h: tuple[tuple[float, float], ...],
        cuts: tuple[int, ...] = (),
    ) -> None:
        starts = [0]
        while starts[-1] < steps:
            size_h = next(size for until, size in sizes_h if starts[-1] * step_h < until)
            end = next((cut for cut in cuts if cut > starts[-1]), steps)
            starts.append(min(starts[-1] + max(round(size_h / step_h), 1), end))
        first, lengths = np.array(starts[:-1]), np.diff(starts)
        self.steps, self.step_h, self.count = steps, step_h, len(first)
        self.of_step = np.repeat(np.arange(self.count), lengths)
        self.spread = np.eye(self.count)[self.of_step]
        self.mean = self.spread.T / lengths[:, None]
        self.members = first[:, None] + np.minimum(np.arange(lengths.max()), lengths[:, None] - 1)

    def sums(self, by_step: Array) -> Array:
        """`[..., block]`: the sum over each block's steps."""
        return by_step if self.count == self.steps else by_step.dot(self.spread)

    def means(self, by_step: Array) -> Array:
        """`[..., block]`: the mean over each block's steps."""
        return by_step if self.count == self.steps else by_step.dot(self.mean.T)


blocks_of = functools.lru_cache(256)(Blocks)
