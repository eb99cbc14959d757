"""The yardstick: the wind stays as it is, give or take its recent changes."""

import numpy as np

from streamwind.arrays import Floats
from streamwind.models.base import Model, ModelContext, Prediction, Status
from streamwind.models.history import History, latest
from streamwind.predictive.tabulated import LEVELS, TabulatedLaw

WINDOW = 720
ENOUGH_CHANGES = 24
USUAL_SPEED = 6.0
SATURATION = 48  # hours of silence after which a last value is as uncertain as it gets

# Until a station has changes of its own: Laplace, with a mean absolute hourly step of 0.9 m/s.
USUAL_CHANGE = -0.9 * np.sign(LEVELS - 0.5) * np.log(1 - 2 * np.abs(LEVELS - 0.5))


class Persistence(Model):
    """The last value plus the station's h-hour changes over 30 days, floored at calm."""

    def __init__(self, context: ModelContext) -> None:
        self.horizons = np.arange(1, context.horizons + 1)
        self.memory = WINDOW + context.horizons

    def step(self, history: History) -> Prediction:
        speed = history.speed(self.memory)
        last, age = latest(speed)
        known = np.isfinite(last)
        last = np.where(known, last, last[known].mean() if known.any() else USUAL_SPEED)

        series = np.ascontiguousarray(speed.T)
        changes = np.stack(
            [series[:, -WINDOW:] - series[:, -WINDOW - h : -h] for h in self.horizons]
        )
        enough = np.isfinite(changes).sum(axis=-1) >= ENOUGH_CHANGES
        ahead = self.horizons[:, None]
        spread = np.where(enough, quantiles(changes), USUAL_CHANGE[:, None, None] * np.sqrt(ahead))
        spread *= np.sqrt(1 + np.minimum(age, SATURATION) / ahead)  # as a random walk spreads

        status = np.where(enough[0], Status.OK, Status.WARMING_UP)
        return Prediction(TabulatedLaw(np.maximum(last + spread, 0)), status)


def quantiles(samples: Floats) -> Floats:
    """`np.nanquantile(samples, LEVELS, axis=-1)`, which is a hundred times slower."""
    ordered = np.sort(samples, axis=-1)
    last = np.maximum(np.isfinite(samples).sum(axis=-1, keepdims=True) - 1, 0)
    position = last * LEVELS
    below = position.astype(np.int64)
    low = np.take_along_axis(ordered, below, axis=-1)
    high = np.take_along_axis(ordered, np.minimum(below + 1, last), axis=-1)
    return np.moveaxis(low + (position - below) * (high - low), -1, 0)
