"""Online ridge regression, in which the stations of a network lend each other strength."""

import math
from typing import Any

import numpy as np
from scipy.linalg import lapack

from streamwind.arrays import Bools, Floats
from streamwind.models.online.learning.inputs import Columns, Inputs, take_columns
from streamwind.models.online.learning.small_arrays import or_zero
from streamwind.models.online.learning.stateful import Stateful
from streamwind.state import State, StationMoves

HALF_LIFE = 1200  # hours; tuned
LONGEST_STEP = 4.0  # of Fisher scoring, in log odds: twice the step at even odds
CHOLESKY_FROM = 32  # columns, from which LAPACK's Cholesky repays a loop in Python


class PooledRidge(Stateful):
    """One weighted regression for each row (a horizon) and station, with random coefficients:

        station's β ~ N(network's β, I / local),    network's β ~ N(prior, I / pooled).

    `columns` may add each neighbour's inputs to the shared `inputs`. They mean something different
    at each station, so their network's β is zero. With `same_inputs`, rows share a Gram matrix.
    Rows that are added to a stored state have seen fewer cases, so they share a new one.
    Gram matrices are most of a model's state, so only their lower triangles are kept.
    """

    stored = ("gram", "moment", "coefficients")

    def __init__(
        self,
        inputs: Inputs[Any],
        rows: int,
        stations: int,
        *,
        local: float,
        pooled: float,
        half_life: float = HALF_LIFE,
        columns: Columns | None = None,
        same_inputs: bool = False,
    ) -> None:
        self.columns = Columns(inputs.names) if columns is None else columns
        size = len(self.columns)
        self._prior, self._local, self._pooled = inputs.prior(rows), local, pooled
        self._half_life = half_life
        self.gram = np.zeros((1 if same_inputs else rows, stations, size * (size + 1) // 2))
        self._same_inputs = same_inputs
        self._groups = [0]  # with `same_inputs`, the first row of each Gram matrix
        self.moment = np.zeros((rows, stations, size))
        self.coefficients = np.zeros((rows, stations, size))
        self.coefficients[..., : len(inputs.names)] = self._prior[:, None]

    def predict(self, inputs: Floats, low: float = -np.inf, high: float = np.inf) -> Floats:
        """The linear predictor, held between two limits."""
        return np.minimum(np.maximum(np.vecdot(inputs, self.coefficients), low), high)

    def learn(self, inputs: Floats, target: Floats, weight: Floats | float = 1.0) -> None:
        """Add some hours' cases, along a first axis, and refit. A NaN target skips its case.

        For a generalized linear model this is a step of Fisher scoring, with the predictor as it
        was issued plus the working residual as the target.
        """
        weight = np.where(np.isnan(target), 0, weight)[:, : inputs.shape[1]]
        inputs, target, weight = (np.moveaxis(a, 0, 2) for a in (inputs, or_zero(target), weight))
        weighted = (inputs * weight[..., None]).mT
        kept = 0.5 ** (target.shape[-1] / self._half_life)
        self.gram = kept * self.gram + _packed(weighted @ inputs)
        self.moment = kept * self.moment + np.matvec(weighted, target)
        if not self._same_inputs:
            return self._refit(self.gram, slice(None))
        for gram, first, end in zip(
            self.gram, self._groups, [*self._groups[1:], None], strict=True
        ):
            self._refit(gram[None], slice(first, end))

    def learn_event(self, inputs: Floats, odds: Floats, chance: Floats, outcome: Floats) -> None:
        """Logistic regression's step, for outcomes of 0 or 1 that were given this chance.

        An unlikely outcome gets more weight and a shorter step, or the first would overshoot.
        """
        weight = np.maximum(chance * (1 - chance), np.abs(outcome - chance) / LONGEST_STEP)
        self.learn(inputs, odds + (outcome - chance) / weight, weight)

    def forget(self, stations: Bools) -> None:
        """Drop those stations' cases. Their coefficients change with the next batch."""
        self.gram[:, stations] = self.moment[:, stations] = 0

    def export_state(self) -> State:
        return super().export_state() | {
            "columns": self.columns.export_state(),
            "groups": self._groups,
        }

    def restore_state(self, state: State, moves: StationMoves) -> None:
        """Sums follow their names. A new input has none, as if it had always been zero."""
        if self._same_inputs:
            firsts = *state.get("groups", [0]), len(state["moment"])
            self._groups = [row for row in firsts if row < len(self.moment)]
            self.gram = np.zeros((len(self._groups), *self.gram.shape[1:]))
        if state["columns"] == self.columns.export_state():
            return super().restore_state(state, moves)
        places, priors = self.columns.places_in(state["columns"], moves), self.coefficients.copy()
        gram = take_columns(_unpacked(state["gram"]), places[:, None])
        reordered = {
            "gram": _packed(take_columns(gram.mT, places[:, None])),
            "moment": take_columns(state["moment"], places),
            "coefficients": take_columns(state["coefficients"], places, np.nan),
        }
        super().restore_state(reordered, moves)
        np.copyto(self.coefficients, priors, where=np.isnan(self.coefficients))

    def _refit(self, gram: Floats, rows: slice) -> None:
        """The posterior mean. With A = (XᵀWX + local I)⁻¹ and m = XᵀWy at each station,

        station's β = A (m + local · network's β),
        (local Σ (I − local A) + pooled I) network's β = local Σ A m + pooled · prior.
        """
        shared, local = self._prior.shape[1], self._local
        identity = np.eye(self.moment.shape[-1])
        inverse = _inverse(_unpacked(gram) + local * identity)
        alone = np.matvec(inverse, self.moment[rows])
        precision = local * (identity - local * inverse).sum(axis=1) + self._pooled * identity
        pull = local * alone.sum(axis=1)[:, :shared] + self._pooled * self._prior[rows]
        network = np.linalg.solve(precision[:, :shared, :shared], pull[..., None])[..., 0]
        self.coefficients[rows] = alone + local * np.matvec(inverse[..., :shared], network[:, None])


def _packed(matrices: Floats) -> Floats:
    *others, size, _ = matrices.shape
    return matrices.reshape(*others, -1).take(np.flatnonzero(np.tri(size)), axis=-1)


def _unpacked(triangles: Floats) -> Floats:
    index = np.arange(math.isqrt(2 * triangles.shape[-1]))
    row, column = np.maximum.outer(index, index), np.minimum.outer(index, index)
    return triangles.take(row * (row + 1) // 2 + column, axis=-1)


def _inverse(matrices: Floats) -> Floats:
    """Of positive definite matrices. For large ones, Cholesky is four times as fast as NumPy."""
    if matrices.shape[-1] < CHOLESKY_FROM:
        return np.linalg.inv(matrices).astype(float, copy=False)
    upper = np.empty_like(matrices)
    for index in np.ndindex(matrices.shape[:-2]):
        upper[index] = lapack.dpotri(lapack.dpotrf(matrices[index])[0])[0]
    upper += np.triu(upper, 1).mT
    return upper
