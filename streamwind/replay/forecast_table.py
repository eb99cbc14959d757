"""Forecasts as rows: one per issue time, model, horizon and station."""

import math
from collections.abc import Callable

import numpy as np
import pyarrow as pa

from streamwind.arrays import Floats, Ints
from streamwind.engine.engine import Engine
from streamwind.engine.issue import Issue
from streamwind.engine.settings import level_name
from streamwind.models.base import Status

BATCH_ROWS = 20_000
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
        self._issues: list[tuple[int, list[Ints], list[Floats]]] = []
        self._shape = (len(engine.published), engine.horizons, len(engine.network))

    def add(self, issue: Issue) -> None:
        forecasts = issue.forecasts.values()
        numbers = [
            np.concatenate([[f.law.mean(), f.p_cut_out], f.published_quantiles, [f.guided]])
            for f in forecasts
        ]
        # One append, so that Ctrl-C leaves no half of an issue behind.
        self._issues.append((issue.hour, [forecast.status for forecast in forecasts], numbers))
        if len(self._issues) * math.prod(self._shape) >= BATCH_ROWS:
            self.flush()

    def flush(self) -> None:
        if not self._issues:
            return
        hours, status, values = map(np.array, zip(*self._issues, strict=True))
        hour, model, ahead, station = np.indices((len(hours), *self._shape)).reshape(4, -1)
        issued = hours.astype("datetime64[h]")[hour]
        numbers = np.moveaxis(values, 2, 0).reshape(-1, len(hour))
        columns = [
            issued.astype("datetime64[us]"),
            (issued + (ahead + 1).astype("timedelta64[h]")).astype("datetime64[us]"),
            pa.array(self._engine.network.ids).take(station),
            pa.array(self._engine.published).take(model),
            ahead + 1,
            pa.array([s.label for s in Status]).take(status[hour, model, station]),
            *numbers[:-1],
            numbers[-1] > 0,
        ]
        self._issues = []
        self._write(pa.Table.from_arrays(columns, schema=forecast_schema(self._engine)))
