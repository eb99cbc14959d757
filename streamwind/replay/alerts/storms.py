"""The few storms in ten-minute wind that are most worth drawing."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from streamwind.engine.alerts.thresholds import Thresholds
from streamwind.replay.alerts.timeline import AFTER, Cells, Window
from streamwind.replay.alerts.verification import Outcomes

KEPT = 6  # three rows of two charts
# Added to the wind's share of the limit, so that onsets come first and parked turbines last.
ONSET_RANK, RUNNING_RANK = 100, 10


@dataclass(frozen=True)
class TenMinuteStorm:
    """One station's rows for twelve hours either side of `end`."""

    rank: float
    station: int
    end: int
    cells: Cells

    @property
    def is_onset(self) -> bool:
        return self.rank >= ONSET_RANK


def strongest(
    storms: list[TenMinuteStorm], window: Window, outcomes: Outcomes, limits: Thresholds
) -> list[TenMinuteStorm]:
    """The highest ranked among `storms` and the window's, with none near a higher one."""
    cells = window.cells
    share = np.nan_to_num(cells["speed"]) * ~cells["hourly"] / limits.ten_minute_cut_out
    if not share.any():
        return storms
    ranks = (share + ONSET_RANK * outcomes.onset + RUNNING_RANK * (outcomes.minutes > 0)) * (
        share > 0
    )
    rank = ranks.max(axis=1)
    peaks = (rank > 0) & (rank == maximum_filter1d(rank, 2 * AFTER + 1))
    found = []
    for row in (window.judged.start + np.flatnonzero(peaks[window.judged])).tolist():
        around, station = slice(max(row - AFTER, 0), row + AFTER + 1), int(ranks[row].argmax())
        if around.start + rank[around].argmax() == row:  # the first of equals
            end = int(cells["end"][row, station])
            found.append(TenMinuteStorm(rank[row], station, end, cells[around, station].copy()))
    return sorted([*storms, *found], key=lambda storm: -storm.rank)[:KEPT]
