"""The records of all files, merged and averaged into one row for each station and hour."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
import pandas as pd

from streamwind.arrays import Bools
from streamwind.errors import InputError
from streamwind.network.averaging import MINUTES_NEEDED, average_hours
from streamwind.readers.diagnostics import quoted
from streamwind.readers.files.syntax import HOUR
from streamwind.readers.observations.parse_table import ParsedTable

_WIND = ["speed", "direction", "gust"]
# More disagreements than both of these are not corrections, but two series under one name,
# which would disagree in half of their rows.
_FEW_CONFLICTS, _SMALL_SHARE = 2, 0.2


def hourly_table(files: Sequence[ParsedTable]) -> pd.DataFrame:
    """Also completes each file's report. Of two records for one time, the later one read wins."""
    names = sorted({name for file in files for name in file.names})
    place = {name: code for code, name in enumerate(names)}
    parts = [
        file.rows.assign(
            station=np.array([place[name] for name in file.names])[file.rows["station"]],
            file=np.int32(number),
        )
        for number, file in enumerate(files)
    ]
    rows = pd.concat(parts, ignore_index=True)
    end = rows["end"].to_numpy()
    rows["key"] = key = -(-end // HOUR) * len(names) + rows["station"].to_numpy()
    position = key * HOUR + (end - 1) % HOUR
    if (position[1:] <= position[:-1]).any():
        rows = _without_repeats(rows.take(np.argsort(position, kind="stable")), files, names)

    key = rows["key"].to_numpy()
    begins = np.diff(key, prepend=key[:1] - 1) != 0
    hour = np.cumsum(begins) - 1
    wind = average_hours(hour, *(rows[name].to_numpy() for name in ("minutes", *_WIND)))
    complete = ~np.isnan(wind.speed)
    _drop(rows, ~complete[hour], files, f"in an hour with under {MINUTES_NEEDED} minutes of data")
    kept = np.bincount(rows["file"].to_numpy()[complete[hour]], minlength=len(files))
    for file, count in zip(files, kept, strict=True):
        file.report.kept = int(count)

    hours, station = np.divmod(key[begins][complete], len(names))
    seen = np.bincount(station, minlength=len(names)) > 0
    return pd.DataFrame(
        copy=False,
        data={
            "time": pd.DatetimeIndex((hours * HOUR).astype("datetime64[s]"), tz="UTC"),
            "station": pd.Categorical.from_codes(
                (np.cumsum(seen) - 1)[station], list(compress(names, seen))
            ),
            **{name: getattr(wind, name)[complete] for name in _WIND},
        },
    )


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
