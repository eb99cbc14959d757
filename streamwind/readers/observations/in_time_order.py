"""Tables of observations, handed out in time order: hour by hour, or record by record."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from streamwind.network import HourReadings, Network
from streamwind.network.readings import Reading, gaps_as_none

_BATCH = 10_000  # rows that become Python objects at a time


class RecordedHours:
    """The hours that have at least one row. `table` is clean and sorted by time."""

    def __init__(self, table: pd.DataFrame, network: Network) -> None:
        stations = table["station"].astype("category").cat
        positions = np.array([network.index.get(s, -1) for s in stations.categories], np.int32)
        self._columns = positions[stations.codes]
        if (listed := self._columns >= 0).sum() < len(table):
            table, self._columns = table[listed], self._columns[listed]
        self._values = [table[name].to_numpy(float) for name in ("speed", "direction", "gust")]
        self._times = table["time"].array.to_numpy(f"datetime64[{table['time'].dt.unit}]")
        changes = np.flatnonzero(self._times[1:] != self._times[:-1]) + 1
        self._bounds = np.concatenate([[0], changes, [len(table)]]) if len(table) else [0]
        self._stations = len(network)

    def __len__(self) -> int:
        return len(self._bounds) - 1

    def __iter__(self) -> Iterator[HourReadings]:
        for first, last in zip(self._bounds[:-1], self._bounds[1:], strict=True):
            values = np.full((3, self._stations), np.nan)
            values[:, self._columns[first:last]] = [column[first:last] for column in self._values]
            yield HourReadings(int(self._times[first].astype("datetime64[h]").astype(int)), *values)


def readings_of(records: pd.DataFrame, network: Network) -> Iterator[Reading]:
    """The rows of `Observations.records` that are of the network's stations."""
    for start in range(0, len(records), _BATCH):
        rows = records.iloc[start : start + _BATCH]
        stations = [network.index.get(station) for station in rows["station"].tolist()]
        ends = rows["time"].array.to_numpy("datetime64[m]").astype(np.int64).tolist()
        speed, direction, gust, power = (
            gaps_as_none(rows[name].to_numpy(float))
            for name in ("speed", "direction", "gust", "power")
        )
        winds = zip(speed, direction, gust, strict=True)
        fields = zip(stations, ends, rows["minutes"].tolist(), winds, power, strict=True)
        yield from (Reading(s, end, m, wind, p) for s, end, m, wind, p in fields if s is not None)
