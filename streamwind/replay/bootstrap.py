"""How sure a replay's skill is: a block bootstrap of the ratio to persistence."""

from functools import lru_cache

import numpy as np

from streamwind.arrays import Floats

FIRST_BLOCK = 24  # hours
MOST_BLOCKS, FEWEST_BLOCKS = 128, 5
RESAMPLES = 1000
CONFIDENCE = 0.95


class Blocks:
    """Running sums, noted at the end of each block of hours.

    Blocks begin as days and double in length whenever there are too many. So memory is bounded,
    and a longer run gets longer blocks, which keep more of the weather's memory intact.
    """

    def __init__(self, sums: Floats) -> None:
        self.length = FIRST_BLOCK
        self._sums, self._hours = sums, 0
        self._noted = [sums.copy()]

    def close_hour(self) -> None:
        """Call it when the hour's scores have been added to `sums`, in place."""
        self._hours += 1
        if self._hours % self.length == 0:
            self._noted.append(self._sums.copy())
            if len(self._noted) > MOST_BLOCKS:
                self._noted, self.length = self._noted[::2], 2 * self.length

    def totals(self) -> Floats:
        """Each block's own sums, on a new first axis. The last block may be short."""
        unfinished = [self._sums] if self._hours % self.length else []
        return np.diff(self._noted + unfinished, axis=0)


def ratio_interval(model: Floats, baseline: Floats) -> Floats:
    """The 95% percentile interval of Σ model / Σ baseline over blocks, which are the first axis.

    Whole blocks are drawn for all stations and both models at once, which keeps their dependence.
    The result has the two ends on its last axis, NaN where too few blocks have a score.
    """
    blocks = len(model)
    if blocks < FEWEST_BLOCKS:
        return np.full((*model.shape[1:], 2), np.nan)
    draws = _draws(blocks)
    drawn, reference = (np.tensordot(sums, draws, (0, 1)) for sums in (model, baseline))
    ratios = np.divide(drawn, reference, out=np.ones_like(drawn), where=reference > 0)
    tail = round(RESAMPLES * (1 - CONFIDENCE) / 2)
    ends = np.sort(ratios)[..., [tail, -1 - tail]]
    return np.where(((baseline > 0).sum(axis=0) >= FEWEST_BLOCKS)[..., None], ends, np.nan)


@lru_cache(maxsize=1)
def _draws(blocks: int) -> Floats:
    """How often each resample takes each block. All of a summary's intervals share them."""
    counts = np.random.default_rng(0).multinomial(blocks, np.full(blocks, 1 / blocks), RESAMPLES)
    return counts.astype(float)
