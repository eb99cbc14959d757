"""What a learner keeps from hour to hour.

Stored arrays have shape (rows, stations, ...), where a row is usually a horizon. The keys are
attribute names, so renaming one needs a step in `engine.migration`.
"""

import numpy as np

from streamwind.state import State, StationMoves


class Stateful:
    """An object whose state is that of its `Stateful` attributes and of the arrays it names."""

    stored: tuple[str, ...] = ()

    def export_state(self) -> State:
        parts = {name: part.export_state() for name, part in self._parts().items()}
        return parts | {name: getattr(self, name) for name in self.stored}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        """Parts, stations and horizons that the state lacks start afresh."""
        for name, part in self._parts().items():
            if name in state:
                part.restore_state(state[name], moves)
        for name in state.keys() & self.stored:
            old, new = state[name], getattr(self, name)
            if isinstance(new, np.ndarray):
                moves.carry(old[: len(new)], new[: len(old)], axis=1)
            else:
                setattr(self, name, old)

    def _parts(self) -> dict[str, "Stateful"]:
        return {name: part for name, part in vars(self).items() if isinstance(part, Stateful)}
