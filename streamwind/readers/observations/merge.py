"""The records of all files, merged and averaged into one row for each station and hour."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from streamwind.arrays import Bools, Ints
from streamwind.errors import InputError
from streamwind.network.averaging import MINUTES_NEEDED, average_hours
from streamwind.readers.diagnostics import quoted
from streamwind.readers.files.syntax import HOUR
from streamwind.readers.observations.parse_table import ParsedTable

WIND = ["speed", "direction", "gust"]
SHORT_HOUR = f"in an hour with under {MINUTES_NEEDED} minutes of data"
# More disagreements than both of these are not corrections, but two series under one name,
# which would disagree in half of their rows.
_FEW_CONFLICTS, _SMALL_SHARE = 2, 0.2


@dataclass(frozen=True)
class MergedRows:
    """The rows of all files, as in `ParsedTable`, with the `file` that each is from.

    `rows` are in order of hour, station and time, and `key` numbers their station and hour.
    `spot_reports` says of each file whether it holds those.
    """

    rows: pd.DataFrame
    power_only: list[pd.DataFrame]
    names: list[str]
    spot_reports: Bools


def merge_rows(files: Sequence[ParsedTable]) -> MergedRows:
    """Of two records for one time, the later one read wins."""
    names = sorted({name for file in files for name in file.names})
    place = {name: code for code, name in enumerate(names)}

    def recoded(rows: pd.DataFrame, number: int) -> pd.DataFrame:
        codes = np.array([place[name] for name in files[number].names])
        rows = rows.assign(station=codes[rows["station"]], file=np.int32(number))
        rows["key"] = -(-rows["end"].to_numpy() // HOUR) * len(names) + rows["station"].to_numpy()
        return rows

    rows = pd.concat([recoded(file.rows, n) for n, file in enumerate(files)], ignore_index=True)
    if (np.diff(position := sort_position(rows)) <= 0).any():
        rows = _without_repeats(rows.take(np.argsort(position, kind="stable")), files, names)
    power_only = [recoded(part, n) for n, file in enumerate(files) for part in file.power_only]
    return MergedRows(rows, power_only, names, np.array([file.spot_reports for file in files]))


def sort_position(rows: pd.DataFrame) -> Ints:
    """A number that orders rows by hour, station and time."""
    return rows["key"].to_numpy() * HOUR + (rows["end"].to_numpy() - 1) % HOUR


def hourly_table(merged: MergedRows, files: Sequence[ParsedTable]) -> pd.DataFrame:
    """One row for each station and hour. Also completes each file's report."""
    rows, names = merged.rows, merged.names
    key = rows["key"].to_numpy()
    begins = np.diff(key, prepend=key[:1] - 1) != 0
    hour = np.cumsum(begins) - 1
    wind = average_hours(hour, *(rows[name].to_numpy() for name in ("minutes", *WIND)))
    complete = ~np.isnan(wind.speed)
    _drop(rows, ~complete[hour], files, SHORT_HOUR)
    kept = np.bincount(rows["file"].to_numpy()[complete[hour]], minlength=len(files))
    for file, count in zip(files, kept, strict=True):
        file.report.kept = int(count)

    hours, station = np.divmod(key[begins][complete], len(names))
    values = {name: getattr(wind, name)[complete] for name in WIND}
    del wind, hour  # or the frame's making is the peak of a large file's memory
    return clean_frame(hours * HOUR, station, names, values)


def clean_frame(end: Ints, station: Ints, names: list[str], values: dict[str, Any]) -> pd.DataFrame:
    """With `end` as UTC times, and the stations that occur as categories."""
    seen = np.bincount(station, minlength=len(names)) > 0
    time = pd.DatetimeIndex(end.astype("datetime64[s]"), tz="UTC")
    named = pd.Categorical.from_codes((np.cumsum(seen) - 1)[station], list(compress(names, seen)))
    return pd.DataFrame({"time": time, "station": named, **values}, copy=False)


def _without_repeats(
    rows: pd.DataFrame, files: Sequence[ParsedTable], names: list[str]
) -> pd.DataFrame:
    """`rows` are in order of hour, station and time."""
    key, end, file, speed = (rows[name].to_numpy() for name in ("key", "end", "file", "speed"))
    repeated = np.zeros(len(rows), bool)
    repeated[:-1] = (key[:-1] == key[1:]) & (end[:-1] == end[1:])
    if not repeated.any():
        return rows
    last = np.flatnonzero(~repeated)
    winner = last[np.searchsorted(last, np.arange(len(rows)))]
    # A SYNOP and a METAR of the same minute are two reports.
    repeated &= ~(np.array([each.spot_reports for each in files])[file] & (file == file[winner]))
    differs = repeated & (speed != speed[winner])
    if differs.sum() > max(_FEW_CONFLICTS, _SMALL_SHARE * len(rows)):
        one, other = (rows.iloc[int(i)] for i in (differs.argmax(), winner[differs.argmax()]))
        places = (
            f"{files[int(r['file'])].report.place} line {r['line']:.0f}" for r in (one, other)
        )
        raise InputError(
            f"{' and '.join(places)} give station {quoted(names[int(one['station'])])} different "
            f"speeds for one time, as do {differs.sum():,} rows in all. If a column tells them "
            "apart, name it with --station-column or --time-column"
        )
    _drop(rows, repeated & ~differs, files, "repeated later")
    _drop(rows, differs, files, "replaced by a later row for the same time")
    return rows[~repeated]


def _drop(rows: pd.DataFrame, dropped: Bools, files: Sequence[ParsedTable], reason: str) -> None:
    for number, lines in rows.loc[dropped, ["file", "line"]].groupby("file")["line"]:
        files[number].report.drop(reason, lines.to_numpy())
