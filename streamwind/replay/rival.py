"""Any River forecaster as a model, with a distribution from its own past errors."""

import numpy as np
from river.compose import Pipeline
from river.time_series.base import Forecaster

from streamwind.arrays import Floats
from streamwind.engine.forecast_ring import ForecastRing
from streamwind.engine.sensors import FASTEST_MEAN
from streamwind.errors import InputError
from streamwind.models.base import Model, ModelContext, Prediction, Status
from streamwind.models.history import History
from streamwind.models.persistence import USUAL_SPEED, WINDOW, table_is_due, tabulate
from streamwind.predictive.tabulated import TabulatedLaw

WEEK = 168  # hours; dropping whole weeks from a gap keeps daily and weekly seasons in phase


class Rival(Model):
    """Each station's clone of a point forecaster, plus its h-hour errors over 30 days.

    That is how persistence gets its distribution, so the two are compared on equal terms.
    """

    memory = 1

    def __init__(self, context: ModelContext, forecaster: Forecaster) -> None:
        if isinstance(forecaster, Pipeline):
            forecaster = _PipelineForecaster(forecaster)
        horizons, stations = context.horizons, len(context.network)
        self._series = [_Series(forecaster, horizons) for _ in range(stations)]
        self._hour: int | None = None
        self._pending = ForecastRing(horizons, stations)
        self._errors = np.full((horizons, stations, WINDOW), np.nan)  # a ring, by valid hour
        self._day: int | None = None
        self._table, self._status = tabulate(self._errors)

    def step(self, history: History) -> Prediction:
        hour, observed = history.hour, history.speed(1)[0]
        skipped = 0 if self._hour is None else hour - self._hour - 1
        self._hour = hour
        for past in range(hour - min(skipped, WINDOW), hour):
            self._note_errors(past, np.nan)
        self._note_errors(hour, observed)

        for series, speed in zip(self._series, observed.tolist(), strict=True):
            series.learn([np.nan] * (skipped % WEEK) + [speed])
        points = np.array([series.points for series in self._series]).T
        self._pending.put(hour, np.where(np.isfinite(observed), points, np.nan))

        if table_is_due(history, self._day):
            self._day = hour // 24
            self._table, self._status = tabulate(self._errors)
        status = np.maximum(self._status, [series.status for series in self._series])
        return Prediction(TabulatedLaw(np.maximum(points + self._table, 0)), status)

    def _note_errors(self, hour: int, observed: Floats | float) -> None:
        self._errors[..., hour % WINDOW] = observed - self._pending.take(hour)


class _PipelineForecaster(Forecaster):
    """A pipeline takes features first and cannot do without them, so it is given empty ones."""

    def __init__(self, pipeline: Pipeline) -> None:
        *_, last = pipeline.steps.values()
        if not hasattr(last, "forecast"):
            raise InputError(f"a rival's pipeline must end in a forecaster, not in {last}")
        self.pipeline = pipeline

    def learn_one(self, y: float, x: object = None) -> None:
        try:
            self.pipeline.learn_one({}, y)
        except KeyError as error:
            raise InputError(
                f"a rival learns from speeds alone, but {self.pipeline} reads the feature {error}"
            ) from error

    def forecast(self, horizon: int, xs: object = None) -> list[float]:
        return self.pipeline.forecast(horizon, [{} for _ in range(horizon)])


class _Series:
    """One station's forecaster. Whenever it has no forecast, the last speed stands in."""

    def __init__(self, forecaster: Forecaster, horizons: int) -> None:
        self._forecaster = forecaster.clone()
        self._last: float | None = None
        self.points = [USUAL_SPEED] * horizons
        self.status = Status.WARMING_UP

    def learn(self, speeds: list[float]) -> None:
        try:
            for speed in speeds:
                # River's forecasters know no gaps, so they are shown the last speed again.
                self._last = self._last if np.isnan(speed) else speed
                if self._last is not None:
                    self._forecaster.learn_one(self._last)
            points = self._forecast()
        except ArithmeticError:  # it diverged, or a multiplicative model met a calm
            self._forecaster = self._forecaster.clone()
            points, self.status = None, Status.DEGRADED
        if points is not None:
            self.points, self.status = points, Status.OK
        elif self._last is not None:
            self.points = [self._last] * len(self.points)

    def _forecast(self) -> list[float] | None:
        if self._last is None:
            return None
        try:
            points = self._forecaster.forecast(len(self.points))
        except IndexError:  # how River's forecasters say that they have seen too little
            if self.status == Status.OK:
                raise
            return None
        if not np.isfinite(points).all():
            raise ArithmeticError("its forecast is not finite")
        return [min(max(point, 0.0), FASTEST_MEAN) for point in points]
