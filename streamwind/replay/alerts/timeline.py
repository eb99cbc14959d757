"""Issues laid on a grid of ten-minute rows, and handed on a week at a time.

An hourly record fills the last row of its hour, so one set of definitions serves any feed.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from streamwind.arrays import Bools, Floats, Ints
from streamwind.engine.alerts.alert import Level
from streamwind.engine.alerts.levels import highest_held
from streamwind.engine.issue import IntervalIssue, Issue
from streamwind.network.readings import INTERVAL, PER_HOUR

BEFORE, AFTER = 24 * PER_HOUR, 12 * PER_HOUR  # rows of context; enough to draw a storm
WEEK = 168 * PER_HOUR  # rows; so many that NumPy's cost for each call is lost among them

CELL = np.dtype(
    [
        ("end", np.int64),  # minutes since 1970
        ("speed", float),  # believed, in the record that ends here
        ("hourly", bool),  # whether that record is an hour long
        ("output", float),  # as a share of rated power
        ("metered", bool),  # whether the station has given its power by now
        ("stop", bool),
        ("chance", float),
        ("level", np.int8),
        ("held", float),  # the highest setting of a level at which it would stand
    ],
    align=True,
)
Cells = NDArray[np.void]


@dataclass(frozen=True)
class Window:
    """`cells` is (rows, stations). Each row is among the `judged` of exactly one window."""

    cells: Cells
    judged: slice


class Timeline:
    def __init__(self, stations: int) -> None:
        self._cells: Cells = np.zeros((0, stations), CELL)
        self._judged = 0
        self._intervals: list[tuple[int, Floats, Floats]] = []
        self._hours: list[tuple[int, Floats, Floats | None]] = []
        self._standing: dict[int, tuple[Floats, Ints]] = {}
        self._corrections: list[tuple[str, int, int, float]] = []  # field, end, station, value

    @property
    def is_full(self) -> bool:
        return PER_HOUR * len(self._hours) >= WEEK

    def add(self, issue: Issue | IntervalIssue) -> None:
        """It only keeps references, since the engine never changes an array that it has issued."""
        if isinstance(issue, IntervalIssue):
            end, minutes = issue.end, INTERVAL
            self._intervals.append((end, issue.speed, issue.output))
            for stop in issue.stops:
                self._corrections.append(("stop", stop.end, stop.station, True))
        else:
            end, minutes = 60 * issue.hour, 60
            self._hours.append((end, issue.readings.speed, issue.readings.ten_minute_speeds))
        self._standing[end] = issue.chance, issue.levels
        for station, step, speed in issue.faults.spikes.confirmed:
            self._corrections.append(("speed", step * minutes, station, speed))

    def take(self) -> Window:
        """The rows whose sequel is now known. Call it after an hour, or at the very end."""
        self._cells = self._cells[max(self._judged - BEFORE, 0) :]
        first = min(self._judged, BEFORE)
        if self._standing:
            self._cells = np.concatenate([self._cells, self._new_rows()], dtype=CELL)
        for field, end, station, value in self._corrections:
            self._cells[field][self._cells["end"][:, 0] == end, station] = value
        self._intervals, self._hours, self._standing, self._corrections = [], [], {}, []
        self._judged = max(len(self._cells) - AFTER, first)
        return Window(self._cells, slice(first, self._judged))

    def rest(self) -> Window:
        """The rows that `take` has left, as if nothing were to follow them."""
        return Window(self._cells, slice(self._judged, len(self._cells)))

    def _new_rows(self) -> Cells:
        last = self._cells[-1:]
        issued = np.array(sorted(self._standing))
        ends = _grid(issued, int(last["end"][0, 0]) if len(last) else issued[0] - INTERVAL)
        cells = np.zeros((len(ends), self._cells.shape[1]), CELL)
        cells["end"], cells["speed"], cells["output"] = ends[:, None], np.nan, np.nan
        if self._intervals:
            at, speed, output = zip(*self._intervals, strict=True)
            rows = ends.searchsorted(at)
            cells["speed"][rows], cells["output"][rows] = speed, output
        for end, mean, shorter in self._hours:
            row = cells[ends.searchsorted(end)]
            row["hourly"] = True if shorter is None else np.isnan(shorter).all(axis=0)
            np.copyto(row["speed"], mean, where=row["hourly"])

        before = last[0] if len(last) else np.zeros(cells.shape[1], CELL)
        newest = issued.searchsorted(ends, "right")
        chances, levels = zip(*(self._standing[end] for end in issued.tolist()), strict=True)
        cells["chance"] = np.array([before["chance"], *chances])[newest]
        cells["level"] = np.array([before["level"], *levels])[newest]
        cells["metered"] = before["metered"] | np.logical_or.accumulate(cells["output"] > -np.inf)
        cells["held"] = _held(cells, before["held"])
        return cells


def within(flags: Bools, first: int, last: int) -> Bools:
    """Whether a flag is set from `first` to `last` rows before each row; negative is after it.

    >>> within(np.array([False, True, False, False, False]), 1, 2).tolist()
    [False, False, True, True, False]
    """
    counts = np.zeros((len(flags) + 1, *flags.shape[1:]), dtype=np.int32)
    np.cumsum(flags, axis=0, out=counts[1:])
    rows = np.arange(len(flags))
    return (
        counts[(rows - first + 1).clip(0, len(flags))] > counts[(rows - last).clip(0, len(flags))]
    )


def _grid(issued: Ints, last: int) -> Ints:
    """Every row's end after `last`. A silence is cut to a day, across which nothing looks."""
    counts = np.minimum(np.diff(issued, prepend=last) // INTERVAL, BEFORE)
    rows_to_go = np.repeat(counts.cumsum(), counts) - 1 - np.arange(counts.sum())
    return np.repeat(issued, counts) - INTERVAL * rows_to_go


def _held(cells: Cells, before: Floats) -> Floats:
    """hₜ = clip(hₜ₋₁, chance, chance / deadband): a level set at p stands while h ≥ p.

    That is the engine's deadband for every p at once. Without a reading h cannot fall, and at
    cut-out it is 1. A clip of a clip is a clip, so the recursion is solved by doubling.
    """
    cut_out = cells["level"] == Level.CUT_OUT
    low = np.where(cut_out, 1, cells["chance"])
    high = np.where(np.isnan(cells["speed"]), np.inf, highest_held(low, cells["hourly"]))
    step = 1
    while step < len(low):
        bounds = low[step:], high[step:]
        low[step:], high[step:] = low[:-step].clip(*bounds), high[:-step].clip(*bounds)
        step *= 2
    return np.clip(before, low, high)
