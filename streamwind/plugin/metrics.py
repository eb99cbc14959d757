"""The paper's scores as River metrics. Lower is better.

A forecast may be a distribution with `ppf`, River's `proba.Gaussian`, a list of samples or a single
number. A gap in the observations is left out, so it cannot spoil a rolling mean. With dicts by
station, each station that has both a speed and a forecast is one case.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from river import base, proba, stats
from river.metrics.base import RegressionMetric
from river.time_series.base import Forecaster
from scipy import special

from streamwind.arrays import Floats
from streamwind.errors import InputError
from streamwind.plugin.arguments import is_keyed, number
from streamwind.predictive import scores
from streamwind.predictive.quantile_levels import LEVELS


class _MeanScore(RegressionMetric):
    def __init__(self) -> None:
        self._mean = stats.Mean()

    @abstractmethod
    def _score(self, observed: float, forecast: Any) -> float: ...

    def update(self, y_true: Any, y_pred: Any, w: float = 1.0) -> None:
        for score in self._scores(y_true, y_pred):
            self._mean.update(score, w)

    def revert(self, y_true: Any, y_pred: Any, w: float = 1.0) -> None:
        for score in self._scores(y_true, y_pred):
            self._mean.revert(score, w)

    def _scores(self, y_true: Any, y_pred: Any) -> list[float]:
        """All at once, so that a mistake at one station counts none."""
        cases = [(number(speed, "y_true"), forecast) for speed, forecast in _pairs(y_true, y_pred)]
        return [self._score(speed, forecast) for speed, forecast in cases if not math.isnan(speed)]

    def get(self) -> float:
        return self._mean.get()

    def works_with(self, model: base.Estimator) -> bool:
        return isinstance(model, Forecaster | base.Regressor)


class CRPS(_MeanScore):
    """The continuous ranked probability score, ∫ (F(x) − 1{y ≤ x})² dx, in m/s.

    For a single number it is the absolute error.

    >>> from river import utils
    >>> metric = utils.Rolling(CRPS, window_size=2)
    >>> for observed, forecast in [(9.0, 2.0), (5.0, 6.0), (8.0, 6.0)]:
    ...     metric.update(observed, forecast)
    >>> metric
    CRPS: 1.5
    """

    def _score(self, observed: float, forecast: Any) -> float:
        return _crps_above(-math.inf, observed, forecast)


class TwCRPS(_MeanScore):
    """The CRPS over speeds above `threshold` alone, in m/s.

    >>> metric = TwCRPS(threshold=20)
    >>> metric.update(23.5, 12.0)
    >>> metric
    TwCRPS: 3.5
    """

    def __init__(self, threshold: float = 15.0) -> None:
        super().__init__()
        if math.isnan(number(threshold, "threshold")):
            raise InputError(f"threshold must be a speed, not {threshold}")
        self.threshold = threshold

    def _score(self, observed: float, forecast: Any) -> float:
        return _crps_above(self.threshold, observed, forecast)


class QuantileLoss(_MeanScore):
    """(τ − 1{y < q}) (y − q), with q the forecast's quantile at `level` τ.

    >>> metric = QuantileLoss(level=0.99)
    >>> metric.update(12.0, 10.0)
    >>> metric
    QuantileLoss: 1.98
    """

    def __init__(self, level: float = 0.99) -> None:
        super().__init__()
        if not 0 < level < 1:
            raise InputError(f"level must lie between 0 and 1, unlike {level}")
        self.level = level

    def _score(self, observed: float, forecast: Any) -> float:
        quantile = _quantiles(forecast, np.array(self.level))
        return float(scores.quantile_loss(quantile, np.array(observed), self.level))


def _pairs(y_true: Any, y_pred: Any) -> Iterator[tuple[Any, Any]]:
    """As in `NetworkForecaster`, a bare value stands for every station."""
    if not is_keyed(y_true):
        forecasts = y_pred.values() if isinstance(y_pred, Mapping) else [y_pred]
        return ((y_true, forecast) for forecast in forecasts)
    speeds = dict(y_true)
    if not is_keyed(y_pred):
        return ((speed, y_pred) for speed in speeds.values())
    # A station that has just joined a network was not forecast.
    by_name = {str(station): forecast for station, forecast in y_pred.items()}
    return ((speed, by_name[str(s)]) for s, speed in speeds.items() if str(s) in by_name)


def _crps_above(threshold: float, observed: float, forecast: Any) -> float:
    if np.ndim(forecast) == 1:
        return scores.sample_crps(np.maximum(forecast, threshold), max(observed, threshold))
    return float(scores.twcrps(_quantiles(forecast, LEVELS), np.array(observed), threshold))


def _quantiles(forecast: Any, levels: Floats) -> Floats:
    if hasattr(forecast, "ppf"):
        quantiles = forecast.ppf(levels)
    elif isinstance(forecast, proba.Gaussian):
        quantiles = forecast.mu + forecast.sigma * special.ndtri(levels)
    elif np.ndim(forecast) == 1 and len(forecast):
        quantiles = np.quantile(forecast, levels)
    else:
        quantiles = np.full_like(levels, number(forecast, "y_pred, if it has no ppf,"))
    if not np.isfinite(quantiles).all():
        raise InputError(f"cannot score a forecast that is not finite: {forecast!r:.80}")
    return quantiles
