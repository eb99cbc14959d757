"""The simulated storm as a River dataset."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from river.datasets import base

from streamwind.arrays import Floats
from streamwind.datasets.storm import HOURS, simulate
from streamwind.datasets.towers import TOWERS
from streamwind.errors import InputError
from streamwind.hours import time_of
from streamwind.network import Network


class SimulatedStorm(base.SyntheticDataset):
    """Simulated hourly wind with a storm every 150 hours. It is no evidence of real skill.

    Each item is `(x, y)`: `y` is the speed in m/s, and `x` has `time`, `direction` and `gust`.
    With several stations, all but the time are dicts by station.

    Parameters
    ----------
    n_stations
        How many of the paper's 20 towers to use. They are listed in `stations`.
    hours
        The length of the series.
    seed
        Chooses the weather.

    Examples
    --------
    >>> x, y = next(iter(SimulatedStorm(n_stations=2)))
    >>> x["time"].isoformat(), list(y)
    ('2025-01-01T01:00:00+00:00', ['AUG', 'BID'])
    """

    def __init__(self, n_stations: int = 1, hours: int = HOURS, seed: int = 0) -> None:
        if not 1 <= n_stations <= len(TOWERS):
            raise InputError(f"n_stations must be from 1 to {len(TOWERS)}, not {n_stations}")
        task, outputs = (base.REG, None) if n_stations == 1 else (base.MO_REG, n_stations)
        super().__init__(task, 3, hours, n_outputs=outputs)  # type: ignore[no-untyped-call]
        self.n_stations, self.hours, self.seed = n_stations, hours, seed
        self._network = Network("simulated", TOWERS[:n_stations])
        self.stations = self._network.stations

    def __iter__(self) -> Iterator[tuple[dict[str, Any], Any]]:
        for hour in simulate(self._network, self.hours, self.seed):
            x = {"direction": self._plain(hour.direction), "gust": self._plain(hour.gust)}
            yield {"time": time_of(hour.hour), **x}, self._plain(hour.speed)

    def to_frame(self) -> pd.DataFrame:
        """The same wind with one row for each hour and station, as `replay_frame` takes it."""
        rows = [
            (time_of(hour.hour), *row)
            for hour in simulate(self._network, self.hours, self.seed)
            for row in zip(self._network.ids, hour.speed, hour.direction, hour.gust, strict=True)
        ]
        return pd.DataFrame(rows, columns=["time", "station", "speed", "direction", "gust"])

    def _plain(self, values: Floats) -> float | dict[str, float]:
        if self.n_stations == 1:
            return float(values[0])
        return dict(zip(self._network.ids, values.tolist(), strict=True))
