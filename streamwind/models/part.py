"""The pieces into which a network's hourly work divides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

import numpy as np

from streamwind.models.history import History
from streamwind.state import State, StationMoves

Result = TypeVar("Result")

BREAKDOWNS = ArithmeticError, np.linalg.LinAlgError


class Part(ABC, Generic[Result]):
    """A model, or a side or station of one. It reads only the history, so it can run anywhere."""

    cost = 0.0
    """Roughly the milliseconds that a step takes. It shares out work, and changes no result."""
    delegate: Callable[[], Result] | None = None
    """Gives each step's result in turn, while a copy of the part runs in another process."""

    @abstractmethod
    def step(self, history: History) -> Result:
        """Learn from the newest hour and forecast from it.

        Hours only advance, but may skip any number. Earlier hours of the history may have been
        corrected, filled in or set aside since the last call.
        """

    def result(self, history: History) -> Result:
        """That of this hour's step, wherever it is taken."""
        return self.delegate() if self.delegate else self.step(history)

    def export_state(self) -> State:
        """What `restore_state` needs so that no later forecast changes. It may share arrays."""
        return {}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        """Take over a stored state, on a new part whose stations or settings may differ."""


def results(parts: Iterable[Part[Result]], history: History) -> list[Result]:
    """One part's breakdown costs no other its step, just as if they ran apart."""
    found, breakdowns = [], []
    for part in parts:
        try:
            found.append(part.result(history))
        except BREAKDOWNS as error:
            breakdowns.append(error)
    if breakdowns:
        raise breakdowns[0]
    return found
