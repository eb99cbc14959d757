"""A model's scores over a whole replay, by horizon and station."""

from typing import Any

import numpy as np

from streamwind.arrays import Floats, Ints
from streamwind.engine.scoring import Scores
from streamwind.replay.bootstrap import Blocks, ratio_interval

SCORES = Scores._fields[:-1]  # all but the PIT
RELIABILITY_PERCENTS = np.array([1, *range(5, 100, 5), 99])
CONDITIONAL_PIT_PERCENTS = np.arange(60, 101, 4)


class SkillTally:
    """Sums of scores, and counts of the PIT in bins of one percent."""

    def __init__(self, horizons: int, stations: int) -> None:
        self.sums = np.zeros((horizons, stations, len(SCORES)))
        self.pit_counts = np.zeros((horizons, stations, 100), dtype=np.int64)
        self.blocks = Blocks(self.sums)

    def add(self, scores: Floats) -> None:
        """Take some hours of one block: (hours, the fields of `Scores`, horizons, stations)."""
        scored = np.isfinite(scores[:, 0])
        self.sums += np.moveaxis(np.where(scored[:, None], scores[:, :-1], 0).sum(axis=0), 0, -1)
        percent = np.minimum(100 * scores[:, -1][scored], 99).astype(int)
        np.add.at(self.pit_counts, (*np.nonzero(scored)[1:], percent), 1)
        for _ in scores:
            self.blocks.close_hour()

    def summary(self, baseline: "SkillTally", stations: tuple[str, ...]) -> dict[str, Any]:
        """Each horizon's figures over all stations, with each station's beneath them."""
        horizons = {}
        blocks = self.blocks.totals(), baseline.blocks.totals()
        for h, parts in enumerate(zip(self.sums, baseline.sums, self.pit_counts, strict=True)):
            apart = ratio_interval(*(b[:, h] for b in blocks))
            pooled = ratio_interval(*(b[:, h].sum(axis=1) for b in blocks))
            each = {s: _figures(apart[i], *(p[i] for p in parts)) for i, s in enumerate(stations)}
            whole = _figures(pooled, *(p.sum(axis=0) for p in parts))
            horizons[str(h + 1)] = whole | {"stations": each}
        return horizons


def ratio(part: float, whole: float) -> float | None:
    """None where there is nothing to divide by, since JSON has no NaN."""
    return float(f"{part / whole:.6g}") if whole else None


def with_ratios(
    names: tuple[str, ...], sums: Floats, baseline: Floats, intervals: Floats, cases: int
) -> dict[str, Any]:
    """Each score's mean, its ratio to the baseline's, and that ratio's interval."""
    figures: dict[str, Any] = {}
    for name, total, reference, ends in zip(names, sums, baseline, intervals, strict=True):
        figures |= {name: ratio(total, cases), f"{name}_ratio": ratio(total, reference)}
        figures[f"{name}_ratio_interval"] = None if np.isnan(ends[0]) else ends.round(4).tolist()
    return figures


def _figures(intervals: Floats, sums: Floats, baseline: Floats, pit_counts: Ints) -> dict[str, Any]:
    below = np.concatenate([[0], pit_counts.cumsum()])  # cases under each percent
    cases = int(below[-1])
    figures = {"cases": cases} | with_ratios(SCORES, sums, baseline, intervals, cases)
    upper = np.diff(below[CONDITIONAL_PIT_PERCENTS])
    return figures | {
        "coverage_90": ratio(below[95] - below[5], cases),
        "over_q99": ratio(cases - below[99], cases),
        "reliability": [ratio(count, cases) for count in below[RELIABILITY_PERCENTS]],
        "conditional_pit": [ratio(count, upper.sum()) for count in upper],
    }
