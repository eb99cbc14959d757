"""A regression's inputs, and the names by which stored sums follow them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from streamwind.arrays import Bools, Floats, Ints
from streamwind.state import State, StationMoves

Context = TypeVar("Context")


@dataclass(frozen=True)
class Input(Generic[Context]):
    """One column of a design matrix or, with `parts`, several that share a formula.

    State is stored under the name, so a changed formula needs a new one. To older state a new
    input is as if it had always been zero, so zero should be its usual value.
    """

    name: str
    formula: Callable[[Context], Floats | Bools | float]
    """Gives (horizons, stations), or with parts (horizons, parts, stations). Both broadcast."""
    scale: float = 1.0
    """Multiplies the formula to a size of about 1, so that one ridge penalty suits all inputs."""
    prior: float | Callable[[Floats], Floats] = 0.0
    """The coefficient before anything is learned; or that as a function of the hours ahead."""
    parts: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return [f"{self.name}.{part}" for part in self.parts] or [self.name]


class Inputs(Generic[Context]):
    """The columns of a design matrix, in order."""

    def __init__(self, *inputs: Input[Context]) -> None:
        self._inputs = inputs
        self.names = [name for each in inputs for name in each.names]
        if repeated := {name for name in self.names if self.names.count(name) > 1}:
            raise ValueError(f"two inputs are called {min(repeated)!r}")
        self._scales = np.array([each.scale for each in inputs for _ in each.names])
        self._places: list[int | slice] = []
        for each in inputs:
            first = self.names.index(each.names[0])
            self._places.append(slice(first, first + len(each.parts)) if each.parts else first)

    def __iter__(self) -> Iterator[Input[Context]]:
        return iter(self._inputs)

    def matrix(self, context: Context, shape: tuple[int, ...]) -> Floats:
        """The scaled values, on a new axis after `shape`, which ends in the stations."""
        table = np.empty((*shape, len(self.names)))
        by_column = table.mT
        for each, place in zip(self._inputs, self._places, strict=True):
            by_column[..., place, :] = each.formula(context)
        table *= self._scales
        return table

    def prior(self, horizons: int) -> Floats:
        """Shape (horizons, columns)."""
        ahead = np.arange(1.0, horizons + 1)
        priors = [each.prior for each in self._inputs for _ in each.names]
        return np.column_stack([p(ahead) if callable(p) else np.full(horizons, p) for p in priors])

    def with_priors(self, **priors: float) -> "Inputs[Context]":
        """The same inputs for another regression, in which the other priors are zero."""
        return Inputs(*(replace(each, prior=priors.get(each.name, 0.0)) for each in self._inputs))


@dataclass(frozen=True)
class Columns:
    """The names of each station's inputs: the `shared` ones, then some for each neighbour."""

    shared: list[str]
    per_neighbour: list[str] | None = None
    neighbours: list[list[str]] | None = None

    def __len__(self) -> int:
        return len(self._at(0))

    def export_state(self) -> State:
        return {key: names for key, names in vars(self).items() if names is not None}

    def places_in(self, stored: State, moves: StationMoves) -> Ints:
        """For each stored station, where these columns stood among the `stored`; −1 if nowhere."""
        before = Columns(**stored)
        places = np.full((len(moves.stored), len(self)), -1)
        for source, target in zip(moves.source, moves.target, strict=True):
            place = {name: column for column, name in enumerate(before._at(source))}
            places[source] = [place.get(name, -1) for name in self._at(target)]
        return places

    def _at(self, station: int) -> list[str | tuple[str, str]]:
        others = self.neighbours[station] if self.neighbours else []
        return [*self.shared, *((o, name) for o in others for name in self.per_neighbour or ())]


def take_columns(values: Floats, places: Ints, missing: float = 0.0) -> Floats:
    """Reorder the last axis of (..., stations, columns) values, as `Columns.places_in` says."""
    places = np.broadcast_to(places, (*values.shape[:-1], places.shape[-1]))
    return np.where(places < 0, missing, np.take_along_axis(values, places, axis=-1))
