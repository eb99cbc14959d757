"""The records of all files, merged and averaged into one row for each station and hour."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from streamwind.arrays import Bools, Ints
from streamwind.errors import InputError
from streamwind.network.averaging import MINUTES_NEEDED, average_hours
from streamwind.readers.diagnostics import quoted
from streamwind.readers.files.syntax import HOUR
from streamwind.readers.observations.parse_table import ParsedTable

WIND = ["speed", "direction", "gust"]
SHORT_HOUR = f"in an hour with under {MINUTES_NEEDED} minutes of data"
# More disagreements than both of these are not corrections, but two series under one name,
# which would disagree in half of their rows. One station among many is held to the last share.
_FEW_CONFLICTS, _SMALL_SHARE, _STATIONS_SHARE = 2, 0.2, 1 / 3
# Rows averaged at once, which bounds the memory that their sums take.
_BATCH = 100_000

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class MergedRows:
    """The rows of all files, as in `ParsedTable`, with the `file` that each is from.

    `rows` are in order of hour, station and time.
    `spot_reports` says of each file whether it holds those.
    """

    rows: pd.DataFrame
    power_only: list[pd.DataFrame]
    names: list[str]
    spot_reports: Bools


def merge_rows(files: Sequence[ParsedTable]) -> MergedRows:
    """Of two records for one time, the later one read wins.

    The files' rows are used up, column by column, so that they are never held twice.
    """
    names = sorted({name for file in files for name in file.names})
    place = {name: code for code, name in enumerate(names)}

    def recoded(rows: pd.DataFrame, number: int) -> pd.DataFrame:
        codes = np.array([place[name] for name in files[number].names], np.int32)
        rows["station"] = codes[rows["station"]]
        rows["file"] = np.min_scalar_type(len(files)).type(number)
        return rows

    frames = [recoded(file.rows, number) for number, file in enumerate(files)]
    columns = {
        name: _joined([_taken(frame, name) for frame in frames])
        for name in dict.fromkeys(name for frame in frames for name in frame)
    }
    position = sort_position(columns, len(names))
    if (position[1:] <= position[:-1]).any():
        order = np.argsort(position, kind="stable")
        del position
        _select(columns, order)
        del order
        _select(columns, _unrepeated(columns, files, names))
    power_only = [recoded(part, n) for n, file in enumerate(files) for part in file.power_only]
    spot_reports = np.array([file.spot_reports for file in files])
    return MergedRows(pd.DataFrame(columns, copy=False), power_only, names, spot_reports)


def hour_keys(rows: Columns | pd.DataFrame, stations: int) -> Ints:
    """A number for each row's hour and station, in that order."""
    keys = np.asarray(rows["end"]) + (HOUR - 1)
    keys //= HOUR
    keys *= stations
    keys += np.asarray(rows["station"])
    return keys


def sort_position(rows: Columns | pd.DataFrame, stations: int) -> Ints:
    """A number that orders rows by hour, station and time."""
    position = hour_keys(rows, stations)
    position *= HOUR
    position += (np.asarray(rows["end"]) - 1) % HOUR
    return position


def hourly_table(merged: MergedRows, files: Sequence[ParsedTable]) -> pd.DataFrame:
    """One row for each station and hour. Also completes each file's report."""
    rows = {name: merged.rows[name].to_numpy() for name in merged.rows}
    keys = hour_keys(rows, len(merged.names))
    begins = np.ones(len(keys), bool)
    begins[1:] = keys[1:] != keys[:-1]
    del keys
    count, done, start = int(begins.sum()), 0, 0
    hours = {name: np.empty(count, rows[name].dtype) for name in ("end", "station", *WIND)}
    short = np.zeros(len(begins), bool)
    while start < len(begins):
        later = begins[start + _BATCH :]
        part = slice(start, start + _BATCH + int(later.argmax()) if later.any() else len(begins))
        hour = np.cumsum(begins[part]) - 1
        wind = average_hours(hour, *(rows[name][part] for name in ("minutes", *WIND)))
        complete = ~np.isnan(wind.speed)
        short[part] = ~complete[hour]
        values = {name: getattr(wind, name) for name in WIND}
        values["end"] = -(-rows["end"][part][begins[part]] // HOUR) * HOUR
        values["station"] = rows["station"][part][begins[part]]
        for name, column in hours.items():
            column[done : done + complete.sum()] = values[name][complete]
        done, start = done + int(complete.sum()), part.stop

    _drop(rows, short, files, SHORT_HOUR)
    for number, kept in enumerate(_counts(rows["file"][~short], len(files))):
        files[number].report.kept = int(kept)
    end, station = hours.pop("end")[:done], hours.pop("station")[:done]
    return clean_frame(end, station, merged.names, {name: hours[name][:done] for name in WIND})


def clean_frame(end: Ints, station: Ints, names: list[str], values: dict[str, Any]) -> pd.DataFrame:
    """With `end` as UTC times, and the stations that occur as categories."""
    seen = _counts(station, len(names)) > 0
    codes = (np.cumsum(seen) - 1).astype(np.min_scalar_type(-len(names)))[station]
    named = pd.Categorical.from_codes(codes, list(compress(names, seen)))
    time = pd.DatetimeIndex(end, dtype="datetime64[s, UTC]", copy=False)
    return pd.DataFrame({"time": time, "station": named, **values}, copy=False)


def _counts(codes: Ints, size: int) -> Ints:
    """In batches, because `bincount` would copy narrow codes into wide ones."""
    batches = (codes[start : start + _BATCH] for start in range(0, len(codes), _BATCH))
    return sum((np.bincount(batch, minlength=size) for batch in batches), np.zeros(size, int))


def _taken(frame: pd.DataFrame, name: str) -> NDArray[Any]:
    return frame.pop(name).to_numpy() if name in frame else np.full(len(frame), np.nan)


def _joined(parts: list[NDArray[Any]]) -> NDArray[Any]:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _select(columns: Columns, rows: Ints | Bools | None) -> None:
    for name in columns if rows is not None else ():
        columns[name] = columns[name][rows]


def _unrepeated(rows: Columns, files: Sequence[ParsedTable], names: list[str]) -> Bools | None:
    """Which rows to keep, or None for all. They are in order of hour, station and time."""
    station, end, file, speed = (rows[name] for name in ("station", "end", "file", "speed"))
    earlier = np.flatnonzero((station[:-1] == station[1:]) & (end[:-1] == end[1:]))
    if not len(earlier):
        return None
    lasts = np.setdiff1d(earlier + 1, earlier, assume_unique=True)
    winner = lasts[np.searchsorted(lasts, earlier)]
    # A SYNOP and a METAR of the same minute are two reports.
    spot = np.array([each.spot_reports for each in files])[file[earlier]]
    replaced = ~(spot & (file[earlier] == file[winner]))
    earlier, winner = earlier[replaced], winner[replaced]
    differs = speed[earlier] != speed[winner]

    conflicts = np.bincount(station[earlier[differs]], minlength=len(names))
    double = conflicts > np.maximum(_FEW_CONFLICTS, _STATIONS_SHARE * _counts(station, len(names)))
    if double.any() or differs.sum() > max(_FEW_CONFLICTS, _SMALL_SHARE * len(end)):
        first = (differs & (double[station[earlier]] | ~double.any())).argmax()
        one, other = earlier[first], winner[first]
        places = (f"{files[file[i]].report.place} line {rows['line'][i]}" for i in (one, other))
        raise InputError(
            f"{' and '.join(places)} give station {quoted(names[station[one]])} different speeds "
            f"for one time, as do {differs.sum():,} rows in all. "
            + _how_to_part(files[file[one]], files[file[other]])
        )
    _drop(rows, earlier[~differs], files, "repeated later")
    _drop(rows, earlier[differs], files, "replaced by a later row for the same time")
    kept = np.ones(len(end), bool)
    kept[earlier] = False
    return kept


def _how_to_part(one: ParsedTable, other: ParsedTable) -> str:
    if one is not other and "columns" not in (one.named_by, other.named_by):
        return (
            "If the files are of different stations, name each in a first line such as "
            "'Station: Hill', and leave out --station"
        )
    columns = quoted(",".join([*one.station_columns, "COLUMN"]))
    return (
        f"If a column such as a height tells them apart, give --station-column {columns}; "
        "if one holds more of the time, give --time-column"
    )


def _drop(rows: Columns, dropped: Ints | Bools, files: Sequence[ParsedTable], reason: str) -> None:
    lines = pd.Series(rows["line"][dropped])
    for number, own in lines.groupby(rows["file"][dropped]):
        files[number].report.drop(reason, own.to_numpy())
