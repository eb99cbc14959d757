"""The engine as River forecasters. Pickles name this module, so it must keep its place."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from river.time_series.base import Forecaster

from streamwind.engine.issue import random_stream
from streamwind.engine.settings import checked_horizon, checked_settings
from streamwind.errors import InputError
from streamwind.models.base import Prediction, Status
from streamwind.network import Run, Station
from streamwind.plugin.arguments import FIRST_HOUR, is_keyed, read_hour, read_runs
from streamwind.plugin.distribution import WindDistribution
from streamwind.plugin.session import Session
from streamwind.readers import StationsLike, as_stations

SERIES = "(series)"  # the station of a series that names none


class _EngineForecaster(Forecaster):
    def __init__(
        self, stations: Sequence[Station] | None, model: str, horizon: int, seed: int | None
    ) -> None:
        checked_settings(models=[model], seed=seed or 0)
        self.model, self.horizon, self.seed = model, checked_horizon(horizon), seed
        self._session = Session(stations or _unplaced([SERIES]), model, self.horizon)
        self._keys: dict[str, Hashable] = {}  # each station as its user wrote it, such as 260
        self._issued: list[list[WindDistribution]] = []
        self._asked = b""  # tells apart the guided forecasts that `_issued` may hold

    def learn_one(self, y: Any, x: Mapping[str, Any] | None = None) -> None:
        """Learn an hour's mean speed in m/s.

        `x` may give its `time`, `direction`, `gust`, `ten_minute_speeds` and `guidance`.
        """
        x = {} if x is None else x
        if not is_keyed(x):
            raise InputError(f"x must be a dict, not {x!r:.60}; in learn_one the speed comes first")
        session = self._session_for(y)
        readings = read_hour(y, x, session.network.ids, self._session.hour)
        session.learn(readings, read_runs([x], session.network.ids, readings.hour, readings.hour))
        self._session, self._issued = session, []
        if is_keyed(y):
            self._keys |= {str(key): key for key in dict(y)}

    def forecast(self, horizon: int, xs: Sequence[Any] | None = None) -> list[Any]:
        """The median for each of the next `horizon` hours. `xs` may give each one's `guidance`."""
        horizon = self._within_reach(horizon)
        medians = self._session.forecast(self._runs(xs)).law.ppf(np.array(0.5))[:horizon]
        return [self._by_station(row) for row in medians.tolist()]

    def forecast_dist(self, horizon: int, xs: Sequence[Any] | None = None) -> list[Any]:
        """The distribution for each of the next `horizon` hours."""
        horizon, runs = self._within_reach(horizon), self._runs(xs)
        latest = self._session.forecast(runs)
        # They are kept for the hour, so that asking again carries on each one's random draws.
        if (asked := latest.law.mean().tobytes() if runs else b"") != self._asked:
            self._asked, self._issued = asked, []
        if missing := range(len(self._issued), horizon):
            self._issued += self._distributions(latest, missing)
        return [self._by_station(row) for row in self._issued[:horizon]]

    def _runs(self, xs: Sequence[Any] | None) -> list[Run]:
        hour = self._session.hour or FIRST_HOUR
        return read_runs(xs, self._session.network.ids, hour, first=hour + 1)

    def _distributions(self, latest: Prediction, rows: range) -> list[list[WindDistribution]]:
        hours = self._session.hours_learned
        guided = (
            np.zeros((self.horizon, len(latest.status)), bool)
            if latest.guided is None
            else latest.guided
        )
        stream = np.random.default_rng() if self.seed is None else random_stream(self.seed, hours)
        seeds = stream.integers(2**63, size=(self.horizon, len(latest.status))).tolist()
        return [
            [
                WindDistribution(
                    latest.law.at(h, s),
                    Status(status).label,
                    hours,
                    seeds[h][s],
                    bool(guided[h, s]),
                )
                for s, status in enumerate(latest.status)
            ]
            for h in rows
        ]

    def _session_for(self, y: Any) -> Session:
        return self._session

    def _by_station(self, values: Sequence[Any]) -> Any:
        ids = self._session.network.ids
        if ids == (SERIES,):
            return values[0]
        return {self._keys.get(s, s): value for s, value in zip(ids, values, strict=True)}

    def _within_reach(self, horizon: int) -> int:
        if checked_horizon(horizon) > self.horizon:
            raise InputError(
                f"this forecaster was made with horizon={self.horizon}, "
                f"so it cannot forecast {horizon} hours ahead"
            )
        return horizon

    def __getstate__(self) -> dict[str, Any]:
        """Plain values and a versioned snapshot, which later releases can read."""
        return {
            "parameters": {"model": self.model, "horizon": self.horizon, "seed": self.seed},
            "keys": self._keys,
            "snapshot": self._session.to_bytes(),
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._session = Session.from_bytes(state["snapshot"])
        self._keys, self._issued, self._asked = dict(state["keys"]), [], b""
        vars(self).update(state["parameters"])


class SplicedForecaster(_EngineForecaster):
    """Probabilistic forecasts of one series of hourly wind speeds.

    Parameters
    ----------
    model
        The model's name, such as "adaptive", "spde" or "spde:paper".
    horizon
        The furthest that it can forecast, from 1 to 48 hours. With 3 it matches the service.
    seed
        Seeds the distributions' `sample`.

    Examples
    --------
    >>> model = SplicedForecaster()
    >>> for speed in [7.9, 8.4, None, 9.1, 8.8]:
    ...     model.learn_one(speed)
    >>> [round(median) for median in model.forecast(2)]
    [9, 9]
    >>> next_hour = model.forecast_dist(1)[0]
    >>> next_hour.sf(25) < 0.01, next_hour.status
    (True, 'warming_up')
    """

    def __init__(self, model: str = "adaptive", horizon: int = 24, seed: int | None = 0) -> None:
        super().__init__(None, model, horizon, seed)

    def _session_for(self, y: Any) -> Session:
        if is_keyed(y):
            raise InputError("SplicedForecaster takes one speed; NetworkForecaster takes several")
        return self._session


class NetworkForecaster(_EngineForecaster):
    """Probabilistic forecasts for many stations, each informed by the others.

    Speeds, directions, gusts and forecasts are dicts by station. A station that is left out has a
    gap, and a bare number stands for every station.

    Parameters
    ----------
    stations
        `{station: (latitude, longitude)}`, a stations file or frame, or a list of `Station`.
        With none, stations join as they first report, and are taken to stand in one place.
    model
        The model's name, such as "adaptive", "spde" or "spde:paper".
    horizon
        The furthest that it can forecast, from 1 to 48 hours. With 3 it matches the service.
    seed
        Seeds the distributions' `sample`.

    Examples
    --------
    >>> model = NetworkForecaster({"BID": (45.58, -122.21), "TRO": (45.56, -122.40)})
    >>> model.learn_one({"BID": 12.1, "TRO": 7.0}, {"time": "2024-03-01T10:00Z"})
    >>> model.learn_one({"BID": 12.2, "TRO": 7.1}, {"direction": {"BID": 80}})
    >>> {station: round(median) for station, median in model.forecast(1)[0].items()}
    {'BID': 12, 'TRO': 7}
    """

    def __init__(
        self,
        stations: StationsLike | None = None,
        model: str = "adaptive",
        horizon: int = 24,
        seed: int | None = 0,
    ) -> None:
        self.stations = None if stations is None else as_stations(stations)
        super().__init__(self.stations, model, horizon, seed)

    def _session_for(self, y: Any) -> Session:
        if self.stations is None and is_keyed(y):
            known = set(self._session.network.ids) - {SERIES}
            if joining := set(map(str, dict(y))) - known:
                return self._session.with_stations(_unplaced(known | joining))
        return self._session

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"placed": self.stations is not None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self.stations = self._session.network.stations if state["placed"] else None


def _unplaced(ids: Iterable[str]) -> list[Station]:
    return [Station(station, 0.0, 0.0) for station in ids]
