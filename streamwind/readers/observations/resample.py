"""Merged rows as the stream's records: each ends an interval that divides the UTC hour.

A station's hour of such rows stays as it is. Any other is averaged, to ten minutes or to the hour.
"""

import numpy as np
import pandas as pd

from streamwind.arrays import Bools, Floats, Ints
from streamwind.network.averaging import MINUTES_NEEDED, average_hours
from streamwind.network.power import clean_power
from streamwind.network.units import FASTEST
from streamwind.readers.observations.merge import (
    WIND,
    MergedRows,
    clean_frame,
    hour_keys,
    sort_position,
)
from streamwind.readers.values.utc_intervals import RECORD_MINUTES

# The averaging period of turbines' SCADA and of IEC 61400-12.
_TEN_MINUTES = 10
_VALUES = [*WIND, "power"]
_COLUMNS = ["key", "station", "end", "minutes", *_VALUES]


def stream_records(merged: MergedRows) -> pd.DataFrame:
    """The frame that `Observations.records` describes."""
    rows = _with_power_only(merged)
    if len(rows):
        rows = rows.assign(key=hour_keys(rows, len(merged.names)))
        rows = _on_the_grid(rows, merged.spot_reports[rows["file"].to_numpy()])
    end, station = (rows[name].to_numpy(np.int64) for name in ("end", "station"))
    order = np.argsort(end * len(merged.names) + station, kind="stable")
    values = {"minutes": rows["minutes"].to_numpy(np.int64)[order]}
    values |= {name: rows[name].to_numpy(float)[order] for name in _VALUES}
    return clean_frame(end[order], station[order], merged.names, values)


def _with_power_only(merged: MergedRows) -> pd.DataFrame:
    """A row without a speed never replaces one that has it, but fills in its power."""
    rows = merged.rows if "power" in merged.rows else merged.rows.assign(power=np.nan)
    if not merged.power_only:
        return rows
    extra = pd.concat(merged.power_only).drop_duplicates(["station", "end"], keep="last")
    stations = len(merged.names)
    own, others = sort_position(rows, stations), sort_position(extra, stations)
    filling = pd.Series(extra["power"].to_numpy(), others).reindex(own).to_numpy()
    rows = rows.assign(power=np.where(rows["power"].isna(), filling, rows["power"]))
    rows = pd.concat([rows, extra[~np.isin(others, own)]], ignore_index=True)
    return rows.take(np.argsort(sort_position(rows, stations), kind="stable"))


def _on_the_grid(rows: pd.DataFrame, spot: Bools) -> pd.DataFrame:
    key, end = rows["key"].to_numpy(), rows["end"].to_numpy()
    begins = np.diff(key, prepend=key[0] - 1) != 0
    hour, starts = np.cumsum(begins) - 1, np.flatnonzero(begins)

    def whole_hour(holds: Bools) -> Bools:
        return np.logical_and.reduceat(holds & ~spot, starts)[hour]

    minutes = rows["minutes"].to_numpy()
    regular = whole_hour(_ends_an_interval(end, minutes))
    if regular.all():
        return rows

    rows = rows[_COLUMNS]
    short = _averaged(rows[~regular & whole_hour(minutes <= _TEN_MINUTES)], _TEN_MINUTES)
    hourly = _averaged(rows[~regular], 60)
    # Samples may cover half of their hour, yet too few of its ten minutes to make it up.
    covered = short.groupby("key")["speed"].count().reindex(hourly["key"], fill_value=0).to_numpy()
    lost = hourly["speed"].notna() & (covered * _TEN_MINUTES < MINUTES_NEEDED)
    hourly = hourly[lost | ~hourly["key"].isin(short["key"])]
    return pd.concat([rows[regular], short[~short["key"].isin(hourly["key"])], hourly])


def _ends_an_interval(end: Ints, minutes: Floats) -> Bools:
    valid = np.isin(minutes, RECORD_MINUTES)
    return valid & (end % np.where(valid, 60 * minutes, 1).astype(np.int64) == 0)


def _averaged(rows: pd.DataFrame, minutes: int) -> pd.DataFrame:
    """Means over intervals of this length, by the hour's rule: half of one must be covered."""
    if rows.empty:
        return rows
    key, end = rows["key"].to_numpy(), -(-rows["end"].to_numpy() // (60 * minutes)) * 60 * minutes
    begins = (np.diff(key, prepend=key[0] - 1) != 0) | (np.diff(end, prepend=0) != 0)
    interval, share = np.cumsum(begins) - 1, rows["minutes"].to_numpy() * (60 / minutes)
    wind = average_hours(interval, share, *(rows[name].to_numpy() for name in WIND))
    nothing = np.full(len(rows), np.nan)
    power = average_hours(interval, share, rows["power"].to_numpy(), nothing, nothing).speed
    means = rows[begins].assign(
        end=end[begins],
        minutes=minutes,
        power=clean_power(power),
        speed=np.minimum(wind.speed, FASTEST),  # a sum's rounding can pass it
        direction=wind.direction,
        gust=wind.gust,
    )
    return means.dropna(how="all", subset=["speed", "power"])
