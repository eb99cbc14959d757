"""The baseline: the wind stays as it is, give or take its recent changes."""

import numpy as np

from streamwind.arrays import Floats, Ints
from streamwind.models.base import Model, ModelContext, Prediction, Status
from streamwind.models.history import History, latest
from streamwind.predictive.quantile_levels import LEVELS
from streamwind.predictive.tabulated import TabulatedLaw
from streamwind.state import State, StationMoves

WINDOW = 720  # hours: 30 days
ENOUGH_CHANGES = 24  # a day's
USUAL_SPEED = 6.0  # m/s, a typical mean, for a network that has never reported
SATURATION = 48  # hours of silence after which a last value is as uncertain as it gets

# Until a station has changes of its own: Laplace, with a mean absolute hourly step of 0.9 m/s.
USUAL_CHANGE = -0.9 * np.sign(LEVELS - 0.5) * np.log(1 - 2 * np.abs(LEVELS - 0.5))


class Persistence(Model):
    """The last value plus the station's h-hour changes over 30 days, and never below calm.

    The changes are tabulated once a day, and hourly at first.
    """

    def __init__(self, context: ModelContext) -> None:
        self._ahead = np.arange(1, context.horizons + 1)
        self.memory = WINDOW + context.horizons
        self._day: int | None = None
        self._changes = np.zeros((len(LEVELS), context.horizons, len(context.network)))
        self._status = np.full(len(context.network), Status.WARMING_UP)

    def step(self, history: History) -> Prediction:
        if table_is_due(history, self._day):
            self._tabulate(history)
        (last,), spread = history.speed(1), self._changes
        if np.isnan(last).any():
            last, age = latest(history.speed(self.memory))
            known = np.isfinite(last)
            last = np.where(known, last, last[known].mean() if known.any() else USUAL_SPEED)
            # It spreads as a random walk does.
            spread = spread * np.sqrt(1 + np.minimum(age, SATURATION) / self._ahead[:, None])
        return Prediction(TabulatedLaw(np.maximum(last + spread, 0)), self._status)

    def export_state(self) -> State:
        return {"day": self._day, "changes": self._changes, "status": self._status}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        if moves.unchanged and state["changes"].shape == self._changes.shape:
            self._day, self._changes, self._status = state["day"], state["changes"], state["status"]

    def _tabulate(self, history: History) -> None:
        series = np.ascontiguousarray(history.speed(self.memory).T)
        changes = np.stack([series[:, -WINDOW:] - series[:, -WINDOW - h : -h] for h in self._ahead])
        self._day = history.hour // 24
        self._changes, self._status = tabulate(changes)


def table_is_due(history: History, day_tabulated: int | None) -> bool:
    return history.hour // 24 != day_tabulated or history.age <= 2 * ENOUGH_CHANGES


def tabulate(errors: Floats) -> tuple[Floats, Ints]:
    """The quantiles of errors shaped (horizons, stations, hours), and each station's status."""
    enough = np.isfinite(errors).sum(axis=-1) >= ENOUGH_CHANGES
    usual = USUAL_CHANGE[:, None, None] * np.sqrt(np.arange(1, len(errors) + 1)[:, None])
    table = np.ascontiguousarray(np.where(enough, quantiles(errors), usual))
    return table, np.where(enough[0], Status.OK, Status.WARMING_UP)


def quantiles(samples: Floats) -> Floats:
    """`np.nanquantile(samples, LEVELS, axis=-1)`, which is a hundred times slower."""
    ordered = np.sort(samples, axis=-1)
    last = np.maximum(np.isfinite(samples).sum(axis=-1, keepdims=True) - 1, 0)
    position = last * LEVELS
    below = position.astype(np.int64)
    low = np.take_along_axis(ordered, below, axis=-1)
    high = np.take_along_axis(ordered, np.minimum(below + 1, last), axis=-1)
    return np.moveaxis(low + (position - below) * (high - low), -1, 0)
