"""Exported state, and how it follows stations into a changed network."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

State = dict[str, Any]
"""Nested dicts and lists of JSON scalars and numeric arrays."""


class StationMoves:
    """Where the stations of a stored state now stand in the network's order."""

    def __init__(self, stored: Sequence[str], current: Sequence[str]) -> None:
        self.stored, self.current = tuple(stored), tuple(current)
        position = {station: index for index, station in enumerate(stored)}
        kept = [(position[s], index) for index, s in enumerate(current) if s in position]
        self.moved = dict(kept)
        self.source, self.target = np.array(kept, dtype=np.int64).reshape(-1, 2).T

    @property
    def unchanged(self) -> bool:
        return self.stored == self.current

    def carry(self, stored: NDArray[Any], into: NDArray[Any], axis: int = -1) -> None:
        """Copy each remaining station's slice along `axis`. New stations keep what `into` has."""
        np.moveaxis(into, axis, 0)[self.target] = np.moveaxis(stored, axis, 0)[self.source]

    def carry_pairs(self, stored: NDArray[Any], into: NDArray[Any]) -> None:
        """The same for a stations-by-stations matrix."""
        into[np.ix_(self.target, self.target)] = stored[np.ix_(self.source, self.source)]
