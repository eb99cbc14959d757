"""Stepping a model through speeds, without the engine."""

import numpy as np

from streamwind.datasets.storm import simulate
from streamwind.models.base import ModelContext
from streamwind.models.history import History
from streamwind.models.paper.settings import PaperSettings
from streamwind.models.registry import MODELS
from streamwind.predictive.quantile_levels import by_level
from tests.support import line_of_stations, readings

LINE = line_of_stations(3)
BOTH = ["spde:paper", "offsite:paper"]


def wind(hours, network=LINE):
    """Simulated speeds, of shape (hours, stations)."""
    return np.array([each.speed for each in simulate(network, hours)])


class Run:
    def __init__(self, name, network=LINE, **settings):
        self.model = MODELS[name](ModelContext(network), PaperSettings(**settings))
        self.history = History(len(network), self.model.memory)

    def record(self, speeds):
        """Add hours to the history, and fit nothing."""
        for row in speeds:
            self.history.append(readings(self.history.hour + 1, row))
        return self

    def after(self, speeds):
        """The prediction once all of these hours have passed."""
        return self.model.step(self.record(speeds).history)

    def hourly(self, speeds):
        return [self.after([row]) for row in speeds]


def quantiles(prediction, levels=(0.05, 0.5, 0.99)):
    """Of shape (levels, horizons, stations)."""
    return prediction.law.ppf(by_level(np.array(levels), 2))


def medians(prediction):
    """One hour ahead."""
    return quantiles(prediction, [0.5])[0, 0]


def hyperparameters(prediction, stage="gamma"):
    """Of the first side or station."""
    return next(refit.hyperparameters for refit in prediction.refits if refit.stage == stage)
