"""Wind whose law is known, and a way to run a model alone on it."""

from dataclasses import fields

import numpy as np

from streamwind.models.base import ModelContext
from streamwind.models.history import History
from streamwind.models.online import Adaptive
from streamwind.predictive.spliced import SplicedLaw
from tests.support import line_of_stations, readings


def autoregression(hours, stations, memory=0.93, shared=0.0, seed=0):
    """Standard normal AR(1) series, of which the `shared` part of the variance is common."""
    rng = np.random.default_rng(seed)
    values = np.sqrt(1 - shared) * rng.standard_normal((hours, stations))
    values += np.sqrt(shared) * rng.standard_normal((hours, 1))
    for hour in range(1, hours):
        values[hour] = memory * values[hour - 1] + np.sqrt(1 - memory**2) * values[hour]
    return values


def as_hours(speeds):
    return [readings(hour, row) for hour, row in enumerate(speeds, 400_000)]


def run(hours, network=None, horizons=3, model=Adaptive):
    """Every hour's forecast, as one law of shape (hours, horizons, stations)."""
    network = network or line_of_stations(len(hours[0].speed))
    model = model(ModelContext(network, horizons))
    history, laws = History(len(network), model.memory), []
    with np.errstate(all="raise", under="ignore"):
        for hour in hours:
            history.append(hour)
            laws.append(model.step(history).law)
    return SplicedLaw(*(np.array([getattr(x, f.name) for x in laws]) for f in fields(SplicedLaw)))


def verified(law, speeds, horizon, start):
    """The forecasts of one horizon from hour `start` on, and their outcomes."""
    return law.at(slice(start, -horizon), horizon - 1, slice(None)), speeds[start + horizon :]


def assert_calibrated(law, outcome):
    """A calm counts as anywhere within the law's mass at calm.

    The limits allow for a few thousand cases, and for tails that start heavier than a normal's.
    """
    levels = law.cdf(outcome) * np.where(
        outcome == 0, np.random.default_rng(0).random(outcome.shape), 1
    )
    levels = levels[np.isfinite(outcome)]
    assert 0.87 <= np.mean(np.abs(levels - 0.5) <= 0.45) <= 0.93
    assert 0.004 <= np.mean(levels > 0.99) <= 0.016
    assert np.mean(levels > 0.999) <= 0.0025
