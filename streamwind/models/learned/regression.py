"""Online ridge regression, in which the stations of a network lend each other strength."""

import numpy as np

from streamwind.arrays import Floats
from streamwind.models.learned.memory import Pending, Stateful, columns, or_zero

HALF_LIFE = 4000  # hours
LONGEST_REFIT_INTERVAL = 24  # hours


class PooledRidge(Stateful):
    """One weighted regression for each row (a horizon) and station, with random coefficients:

        station's β ~ N(network's β, I / local),    network's β ~ N(prior, I / pooled).

    `prior` has shape (rows, shared). A further `private` inputs mean something different at each
    station, so their network's β is zero. With `same_inputs`, all rows share one Gram matrix.
    """

    stored = ("gram", "moment", "coefficients", "lessons", "refitted")

    def __init__(
        self,
        prior: Floats,
        stations: int,
        *,
        local: float,
        pooled: float,
        private: int = 0,
        same_inputs: bool = False,
    ) -> None:
        rows, shared = prior.shape
        size = shared + private
        self._prior, self._local, self._pooled = prior, local, pooled
        self.gram = np.zeros((1 if same_inputs else rows, stations, size, size))
        self.moment = np.zeros((rows, stations, size))
        self.coefficients = np.zeros((rows, stations, size))
        self.coefficients[..., :shared] = prior[:, None]
        self.lessons = self.refitted = 0

    def predict(self, inputs: Floats) -> Floats:
        return np.vecdot(inputs, self.coefficients)

    def learn(self, inputs: Floats, target: Floats, weight: Floats | float) -> None:
        """Add one case to each regression. Inputs are finite; a NaN weight skips the case."""
        weighted = inputs * or_zero(np.asarray(weight))[..., None]
        self.gram += np.einsum("...i,...j->...ij", weighted, inputs)
        self.moment += weighted * or_zero(target)[..., None]
        self.lessons += 1
        # Young coefficients change fast, so they are refitted more often.
        if self.lessons - self.refitted >= min(self.lessons / 16, LONGEST_REFIT_INTERVAL):
            self._forget(0.5 ** ((self.lessons - self.refitted) / HALF_LIFE))
            self._refit()
            self.refitted = self.lessons

    def revise(self, inputs: Floats, change: Floats) -> None:
        """Move the targets of cases already learned; `change` includes their weight."""
        self.moment += or_zero(inputs * change[..., None])

    def _forget(self, kept: float) -> None:
        self.gram *= kept
        self.moment *= kept

    def _refit(self) -> None:
        """The posterior mean. With A = (XᵀWX + local I)⁻¹ and m = XᵀWy at each station,

        station's β = A (m + local · network's β),
        (local Σ (I − local A) + pooled I) network's β = local Σ A m + pooled · prior.
        """
        shared, local = self._prior.shape[1], self._local
        identity = np.eye(self.gram.shape[-1])
        inverse = np.linalg.inv(self.gram + local * identity)
        alone = np.matvec(inverse, self.moment)
        precision = local * (identity - local * inverse).sum(axis=1) + self._pooled * identity
        pull = local * alone.sum(axis=1)[:, :shared] + self._pooled * self._prior
        network = np.linalg.solve(precision[:, :shared, :shared], pull[..., None])[..., 0]
        self.coefficients[:] = alone + local * np.matvec(inverse[..., :shared], network[:, None])


class DelayedRegression(Stateful):
    """A generalized linear model for outcomes that arrive h hours after their inputs.

    Each outcome is one step of Fisher scoring: a least-squares case whose target is the linear
    predictor as it was issued, plus the working residual.
    """

    def __init__(self, prior: Floats, stations: int, *, local: float, pooled: float) -> None:
        self.ridge = PooledRidge(prior, stations, local=local, pooled=pooled)
        self.pending = Pending(len(prior), stations, prior.shape[1] + 1)

    def predict(self, hour: int, inputs: Floats, limits: tuple[float, float]) -> Floats:
        """The linear predictor, held within `limits`: (horizons, stations)."""
        predictor = self.ridge.predict(inputs).clip(*limits)
        self.pending.note(hour, np.concatenate([inputs, predictor[..., None]], axis=-1))
        return predictor

    def learn(self, hour: int, residual: Floats, weight: Floats | float = 1.0) -> None:
        """Learn from the predictions that were made for this hour. NaN skips a case."""
        due = self.pending.due(hour)
        target = due[..., -1] + residual
        self.ridge.learn(or_zero(due[..., :-1]), target, np.where(np.isnan(target), 0, weight))

    def learn_event(self, hour: int, outcome: Floats, chance: Floats) -> None:
        """Logistic regression's step, for an outcome of 0 or 1 that was given this chance."""
        variance = chance * (1 - chance)
        self.learn(hour, (outcome - chance) / variance, variance)


def by_horizon(horizons: int, *prior: Floats | float) -> Floats:
    """Prior coefficients of shape (horizons, inputs), from one number or vector for each input."""
    return np.broadcast_to(columns(*prior), (horizons, len(prior)))
