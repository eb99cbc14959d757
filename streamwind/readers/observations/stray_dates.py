"""A warning for rows whose date lies far from all the others, as a mistyped year does."""

from collections.abc import Sequence

import numpy as np

from streamwind.readers.diagnostics import ReadReport, line_numbers
from streamwind.readers.files.syntax import DAY
from streamwind.readers.observations.merge import MergedRows

# Days. A wrong year puts a row from a short file nearly a year away, or more.
_FAR = 300
# By judgement: rows beyond such a gap are a campaign of their own if they span over two days,
# or are more than this share of all.
_FEW_DAYS, _SMALL_SHARE = 2, 1 / 3
_STRIDE = 1000


def warn_of_stray_dates(merged: MergedRows, reports: Sequence[ReadReport]) -> None:
    """The rows are kept: only their owner can tell whether the date is wrong."""
    rows = merged.rows
    end = rows["end"].to_numpy()
    # Rows are in order of their hours, so only a stride that is as long can hide such a gap.
    if not len(end) or np.diff(end[::_STRIDE], append=end[-1]).max() < (_FAR - 2) * DAY:
        return
    day = end // DAY
    days = np.flatnonzero(np.bincount(day - day.min())) + day.min()
    firsts = days[np.diff(days, prepend=days[0] - _FAR) >= _FAR]
    stretch = np.searchsorted(firsts, day, "right") - 1
    brief = np.bincount(np.searchsorted(firsts, days, "right") - 1) <= _FEW_DAYS
    sizes = np.bincount(stretch)
    stray = (brief & (sizes <= _SMALL_SHARE * len(day)) & (sizes < sizes.max()))[stretch]
    for number, found in rows[stray].groupby("file"):
        date = np.datetime64(int(found["end"].iloc[0]), "s").astype("datetime64[D]")
        lines = line_numbers(found["line"].to_numpy())
        reports[number].warn(f"{date}, on {lines}, is far from all other dates: is the year right?")
