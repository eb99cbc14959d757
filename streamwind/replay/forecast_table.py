"""Forecasts as rows: one per issue time, model, horizon and station."""

import math
from collections.abc import Callable

import numpy as np
import pyarrow as pa

from streamwind.arrays import Floats, Ints
from streamwind.engine.engine import Engine
from streamwind.engine.issue import Issue
from streamwind.engine.scoring import ScoredHour
from streamwind.engine.settings import level_name
from streamwind.models.base import Status

BATCH_ROWS, BATCH_HOURS = 20_000, 500
TIME = pa.timestamp("us", tz="UTC")


def quantile_column(level: float) -> str:
    return f"q{level_name(level)}"


def forecast_schema(engine: Engine) -> pa.Schema:
    numbers = ["mean", "p_cut_out", *map(quantile_column, engine.settings.quantiles)]
    keys = [("issue_time", TIME), ("valid_time", TIME), ("station", "string"), ("model", "string")]
    keys += [("horizon", "int64"), ("status", "string")]
    return pa.schema(keys + [(name, "float64") for name in numbers] + [("guided", "bool")])


class ForecastTable:
    """Gathers issues and hands them to `write` in batches, so that memory stays flat."""

    def __init__(self, engine: Engine, write: Callable[[pa.Table], None]) -> None:
        self._engine, self._write = engine, write
        self._issues: list[tuple[int, list[Ints], list[Floats], list[ScoredHour]]] = []
        self._shape = (len(engine.published), engine.horizons, len(engine.network))

    def add(self, issue: Issue) -> None:
        forecasts = issue.forecasts.values()
        numbers = [np.array([f.mean, f.p_cut_out, f.guided]) for f in forecasts]
        status, scored = [f.status for f in forecasts], [f.scored for f in forecasts]
        # One append, so that Ctrl-C leaves no half of an issue behind.
        self._issues.append((issue.hour, status, numbers, scored))
        if len(self._issues) >= min(BATCH_ROWS / math.prod(self._shape), BATCH_HOURS):
            self.flush()

    def flush(self) -> None:
        if not self._issues:
            return
        *arrays, scored = zip(*self._issues, strict=True)
        hours, status, values = map(np.array, arrays)
        quantiles = np.array([[each.quantiles for each in models] for models in scored])
        hour, model, ahead, station = np.indices((len(hours), *self._shape)).reshape(4, -1)
        issued = hours.astype("datetime64[h]")[hour]
        numbers = np.moveaxis(np.concatenate([values, quantiles], axis=2), 2, 0)
        mean, p_cut_out, guided, *by_level = numbers.reshape(-1, len(hour))
        columns = [
            issued.astype("datetime64[us]"),
            (issued + (ahead + 1).astype("timedelta64[h]")).astype("datetime64[us]"),
            pa.array(self._engine.network.ids).take(station),
            pa.array(self._engine.published).take(model),
            ahead + 1,
            pa.array([s.label for s in Status]).take(status[hour, model, station]),
            mean,
            p_cut_out,
            *by_level,
            guided > 0,
        ]
        self._issues = []
        self._write(pa.Table.from_arrays(columns, schema=forecast_schema(self._engine)))
